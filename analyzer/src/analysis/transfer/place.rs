//! Where a pointer leads, and new memory.

use std::rc::Rc;

use super::effect::Effect;
use super::run::Run;
use super::stack::Frame;
use crate::analysis::contexts::{Context, Entered};
use crate::analysis::memory::{Handles, MOST_INSPECTED, Reach, Use};
use crate::analysis::objects::{BEYOND_MEMBERS, Instances, Kind, Object};
use crate::domain::{ObjectId, Offsets, Place, Symbol, SymbolKind, Target, Targets, Term, Value};
use crate::ir::FunctionId;

impl Run<'_, '_> {
    /// The `size` bytes at `pointer`. What would be undefined to access is left out.
    pub fn place(&mut self, pointer: &Value, size: u64) -> Place {
        let mut targets = self.follow(pointer);
        // What a library hands back as text or a number is none of the structs that it has.
        if targets != pointer.targets && self.analyzer.trust.has_mattered() {
            let typing = &self.analyzer.typing;
            targets = targets.filter(|&Target { object: id, .. }| {
                let object = self.objects().get(id);
                object.is_foreign()
                    || pointer.targets.offsets_in(id).is_some()
                    || typing.is_struct_of(size, id, object) != Some(false)
            });
        }
        self.place_among(targets, pointer.term, size)
    }

    /// The same for a pointer with this `term` that has been followed to `targets`.
    pub fn place_among(&mut self, targets: Targets, term: Option<Term>, size: u64) -> Place {
        let targets = targets.map(|target| self.objects().in_bounds(target));
        self.spend(targets.len() as u64 / 4);
        if self.thread.guest.is_some() {
            self.share_thread_locals(&targets);
        }
        let only = targets.only();
        let single = only.is_some_and(|target| self.objects().is_single(target.object));
        let named = only.filter(|target| {
            let is_named =
                term.and_then(|term| term.base()) == Some(Symbol::of_object(target.object));
            single || is_named || self.is_only_own(target.object)
        });
        let from_object = named.and_then(|target| {
            let offset = target
                .offsets
                .as_constant()
                .map(Term::constant)
                .or_else(|| term?.offset_in_object())?;
            offset.plus_times(&Symbol::of_object(target.object).into(), 1)
        });
        Place {
            pointer: term,
            address: from_object.or(term),
            single,
            ..Place::among(targets, size)
        }
    }

    /// The part of `place` that a store passes addresses to. A pointer into many
    /// objects, at any byte of some, has been mixed up with texts. That must not spread.
    pub fn orderly(&self, place: &Place) -> Option<Place> {
        let is_orderly =
            |target: &Target| target.offsets.stride() != 1 || self.is_from_library(target);
        let is_mixed =
            place.targets.len() > MOST_INSPECTED && !place.targets.iter().all(is_orderly);
        (is_mixed && self.analyzer.trust.is_taken()).then(|| Place {
            targets: place.targets.filter(is_orderly),
            ..place.clone()
        })
    }

    /// All that `pointer` may lead to, with [`ObjectId::OUTSIDE`] if its origin is unknown.
    pub fn follow(&mut self, pointer: &Value) -> Targets {
        if pointer.is_foreign() {
            self.emit(Effect::FollowOutside);
        }
        let own = pointer
            .targets
            .filter(|target| self.is_from_library(target));
        if own.is_empty() {
            return pointer.targets_or_outside();
        }
        // A library may hand back any part of what it has. Mostly it is a pointer as it got it.
        let handles = self.handles_among(&own);
        let lent = match self.analyzer.trust.is_taken() {
            true => Value::pointer(self.lent_through(&own)),
            false => handles.loan.all(),
        };
        let others = pointer
            .targets_or_outside()
            .filter(|target| !self.is_from_library(target));
        others.join(&handles.roots).join(&lent.targets_or_outside())
    }

    /// The pointers that libraries have been given, and may have handed back among `targets`.
    pub fn lent_through(&mut self, targets: &Targets) -> Targets {
        let members = |target: &Target| target.offsets.within(0, BEYOND_MEMBERS - 1);
        let own = targets.filter(|target| self.is_from_library(target));
        let own = own.map(members);
        let Some(member) = own
            .iter()
            .map(|target| target.offsets)
            .reduce(Offsets::join)
        else {
            return Targets::NONE;
        };
        let handles = self.handles_among(&own);
        let given = &handles.loan.of(Use::Return).targets;
        given
            .filter(|start| start.offsets.stride() != 1)
            .plus(member)
    }

    /// What the objects of libraries among `targets` stand for.
    pub fn handles_among(&mut self, targets: &Targets) -> Rc<Handles> {
        let own = targets.filter(|target| self.is_from_library(target));
        let own = self.through_variables(own).mangled();
        let store = &mut self.analyzer.store;
        let known = self.memos.current(store).handles.entry(own);
        known
            .or_insert_with_key(|own| Rc::new(store.handles(own.objects())))
            .clone()
    }

    /// `pointer` with all that it may lead to among its targets.
    pub fn resolved(&mut self, pointer: &Value) -> Value {
        let targets = self.follow(pointer);
        Value {
            wild: pointer.wild || targets.reaches_outside(),
            targets: targets.filter(|target| target.object != ObjectId::OUTSIDE),
            ..pointer.clone()
        }
    }

    pub fn is_from_library(&self, target: &Target) -> bool {
        self.objects().is_librarys(target)
    }

    /// A handler or callback uses the thread-locals and keys of whichever thread it runs in.
    fn share_thread_locals(&mut self, targets: &Targets) {
        for target in targets.iter() {
            let object = self.objects().get(target.object);
            let reach = match object.kind {
                Kind::Global(_) if !object.is_static() => Reach::Shared,
                // The values of a key are only shared once it has left the program for good.
                Kind::Key => {
                    self.emit(Effect::FollowOutside);
                    Reach::Leaked
                }
                _ => continue,
            };
            self.emit(Effect::Spread(Targets::starts_of([target.object]), reach));
        }
    }

    /// Whether the ego thread has one instance of `object`, and can reach no other.
    fn is_only_own(&mut self, object: ObjectId) -> bool {
        self.objects().get(object).instances == Instances::OnePerThread
            && !self.analyzer.store.is_shared(object)
    }

    /// The innermost call that is not just a wrapper of the allocation, with the wrappers below it.
    /// Telling the further callers apart too would multiply the objects for little.
    fn wrapper_context(&mut self) -> Context {
        let (frames, analyzer) = (&self.stack.frames, &mut *self.analyzer);
        let is_wrapper = |frame: &Frame| analyzer.plan.allocates(frame.function);
        let user = frames
            .iter()
            .rposition(|frame| !is_wrapper(frame))
            .unwrap_or(0);
        let Some(first) = frames.get(user) else {
            return self.context();
        };
        let start = analyzer.contexts.of(first.function, Entered::AsSummary);
        frames[user + 1..].iter().fold(start, |caller, frame| {
            analyzer
                .contexts
                .of(frame.function, Entered::From(caller, frame.called_at))
        })
    }

    /// The address of new memory that `allocator` makes at the current instruction.
    pub fn allocate(&mut self, kind: Kind, allocator: FunctionId) -> Value {
        let once = self.runs_once();
        let context = match kind {
            Kind::Heap { .. } | Kind::Stack(_) if !once => self.wrapper_context(),
            _ => self.context(),
        };
        let context = (self.thread.id, context);
        let instances = match kind {
            Kind::Key if once => Instances::OnePerThread,
            _ if once => Instances::One,
            _ => Instances::Many,
        };
        let object = self.analyzer.store.objects.allocation(
            context,
            self.point,
            allocator,
            Object::new(kind, instances),
            self.precision.allocation_contexts(),
        );
        Value::start_of(object).with_term(Some(self.symbols.fresh(SymbolKind::Start).into()))
    }
}
