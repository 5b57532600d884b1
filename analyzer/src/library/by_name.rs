//! The table by name alone, for the explorer.

use super::table::{self, EntryKind};
use super::{Builtin, parse};
use crate::ir::{DataModel, Signature, ValueType};

#[derive(Clone, Copy, Debug)]
pub enum Model {
    Builtin(Builtin),
    Summary(Summary),
}

#[derive(Clone, Copy, Debug)]
pub struct Summary {
    pub hidden_state: Option<&'static str>,
}

pub fn lookup(name: &str) -> Option<Model> {
    if name.starts_with("__VERIFIER_nondet_") && name != "__VERIFIER_nondet_memory" {
        return Some(Model::Builtin(Builtin::Nondet));
    }
    let any_type = Signature {
        result: ValueType::Void,
        parameters: None,
        variadic: false,
    };
    let found = table::entries(name, EntryKind::Function)
        .find_map(|entry| parse::function(entry, &any_type, DataModel::Lp64).ok()?)?;
    let locks_stream = matches!(found.operation, Some(Builtin::Lock(..) | Builtin::Unlock))
        && found.object.is_none();
    Some(match found.operation.filter(|_| !locks_stream) {
        Some(operation) => Model::Builtin(operation),
        None => Model::Summary(Summary {
            hidden_state: found.unlocked_states().next(),
        }),
    })
}
