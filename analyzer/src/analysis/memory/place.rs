//! Where a pointer leads, and new memory.

use super::store::Reach;
use crate::analysis::effect::Effect;
use crate::analysis::objects::{Instances, Kind, Object};
use crate::analysis::run::Run;
use crate::domain::{ObjectId, Offsets, Place, Symbol, SymbolKind, Targets, Term, Value};
use crate::ir::FunctionId;

impl Run<'_, '_> {
    /// The `size` bytes at `pointer`. What would be undefined to access is left out.
    pub fn place(&mut self, pointer: &Value, size: u64) -> Place {
        let mut targets = pointer
            .targets
            .map(|target| self.analyzer.objects.in_bounds(target));
        if pointer.is_foreign() {
            targets = targets.join(&Targets::of(ObjectId::OUTSIDE, Offsets::UNKNOWN));
        }
        if self.is_callback() {
            self.share_thread_locals(&targets);
        }
        let only = targets.only();
        let single = only.is_some_and(|target| self.analyzer.objects.is_single(target.object));
        let named = only.filter(|target| {
            let is_named =
                pointer.term.and_then(|term| term.base()) == Some(Symbol::of_object(target.object));
            single || is_named || self.is_only_own(target.object)
        });
        let from_object = named.and_then(|target| {
            let offset = target
                .offsets
                .as_constant()
                .map(Term::constant)
                .or_else(|| pointer.term?.offset_in_object())?;
            offset.plus_times(&Symbol::of_object(target.object).into(), 1)
        });
        Place {
            targets,
            size,
            pointer: pointer.term,
            address: from_object.or(pointer.term),
            single,
        }
    }

    /// A handler or callback uses the thread-locals and keys of whichever thread it runs in.
    fn share_thread_locals(&mut self, targets: &Targets) {
        for target in targets.iter() {
            let object = self.analyzer.objects.get(target.object);
            let reach = match object.kind {
                Kind::Global(_) if !object.is_static() => Reach::Shared,
                Kind::Key => Reach::Leaked,
                _ => continue,
            };
            self.emit(Effect::Spread(Targets::starts_of([target.object]), reach));
        }
    }

    /// Whether the ego thread has one instance of `object`, and can reach no other.
    fn is_only_own(&mut self, object: ObjectId) -> bool {
        self.analyzer.objects.get(object).instances == Instances::OnePerThread
            && !self.analyzer.is_shared(object)
    }

    /// The address of new memory that `allocator` makes at the current instruction.
    pub fn allocate(&mut self, kind: Kind, allocator: FunctionId) -> Value {
        let (once, by_context) = (self.runs_once(), self.analyzer.level.heap_contexts);
        let context = (once || by_context).then(|| (self.thread.id, self.context()));
        let instances = match kind {
            Kind::Key if once => Instances::OnePerThread,
            _ if once => Instances::One,
            _ => Instances::Many,
        };
        let object = self.analyzer.objects.allocation(
            context,
            self.point,
            allocator,
            Object::new(kind, instances),
        );
        Value::start_of(object).with_term(Some(self.symbols.fresh(SymbolKind::Start).into()))
    }
}
