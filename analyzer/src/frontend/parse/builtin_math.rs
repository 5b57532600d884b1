//! The compiler's built-in functions on numbers.

use super::Parser;
use crate::frontend::arithmetic::Constant;
use crate::frontend::ast::{NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::types::{FloatKind, IntKind, Kind, Type};
use crate::ir::{BinaryOp, CompareOp, Span};

impl Parser<'_> {
    /// `None` if `name` is the library's function of that name.
    pub(super) fn math_builtin(
        &mut self,
        name: &str,
        arguments: &[NodeId],
        span: Span,
    ) -> Checked<Option<NodeId>> {
        if let Some((value, kind)) = special_float(name) {
            return Ok(Some(self.constant(
                Constant::Float(value),
                Type::float(kind),
                span,
            )));
        }
        let node = match (name, arguments) {
            ("bswap16", &[value]) => self.byte_swap(value, 2, span)?,
            ("bswap32", &[value]) => self.byte_swap(value, 4, span)?,
            ("bswap64", &[value]) => self.byte_swap(value, 8, span)?,
            ("isgreater", &[a, b]) => self.compare(CompareOp::Gt, a, b, span)?,
            ("isgreaterequal", &[a, b]) => self.compare(CompareOp::Ge, a, b, span)?,
            ("isless", &[a, b]) => self.compare(CompareOp::Lt, a, b, span)?,
            ("islessequal", &[a, b]) => self.compare(CompareOp::Le, a, b, span)?,
            ("complex", &[real, imaginary]) => {
                let part = self.value_type(real);
                let size = self
                    .ast
                    .types
                    .scalar(part)
                    .filter(|scalar| scalar.is_float());
                let size = size
                    .ok_or_else(|| Fault::new(span, "this needs floating operands"))?
                    .size();
                let imaginary = self.convert(imaginary, part)?;
                let ty = self.ast.types.add(Kind::Complex(part));
                self.object_of(ty, &[(0, real), (size, imaginary)], span)
            }
            ("shuffle", &[vector, mask]) => self.shuffle([vector, mask], None, span)?,
            ("shuffle", &[first, second, mask]) => {
                self.shuffle([first, mask], Some(second), span)?
            }
            ("shufflevector", &[first, second, ref picks @ ..]) => {
                self.shuffle_by_constants([first, second], picks, span)?
            }
            ("tgmath", _) => self.type_generic_call(arguments, span)?,
            (_, &[a, b, result]) if let Some(op) = overflow_operator(name) => {
                let mut operands = [a, b, result];
                let setup = self.bind_in_any_order(&mut operands, span);
                let overflows = self.checked_arithmetic(op, operands, name, span)?;
                self.sequence(setup.as_slice(), overflows, span)
            }
            (_, &[value]) if let Some(count) = self.count_bits(name, value) => {
                self.int(count.into(), Type::INT, span)
            }
            _ => return Ok(None),
        };
        Ok(Some(node))
    }

    fn count_bits(&self, name: &str, value: NodeId) -> Option<u32> {
        let stem = name.trim_end_matches('l');
        let kind =
            *[IntKind::UInt, IntKind::ULong, IntKind::ULongLong].get(name.len() - stem.len())?;
        let scalar = kind.scalar(self.ast.types.data_model);
        let value = scalar.wrap(self.as_int(value)?);
        match stem {
            "popcount" => Some(value.count_ones()),
            "parity" => Some(value.count_ones() % 2),
            "ffs" if value == 0 => Some(0),
            "ffs" => Some(value.trailing_zeros() + 1),
            "ctz" if value != 0 => Some(value.trailing_zeros()),
            "clz" if value != 0 => Some(value.leading_zeros() - (128 - scalar.bits())),
            _ => None,
        }
    }

    pub(super) fn byte_swap(&mut self, value: NodeId, size: u8, span: Span) -> Checked<NodeId> {
        let kind = self.ast.types.integer_of_size(size.into(), false);
        let ty = kind.map_or(Type::UNSIGNED, Type::integer);
        let mut setup = Vec::new();
        let value = self.convert(value, ty)?;
        let value = self.bind(value, &mut setup);
        let mut result = self.int(0, ty, span);
        for index in 0..i128::from(size) {
            let [from, mask, to] = [8 * index, 0xFF, 8 * (i128::from(size) - 1 - index)]
                .map(|n| self.int(n, ty, span));
            let byte = self.binary(BinaryOp::Shr, value, from, span)?;
            let byte = self.binary(BinaryOp::And, byte, mask, span)?;
            let byte = self.binary(BinaryOp::Shl, byte, to, span)?;
            result = self.binary(BinaryOp::Or, result, byte, span)?;
        }
        let result = self.convert(result, ty)?;
        Ok(self.sequence(&setup, result, span))
    }

    /// Computes in a type that cannot overflow, and compares with what the result's type keeps.
    fn checked_arithmetic(
        &mut self,
        op: BinaryOp,
        [a, b, result]: [NodeId; 3],
        name: &str,
        span: Span,
    ) -> Checked<NodeId> {
        let only_tests = name.ends_with("_p");
        let target = if only_tests {
            result
        } else {
            self.deref(result, span)?
        };
        let ty = self.value_type(target);
        // The forms with a type in their name, such as `sadd`, convert their operands to it.
        let is_generic = ["add", "sub", "mul"]
            .iter()
            .any(|stem| name.starts_with(stem));
        let [a, b] = match is_generic {
            true => [a, b],
            false => [self.convert(a, ty)?, self.convert(b, ty)?],
        };
        let scalars = [
            self.require_integer(a)?,
            self.require_integer(b)?,
            self.require_integer(target)?,
        ];
        let size = scalars.iter().map(|scalar| scalar.size()).fold(4, u64::max);
        let signed = op != BinaryOp::Mul || scalars[0].is_signed() || scalars[1].is_signed();
        let Some(wide) = self
            .ast
            .types
            .integer_of_size(2 * size, signed)
            .map(Type::integer)
        else {
            return Ok(self.unsupported("an overflow check on 128-bit integers", Type::BOOL, span));
        };
        let (a, b) = (self.convert(a, wide)?, self.convert(b, wide)?);
        let exact = self.arithmetic(op, a, b, span);
        let mut setup = Vec::new();
        let exact = self.bind(exact, &mut setup);
        let kept = self.convert(exact, ty)?;
        if !only_tests {
            setup.push(self.assign(target, kept, span)?);
        } else if self.ast[target].has_effects {
            setup.push(target);
        }
        let kept = self.convert(kept, wide)?;
        let overflows = self.comparison(CompareOp::Ne, kept, exact, span);
        let overflows = self.scalar_cast(overflows, Type::BOOL);
        Ok(self.sequence(&setup, overflows, span))
    }

    /// `__builtin_tgmath(functions..., arguments...)` calls the function that fits the arguments.
    fn type_generic_call(&mut self, operands: &[NodeId], span: Span) -> Checked<NodeId> {
        let types = &self.ast.types;
        let parameters = |function: NodeId| {
            let signature = types
                .pointee(self.ty(function))
                .and_then(|ty| types.signature(ty));
            signature.map_or(&[][..], |signature| types.parameters(signature))
        };
        let unfit = || Fault::new(span, "no function fits these arguments");
        let count = parameters(*operands.first().ok_or_else(unfit)?).len();
        let (functions, arguments) =
            operands.split_at(operands.len().checked_sub(count).ok_or_else(unfit)?);
        // Whether a type is complex, and its precision, for which an integer counts as `double`.
        let class = |ty: Type| match types.kind(ty) {
            Kind::Complex(part) if let Kind::Float(kind) = types.kind(part) => (true, kind),
            Kind::Complex(_) => (true, FloatKind::Double),
            Kind::Float(kind) => (false, kind),
            _ => (false, FloatKind::Double),
        };
        let varies = |&index: &usize| {
            let at = |function: &NodeId| parameters(*function).get(index).copied();
            functions
                .iter()
                .any(|function| at(function) != functions.first().and_then(at))
        };
        let generic: Vec<usize> = (0..count).filter(varies).collect();
        let needed = generic
            .iter()
            .map(|&index| class(self.ty(arguments[index])));
        let needed = needed.fold((false, FloatKind::Float16), |a, b| {
            (a.0 | b.0, a.1.max(b.1))
        });
        let offered = |function: &NodeId| {
            let ty = parameters(*function).get(*generic.first().unwrap_or(&0))?;
            Some(class(*ty)).filter(|offered| offered.0 >= needed.0 && offered.1 >= needed.1)
        };
        let fitting = functions
            .iter()
            .filter(|function| offered(function).is_some());
        let chosen = fitting
            .min_by_key(|function| offered(function))
            .or(functions.last());
        let callee = match chosen.map(|&function| (function, self.ast[function].kind)) {
            Some((_, NodeKind::AddressOf(function)) | (function, _)) => function,
            None => return Err(unfit()),
        };
        self.call(callee, arguments, span)
    }
}

/// The constants `inf`, `huge_val` and `nan`, in each floating type.
fn special_float(name: &str) -> Option<(f64, FloatKind)> {
    let stems = [
        ("inf", f64::INFINITY),
        ("huge_val", f64::INFINITY),
        ("nan", f64::NAN),
        ("nans", f64::NAN),
    ];
    let mut stems = stems.into_iter();
    stems.find_map(|(stem, value)| Some((value, FloatKind::from_suffix(name.strip_prefix(stem)?)?)))
}

/// The operator of `add_overflow`, `umull_overflow`, `sub_overflow_p` and their like.
fn overflow_operator(name: &str) -> Option<BinaryOp> {
    match name
        .trim_end_matches("_p")
        .strip_suffix("_overflow")?
        .trim_end_matches('l')
    {
        "add" | "sadd" | "uadd" => Some(BinaryOp::Add),
        "sub" | "ssub" | "usub" => Some(BinaryOp::Sub),
        "mu" | "smu" | "umu" => Some(BinaryOp::Mul),
        _ => None,
    }
}
