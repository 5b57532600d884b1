//! The transfer functions of instructions.

use super::branch::Comparison;
use super::effect::Effect;
use super::paths::Paths;
use super::run::Run;
use crate::analysis::objects::Kind;
use crate::analysis::record::{Finding, Mode};
use crate::analysis::state::State;
use crate::digest::Write;
use crate::domain::{Interval, Place, Term, Value};
use crate::ir::{Access, BinaryOp, CompareOp, Expr, InstrKind, Order, Reg, RmwOp, Scalar};

impl Run<'_, '_> {
    pub fn execute(&mut self, instr: &InstrKind, mut state: State, out: &mut Paths) {
        match instr {
            InstrKind::Assign(reg, value) => {
                for (mut state, value) in self.eval_splitting(value, state) {
                    self.assign(&mut state, *reg, value);
                    out.push(state);
                }
                return;
            }
            InstrKind::Load(reg, access) => {
                let place = self.begin_access(access, false, &state);
                let value = match access.bit_field {
                    Some(_) => self.load_bits(&mut state, &place),
                    None => self.load(&mut state, &place, access.scalar, access.order),
                };
                let is_known =
                    value.is_number() && !Interval::of(access.scalar).is_within(value.number);
                if is_known && self.analyzer.recording.is_some() && !self.is_competition() {
                    self.report(Finding::Known(place, self.span));
                }
                self.assign(&mut state, *reg, value);
            }
            InstrKind::Store(access, value) => self.execute_store(access, value, &mut state),
            InstrKind::Rmw {
                old,
                access,
                op,
                operand,
            } => return self.modify(*old, access, *op, operand, state, out),
            InstrKind::CompareExchange { .. } => return self.compare_exchange(instr, state, out),
            InstrKind::Copy {
                target,
                source,
                source_span,
                size,
            } => {
                let (target, source) = (
                    self.address(target, true, &state),
                    self.address(source, true, &state),
                );
                let (target, source) =
                    (self.accessed(&target, *size), self.accessed(&source, *size));
                self.record(&state, &target, Mode::WRITE);
                self.span = *source_span;
                self.record(&state, &source, Mode::READ);
                self.copy(&mut state, &target, &source);
                self.cut_at_ends(&target, Some(Interval::constant((*size).into())));
            }
            InstrKind::Zero { target, size } => {
                let target = self.address(target, true, &state);
                let place = self.place(&target, *size);
                self.fill(&mut state, &place, &Value::of(Interval::ZERO));
            }
            InstrKind::Alloca { address, .. } => {
                let pointer = self.allocate(Kind::Stack(self.span), self.point.function);
                let array = pointer
                    .targets
                    .objects()
                    .map(|object| (self.context(), object, self.span));
                let array = array.collect();
                self.stack.arrays = self.stack.arrays.union(&array);
                self.assign(&mut state, *address, pointer);
            }
            InstrKind::Call(call) => return self.execute_call(call, state, out),
            InstrKind::Assembly { results, operands } => {
                let result = self.run_assembly(operands, &mut state);
                results
                    .iter()
                    .for_each(|reg| self.assign(&mut state, *reg, result.clone()));
            }
            InstrKind::Fence(_) => {}
            InstrKind::Choose(reg) => {
                let either = Value::constant(0).join(&Value::constant(1));
                self.assign(&mut state, *reg, either);
            }
            InstrKind::Unsupported(reason) => self.gap(reason.clone()),
        }
        out.push(state);
    }

    /// The `size` bytes at `pointer`, which the instruction accesses for certain.
    fn accessed(&mut self, pointer: &Value, size: u64) -> Place {
        let place = self.place(pointer, size);
        if size > 0 {
            self.require_memory(pointer, &place);
        }
        place
    }

    fn begin_access(&mut self, access: &Access, writes: bool, state: &State) -> Place {
        let address = self.address(&access.address, true, state);
        let place = self
            .accessed(&address, access.size())
            .with_class(access.class);
        let mode = Mode {
            writes,
            atomic: access.order.is_some(),
        };
        self.record_in_arrays(state, &place, mode);
        place
    }

    fn execute_store(&mut self, access: &Access, expr: &Expr, state: &mut State) {
        let place = self.begin_access(access, true, state);
        let mut value = self.eval(expr, state);
        if self.may_rebuild_address(&value, access.scalar) {
            self.emit(Effect::Forge);
            value.wild = true;
        }
        if access.bit_field.is_some() {
            self.cut_within(&place);
            return self.overwrite(
                state,
                &place,
                &Value {
                    number: Interval::ANY,
                    targets: value.targets.mangled(),
                    ..value
                },
            );
        }
        let value = value.fitted(access.scalar).named(&mut self.symbols);
        let old = self.overwritten(state, &place);
        let change = old.as_ref().and_then(|old| {
            distance(&value, old).or_else(|| self.step_from(old.term?, expr, state))
        });
        self.store(
            state,
            &Write {
                place: &place,
                value: &value,
                old: old.as_ref(),
                change,
                order: access.order,
            },
            access.scalar,
        );
    }

    /// Whether a stored `value` may be a part of an address that has been taken apart and put
    /// together again by branches. A load can then make a pointer of it, as a cast would.
    fn may_rebuild_address(&self, value: &Value, scalar: Scalar) -> bool {
        let is_number = !matches!(scalar, Scalar::Pointer(_)) && !value.is_zero();
        let is_small = scalar.size() >= self.pointer_type().size()
            && value.number.is_within(Interval::NULL_PAGE);
        self.spells_addresses && is_number && !is_small && !self.analyzer.trust.is_taken()
    }

    /// The `k` if `expr` is `old + k`, even where that may wrap.
    fn step_from(&mut self, old: Term, expr: &Expr, state: &State) -> Option<i64> {
        let Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), scalar, operands) = expr else {
            return None;
        };
        let (base, step) = (
            self.eval(&operands[0], state),
            self.eval(&operands[1], state),
        );
        signed_step(&step, *scalar, *op == BinaryOp::Sub).filter(|_| base.term == Some(old))
    }

    fn modify(
        &mut self,
        result: Reg,
        access: &Access,
        op: RmwOp,
        operand: &Expr,
        mut state: State,
        out: &mut Paths,
    ) {
        let (place, scalar) = (self.begin_access(access, true, &state), access.scalar);
        let operand = self.eval(operand, &state);
        let old = self.load(&mut state, &place, scalar, access.order);
        self.assign(&mut state, result, old.clone());
        // Whether a test-and-set found zero decides whether it took a lock.
        let ways = if op == RmwOp::Exchange && !operand.may_be_zero() && old.is_number() {
            self.test_value(&old, scalar, state)
        } else {
            [Some(state), None]
        };
        for mut state in ways.into_iter().flatten() {
            let old = state.get(result).cloned().unwrap_or(Value::JUNK);
            let value = self
                .modified(op, scalar, &old, &operand)
                .named(&mut self.symbols);
            let adds = matches!(op, RmwOp::Add | RmwOp::Sub);
            let change = signed_step(&operand, scalar, op == RmwOp::Sub).filter(|_| adds);
            self.store(
                &mut state,
                &Write {
                    place: &place,
                    value: &value,
                    old: Some(&old),
                    change,
                    order: access.order,
                },
                scalar,
            );
            out.push(state);
        }
    }

    fn modified(&mut self, op: RmwOp, scalar: Scalar, old: &Value, operand: &Value) -> Value {
        let op = match op {
            RmwOp::Exchange => return operand.clone().fitted(scalar),
            RmwOp::Nand => {
                return Value {
                    targets: old.targets.join(&operand.targets).mangled(),
                    ..old.join(operand).join(&Value::JUNK)
                }
                .fitted(scalar);
            }
            RmwOp::Add => BinaryOp::Add,
            RmwOp::Sub => BinaryOp::Sub,
            RmwOp::And => BinaryOp::And,
            RmwOp::Or => BinaryOp::Or,
            RmwOp::Xor => BinaryOp::Xor,
        };
        // Atomic arithmetic wraps, also on signed types.
        let may_overflow = !old
            .number
            .apply(op, operand.number)
            .is_within(Interval::of(scalar));
        let wrapping = if may_overflow && !scalar.is_float() {
            Scalar::Unsigned(scalar.size() as u8)
        } else {
            scalar
        };
        self.compute(|it| {
            it.binary(
                op,
                wrapping,
                &old.clone().fitted(wrapping),
                &operand.clone().fitted(wrapping),
            )
        })
        .fitted(scalar)
    }

    fn compare_exchange(&mut self, instr: &InstrKind, mut state: State, out: &mut Paths) {
        let InstrKind::CompareExchange {
            old: result,
            success,
            access,
            expected,
            new,
            weak,
            failure,
        } = instr
        else {
            return;
        };
        let (place, scalar) = (self.begin_access(access, true, &state), access.scalar);
        let (expected, new) = (
            self.eval(expected, &state),
            self.eval(new, &state).named(&mut self.symbols),
        );
        let order = access.order.map(|order| {
            if failure.acquires() {
                order
            } else {
                Order::Relaxed
            }
        });
        let old = self.load(&mut state, &place, scalar, order);
        self.assign(&mut state, *result, old.clone());
        let spurious = weak.then(|| state.clone());
        let comparison = Comparison {
            op: CompareOp::Eq,
            scalar,
            left: old,
            right: expected.clone(),
        };
        let [differs, equal] = self.split_on(&comparison, state);
        if let Some(mut state) = spurious.or(differs) {
            self.assign(&mut state, *success, Value::constant(0));
            out.push(state);
        }
        if let Some(mut state) = equal {
            let write = Write {
                place: &place,
                value: &new,
                old: Some(&expected),
                change: distance(&new, &expected),
                order: access.order,
            };
            self.store(&mut state, &write, scalar);
            self.assign(&mut state, *success, Value::constant(1));
            out.push(state);
        }
    }
}

fn distance(new: &Value, old: &Value) -> Option<i64> {
    new.term?
        .distance_from(&old.term?)
        .filter(|_| new.is_number() && old.is_number())
}

/// The constant `step`, or its negation, as a signed number of the width of `scalar`.
fn signed_step(step: &Value, scalar: Scalar, negated: bool) -> Option<i64> {
    let step = step.as_constant().filter(|_| Interval::tracks(scalar))?;
    Scalar::Signed(scalar.size() as u8)
        .wrap(if negated { -step } else { step })
        .try_into()
        .ok()
}
