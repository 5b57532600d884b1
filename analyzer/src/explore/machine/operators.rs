//! C's operators and conversions on numbers, terms and addresses.

use std::cmp::Ordering;

use super::cpu::{Cpu, Flow, undefined, unmodelled};
use super::eval::{NULL_PAGE, UNKNOWN_VALUE};
use super::{Pointer, Status, Symbol, Value};
use crate::explore::arithmetic::{self, BAD_SHIFT, DIVISION_BY_ZERO, OVERFLOW, holds, limits};
use crate::explore::symbolic::{Node, Term};
use crate::ir::{BinaryOp, CompareOp, Expr, Scalar};

/// Larger terms are given up, so that working with one stays cheap.
const LARGEST_TERM: u32 = 96;
/// Holds any sum or product of two signed 64-bit numbers.
const EXACT: Scalar = Scalar::Signed(16);

impl Cpu<'_> {
    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        scalar: Scalar,
        a: Value,
        b: Value,
    ) -> Flow<Value> {
        let (a, b) = match scalar.size() {
            16 if !scalar.is_float() => (self.simplify(a), self.simplify(b)),
            _ => (a, b),
        };
        if let (Value::Int(a), Value::Int(b)) = (a, b) {
            return arithmetic::checked(op, scalar, a, b)
                .map(Value::Int)
                .or_else(undefined);
        }
        if !scalar.is_float() {
            self.require_defined(op, scalar, a, b)?;
        }
        Ok(self.wrapping(op, scalar, a, b))
    }

    fn require_defined(&mut self, op: BinaryOp, scalar: Scalar, a: Value, b: Value) -> Flow<()> {
        use BinaryOp::{Add, Div, Mul, Rem, Shl, Shr, Sub};
        let divides = matches!(op, Div | Rem);
        if divides || matches!(op, Shl | Shr) {
            let b = self.expose(b);
            let Some(b) = self.term(b) else {
                return unmodelled(UNKNOWN_VALUE);
            };
            if divides {
                self.require(CompareOp::Ne, b, 0, DIVISION_BY_ZERO)?;
            } else {
                self.require(CompareOp::Ge, b, 0, BAD_SHIFT)?;
                self.require(CompareOp::Lt, b, scalar.bits().into(), BAD_SHIFT)?;
            }
        }
        let may_overflow = match op {
            Add | Sub | Mul => true,
            Div | Rem => !matches!(b, Value::Int(divisor) if divisor != -1),
            _ => false,
        };
        if !may_overflow || !scalar.is_signed() {
            return Ok(());
        }
        match (self.term(a), self.term(b)) {
            (Some(a), Some(b)) => {
                let op = if divides { Div } else { op };
                let exact = self.world.terms().make(Node::Binary(op, EXACT, a, b));
                let (least, most) = limits(scalar);
                self.require(CompareOp::Ge, exact, least, OVERFLOW)?;
                self.require(CompareOp::Le, exact, most, OVERFLOW)
            }
            _ => {
                if a == Value::Unknown || b == Value::Unknown {
                    self.rule_out_proof("arithmetic on an unknown value, which may overflow,");
                }
                Ok(())
            }
        }
    }

    /// An operation that is known to be defined, or that wraps.
    pub(super) fn wrapping(&mut self, op: BinaryOp, scalar: Scalar, a: Value, b: Value) -> Value {
        if scalar.is_float() {
            return match (self.simplify(a), self.simplify(b)) {
                (Value::Float(a), Value::Float(b)) => float_binary(op, scalar, a, b),
                _ => Value::Unknown,
            };
        }
        let in_any_layout = match (a, b) {
            (Value::Int(a), Value::Int(b)) => {
                return Value::Int(arithmetic::wrapping(op, scalar, a, b));
            }
            (Value::Symbol(Symbol::Pointer(a)), b) => self.on_address(op, scalar, a, b),
            (a, Value::Symbol(Symbol::Pointer(b)))
                if matches!(op, BinaryOp::Add | BinaryOp::And | BinaryOp::Or) =>
            {
                self.on_address(op, scalar, b, a)
            }
            _ => None,
        };
        in_any_layout.unwrap_or_else(|| self.on_numbers(op, scalar, a, b))
    }

    fn on_numbers(&mut self, op: BinaryOp, scalar: Scalar, a: Value, b: Value) -> Value {
        let (a, b) = (self.expose(a), self.expose(b));
        if let (Value::Int(a), Value::Int(b)) = (a, b) {
            return Value::Int(arithmetic::wrapping(op, scalar, a, b));
        }
        match (self.term(a), self.term(b)) {
            (Some(x), Some(y)) if scalar.size() <= 8 => {
                let term = self.world.terms().make(Node::Binary(op, scalar, x, y));
                if self.world.terms().size(term) > LARGEST_TERM {
                    return self.simplify(term.into());
                }
                term.into()
            }
            _ => Value::Unknown,
        }
    }

    pub(super) fn complement(&mut self, scalar: Scalar, value: Value) -> Value {
        self.wrapping(BinaryOp::Xor, scalar, value, Value::Int(scalar.wrap(-1)))
    }

    pub(super) fn negate_float(&mut self, operand: &Expr) -> Flow<Value> {
        let value = self.eval(operand)?;
        Ok(match self.simplify(value) {
            Value::Float(number) => Value::Float(-number),
            _ => Value::Unknown,
        })
    }

    fn term(&mut self, value: Value) -> Option<Term> {
        match value {
            Value::Int(number) => Some(self.world.terms().constant(number)),
            _ => value.as_term(),
        }
    }

    /// Replaces a term by its value, or else by an unknown one.
    pub(super) fn simplify(&mut self, value: Value) -> Value {
        let Some(term) = value.as_term() else {
            return value;
        };
        match (self.world.terms().node(term), self.world.pin_if_cheap(term)) {
            (Node::Double(_), Some(number)) => Value::Float(number as f64),
            (_, Some(number)) => Value::Int(number),
            (_, None) => Value::Unknown,
        }
    }

    pub(super) fn compare(&mut self, op: CompareOp, scalar: Scalar, a: Value, b: Value) -> Value {
        match (a, b) {
            (Value::Int(a), Value::Int(b)) => holds(op, arithmetic::order(scalar, a, b)).into(),
            (Value::Float(a), Value::Float(b)) => {
                let ordering = a.partial_cmp(&b);
                ordering
                    .map_or(op == CompareOp::Ne, |ordering| holds(op, ordering))
                    .into()
            }
            (Value::Unknown, _) | (_, Value::Unknown) => Value::Unknown,
            (Value::Int(_) | Value::Float(_), Value::Symbol(_)) => {
                self.compare(arithmetic::mirrored(op), scalar, b, a)
            }
            (Value::Symbol(Symbol::Term(a)), Value::Float(b)) => self.compare_double(op, a, b),
            _ => match (self.term(a), self.term(b)) {
                (Some(x), Some(y)) if scalar.size() <= 8 => {
                    let term = self.world.terms().compare(op, x, y);
                    if self.world.terms().size(term) > 2 * LARGEST_TERM {
                        return self.simplify(term.into());
                    }
                    term.into()
                }
                _ if a.as_term().or(b.as_term()).is_some() => {
                    let (a, b) = (self.simplify(a), self.simplify(b));
                    self.compare(op, scalar, a, b)
                }
                _ => self.compare_addresses(op, scalar, a, b),
            },
        }
    }

    /// Compares an integer that was converted to `double` with a constant, as integers: doubling
    /// both leaves room for a constant that lies between two of them.
    fn compare_double(&mut self, op: CompareOp, a: Term, b: f64) -> Value {
        if b.is_nan() {
            return (op == CompareOp::Ne).into();
        }
        let b = b.clamp(-1e18, 1e18);
        let terms = self.world.terms();
        let two = terms.constant(2);
        let doubled = terms.make(Node::Binary(BinaryOp::Mul, EXACT, a, two));
        let bound = b.floor() as i128 + b.ceil() as i128;
        terms.compare_with(op, doubled, bound).into()
    }

    /// Compares an address or a thread's handle with another, or with a number.
    fn compare_addresses(&mut self, op: CompareOp, scalar: Scalar, a: Value, b: Value) -> Value {
        let equality = matches!(op, CompareOp::Eq | CompareOp::Ne);
        let position = |value| match value {
            Value::Symbol(symbol) => self.position(symbol),
            Value::Int(number) => Some(number),
            _ => None,
        };
        let in_this_layout = position(a).zip(position(b)).map(|(a, b)| a.cmp(&b));
        let ordering = match (a.as_pointer(), b.as_pointer(), b) {
            _ if a == b => Some(Ordering::Equal),
            (Some(a), Some(b), _) if a.object == b.object => Some(a.offset.cmp(&b.offset)),
            (Some(a), Some(b), _) if self.may_be_merged(a, b) => None,
            _ if in_this_layout.is_some() => in_this_layout,
            // Any order of the objects is a real one, but a proof must cover them all.
            (Some(a), Some(b), _) => (self.are_apart(a, b)
                && (equality || !self.world.covers_all()))
            .then(|| a.object.cmp(&b.object)),
            (_, _, Value::Int(number)) => {
                let small = Scalar::Signed(scalar.size() as u8).wrap(number);
                let ordered = equality || !scalar.is_signed();
                (ordered && (-NULL_PAGE..NULL_PAGE).contains(&small)).then_some(if small < 0 {
                    Ordering::Less
                } else {
                    Ordering::Greater
                })
            }
            // A new thread may get the handle of one that is gone.
            _ if self.world.covers_all() && (self.is_gone(a) || self.is_gone(b)) => None,
            _ => equality.then_some(Ordering::Less),
        };
        ordering.map_or(Value::Unknown, |ordering| holds(op, ordering).into())
    }

    fn is_gone(&self, handle: Value) -> bool {
        matches!(handle, Value::Symbol(Symbol::Thread(id)) if self.state.thread(id).status == Status::Gone)
    }

    /// Whether they point to constants that a linker may have made one.
    fn may_be_merged(&self, a: Pointer, b: Pointer) -> bool {
        let constant = |at: Pointer| {
            let object = self
                .state
                .memory
                .get(at.object)
                .filter(|object| object.read_only)?;
            object.holds(at.offset, 0).then(|| object.byte(at.offset))
        };
        constant(a).is_some() && constant(a) == constant(b)
    }

    /// Whether pointers into two objects differ wherever those lie. One may follow the other
    /// directly, and a dead one's address may be in use again.
    fn are_apart(&self, a: Pointer, b: Pointer) -> bool {
        let (Some(x), Some(y)) = (
            self.state.memory.get(a.object),
            self.state.memory.get(b.object),
        ) else {
            return false;
        };
        let follows =
            |end: Pointer, size, start: Pointer| end.offset as u32 == size && start.offset == 0;
        x.holds(a.offset, 0)
            && y.holds(b.offset, 0)
            && !follows(a, x.size, b)
            && !follows(b, y.size, a)
    }

    pub(super) fn cast(&mut self, from: Scalar, to: Scalar, value: Value) -> Flow<Value> {
        if !from.is_float() && !to.is_float() {
            let value = self.convert(to, value);
            return Ok(if matches!(to, Scalar::Pointer(_)) {
                self.recover(value)
            } else {
                value
            });
        }
        if let Some(term) = value.as_term()
            && (to == Scalar::Float(8) && !from.is_float() && from.size() <= 4)
        {
            return Ok(self.world.terms().make(Node::Double(term)).into());
        }
        Ok(match (self.simplify(value), to) {
            (Value::Float(number), Scalar::Float(4)) => Value::Float(f64::from(number as f32)),
            (Value::Float(number), Scalar::Float(8)) => Value::Float(number),
            (Value::Int(number), _) if number < 0 && !from.is_signed() => Value::Unknown,
            (Value::Int(number), Scalar::Float(4)) => Value::Float(f64::from(number as f32)),
            (Value::Int(number), Scalar::Float(8)) => Value::Float(number as f64),
            (Value::Float(number), _) if !to.is_float() => {
                let (whole, (least, most)) = (number as i128, limits(to));
                if !(number.abs() < 1e38 && least <= whole && whole <= most) {
                    return undefined("a conversion of a number that is too large for its type");
                }
                Value::Int(whole)
            }
            _ => Value::Unknown,
        })
    }

    /// A value as a register of another type receives it: integers wrap, and what would change
    /// between integer and floating-point is lost.
    pub(super) fn convert(&mut self, to: Scalar, value: Value) -> Value {
        match value {
            Value::Float(number)
                if to == Scalar::Float(4) && f64::from(number as f32) != number =>
            {
                if number.is_nan() {
                    value
                } else {
                    Value::Unknown
                }
            }
            Value::Float(_) if to.is_float() => value,
            Value::Symbol(Symbol::Term(term)) => match self.world.terms().node(term) {
                Node::Double(_) if to == Scalar::Float(8) => value,
                Node::Double(_) => Value::Unknown,
                _ if to.is_float() => Value::Unknown,
                _ if to.size() > 8 => {
                    let value = self.simplify(value);
                    self.convert(to, value)
                }
                _ => self.world.terms().wrap(to, term).into(),
            },
            _ if to.is_float() => Value::Unknown,
            Value::Int(number) => Value::Int(to.wrap(number)),
            Value::Symbol(_) if to.size() >= self.pointer_type().size() => value,
            Value::Symbol(_) => {
                let number = self.expose(value);
                self.convert(to, number)
            }
            _ => Value::Unknown,
        }
    }
}

fn float_binary(op: BinaryOp, scalar: Scalar, a: f64, b: f64) -> Value {
    let result = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a / b,
        _ => return Value::Unknown,
    };
    // Rounding twice does no harm: a `double` has over twice the digits of a `float`.
    match scalar {
        Scalar::Float(4) => Value::Float(f64::from(result as f32)),
        Scalar::Float(8) => Value::Float(result),
        _ => Value::Unknown,
    }
}
