//! Plain accesses to the bytes of a lock, a condition variable or the like.
//!
//! The state of such an object is kept beside its bytes, where glibc keeps it in them. So a write
//! ends that state, and a read must not trust bytes that glibc would have changed.

use super::cpu::{Cpu, Flow, undefined};
use super::{Byte, Object, Pointer, SyncObject, Touch};

impl Cpu<'_> {
    /// The locks and the like that overlap these bytes of the object, with their offsets.
    fn syncs_in<'o>(
        &self,
        object: &'o Object,
        at: Pointer,
        size: usize,
    ) -> impl Iterator<Item = (i32, &'o SyncObject)> + use<'o> {
        let model = self.machine.program.data_model;
        let before = object.syncs.range(..at.plus(size).offset).rev();
        let overlaps = move |&(offset, sync): &(i32, &SyncObject)| {
            offset.saturating_add_unsigned(sync.opaque().size(model)) > at.offset
        };
        before
            .map(|(&offset, sync)| (offset, sync))
            .take_while(overlaps)
    }

    /// Tells the world if a plain access, made while there are other threads, comes to any.
    pub(super) fn meet_syncs(&mut self, touch: Touch, awaits_users: bool) -> Flow<()> {
        let object = self.object(touch.at.object)?;
        let (mut meets_any, mut may_have_user) = (false, false);
        for (offset, sync) in self.syncs_in(object, touch.at, touch.size as usize) {
            meets_any = true;
            may_have_user |= self.may_have_user(Pointer { offset, ..touch.at }, sync);
        }
        if meets_any {
            self.world.meets_atomic_use();
        }
        if may_have_user && touch.write && !awaits_users {
            self.rule_out_proof("a write over an object that a thread has yet to stop waiting on");
        }
        Ok(())
    }

    /// Whether a wait on the object may not have returned. Under RC11 it is not enough that it has:
    /// the return would have to happen before the access, and the history does not keep it.
    fn may_have_user(&self, at: Pointer, sync: &SyncObject) -> bool {
        let is_waited_on = matches!(sync, SyncObject::Barrier { .. } | SyncObject::Condition);
        (is_waited_on && self.state.is_covering())
            || self.state.lingerers.iter().any(|other| other.0 == at)
    }

    /// Forgets those whose memory is put to a new use.
    pub(super) fn overwrite_syncs(&mut self, at: Pointer, size: usize) -> Flow<()> {
        let mut offsets = Vec::new();
        for (offset, sync) in self.syncs_in(self.object(at.object)?, at, size) {
            // The competition's programs may give a lock a smaller type than glibc does.
            if offset < at.offset && self.machine.sv_comp {
                continue;
            }
            if matches!(sync, SyncObject::Lock(lock) if !lock.holders.is_empty()) {
                return undefined("a write over a lock that is held");
            }
            offsets.push(offset);
        }
        for offset in offsets {
            if self.machine.sv_comp && self.is_contended(at.object) {
                self.rule_out_proof("a write over a synchronisation object");
            }
            self.state.memory.set_sync(Pointer { offset, ..at }, None);
        }
        Ok(())
    }

    /// Makes the bytes that were read at `at` unknown, as far as glibc would have changed them. So
    /// a copy of a mutex that is held or recursive is not taken for a new one.
    pub(super) fn veil_syncs(&self, object: &Object, at: Pointer, bytes: &mut [Byte]) {
        if object.syncs.is_empty() || self.machine.sv_comp {
            return;
        }
        let (model, length) = (self.machine.program.data_model, bytes.len());
        for (offset, sync) in self.syncs_in(object, at, length) {
            if !sync.is_as_initialized() {
                let start = i64::from(offset) - i64::from(at.offset);
                let end = start + i64::from(sync.opaque().size(model));
                bytes[start.max(0) as usize..length.min(end as usize)].fill(Byte::UNKNOWN);
            }
        }
    }
}
