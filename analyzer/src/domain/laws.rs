//! Property tests: each lattice operation covers what it does to concrete members.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::ir::{BinaryOp, CompareOp, Scalar};

/// An interval with one of its members.
fn interval() -> impl Strategy<Value = (Interval, i128)> {
    let near = prop_oneof![-6..6i128, 250..260i128, Just(i128::from(i64::MAX))];
    (near, 0..9i128, 0..300i128, any::<bool>()).prop_map(|(member, below, above, hole)| {
        let all = Interval::new(member - below, member + above);
        (
            if hole && member != 0 {
                all.without(0)
            } else {
                all
            },
            member,
        )
    })
}

/// Offsets with one of their members.
fn offsets() -> impl Strategy<Value = (Offsets, i64)> {
    (-20..20i64, 0..4i64, 0..4i64, -9..9i64).prop_map(|(member, below, above, stride)| {
        let steps = Offsets::scaled(Interval::new((-below).into(), above.into()), stride);
        (Offsets::at(member).plus(steps), member)
    })
}

fn has(offsets: Offsets, member: i64) -> bool {
    offsets.within(member, member) == Some(Offsets::at(member))
}

/// A term over `symbols`, from its factors and constant.
fn term(symbols: &[Symbol], numbers: [i64; 3]) -> Term {
    let parts = symbols.iter().zip(numbers);
    parts.fold(Term::constant(numbers[2]), |sum, (&symbol, factor)| {
        sum.plus_times(&symbol.into(), factor).unwrap()
    })
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn intervals_form_a_lattice((a, x) in interval(), (b, y) in interval()) {
        prop_assert_eq!(a.join(b), b.join(a));
        prop_assert_eq!(a.meet(b), b.meet(a));
        prop_assert!(a.is_within(a.join(b)) && a.join(b).contains(y));
        prop_assert_eq!(a.meet(b).contains(x), b.contains(x));
        prop_assert!(a.join(b).is_within(a.widen(b, Interval::of(Scalar::INT))));
    }

    #[test]
    fn interval_arithmetic_is_sound((a, x) in interval(), (b, y) in interval()) {
        use BinaryOp::*;
        let shift = u32::try_from(y).ok().filter(|&by| by < 60);
        let results = [
            (Add, Some(x + y)), (Sub, Some(x - y)), (Mul, x.checked_mul(y)), (Div, x.checked_div(y)),
            (Rem, x.checked_rem(y)), (And, Some(x & y)), (Or, Some(x | y)), (Xor, Some(x ^ y)),
            (Shl, shift.map(|by| x << by)), (Shr, shift.map(|by| x >> by)),
        ];
        for (op, result) in results {
            prop_assert!(result.is_none_or(|result| a.apply(op, b).contains(result)), "{op:?}");
        }
        for scalar in [Scalar::Signed(1), Scalar::Unsigned(1), Scalar::Signed(8), Scalar::Unsigned(8)] {
            prop_assert!(a.wrapped(scalar).contains(scalar.wrap(x)));
        }
    }

    #[test]
    fn refinement_keeps_what_passes_the_test((a, x) in interval(), (b, y) in interval()) {
        for (op, holds) in [(CompareOp::Eq, x == y), (CompareOp::Lt, x < y), (CompareOp::Le, x <= y)] {
            let op = if holds { op } else { op.negated() };
            prop_assert!(a.satisfying(op, b).contains(x));
        }
    }

    #[test]
    fn offsets_cover_their_members((a, x) in offsets(), (b, y) in offsets(), size in 1..9i64, other in 1..9i64) {
        prop_assert_eq!(a.join(b), b.join(a));
        prop_assert!(has(a.join(b), x) && has(a.join(b), y) && has(a.plus(b), x + y));
        prop_assert_eq!(a.widen(b).join(a.join(b)), a.widen(b));
        if x < y + other && y < x + size {
            prop_assert!(a.overlaps(size as u64, b, other as u64));
        }
        if x != y && (x - y).abs() < size {
            prop_assert!(!a.aligns_with(b, size as u64));
        }
    }

    #[test]
    fn sets_agree_with_the_standard_ones(a: std::collections::BTreeSet<u8>, b: std::collections::BTreeSet<u8>) {
        let (x, y): (Set<u8>, Set<u8>) = (a.iter().copied().collect(), b.iter().copied().collect());
        prop_assert!(x.union(&y).iter().eq(a.union(&b)));
        prop_assert!(x.intersection(&y).iter().eq(a.intersection(&b)));
        prop_assert_eq!((x.is_subset(&y), x.meets(&y)), (a.is_subset(&b), !a.is_disjoint(&b)));
    }

    /// An equation between merged terms must hold between the terms of each side.
    #[test]
    fn merging_invents_no_relation(pairs in prop::collection::vec(([-1..2i64, -1..2, -2..3], [-1..2i64, -1..2, -2..3]), 2..6), at_loop: bool) {
        let mut supply = Symbols::default();
        let old = supply.fresh(SymbolKind::Number);
        let start = supply;
        let symbols = [old, supply.fresh(SymbolKind::Number)];
        let mut unifier = if at_loop { Unifier::for_loop(&mut supply, start, 0) } else { Unifier::for_paths(&mut supply) };
        let mut rows = vec![[Term::from(old); 3], [Term::ZERO; 3]];
        for (left, right) in pairs {
            let (left, right) = (term(&symbols, left), term(&symbols, right));
            rows.extend(unifier.merge(Some(left), Some(right)).map(|merged| [merged, left, right]));
        }
        for (a, b, c) in rows.iter().flat_map(|a| rows.iter().map(move |b| (a, b))).flat_map(|(a, b)| rows.iter().map(move |c| (a, b, c))) {
            let gap = |side: usize| a[side].plus_times(&b[side], 1)?.distance_from(&c[side]);
            prop_assert!(gap(0).is_none() || gap(0) == gap(1) && gap(0) == gap(2));
        }
    }
}

#[test]
fn a_counter_and_a_pointer_stay_related_around_a_loop() {
    let mut supply = Symbols::default();
    let array = Term::from(supply.fresh(SymbolKind::Start));
    let start = supply;
    let mut first = Unifier::for_loop(&mut supply, start, 0);
    let index = first
        .merge(Some(Term::ZERO), Some(Term::constant(1)))
        .unwrap();
    let pointer = first.merge(Some(array), array.shifted(4)).unwrap();
    assert_eq!(array.plus_times(&index, 4), Some(pointer));

    let mut second = Unifier::for_loop(&mut supply, start, 1);
    assert_eq!(second.merge(Some(index), index.shifted(1)), Some(index));
    assert_eq!(
        second.merge(Some(pointer), pointer.shifted(4)),
        Some(pointer)
    );
}
