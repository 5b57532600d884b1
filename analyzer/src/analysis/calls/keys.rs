//! Thread-specific data.

use super::Arguments;
use crate::analysis::analyzer::Hooks;
use crate::analysis::effect::Effect;
use crate::analysis::objects::Kind;
use crate::analysis::run::Run;
use crate::analysis::state::State;
use crate::digest::Write;
use crate::domain::{Offsets, Place, Value};
use crate::ir::{FunctionId, Scalar};

impl Run<'_, '_> {
    /// A key is modelled as the address of a thread-local variable.
    pub(super) fn create_key(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        state: &mut State,
    ) -> Value {
        let key = self.allocate(Kind::Key, function).targets;
        let functions = self.functions_at(arguments.value(1));
        let destructors = key
            .objects()
            .flat_map(|key| functions.iter().map(move |&function| (key, function)))
            .collect();
        self.emit(Effect::Hooks(Hooks {
            destructors,
            ..Hooks::default()
        }));
        // Mangled, since as a number it can be anything.
        let key = Value::pointer(key.mangled()).named(&mut self.symbols);
        self.store_through(state, arguments.value(0), &key, Scalar::Unsigned(4));
        Value::constant(0)
    }

    fn key_place(&mut self, key: &Value) -> Place {
        let is_key = |object| self.analyzer.objects.get(object).kind == Kind::Key;
        let targets = key
            .targets
            .map(|target| is_key(target.object).then_some(Offsets::ZERO));
        self.place(
            &Value {
                targets,
                term: None,
                ..key.clone()
            },
            self.pointer_type().size(),
        )
    }

    pub(super) fn get_key(&mut self, key: &Value, state: &mut State) -> Value {
        let place = self.key_place(key);
        self.load(state, &place, self.pointer_type(), None)
    }

    pub(super) fn set_key(&mut self, key: &Value, value: &Value, state: &mut State) -> Value {
        let place = self.key_place(key);
        self.store(state, &Write::plain(&place, value), self.pointer_type());
        Value::constant(0)
    }
}
