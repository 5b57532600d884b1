//! Exact Shapley values, without going through the orders of the digests or through all subsets.
//!
//! A digest's Shapley value is the number of tasks that it adds to the digests before it, averaged
//! over all orders. (A digest that comes before one that it builds on does nothing until that comes.)
//!
//! For a task that exactly the subsets holding `T` prove, each member of `T` comes last in the same
//! share of orders, and so gets `1/|T|`. By inclusion and exclusion, any task is a sum of such tasks
//! with whole coefficients. One that `L+TF` or `L+TID` proves is `[L+TF] + [L+TID] - [L+TF+TID]`,
//! which gives L `1/2 + 1/2 - 1/3`. Values add up over terms and over tasks.

use std::collections::{BTreeMap, HashMap};

use super::{Proofs, Subset};

/// A multiple of every size that a subset can have, so that all shares are whole numbers of its parts.
const DENOMINATOR: i128 = 144_403_552_893_600;

/// The value of each of `count` digests, given how many tasks have each list of proofs.
pub(super) fn values(count: usize, tasks: &BTreeMap<Proofs, usize>) -> Vec<f64> {
    let mut parts = vec![0_i128; count];
    for (proofs, &alike) in tasks {
        for (subset, coefficient) in terms(proofs).into_iter().filter(|term| term.0 != 0) {
            let share = DENOMINATOR / i128::from(subset.count_ones());
            for index in (0..count).filter(|index| subset >> index & 1 == 1) {
                parts[index] += share * coefficient * alike as i128;
            }
        }
    }
    let value = |parts: i128| parts as f64 / DENOMINATOR as f64;
    parts.into_iter().map(value).collect()
}

/// "Holds one of `proofs`" as a sum of terms "holds this subset": `a or b` is `a + b - a·b`.
fn terms(proofs: &[Subset]) -> HashMap<Subset, i128> {
    let mut terms = HashMap::new();
    for &proof in proofs {
        let products = terms
            .iter()
            .map(|(subset, factor): (&Subset, &i128)| (subset | proof, -factor));
        for (subset, coefficient) in products.chain([(proof, 1)]).collect::<Vec<_>>() {
            *terms.entry(subset).or_default() += coefficient;
        }
        terms.retain(|_, coefficient| *coefficient != 0);
    }
    terms
}

#[cfg(test)]
mod tests {
    use super::super::holds;
    use super::*;

    const COUNT: usize = 6;

    /// Adds to `gains` what each digest adds in each order that starts with those of `before`.
    fn walk(before: Subset, proved: &dyn Fn(Subset) -> f64, gains: &mut [f64; COUNT], odds: f64) {
        let odds = odds / (COUNT - before.count_ones() as usize) as f64;
        for next in (0..COUNT).filter(|next| before >> next & 1 == 0) {
            let after = before | 1 << next;
            gains[next] += odds * (proved(after) - proved(before));
            walk(after, proved, gains, odds);
        }
    }

    #[test]
    fn the_values_are_the_average_gains_over_all_orders() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let mut task = || {
                let proofs = (0..random.usize(..6)).map(|_| random.u32(..1 << COUNT));
                (proofs.collect(), random.usize(1..9))
            };
            let tasks: BTreeMap<Proofs, usize> = (0..5).map(|_| task()).collect();
            let proved = |subset| {
                let proved = tasks
                    .iter()
                    .filter(|task| task.0.iter().any(|&it| holds(subset, it)));
                proved.map(|task| *task.1 as f64).sum()
            };
            let mut gains = [0.0; COUNT];
            walk(0, &proved, &mut gains, 1.0);
            for (value, gain) in values(COUNT, &tasks).into_iter().zip(gains) {
                assert!((value - gain).abs() < 1e-9, "{tasks:?}");
            }
        }
    }

    #[test]
    fn every_share_is_whole() {
        assert!((1..=i128::from(Subset::BITS)).all(|size| DENOMINATOR % size == 0));
    }
}
