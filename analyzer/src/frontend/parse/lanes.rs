//! Arithmetic on vectors and complex numbers, written out lane by lane.
//!
//! Each operand is read once, as a whole, into a temporary. The two parts of a complex number
//! count as its lanes.

use super::Parser;
use crate::frontend::ast::{Definition, NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::Symbol;
use crate::frontend::types::{IntKind, Kind, Type};
use crate::ir::{BinaryOp, CompareOp, Span, UnaryOp};

pub const NOT_BY_LANES: &str = "arithmetic on decimal numbers, or on this vector or complex value";
/// Those of the widest vector of bytes in AVX-512.
const MAX_LANES: u32 = 64;

/// An operation that is being written out.
pub struct Lanewise {
    pub span: Span,
    /// What is evaluated ahead of the lanes.
    pub setup: Vec<NodeId>,
    /// Some operand has no lanes to compute with.
    is_refused: bool,
}

impl Parser<'_> {
    /// The value of type `ty` that `compute` makes of `operands`.
    pub(super) fn lanewise<const N: usize>(
        &mut self,
        mut operands: [NodeId; N],
        ty: Type,
        span: Span,
        compute: impl FnOnce(&mut Self, [NodeId; N], &mut Lanewise) -> Checked<Vec<NodeId>>,
    ) -> Checked<NodeId> {
        let is_fit =
            |ty: Type| !self.ast.types.is_complex_or_vector(ty) || self.shape(ty).is_some();
        if !is_fit(ty) || !operands.iter().all(|&operand| is_fit(self.ty(operand))) {
            return Ok(self.unsupported(NOT_BY_LANES, ty, span));
        }
        let setup = Vec::from_iter(self.bind_in_any_order(&mut operands, span));
        let mut operation = Lanewise {
            span,
            setup,
            is_refused: false,
        };
        let lanes = compute(self, operands, &mut operation)?;
        if operation.is_refused {
            return Ok(self.unsupported(NOT_BY_LANES, ty, span));
        }
        let result = match self.shape(ty) {
            None => self.convert(lanes[0], ty)?,
            Some((lane, _)) => {
                let size = self.ast.types.size(lane).unwrap_or(1);
                let placed = (0..)
                    .zip(lanes)
                    .map(|(index, value)| Ok((index * size, self.convert(value, lane)?)));
                let placed = placed.collect::<Checked<Vec<_>>>()?;
                self.object_of(ty, &placed, span)
            }
        };
        Ok(self.sequence(&operation.setup, result, span))
    }

    /// The type and the number of the lanes. A decimal number poses as a vector of one unsigned
    /// lane, and has none.
    pub(super) fn shape(&self, ty: Type) -> Option<(Type, u32)> {
        match self.ast.types.kind(ty) {
            Kind::Complex(part) => Some((part, 2)),
            Kind::Vector(lane, 1)
                if self
                    .ast
                    .types
                    .int_kind(lane)
                    .is_some_and(|kind| !kind.is_signed()) =>
            {
                None
            }
            Kind::Vector(lane, count @ 1..=MAX_LANES) => Some((lane, count)),
            _ => None,
        }
    }

    /// The lanes of `node`, each of which can be used many times. A scalar is its own only lane.
    pub(super) fn lanes(&mut self, node: NodeId, operation: &mut Lanewise) -> Checked<Vec<NodeId>> {
        let (shape, span) = (self.shape(self.ty(node)), operation.span);
        if let Some(lanes) = shape.and_then(|shape| self.constant_lanes(node, shape)) {
            return Ok(lanes);
        }
        let is_static = self.in_static_initializer || self.function_name().is_none();
        operation.is_refused |= is_static && self.as_constant(node).is_none();
        let whole = self.bind(node, &mut operation.setup);
        let Some((_, count)) = shape else {
            return Ok(vec![whole]);
        };
        let lane = |index: u32| {
            let index = self.int(index.into(), Type::INT, span);
            self.subscript(whole, index, span)
        };
        (0..count).map(lane).collect()
    }

    /// Of a literal that holds only constants, such as `2.0i`.
    fn constant_lanes(&mut self, node: NodeId, (lane, count): (Type, u32)) -> Option<Vec<NodeId>> {
        let items = match self.ast[node].kind {
            NodeKind::Cast(inner) if self.shape(self.ty(inner)) == Some((lane, count)) => {
                return self.constant_lanes(inner, (lane, count));
            }
            NodeKind::Literal(_, items) => items,
            NodeKind::Entity(id) if self.ast[id].name == Symbol::COMPOUND_LITERAL => {
                match self.ast[id].definition {
                    Definition::Object(items) => items,
                    _ => return None,
                }
            }
            _ => return None,
        };
        let zero = self.int(0, Type::INT, self.span(node));
        let mut lanes = vec![self.convert(zero, lane).ok()?; count as usize];
        let size = self.ast.types.size(lane)?;
        for item in &self.ast[items] {
            let value = item
                .value
                .filter(|&value| self.as_constant(value).is_some())?;
            *lanes.get_mut((item.offset / size) as usize)? = value;
        }
        Some(lanes)
    }

    /// The lanes of an operand beside a vector of type `ty`. A scalar stands in each.
    fn lanes_as(
        &mut self,
        mut node: NodeId,
        ty: Type,
        operation: &mut Lanewise,
    ) -> Checked<Vec<NodeId>> {
        let Some((lane, count)) = self.shape(ty) else {
            return self.lanes(node, operation);
        };
        node = self.as_untyped_result(node, ty).unwrap_or(node);
        let is_scalar = self.shape(self.ty(node)).is_none();
        node = self.convert(node, if is_scalar { lane } else { ty })?;
        let lanes = self.lanes(node, operation)?;
        Ok(lanes.into_iter().cycle().take(count as usize).collect())
    }

    /// The type in which operands combine if one is complex or a vector.
    pub(super) fn wide_type(&mut self, left: NodeId, right: NodeId) -> Option<Type> {
        let (left, right) = (self.value_type(left), self.value_type(right));
        let types = &mut self.ast.types;
        let (a, b) = match (types.kind(left), types.kind(right)) {
            (Kind::Vector(..), _) => return Some(left),
            (_, Kind::Vector(..)) => return Some(right),
            (Kind::Complex(a), Kind::Complex(b)) => (a, b),
            (Kind::Complex(a), _) => (a, right),
            (_, Kind::Complex(b)) => (left, b),
            _ => return None,
        };
        let part = types.common(a, b)?;
        Some(types.add(Kind::Complex(part)))
    }

    fn is_complex(&self, ty: Type) -> bool {
        matches!(self.ast.types.kind(ty), Kind::Complex(_))
    }

    /// `left op right` in their [wide type](Self::wide_type) `ty`.
    pub(super) fn wide_binary(
        &mut self,
        op: BinaryOp,
        operands: [NodeId; 2],
        ty: Type,
        span: Span,
    ) -> Checked<NodeId> {
        self.lanewise(operands, ty, span, |parser, [left, right], operation| {
            if parser.is_complex(ty) {
                return parser.complex_binary(op, [left, right], operation);
            }
            let (left, right) = (
                parser.lanes_as(left, ty, operation)?,
                parser.lanes_as(right, ty, operation)?,
            );
            let lanes = left.into_iter().zip(right);
            lanes
                .map(|(left, right)| parser.lane_binary(op, left, right, span))
                .collect()
        })
    }

    /// Vector instructions wrap, and programs rely on it.
    fn lane_binary(
        &mut self,
        op: BinaryOp,
        left: NodeId,
        right: NodeId,
        span: Span,
    ) -> Checked<NodeId> {
        let outer = std::mem::replace(&mut self.dialect.wraps, true);
        let result = self.binary(op, left, right, span);
        self.dialect.wraps = outer;
        result
    }

    /// `-operand` or `~operand`, which conjugates a complex number.
    pub(super) fn wide_unary(
        &mut self,
        op: UnaryOp,
        operand: NodeId,
        span: Span,
    ) -> Checked<NodeId> {
        let ty = self.value_type(operand);
        self.lanewise([operand], ty, span, |parser, [operand], operation| {
            let conjugates = op == UnaryOp::Complement && parser.is_complex(ty);
            let lanes = parser.lanes(operand, operation)?.into_iter().enumerate();
            let lane = |(index, lane)| match (conjugates, index) {
                (true, 0) => Ok(lane),
                (true, _) => parser.unary_arithmetic(Some(UnaryOp::Negate), lane, span),
                (false, _) => parser.unary_arithmetic(Some(op), lane, span),
            };
            lanes.map(lane).collect()
        })
    }

    /// Vectors compare to a vector of 0 and -1, and complex numbers to 0 or 1.
    pub(super) fn wide_compare(
        &mut self,
        op: CompareOp,
        operands: [NodeId; 2],
        ty: Type,
        span: Span,
    ) -> Checked<NodeId> {
        let Some((lane, count)) = self.shape(ty) else {
            return Ok(self.unsupported(NOT_BY_LANES, Type::INT, span));
        };
        if self.is_complex(ty) {
            return self.complex_compare(op, operands, ty, span);
        }
        let types = &mut self.ast.types;
        let mask = types.integer_of_size(types.size(lane).unwrap_or(0), true);
        let mask = types.add(Kind::Vector(
            Type::integer(mask.unwrap_or(IntKind::Int)),
            count,
        ));
        self.lanewise(operands, mask, span, |parser, [left, right], operation| {
            let (left, right) = (
                parser.lanes_as(left, ty, operation)?,
                parser.lanes_as(right, ty, operation)?,
            );
            let lane = |(left, right)| {
                let holds = parser.compare(op, left, right, span)?;
                parser.unary_arithmetic(Some(UnaryOp::Negate), holds, span)
            };
            left.into_iter().zip(right).map(lane).collect()
        })
    }

    /// A conversion from or to a vector or a complex number. A vector keeps its bits.
    pub(super) fn wide_conversion(&mut self, node: NodeId, to: Type) -> Checked<NodeId> {
        let (from, span) = (self.value_type(node), self.span(node));
        if let Some(result) = self.as_untyped_result(node, to) {
            return Ok(result);
        }
        let types = &self.ast.types;
        let is_number = |ty: Type| self.is_complex(ty) || types.common(ty, ty).is_some();
        let is_vector = |ty: Type| !self.is_complex(ty) && self.shape(ty).is_some();
        let has_bits = |ty: Type| is_vector(ty) || types.int_kind(ty).is_some();
        let keeps_bits = has_bits(from) && has_bits(to) && types.size(from) == types.size(to);
        if is_number(from) && types.int_kind(to) == Some(IntKind::Bool) {
            let truth = self.condition(node)?;
            self.convert(truth, to)
        } else if is_number(from) && is_number(to) {
            self.lanewise([node], to, span, |parser, [node], operation| {
                parser.lanes(node, operation)
            })
        } else if keeps_bits && is_vector(from) && is_vector(to) {
            Ok(self.node(NodeKind::Cast(node), to, span))
        } else if keeps_bits && !self.in_static_initializer {
            let copy = self.object_of(from, &[(0, node)], span);
            let address = self.take_address(copy, span);
            let object = self.deref_as(address, to, span)?;
            Ok(self.rvalue(object, span))
        } else {
            Ok(self.unsupported(NOT_BY_LANES, to, span))
        }
    }

    /// `__builtin_convertvector`, which converts each lane.
    pub(super) fn convert_vector(&mut self, node: NodeId, to: Type, span: Span) -> Checked<NodeId> {
        let count = |ty| self.shape(ty).map(|(_, count)| count);
        if count(to).is_none() || count(to) != count(self.ty(node)) {
            return Ok(self.unsupported(NOT_BY_LANES, to, span));
        }
        self.lanewise([node], to, span, |parser, [node], operation| {
            parser.lanes(node, operation)
        })
    }

    /// `__builtin_shuffle`: lane `i` is lane `mask[i]` of `first` and `second` in a row.
    pub(super) fn shuffle(
        &mut self,
        operands: [NodeId; 2],
        second: Option<NodeId>,
        span: Span,
    ) -> Checked<NodeId> {
        let ([first, mask], ty) = (operands, self.value_type(operands[0]));
        let count = |node| self.shape(self.ty(node)).map(|(_, count)| count);
        let (Some((lane, _)), true) = (self.shape(ty), count(first) == count(mask)) else {
            return Ok(self.unsupported(NOT_BY_LANES, ty, span));
        };
        let unused = self.int(0, Type::INT, span);
        self.lanewise(
            [first, second.unwrap_or(unused), mask],
            ty,
            span,
            |parser, [first, other, mask], operation| {
                let mut sources = parser.lanes(first, operation)?;
                if second.is_some() {
                    sources.extend(parser.lanes_as(other, ty, operation)?);
                }
                let size = parser.ast.types.size(lane).unwrap_or(1);
                let row = parser
                    .ast
                    .types
                    .add(Kind::Vector(lane, sources.len() as u32));
                let placed: Vec<_> = (0..).map(|index| index * size).zip(sources).collect();
                let last = parser.int(placed.len() as i128 - 1, Type::INT, span);
                let row = parser.object_of(row, &placed, span);
                let row = parser.bind(row, &mut operation.setup);
                let picks = parser.lanes(mask, operation)?.into_iter();
                let pick = |pick| {
                    let index = parser.binary(BinaryOp::And, pick, last, span)?;
                    parser.subscript(row, index, span)
                };
                picks.map(pick).collect()
            },
        )
    }

    /// `__builtin_shufflevector`, whose picks are constants. That of -1 may be any lane.
    pub(super) fn shuffle_by_constants(
        &mut self,
        sources: [NodeId; 2],
        picks: &[NodeId],
        span: Span,
    ) -> Checked<NodeId> {
        let unfit = || {
            Fault::new(
                span,
                "this needs two vectors, and the numbers of some of their lanes",
            )
        };
        let Kind::Vector(lane, _) = self.ast.types.kind(self.ty(sources[0])) else {
            return Err(unfit());
        };
        let count = u32::try_from(picks.len())
            .ok()
            .filter(|count| count.is_power_of_two());
        let ty = self
            .ast
            .types
            .add(Kind::Vector(lane, count.ok_or_else(unfit)?));
        self.lanewise(sources, ty, span, |parser, [first, second], operation| {
            let lanes = [
                parser.lanes(first, operation)?,
                parser.lanes(second, operation)?,
            ]
            .concat();
            let pick = |&pick: &NodeId| match usize::try_from(parser.integer_value(pick)?) {
                Ok(index) => lanes.get(index).copied().ok_or_else(unfit),
                Err(_) => Ok(parser.opaque(&[], lane, span)),
            };
            picks.iter().map(pick).collect()
        })
    }
}
