//! Mutexes, spin locks and read-write locks.

use super::sync_objects::failure;
use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, undefined, unmodelled};
use crate::explore::machine::edges::Edge;
use crate::explore::machine::sync::{Lock, Robustness};
use crate::explore::machine::{Byte, Channel, Event, Place, Pointer, SyncObject, Value, Wait};
use crate::ir::Scalar;
use crate::library::glibc::errno::{EDEADLK, EINVAL, ENOTRECOVERABLE, EOWNERDEAD, EPERM};
use crate::library::glibc::{MutexKind, Opaque};
use crate::library::{Attempt, LockMode};

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "pthread_mutex_consistent" | "pthread_mutex_consistent_np" => {
            |cpu, args| cpu.make_consistent(args)
        }
        _ => return super::sync_objects::lookup(name),
    })
}

/// What the holders of a lock in this mode release. Readers need not order each other, so they have
/// a channel of their own, which only writers are sure to acquire.
fn channel(at: Pointer, mode: LockMode) -> Channel {
    Channel::Object(at.plus(usize::from(mode == LockMode::Shared)))
}

impl Cpu<'_> {
    /// Finds the lock at an address and its state, and notes the access of a call that uses it.
    pub(super) fn use_lock(&mut self, address: Value, args: &Args) -> Flow<(Place, Lock)> {
        let opaque = match args.name {
            name if name.contains("rwlock") => Opaque::RwLock,
            name if name.contains("spin") => Opaque::SpinLock,
            _ => Opaque::Mutex,
        };
        let place = self.use_object(address, opaque)?;
        match self.state.memory.sync(place.at) {
            Some(SyncObject::Lock(lock)) => Ok((place, lock.clone())),
            None if self.object(place.at.object)?.byte(place.at.offset) != Byte::UNKNOWN => {
                Ok((place, Lock::new(opaque, None)))
            }
            // That much of the call is certain, and may race with the initialization.
            _ => self
                .gate_access()
                .and(undefined("a lock that is not initialized")),
        }
    }

    /// A static initializer leaves the kind where glibc's `pthread_mutex_t` has it.
    fn kind(&mut self, at: Pointer, lock: &Lock) -> Flow<MutexKind> {
        let field = at.plus(MutexKind::offset(self.machine.program.data_model) as usize);
        match lock.kind {
            Some(kind) => Ok(kind),
            None if lock.opaque == Opaque::Mutex
                && self.object(at.object)?.holds(field.offset, 4) =>
            {
                let mut bytes = [Byte::UNKNOWN; 4];
                self.object(at.object)?.read(field.offset, &mut bytes);
                let number = self.decode(&bytes, Scalar::INT);
                let kind = MutexKind::from_number(self.number(number)?);
                kind.map_or_else(|| unmodelled("a type of mutex that it does not know"), Ok)
            }
            None => Ok(MutexKind::Normal),
        }
    }

    /// Passes the gate with an operation that either waits or gives up.
    pub(super) fn gate_attempt(&mut self, attempt: Attempt, wait: Wait) -> Flow<()> {
        self.gate(if attempt == Attempt::Blocking {
            wait
        } else {
            Wait::Sync
        })
    }

    pub(super) fn lock(&mut self, mode: LockMode, attempt: Attempt, args: &Args) -> Flow<Value> {
        let (place, lock) = self.use_lock(args.get(0), args)?;
        let mut wait = Wait::Lock(place.at, mode);
        if lock.exclusive && lock.holders.contains(&self.id) {
            let kind = self.kind(place.at, &lock)?;
            let refuses = kind == MutexKind::ErrorChecking || lock.opaque == Opaque::RwLock;
            if refuses && !args.name.contains("try") {
                return self.refuse_lock(place, failure(args, EDEADLK));
            }
            if kind == MutexKind::Recursive {
                wait = Wait::Sync;
            }
        }
        // glibc looks at the deadline of a mutex only if it has to wait. Other libraries may.
        let is_free = self.state.allows(self.id, wait);
        let looks = lock.opaque == Opaque::RwLock || !is_free;
        if attempt != Attempt::Blocking
            && (looks || self.world.covers_all())
            && self.has_invalid_deadline(args)?
            && (!self.world.covers_all() || self.world.imagines())
        {
            return self.refuse_lock(place, failure(args, EINVAL));
        }
        // Whether the thread's priority is above the ceiling is not known, and it does not wait then.
        if lock.has_ceiling && !is_free && self.world.imagines() {
            return self.refuse_lock(place, failure(args, EINVAL));
        }
        self.gate_attempt(attempt, wait)?;
        if lock.has_ceiling && self.fails()? {
            return self.refuse_lock(place, failure(args, EINVAL));
        }
        if let Some(error) = self.give_up(attempt, is_free, args)? {
            return self.refuse_lock(place, error);
        }
        Ok(self.hold(place, lock, mode))
    }

    fn refuse_lock(&mut self, place: Place, error: Value) -> Flow<Value> {
        if !self.pending.touches.is_empty() {
            self.gate(Wait::Sync)?;
        }
        self.observe(Event::Sync("fails to lock", place));
        Ok(error)
    }

    /// Takes a lock that is free, or robust and left behind, and gives the call's result.
    pub(super) fn hold(&mut self, place: Place, mut lock: Lock, mode: LockMode) -> Value {
        if lock.robustness == Some(Robustness::Unrecoverable) {
            self.observe(Event::Sync("fails to lock", place));
            return Value::Int(ENOTRECOVERABLE.into());
        }
        let is_orphan = self.state.is_orphan(&lock);
        if is_orphan {
            lock.holders
                .drain(..)
                .for_each(|ended| self.presume(Edge::From(ended)));
            lock.robustness = Some(Robustness::Inconsistent);
        }
        let rank = lock.holders.partition_point(|&holder| holder < self.id);
        lock.holders.insert(rank, self.id);
        lock.exclusive = mode == LockMode::Exclusive;
        self.extra_cost += lock.holders.len() as u64 / 16;
        self.acquire(channel(place.at, LockMode::Exclusive));
        if lock.opaque == Opaque::RwLock {
            let readers = channel(place.at, LockMode::Shared);
            match mode {
                LockMode::Exclusive => self.acquire(readers),
                LockMode::Shared => self.presume(Edge::Acquire(readers)),
            }
        }
        self.set_lock(place, lock);
        self.observe(Event::Lock(place));
        Value::Int(if is_orphan { EOWNERDEAD } else { 0 }.into())
    }

    fn set_lock(&mut self, place: Place, lock: Lock) {
        // Under the competition's rules, nothing asks whether a lock has ever been used.
        let is_as_new = self.machine.sv_comp && lock.kind.is_none() && lock.holders.is_empty();
        let sync = (!is_as_new).then_some(SyncObject::Lock(lock));
        self.state.memory.set_sync(place.at, sync);
    }

    pub(super) fn unlock(&mut self, args: &Args) -> Flow<Value> {
        let (place, lock) = self.use_lock(args.get(0), args)?;
        Ok(self.let_go(place, lock, args)?.unwrap_or(Value::ZERO))
    }

    /// Gives the error of a mutex that checks its owner, if this thread is not that.
    pub(super) fn let_go(
        &mut self,
        place: Place,
        mut lock: Lock,
        args: &Args,
    ) -> Flow<Option<Value>> {
        let Some(rank) = lock.holders.iter().position(|&holder| holder == self.id) else {
            self.gate_access()?;
            if self.kind(place.at, &lock)? == MutexKind::Normal && lock.robustness.is_none() {
                return undefined("an unlock by a thread that does not hold the lock");
            }
            self.set_lock(place, lock);
            return Ok(Some(failure(args, EPERM)));
        };
        self.gate(Wait::Release)?;
        let mode = match lock.exclusive {
            true => LockMode::Exclusive,
            false => LockMode::Shared,
        };
        lock.holders.remove(rank);
        lock.exclusive &= !lock.holders.is_empty();
        if lock.holders.is_empty() && lock.robustness == Some(Robustness::Inconsistent) {
            lock.robustness = Some(Robustness::Unrecoverable);
        }
        self.set_lock(place, lock);
        self.release(channel(place.at, mode));
        self.observe(Event::Unlock(place));
        Ok(None)
    }

    fn make_consistent(&mut self, args: &Args) -> Flow<Value> {
        let (place, mut lock) = self.use_lock(args.get(0), args)?;
        self.gate(Wait::Sync)?;
        let was_inconsistent = lock.robustness == Some(Robustness::Inconsistent);
        if was_inconsistent {
            lock.robustness = Some(Robustness::Consistent);
        }
        self.set_lock(place, lock);
        Ok(Value::Int(if was_inconsistent { 0 } else { EINVAL }.into()))
    }
}
