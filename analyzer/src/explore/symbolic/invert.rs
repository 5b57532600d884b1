//! Working backwards through a term, from the value that it should have to an input that gives it.
//!
//! This solves what bisection cannot: masks, remainders and products that wrap.

use super::{Node, Term, Terms, Var};
use crate::explore::arithmetic::mirrored;
use crate::explore::random::Random;
use crate::ir::{BinaryOp, CompareOp, Scalar};

impl Terms {
    /// A change to one input that is likely to give `term` the value `goal`, while the other inputs
    /// keep theirs.
    pub(super) fn invert(
        &self,
        term: Term,
        goal: i128,
        input: &impl Fn(Var) -> i128,
        random: &mut Random,
    ) -> Option<(Var, i128)> {
        let mut choose = |a, b| {
            let left = self.is_constant(b) || (!self.is_constant(a) && random.one_in(2));
            let (changed, kept) = if left { (a, b) } else { (b, a) };
            (left, changed, self.value(kept, input))
        };
        let (child, goal) = match self.node(term) {
            Node::Const(_) => return None,
            Node::Var(var, scalar) => return Some((var, scalar.wrap(goal))),
            Node::Double(a) => (a, goal),
            Node::Wrap(scalar, a) => {
                let now = self.value(a, input);
                (a, now.wrapping_sub(scalar.wrap(now)).wrapping_add(goal))
            }
            Node::Compare(op, a, b) => {
                let (left, changed, other) = choose(a, b);
                let op = if left { op } else { mirrored(op) };
                let op = if goal == 0 { op.negated() } else { op };
                (changed, other.saturating_add(distance(op, random)))
            }
            Node::Binary(op, scalar, a, b) => {
                let (left, changed, other) = choose(a, b);
                let operands = Operands {
                    left,
                    now: self.value(changed, input),
                    other,
                };
                (
                    changed,
                    scalar.wrap(operands.solve(op, scalar, goal, random)?),
                )
            }
        };
        self.invert(child, goal, input, random)
    }
}

/// How far from its right operand to put the left one, so that the comparison holds.
fn distance(op: CompareOp, random: &mut Random) -> i128 {
    let slack = random.pick(&[0, 0, 0, 1, 2, 7, 255]);
    let power = 1 << random.below(32);
    match op {
        CompareOp::Eq => 0,
        CompareOp::Ne => random.pick(&[1, -1, power]),
        CompareOp::Lt => -1 - slack,
        CompareOp::Le => -slack,
        CompareOp::Gt => 1 + slack,
        CompareOp::Ge => slack,
    }
}

/// The operands of an operation, of which one is to change.
struct Operands {
    /// Whether the left one changes.
    left: bool,
    now: i128,
    other: i128,
}

impl Operands {
    fn solve(&self, op: BinaryOp, scalar: Scalar, goal: i128, random: &mut Random) -> Option<i128> {
        let Self { left, now, other } = *self;
        let shift = u32::try_from(other).ok().filter(|&n| n < scalar.bits());
        Some(match op {
            BinaryOp::Add => goal.wrapping_sub(other),
            BinaryOp::Sub if left => goal.wrapping_add(other),
            BinaryOp::Sub => other.wrapping_sub(goal),
            BinaryOp::Xor => goal ^ other,
            BinaryOp::And => (now & !other) | goal,
            BinaryOp::Or => (now & other) | (goal & !other),
            BinaryOp::Mul if other == 0 => 1,
            BinaryOp::Mul if goal.checked_rem(other)? == 0 => goal / other,
            BinaryOp::Mul => {
                let zeros = other.trailing_zeros();
                (goal >> zeros).wrapping_mul(inverse(other >> zeros))
            }
            BinaryOp::Div if left => goal
                .wrapping_mul(other)
                .wrapping_add(now.checked_rem(other)?),
            BinaryOp::Div => other.checked_div(goal)?,
            BinaryOp::Rem if left => {
                let quotient = now.checked_div(other)? + random.pick(&[0, 0, 1, 1, 2, -1]);
                quotient.wrapping_mul(other).wrapping_add(goal)
            }
            BinaryOp::Rem => other.wrapping_sub(goal),
            BinaryOp::Shl if left => goal >> shift?,
            BinaryOp::Shr if left => (goal << shift?) | (now & !(-1 << shift?)),
            BinaryOp::Shl | BinaryOp::Shr => {
                goal.leading_zeros().abs_diff(other.leading_zeros()).into()
            }
        })
    }
}

/// The inverse of an odd number modulo 2^128, by Newton's iteration.
fn inverse(odd: i128) -> i128 {
    (0..6).fold(odd, |x, _| {
        x.wrapping_mul(2i128.wrapping_sub(odd.wrapping_mul(x)))
    })
}
