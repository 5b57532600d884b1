//! Functions with no body and no table entry. One reads and writes what its arguments reach, may
//! call the functions among that, and returns anything.

use rustc_hash::FxHashSet;

use super::Arguments;
use crate::analysis::memory::Reach;
use crate::analysis::objects::Kind;
use crate::analysis::record::Mode;
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::domain::{Offsets, Set, Targets, Term, Value};
use crate::ir::Scalar;

/// A callback gets so many arguments; further parameters are left indeterminate.
const MOST_CALLBACK_ARGUMENTS: usize = 16;

impl Run<'_, '_> {
    /// A callee that is not `named` is mostly one of the program's own that was lost sight of, so
    /// it is not taken to look for functions in foreign memory.
    pub(super) fn call_unknown(
        &mut self,
        arguments: &Arguments,
        named: bool,
        mut state: State,
    ) -> Returns {
        let reached = self.touch_all(&mut state, arguments);
        let mut callbacks = self.analyzer.objects.functions_in(&reached.targets);
        let installed = if named && reached.is_foreign() {
            self.analyzer.read_hooks().installed
        } else {
            Set::new()
        };
        if self.analyzer.settings.sv_comp {
            callbacks = callbacks.union(&installed);
        } else {
            // There may be many installed ones, and as threads they are analysed once for all calls.
            self.start_callbacks(&callbacks.union(&installed), false, &mut state);
        }
        let anything = self.pointers(vec![Value::WILD; MOST_CALLBACK_ARGUMENTS]);
        let calls: Vec<_> = callbacks
            .iter()
            .map(|&callback| (callback, anything.clone()))
            .collect();
        let result = self.any_result(true);
        self.call_repeatedly(&calls, state)
            .into_iter()
            .map(|state| (state, result.clone()))
            .collect()
    }

    /// Reads, writes and leaks all that `arguments` reach, and returns that.
    pub(in crate::analysis) fn touch_all(
        &mut self,
        state: &mut State,
        arguments: &Arguments,
    ) -> Value {
        let as_pointer = |argument: &super::Argument| Value {
            wild: argument.value.wild && matches!(argument.scalar, Scalar::Pointer(_)),
            ..argument.value.clone()
        };
        let all = arguments
            .0
            .iter()
            .fold(Value::NONE, |all, argument| all.join(&as_pointer(argument)));
        let mut addresses = arguments
            .0
            .iter()
            .filter(|argument| !argument.value.is_number());
        let only = addresses.next().filter(|_| addresses.next().is_none());
        self.touch_deep(
            &all.with_term(only.and_then(|argument| argument.value.term)),
            state,
        )
    }

    pub(super) fn touch_deep(&mut self, pointer: &Value, state: &mut State) -> Value {
        let reached = self.reach(pointer);
        self.share(&reached.targets, Reach::Leaked, state);
        let memory = self.bounded(state, reached.clone());
        let place = self.place(&memory, Offsets::REST);
        if !place.targets.is_empty() {
            // It may link all of that to each other, where a later call finds it.
            let links = memory
                .targets
                .filter(|_| memory.targets.len() > 1)
                .mangled();
            self.fill(
                state,
                &place,
                &Value {
                    targets: links,
                    ..Value::WILD
                },
            );
            if memory.is_foreign() {
                self.overwrite_with_pointers(state, &place);
            }
        }
        reached
    }

    pub(super) fn read_deep(&mut self, pointer: &Value, state: &mut State) {
        let reached = self.reach(pointer);
        let reached = self.bounded(state, reached);
        let place = self.place(&reached, Offsets::REST);
        self.record(state, &place, Mode::READ);
    }

    /// A pointer to the start of each object that `pointer` leads to. Where foreign code has
    /// stored pointers to its own memory, they are its own business.
    pub(super) fn reach(&mut self, pointer: &Value) -> Value {
        let (mut wild, mut is_flat) = (pointer.is_foreign(), true);
        let mut open: Vec<_> = pointer.targets.objects().collect();
        let mut reached: FxHashSet<_> = open.iter().copied().collect();
        while let Some(object) = open.pop() {
            self.analyzer.steps += 1;
            let object_itself = self.analyzer.objects.get(object);
            if object_itself.is_memory() && object_itself.kind != Kind::Key {
                let content = self.analyzer.pointees(object);
                wild |= content.is_foreign();
                is_flat &= content.is_number();
                open.extend(
                    content
                        .targets
                        .objects()
                        .filter(|&next| reached.insert(next)),
                );
            }
        }
        reached.retain(|&object| self.analyzer.objects.get(object).kind != Kind::Key);
        let targets = Targets::starts_of(reached);
        let start = pointer
            .term
            .and_then(|term| term.base())
            .filter(|base| is_flat && base.is_start());
        if wild {
            Value {
                targets,
                ..Value::WILD
            }
        } else {
            Value::pointer(targets).with_term(start.map(Term::from))
        }
    }
}
