//! Thread-specific data.

use crate::analysis::key::Event;
use crate::analysis::objects::Kind;
use crate::analysis::state::State;
use crate::analysis::transfer::run::Run;
use crate::digest::Write;
use crate::domain::{Offsets, Place, Value};
use crate::ir::{FunctionId, Scalar};

impl Run<'_, '_> {
    /// A key is modelled as the address of a thread-local variable.
    pub(super) fn create_key(
        &mut self,
        function: FunctionId,
        result: &Value,
        destructor: &Value,
        state: &mut State,
    ) {
        let key = self.allocate(Kind::Key, function).targets;
        for &destructor in self.callbacks_at(destructor).iter() {
            key.objects()
                .for_each(|key| self.announce(Event::Destructor(key, destructor)));
        }
        // Mangled, since as a number it can be anything.
        let key = Value::pointer(key.mangled()).named(&mut self.symbols);
        self.store_through(state, result, &key, Scalar::Unsigned(4));
    }

    fn key_place(&mut self, key: &Value) -> Place {
        let key = &self.resolved(key);
        let is_key = |object| self.objects().get(object).kind == Kind::Key;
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

    pub(super) fn set_key(&mut self, key: &Value, value: &Value, state: &mut State) {
        let place = self.key_place(key);
        self.store(state, &Write::plain(&place, value), self.pointer_type());
    }
}
