//! The types of functions and accesses in the IR's terms.

use crate::frontend::ast::Entity;
use crate::frontend::types::{self, Kind, Type, Types};
use crate::ir::{Class, Pointee, Referent, Signature, ValueType};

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
            referent: referent(types, target),
            size: types.size(target),
        }),
        (_, Some(scalar)) => ValueType::Number(scalar),
        (_, None) => ValueType::Aggregate(types.size(ty).unwrap_or(0)),
    }
}

/// The class of an access with type `ty`, which is no member of a union.
pub fn class(types: &Types, ty: Type, is_member: bool) -> Class {
    types
        .pointee(ty)
        .map_or(Class::Number, |target| Class::Pointer {
            referent: referent(types, target),
            is_member,
        })
}

fn referent(types: &Types, target: Type) -> Referent {
    let size = types.size(target).and_then(|size| size.try_into().ok());
    match (types.kind(target), size) {
        (Kind::Void, _) => Referent::Void,
        (Kind::Function(_), _) => Referent::Function,
        (_, None) => Referent::Incomplete,
        (_, Some(size)) if types.holds_pointers(target) => Referent::Linked(size),
        (_, Some(size)) => Referent::Flat(size),
    }
}
