//! The paper's laws, as seeded property tests. Every registered digest gets them.

mod world;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use world::{Move, World};

use super::product::Registered;
use super::{Action, Create, Ego, Site, generic_may_race};
use crate::domain::{Place, Symbols, Unifier, Value};
use crate::library::LockMode;

type Checked = Result<(), TestCaseError>;

/// Checks the laws for `D` in the states that generated action sequences lead to.
pub(super) fn check<D: Registered>() {
    let config = Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    };
    let exclusions = Cell::new(0);
    let sequences = prop::collection::vec(Move::arbitrary(), 1..40);
    let outcome = TestRunner::new(config).run(&sequences, |moves| {
        let mut stamps = Vec::new();
        // The first run only gathers what the threads write and note.
        let mut world = World::default().after(&moves).restarted();
        for next in &moves {
            world.play(next, &mut |action, ego| is_deterministic::<D>(action, ego))?;
            for place in world.places() {
                stamps.push(world.with_ego(next.thread, |ego| in_state::<D>(&place, ego))?);
            }
        }
        exclusions.set(exclusions.get() + predicate_laws::<D>(stamps)?);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{}: {failure}", D::NAME));
    assert!(
        exclusions.get() > 0,
        "{} never excluded a pair: add a move for it",
        D::NAME
    );
}

fn is_deterministic<D: Registered>(action: &Action, ego: &mut Ego) -> Checked {
    let digest = D::of(ego.product);
    prop_assert_eq!(digest.step(action, ego), digest.step(action, ego));
    Ok(())
}

/// Checks the laws about one state, and returns its stamp for `place`.
fn in_state<D: Registered>(place: &Place, ego: &mut Ego) -> Result<D::Stamp, TestCaseError> {
    let digest = D::of(ego.product);

    // Each created thread has a digest: the same one each time, and free of the parent's symbols.
    let create = Create {
        site: Site(9),
        started: true,
        interrupts: false,
        handle: None,
        argument: &Value::constant(0),
    };
    let child = digest.spawn(&create, ego);
    prop_assert_eq!(&child, &digest.spawn(&create, ego));
    prop_assert_eq!(&child, &child.portable());

    // Access stability: locking the atomicity mutex, accessing and unlocking changes nothing.
    let mutex = &World::atomicity_mutex();
    let locked = digest.step(
        &Action::Lock {
            mutex,
            mode: LockMode::Exclusive,
            at: World::CALL,
        },
        ego,
    );
    let accessed = locked.step(
        &Action::Load {
            place,
            value: &Value::JUNK,
            order: None,
        },
        ego,
    );
    prop_assert_eq!(&accessed.step(&Action::Unlock { mutex }, ego), digest);

    // Merging a path with itself loses no exclusion and adds none.
    let stamp = digest.stamp(place, ego);
    let merged = digest.join(digest, &mut Unifier::for_paths(&mut Symbols::default()));
    prop_assert_eq!(&merged.stamp(place, ego), &stamp);
    Ok(stamp)
}

/// Returns how many pairs are excluded.
fn predicate_laws<D: Registered>(all: Vec<D::Stamp>) -> Result<usize, TestCaseError> {
    let nothing = D::Stamp::default();
    prop_assert!(D::may_race(&nothing, &nothing));
    let stamps: rustc_hash::FxHashSet<_> = all.into_iter().collect();
    let mut exclusions = 0;
    for (a, b) in stamps
        .iter()
        .flat_map(|a| stamps.iter().map(move |b| (a, b)))
    {
        prop_assert_eq!(D::may_race(a, b), D::may_race(b, a), "{:?} and {:?}", a, b);
        prop_assert!(
            generic_may_race::<D>(a, b) || !D::may_race(a, b),
            "weaker than the generic predicate"
        );
        exclusions += usize::from(!D::may_race(a, b));
    }
    Ok(exclusions)
}
