//! The values of expressions.

use super::arithmetic::Arithmetic;
use super::run::Run;
use crate::analysis::program::Role;
use crate::analysis::state::State;
use crate::assumption::Assumption;
use crate::domain::{Interval, ObjectId, Value};
use crate::ir::{BinaryOp, Expr, Reg, Scalar, UnaryOp};

/// A subscript whose interval reaches further than this has no bound that the analysis knows.
const KNOWN_SUBSCRIPTS: i128 = 1 << 24;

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
                self.compute(|it| {
                    it.binary(BinaryOp::Sub, *scalar, &Value::constant(from), &operand)
                })
            }
            Expr::Binary(op, scalar, operands) => {
                let (a, b) = (
                    self.eval(&operands[0], state),
                    self.eval(&operands[1], state),
                );
                self.compute(|it| it.binary(*op, *scalar, &a, &b))
            }
            Expr::Compare(..) => self.truth_value(expr, state),
            Expr::Cast { from, to, value } => {
                let value = self.eval(value, state);
                self.compute(|it| it.cast(value, *from, *to))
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
                self.compute(|it| it.offset(&base, &Value::constant((*offset).into()), 1))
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
                self.compute(|it| it.offset(&base, &value, *stride))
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
        let index = self.compute(|it| it.as_number(index));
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

    /// Does some arithmetic, and emits its side effects.
    pub fn compute<T>(&mut self, work: impl FnOnce(&mut Arithmetic) -> T) -> T {
        let mut arithmetic = Arithmetic {
            pointer: self.pointer_type(),
            objects: &self.analyzer.store.objects,
            trust: &self.analyzer.trust,
            symbols: &mut self.symbols,
            results: &mut self.results,
            effects: Vec::new(),
        };
        let result = work(&mut arithmetic);
        for effect in arithmetic.effects {
            self.emit(effect);
        }
        result
    }
}
