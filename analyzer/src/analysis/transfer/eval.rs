//! The values of expressions.

use super::effect::Effect;
use super::run::Run;
use crate::analysis::memory::Reach;
use crate::analysis::program::Role;
use crate::analysis::state::State;
use crate::assumption::Assumption;
use crate::domain::{Interval, ObjectId, Offsets, SymbolKind, Target, Targets, Term, Value};
use crate::ir::{BinaryOp, Expr, Reg, Scalar, UnaryOp};

/// A subscript whose interval reaches further than this has no bound that the analysis knows.
const KNOWN_SUBSCRIPTS: i128 = 1 << 24;

/// The value's term as a constant, or failing that its only number.
fn constant_factor(value: &Value) -> Option<i64> {
    value
        .term
        .and_then(|term| term.as_constant())
        .or_else(|| value.as_constant()?.try_into().ok())
}

/// The term of `a op b` over the integers.
fn linear(op: BinaryOp, a: &Value, b: &Value) -> Option<Term> {
    let is_literal = |value: &Value| value.term.is_some_and(|term| term.as_constant().is_some());
    match op {
        BinaryOp::Add => a.term?.plus_times(&b.term?, 1),
        BinaryOp::Sub => a.term?.minus(&b.term?),
        BinaryOp::Mul if is_literal(a) || constant_factor(b).is_none() => {
            b.term?.times(constant_factor(a)?)
        }
        BinaryOp::Mul => a.term?.times(constant_factor(b)?),
        BinaryOp::Shl => a
            .term?
            .times(1 << constant_factor(b).filter(|by| (0..31).contains(by))?),
        _ => None,
    }
}

impl Run<'_, '_> {
    pub fn eval(&mut self, expr: &Expr, state: &State) -> Value {
        match expr {
            Expr::Int(value, scalar) => Value::literal(*value, *scalar),
            Expr::Float(..) => Value::JUNK,
            Expr::Indeterminate(scalar) => Value::of(Interval::of(*scalar)),
            Expr::Reg(reg) => state
                .get(*reg)
                .cloned()
                .unwrap_or_else(|| Value::of(Interval::of(self.scalar_of(expr)))),
            Expr::Global(global) => self.objects().address_in(*global, 0),
            Expr::Slot(slot) => self.stack.top().map_or(Value::JUNK, |frame| {
                Value::address_of(ObjectId(frame.first_slot.0 + slot.0))
            }),
            Expr::Function(function) => Value::address_of(self.objects().function(*function)),
            Expr::Field(..) | Expr::Holder(..) | Expr::Index { .. } | Expr::Array { .. } => {
                self.address(expr, false, state)
            }
            Expr::Unary(op, scalar, operand) => {
                let operand = self.eval(operand, state);
                let from = match op {
                    UnaryOp::Negate => 0,
                    UnaryOp::Complement => scalar.wrap(-1),
                };
                self.binary(BinaryOp::Sub, *scalar, &Value::constant(from), &operand)
            }
            Expr::Binary(op, scalar, operands) => {
                let (a, b) = (
                    self.eval(&operands[0], state),
                    self.eval(&operands[1], state),
                );
                self.binary(*op, *scalar, &a, &b)
            }
            Expr::Compare(..) => self.truth_value(expr, state),
            Expr::Cast { from, to, value } => {
                let value = self.eval(value, state);
                self.cast(value, *from, *to)
            }
        }
    }

    pub fn scalar_of(&self, expr: &Expr) -> Scalar {
        match expr {
            Expr::Int(_, scalar) | Expr::Float(_, scalar) | Expr::Indeterminate(scalar) => *scalar,
            Expr::Unary(_, scalar, _)
            | Expr::Binary(_, scalar, _)
            | Expr::Cast { to: scalar, .. } => *scalar,
            Expr::Reg(reg) => self
                .stack
                .top()
                .map_or(Scalar::INT, |frame| frame.body.register(*reg)),
            Expr::Compare(..) => Scalar::INT,
            _ => self.pointer_type(),
        }
    }

    pub const fn pointer_type(&self) -> Scalar {
        self.analyzer.program.data_model.pointer()
    }

    pub fn assign(&mut self, state: &mut State, reg: Reg, value: Value) {
        let value = value.fitted(self.scalar_of(&Expr::Reg(reg)));
        let value = self.analyzer.store.simplified(value);
        state.set(reg, value.named(&mut self.symbols));
    }

    /// The value of an address. If it is `accessed`, it is not one past the end of its array.
    pub fn address(&mut self, expr: &Expr, accessed: bool, state: &State) -> Value {
        match expr {
            Expr::Field(base, offset) => {
                let base = self.address(base, accessed && *offset >= 0, state);
                self.offset(&base, &Value::constant((*offset).into()), 1)
            }
            Expr::Array { base, .. } => self.address(base, accessed, state),
            Expr::Holder(base, member) => {
                let base = self.address(base, accessed, state);
                self.with_member(base, *member)
            }
            Expr::Index {
                base,
                index,
                stride,
            } => {
                let mut value = self.index(index, state);
                let elements = match **base {
                    Expr::Array { size, .. } if *stride > 0 => Some(size / *stride as u64),
                    _ => None,
                };
                if let Some(count) = elements {
                    let bounds = Interval::new(0, i128::from(count) - i128::from(accessed));
                    value.number = self.subscript(index, value.number, bounds);
                }
                let base = self.address(base, accessed && elements.is_some(), state);
                self.offset(&base, &value, *stride)
            }
            _ => self.eval(expr, state),
        }
    }

    /// The values of a subscript in `range` that should lie within `bounds`. On a side where its
    /// range is known, it is taken as it is, and may reach the neighbours of its array.
    fn subscript(&mut self, index: &Expr, range: Interval, bounds: Interval) -> Interval {
        if range.is_within(bounds) || bounds.is_empty() {
            return range;
        }
        let limit = KNOWN_SUBSCRIPTS.max(2 * bounds.high());
        let low = Some(range.low()).filter(|&low| low > -limit);
        let high = Some(range.high()).filter(|&high| high < limit);
        if range.meet(bounds).is_empty() {
            self.require(false, "this subscript lies outside its array");
            return range;
        }
        if high.is_some_and(|high| high > bounds.high()) && low.is_some() && self.is_counter(index)
        {
            self.require(
                false,
                "the loop can take this subscript past the end of its array",
            );
        }
        if low.is_none() || high.is_none() {
            self.assume(Assumption::ArrayBounds);
        }
        range.meet(Interval::new(
            low.unwrap_or(0),
            high.unwrap_or(bounds.high()),
        ))
    }

    fn is_counter(&self, expr: &Expr) -> bool {
        match (expr, self.stack.top()) {
            (Expr::Cast { value, .. }, _) => self.is_counter(value),
            (Expr::Reg(reg), Some(frame)) => frame.shape.role(*reg) == Role::Counter,
            _ => false,
        }
    }

    /// An unsigned index can stand for a negative one. Its term holds modulo the address space.
    fn index(&mut self, index: &Expr, state: &State) -> Value {
        let index = self.eval(index, state);
        let index = self.as_number(index);
        self.decide_by(&index);
        let number = index
            .number
            .wrapped(Scalar::Signed(self.pointer_type().size() as u8));
        match number.as_constant() {
            Some(constant) if number != index.number && index.is_number() => {
                Value::constant(constant)
            }
            _ => Value { number, ..index },
        }
    }

    /// `base + index * stride`
    pub fn offset(&mut self, base: &Value, index: &Value, stride: i64) -> Value {
        let scalar = self.pointer_type();
        let range = if index.is_number() {
            index.number
        } else {
            Interval::ANY
        };
        if range.is_empty() {
            return Value::NONE;
        }
        let bytes = range.apply(BinaryOp::Mul, Interval::constant(stride.into()));
        let exact = base.number.apply(BinaryOp::Add, bytes);
        let mut targets = base.targets.plus(Offsets::scaled(range, stride));
        // The distance between two objects leads from one to the other.
        if !index.is_number() && (base.is_number() || !self.analyzer.trust.is_taken()) {
            targets = targets.join(&index.targets.mangled());
        }
        let stays_exact = !targets.is_empty() || exact.is_within(Interval::of(scalar));
        let term = base
            .term
            .zip(index.term)
            .and_then(|(base, index)| base.plus_times(&index, stride));
        Value {
            number: exact.wrapped(scalar),
            targets,
            wild: base.wild,
            term: term.filter(|_| stays_exact && index.is_number()),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, scalar: Scalar, a: &Value, b: &Value) -> Value {
        if !a.is_number() || !b.is_number() {
            let (a, b) = (&self.as_number(a.clone()), &self.as_number(b.clone()));
            return match a.is_number() && b.is_number() {
                true => self.binary(op, scalar, a, b),
                false => self.binary_on_addresses(op, scalar, a, b),
            };
        }
        let (range, wild) = (Interval::of(scalar), a.wild || b.wild);
        if !Interval::tracks(scalar) {
            return Value {
                wild,
                ..Value::JUNK
            };
        }
        let exact = a.number.apply(op, b.number);
        // Signed overflow is undefined. Shifting into the sign bit is too common to rule out.
        let cannot_wrap =
            scalar.is_signed() && op != BinaryOp::Shl && !exact.meet(range).is_empty();
        let (number, term) = if cannot_wrap || exact.is_within(range) {
            (exact.meet(range), linear(op, a, b))
        } else {
            (exact.wrapped(scalar), None)
        };
        let number = term
            .and_then(|term| term.as_constant())
            .map_or(number, |value| Interval::constant(value.into()));
        let term = term.or_else(|| match number.as_constant() {
            Some(value) => value.try_into().ok().map(Term::constant),
            None => self.result_symbol((op, scalar, a.term?, b.term?)),
        });
        Value {
            wild,
            term,
            ..Value::of(number)
        }
    }

    /// The same operation on the same terms has the same result, as in `m[h % n]` and `a[h % n]`.
    fn result_symbol(&mut self, operation: (BinaryOp, Scalar, Term, Term)) -> Option<Term> {
        let symbol = self
            .results
            .entry(operation)
            .or_insert_with(|| self.symbols.fresh(SymbolKind::Number));
        Some((*symbol).into())
    }

    fn binary_on_addresses(&mut self, op: BinaryOp, scalar: Scalar, a: &Value, b: &Value) -> Value {
        let pointer_size = self.pointer_type().size();
        let signed = |value: &Value| value.clone().fitted(Scalar::Signed(pointer_size as u8));
        let is_whole = scalar.size() == pointer_size && !scalar.is_float();
        let keeps_address =
            !scalar.is_float() && matches!(op, BinaryOp::And | BinaryOp::Or | BinaryOp::Xor);
        let result = match op {
            BinaryOp::Add if is_whole && a.is_number() => self.offset(b, &signed(a), 1),
            BinaryOp::Add if is_whole && b.is_number() => self.offset(a, &signed(b), 1),
            BinaryOp::Sub if is_whole && b.is_number() => self.offset(a, &signed(b), -1),
            BinaryOp::Sub if is_whole && self.lie_in_one_object(a, b, scalar) => Value::JUNK,
            // Tags and alignment keep an address, but hashes and distances do not.
            _ if !keeps_address && self.analyzer.trust.is_taken() => Value::JUNK,
            _ => {
                let targets = a.targets.join(&b.targets);
                self.emit(Effect::Spread(targets.clone(), Reach::Exposed));
                Value {
                    targets: targets.mangled(),
                    wild: a.wild || b.wild,
                    ..Value::JUNK
                }
            }
        };
        Value {
            wild: a.wild || b.wild,
            ..result.fitted(scalar)
        }
    }

    /// Whether `a - b` is a distance within an object, which leads to nothing new. C requires that
    /// of a `ptrdiff_t`, but as integers any two addresses can be subtracted.
    fn lie_in_one_object(&self, a: &Value, b: &Value, scalar: Scalar) -> bool {
        let base = |value: &Value| value.term?.base();
        let is_single = |target: Target| self.objects().is_single(target.object);
        !a.is_number()
            && a.targets
                .objects()
                .all(|object| b.targets.offsets_in(object).is_some())
            && (scalar.is_signed() && b.targets.len() == 1
                || b.targets.only().is_some_and(is_single)
                || base(a).is_some() && base(a) == base(b)
                || scalar.is_signed() && self.analyzer.trust.is_taken())
    }

    pub fn cast(&mut self, value: Value, from: Scalar, to: Scalar) -> Value {
        let is_small = to.size() == 1 || to.is_float();
        let value = if is_small {
            self.as_number(value)
        } else {
            value
        };
        let keeps_bits = !from.is_float() && !to.is_float();
        if !value.is_number() && (to.size() < from.size() || !keeps_bits) {
            let is_memory = |target: &Target| self.objects().get(target.object).is_memory();
            let narrowed = if keeps_bits && to.size() >= self.pointer_type().size() {
                value.targets.clone()
            } else if value.targets.iter().all(is_memory) && self.analyzer.trust.is_taken() {
                Targets::NONE
            } else {
                value.targets.mangled()
            };
            self.emit(Effect::Spread(value.targets.clone(), Reach::Exposed));
            return Value {
                targets: narrowed,
                ..value.scrambled()
            }
            .fitted(to);
        }
        if !keeps_bits {
            return Value {
                wild: value.wild,
                ..Value::of(Interval::of(to))
            };
        }
        let becomes_pointer =
            matches!(to, Scalar::Pointer(_)) && !matches!(from, Scalar::Pointer(_));
        let forges =
            becomes_pointer && value.is_number() && !value.number.is_within(Interval::NULL_PAGE);
        // Such a pointer is mostly a number in disguise, as a thread's argument or a key.
        let forges = forges && (value.wild || !self.analyzer.trust.is_taken());
        if forges {
            self.emit(Effect::Forge);
        }
        Value {
            wild: value.wild || forges,
            ..value.fitted(to)
        }
    }
}
