//! Interval arithmetic on terms, and the division of an input's values by a guard.

use super::domain::Range;
use super::{Domain, Node, Term, Terms, Var};
use crate::explore::arithmetic::{holds, limits, wrapping};
use crate::ir::{BinaryOp, CompareOp, Scalar};

/// Bisection stops when more ranges than this are undecided, unless few values are left in them.
const MOST_UNDECIDED: usize = 12;
const FEW_VALUES: i128 = 256;

impl Terms {
    /// Bounds on the term, given bounds on its inputs. They are exact where those are single values.
    pub fn range(&self, term: Term, input: &impl Fn(Var) -> Range) -> Range {
        self.charge(1);
        let of = |term| self.range(term, input);
        match self.node(term) {
            Node::Const(value) => (value, value),
            Node::Var(var, _) => input(var),
            Node::Binary(op, scalar, a, b) => match (of(a), of(b)) {
                (a, b) if a.0 == a.1 && b.0 == b.1 => {
                    let value = wrapping(op, scalar, a.0, b.0);
                    (value, value)
                }
                (a, b) => unwrapped(op, scalar, a, b)
                    .map_or_else(|| limits(scalar), |range| wrap(scalar, range)),
            },
            Node::Compare(op, a, b) => compare(op, of(a), of(b)),
            Node::Wrap(scalar, a) => wrap(scalar, of(a)),
            Node::Double(a) => of(a),
        }
    }

    /// Whether the term is non-zero, if the bounds on its inputs settle that.
    pub fn truth(&self, term: Term, input: &impl Fn(Var) -> Range) -> Option<bool> {
        match self.range(term, input) {
            (0, 0) => Some(false),
            (low, high) => (low > 0 || high < 0).then_some(true),
        }
    }

    /// The values of the term's only input for which it may be zero, and those for which it may be
    /// non-zero. Values that could not be told apart are in both.
    pub fn split(&self, term: Term, domain: &Domain) -> [Domain; 2] {
        self.charge(4);
        let mut sides = [Vec::new(), Vec::new()];
        let mut open = self.first_cut(term, domain);
        while !open.is_empty() {
            open.retain(|&range| match self.truth(term, &|_| range) {
                Some(truth) => {
                    sides[usize::from(truth)].push(range);
                    false
                }
                None => true,
            });
            let values: i128 = open.iter().map(|(low, high)| high - low + 1).sum();
            if open.len() > MOST_UNDECIDED && values > FEW_VALUES {
                sides.iter_mut().for_each(|side| side.extend(&open));
                break;
            }
            self.charge(2);
            open = open.into_iter().flat_map(halves).collect();
        }
        sides.map(Domain::from_ranges)
    }

    /// Cuts the domain around the constant that the term compares with, where the answer changes
    /// for most guards.
    fn first_cut(&self, term: Term, domain: &Domain) -> Vec<Range> {
        let pivot = match self.node(term) {
            Node::Compare(_, _, b) => match self.node(b) {
                Node::Const(value) => value.clamp(i128::MIN + 1, i128::MAX - 1),
                _ => 0,
            },
            _ => 0,
        };
        (domain.within(i128::MIN, pivot - 1))
            .chain(domain.within(pivot, pivot))
            .chain(domain.within(pivot + 1, i128::MAX))
            .filter(|(low, high)| low <= high)
            .collect()
    }
}

/// The two halves of a range of at least two values.
pub(super) fn halves((low, high): Range) -> [Range; 2] {
    let middle = (low + high) >> 1;
    [(low, middle), (middle + 1, high)]
}

fn wrap(scalar: Scalar, (low, high): Range) -> Range {
    let wrapped = (scalar.wrap(low), scalar.wrap(high));
    if wrapped.0 <= wrapped.1 && wrapped.0.abs_diff(wrapped.1) == low.abs_diff(high) {
        wrapped
    } else {
        limits(scalar)
    }
}

/// Bounds on the result before it is wrapped into its type.
fn unwrapped(op: BinaryOp, scalar: Scalar, a: Range, b: Range) -> Option<Range> {
    let corners = |apply: fn(i128, i128) -> Option<i128>| {
        let all = [
            apply(a.0, b.0)?,
            apply(a.0, b.1)?,
            apply(a.1, b.0)?,
            apply(a.1, b.1)?,
        ];
        Some((*all.iter().min()?, *all.iter().max()?))
    };
    let valid_shift = b.0 >= 0 && b.1 < i128::from(scalar.bits());
    match op {
        BinaryOp::Add => corners(i128::checked_add),
        BinaryOp::Sub => corners(i128::checked_sub),
        BinaryOp::Mul => corners(i128::checked_mul),
        BinaryOp::Div if b.0 > 0 || b.1 < 0 => corners(i128::checked_div),
        BinaryOp::Rem if b.0 > 0 && b.0 == b.1 && a.0 / b.0 == a.1 / b.0 => {
            Some((a.0 % b.0, a.1 % b.0))
        }
        BinaryOp::Rem if b.0 > 0 => Some((a.0.clamp(1 - b.1, 0), a.1.clamp(0, b.1 - 1))),
        BinaryOp::Shl if valid_shift => corners(|a, b| a.checked_mul(2i128.checked_pow(b as u32)?)),
        BinaryOp::Shr if valid_shift => corners(|a, b| Some(a >> b)),
        BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => bitwise(op, a, b),
        _ => None,
    }
}

/// Bounds from the leading bits that all values of a range share.
fn bitwise(op: BinaryOp, a: Range, b: Range) -> Option<Range> {
    // The bits that are set in all values, and those that are set in some.
    let bits = |(low, high): Range| {
        let varying = u128::MAX.checked_shr((low ^ high).leading_zeros());
        let varying = varying.unwrap_or(0) as i128;
        (low & !varying, low | varying)
    };
    let (a, b) = (bits(a), bits(b));
    let (all, some) = match op {
        BinaryOp::And => (a.0 & b.0, a.1 & b.1),
        BinaryOp::Or => (a.0 | b.0, a.1 | b.1),
        _ => ((a.0 & !b.1) | (b.0 & !a.1), (a.1 & !b.0) | (b.1 & !a.0)),
    };
    ((all < 0) == (some < 0)).then_some((all, some))
}

fn compare(op: CompareOp, a: Range, b: Range) -> Range {
    use std::cmp::Ordering::{Equal, Greater, Less};
    let possible = [
        (Less, a.0 < b.1),
        (Equal, a.0 <= b.1 && b.0 <= a.1),
        (Greater, a.1 > b.0),
    ];
    let can_be = |truth| {
        possible
            .iter()
            .any(|&(ordering, possible)| possible && holds(op, ordering) == truth)
    };
    ((!can_be(false)).into(), can_be(true).into())
}
