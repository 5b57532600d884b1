//! What a solve that trusts the types makes of [those of the objects](crate::analysis::typing).

use super::run::Run;
use crate::analysis::key::Event;
use crate::analysis::objects::BEYOND_MEMBERS;
use crate::analysis::record::Mode;
use crate::analysis::state::State;
use crate::domain::{Interval, Offsets, Place, Target, Targets, Value};
use crate::ir::MemberId;

impl Run<'_, '_> {
    /// `pointer`, where it leads to a struct with `member`.
    pub fn with_member(&mut self, pointer: Value, member: MemberId) -> Value {
        if pointer.is_number() || !self.analyzer.trust.is_given() {
            return pointer;
        }
        // A library's pointer is split into its own memory and what it may hand back.
        let lent = self.lent_through(&pointer.targets);
        let (objects, typing) = (&self.analyzer.store.objects, &mut self.analyzer.typing);
        let lent =
            lent.filter(|it| typing.is_known_with(it.object, objects.get(it.object), member));
        let all = pointer.targets.join(&lent);
        let fitting = all.map(|target| match objects.get(target.object) {
            // A struct that the program has handed over is none that the library makes.
            object if object.is_foreign() => Some(Offsets::at(BEYOND_MEMBERS))
                .filter(|_| lent.is_empty() || typing.is_known_with(target.object, object, member)),
            object => typing.fit(target, object, member),
        });
        if self.analyzer.events.happens(Event::CallsLibrary) {
            typing.note_use(&fitting, member);
        }
        // If nothing fits, the program casts more freely than we know.
        if fitting.is_empty() || fitting == pointer.targets || !self.analyzer.trust.is_taken() {
            return pointer;
        }
        Value {
            targets: fitting,
            ..pointer
        }
    }

    /// Records an access to text or to an element. If it has no known end within a struct, it is
    /// taken to stay in the arrays among the members.
    pub fn record_in_arrays(&mut self, state: &State, place: &Place, mode: Mode) {
        if self.analyzer.recording.is_none() || !self.analyzer.trust.has_mattered() {
            return self.record(state, place, mode);
        }
        let mut parts = Vec::new();
        let is_only = place.targets.len() == 1;
        let targets = place.targets.filter(|target| {
            let found = self.arrays_at(target, place.size);
            let found = found.filter(|found| !(found.is_empty() && is_only));
            parts.extend(found.iter().flatten().map(|&at| (target.object, at)));
            found.is_none()
        });
        let others = Place {
            targets,
            ..place.clone()
        };
        self.record(state, &others, mode);
        for (object, bytes) in parts {
            let part = Place {
                targets: Targets::of(object, bytes),
                size: 1,
                ..place.clone()
            };
            self.record(state, &part, mode);
        }
    }

    /// The bytes of each array that `size` bytes at `target` lie in, unless they are better left
    /// as they are.
    fn arrays_at(&self, target: &Target, size: u64) -> Option<Vec<Offsets>> {
        let (object, offsets) = (self.objects().get(target.object), target.offsets);
        let walks = (1..=size).contains(&(offsets.stride() as u64));
        if !walks && size < u64::from(u32::MAX / 2) {
            return None;
        }
        let arrays = self.analyzer.typing.arrays(target.object, object)?;
        let bytes = |from: i64, to: i64| Offsets::scaled(Interval::new(from.into(), to.into()), 1);
        let last = offsets.high() + size.min(Offsets::REST) as i64 - 1;
        let mut found: Vec<_> = (arrays.iter())
            .filter_map(|array| {
                let starts = offsets.within(array.start, array.end - 1)?;
                Some(bytes(starts.low(), last.min(array.end - 1)))
            })
            .collect();
        if !walks && found.is_empty() {
            return None;
        }
        // It may also be the address of a member that is no array.
        let (first, word) = (offsets.low(), self.pointer_type().size() as i64);
        if first > 0 && found.iter().all(|array| array.low() != first) {
            found.push(bytes(first, last.min(first + word - 1)));
        }
        Some(found)
    }
}
