//! The type of a function in the IR's terms.

use crate::frontend::ast::Entity;
use crate::frontend::types::{self, Kind, Type, Types};
use crate::ir::{Pointee, Signature, ValueType};

pub fn signature(types: &Types, function: &Entity) -> Signature {
    let declared = types.signature(function.ty);
    // For a built-in function, `...` stands for the parameters that the parser need not know.
    let is_guess =
        |declared: &types::Signature| function.implicit || function.is_builtin && declared.variadic;
    let parameters = declared
        .filter(|declared| declared.prototyped && !is_guess(declared))
        .map(|declared| {
            let parameters = types.parameters(declared).iter();
            parameters
                .map(|&ty| value_type(types, types.passed_as(ty)))
                .collect()
        });
    Signature {
        result: declared.map_or(ValueType::Void, |declared| {
            value_type(types, declared.result)
        }),
        variadic: parameters.is_some() && declared.is_some_and(|declared| declared.variadic),
        parameters,
    }
}

fn value_type(types: &Types, ty: Type) -> ValueType {
    match (types.kind(ty), types.scalar(ty)) {
        (Kind::Void, _) => ValueType::Void,
        (Kind::Pointer(target), _) => ValueType::Pointer(Pointee {
            is_const: target.is_const(),
            is_function: types.signature(target).is_some(),
            size: types.size(target),
        }),
        (_, Some(scalar)) => ValueType::Number(scalar),
        (_, None) => ValueType::Aggregate(types.size(ty).unwrap_or(0)),
    }
}
