//! Ranges, splits and the solver, on random terms over inputs small enough to enumerate.

use crate::explore::random::Random;
use crate::explore::symbolic::{Domain, Node, Path, Term, Terms, Var};
use crate::ir::{BinaryOp, CompareOp, Scalar};

const TYPES: [Scalar; 5] = [
    Scalar::Signed(1),
    Scalar::Unsigned(1),
    Scalar::INT,
    Scalar::Unsigned(4),
    Scalar::Unsigned(8),
];
const INPUT: Scalar = Scalar::Signed(2);
const VALUES: (i128, i128) = (-300, 400);

fn term(terms: &mut Terms, random: &mut Random, inputs: usize, depth: u32) -> Term {
    use BinaryOp::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Xor};
    if depth == 0 {
        return match random.below(2) {
            0 => terms.constant(random.pick(&[0, 1, 2, 3, 7, 100, 255, -1, -128, 65536])),
            _ => terms.make(Node::Var(Var::new(random.below(inputs)), INPUT)),
        };
    }
    let scalar = random.pick(&TYPES);
    let [a, b] = [depth - 1, random.below(depth as usize) as u32].map(|depth| {
        let operand = term(terms, random, inputs, depth);
        terms.wrap(scalar, operand)
    });
    if random.one_in(3) {
        return terms.compare(
            random.pick(&[CompareOp::Eq, CompareOp::Ne, CompareOp::Lt, CompareOp::Ge]),
            a,
            b,
        );
    }
    terms.make(Node::Binary(
        random.pick(&[Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr]),
        scalar,
        a,
        b,
    ))
}

#[test]
fn ranges_and_splits_lose_no_value() {
    let (mut terms, mut random) = (Terms::default(), Random::new(1));
    for _ in 0..3000 {
        let term = term(&mut terms, &mut random, 1, 3);
        let low = VALUES.0 + random.below(400) as i128;
        let domain = Domain::new(low, low + random.pick(&[0, 3, 40, 300]));
        let (least, most) = terms.range(term, &|_| domain.hull());
        let sides = terms.split(term, &domain);
        for input in domain.members() {
            let value = terms.value(term, &|_| input);
            assert!((least..=most).contains(&value));
            assert!(sides[usize::from(value != 0)].contains(input));
        }
    }
}

#[test]
fn a_path_keeps_satisfying_the_guards_that_it_accepts() {
    let (mut terms, mut random) = (Terms::default(), Random::new(2));
    for seed in 0..300 {
        let mut path = Path::new(seed);
        (0..2).for_each(|_| _ = path.add_input(Domain::new(VALUES.0, VALUES.1)));
        let mut guards = Vec::new();
        for _ in 0..6 {
            let (guard, side) = (term(&mut terms, &mut random, 2, 2), random.one_in(2));
            let side = side == path.assume(&mut terms, guard, side);
            assert!(path.assume(&mut terms, guard, side));
            guards.push((guard, side));
            assert!(
                guards
                    .iter()
                    .all(|&(guard, side)| (path.value(&terms, guard) != 0) == side)
            );
        }
    }
}
