//! The paper's laws, as seeded property tests. Every registered digest gets them.
//!
//! A few threads make random moves in a [`World`]. Some laws are equations, and are checked at
//! once. The others say that one stamp excludes no more than others do, as that of a join must.
//! Those are gathered as [`Claim`]s, and tried against every stamp that has occurred.

mod claims;
mod world;

use std::cell::Cell;

use claims::{Claim, Claims};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use world::{Move, World};

use super::product::Registered;
use super::{Action, Create, Digest, Effects, Ego, Observed, Product, Site, Thread, Write};
use crate::domain::{Place, Symbol, Symbols, Translation, Unifier, Value};
use crate::library::LockMode;

type Checked = Result<(), TestCaseError>;

/// The operations that the laws are about. The tests below swap each for a wrong one.
struct Operations<D> {
    join: fn(&Product, &Product, &mut Unifier) -> Product,
    is_affected_by: fn(&D, &Effects) -> bool,
    observe_end: fn(&Thread, &Product, &mut Ego) -> Option<Product>,
}

impl<D: Digest> Default for Operations<D> {
    fn default() -> Self {
        Self {
            join: Product::join,
            is_affected_by: D::is_affected_by,
            observe_end: Product::observe_end,
        }
    }
}

/// Checks the laws for `D` in the states that generated action sequences lead to.
pub(super) fn check<D: Registered>() {
    match exclusions::<D>(&Operations::default()) {
        Ok(0) => panic!("{} never excluded a pair: add a move for it", D::NAME),
        Ok(_) => {}
        Err(failure) => panic!("{}: {failure}", D::NAME),
    }
}

/// How many pairs of stamps were excluded, if all laws hold.
fn exclusions<D: Registered>(operations: &Operations<D>) -> Result<usize, String> {
    let config = Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    };
    let exclusions = Cell::new(0);
    let sequences = prop::collection::vec(Move::arbitrary(), 1..40);
    let outcome = TestRunner::new(config).run(&sequences, |moves| {
        exclusions.set(exclusions.get() + play(&moves, operations)?.check()?);
        Ok(())
    });
    outcome.map_err(|failure| failure.to_string())?;
    Ok(exclusions.get())
}

fn play<D: Registered>(
    moves: &[Move],
    operations: &Operations<D>,
) -> Result<Claims<D>, TestCaseError> {
    let mut claims = Claims::default();
    // The first run only gathers what the threads write and note.
    let mut world = World::default().after(moves).restarted();
    let mut past: Vec<(Thread, Product)> = Vec::new();
    for next in moves {
        let places = world.places();
        world.play(next, &mut |action, ego| {
            at_action(action, &places, operations, &mut claims, ego)
        })?;
        let (places, mut symbols) = (world.places(), world.symbols());
        world.with_ego(next.thread, |ego| {
            for place in &places {
                in_state::<D>(place, ego)?;
                claims.occurs(D::of(ego.product).stamp(place, ego));
                for (thread, earlier) in past.iter().rev().take(4) {
                    match thread == ego.thread {
                        true => claims.add(of_join(earlier, place, operations, &mut symbols, ego)),
                        false => of_end(thread, earlier, place, operations, &mut claims, ego),
                    }
                }
            }
            past.push((ego.thread.clone(), ego.product.clone()));
            Ok::<_, TestCaseError>(())
        })?;
    }
    Ok(claims)
}

/// The stamp for `place` that `thread` would have with `product`.
fn stamp_with<D: Registered>(
    thread: &Thread,
    product: &Product,
    place: &Place,
    ego: &mut Ego,
) -> D::Stamp {
    let ego = &mut Ego {
        thread,
        product,
        base: &mut *ego.base,
        ..*ego
    };
    D::of(product).stamp(place, ego)
}

/// A step is deterministic. And a caller keeps its own value over a summary whose effects do not
/// affect it, so that value may exclude no more than the one that inlining the step gives.
fn at_action<D: Registered>(
    action: &Action,
    places: &[Place],
    operations: &Operations<D>,
    claims: &mut Claims<D>,
    ego: &mut Ego,
) -> Checked {
    let (thread, before) = (ego.thread, ego.product);
    let digest = D::of(before);
    prop_assert_eq!(digest.step(action, ego), digest.step(action, ego));
    let mut effects = Effects::default();
    effects.record(action);
    let is_called = !matches!(action, Action::Start { .. });
    let after = Product::step(action, ego).filter(|after| D::of(after) != digest);
    if let Some(after) = after.filter(|_| is_called)
        && !(operations.is_affected_by)(digest, &effects)
    {
        let kept = D::put(digest.clone(), &after);
        for place in places {
            claims.add(Claim::of_all(
                "a summary keeps a value that its effects make untrue",
                stamp_with::<D>(thread, &kept, place, ego),
                [stamp_with::<D>(thread, &after, place, ego)],
            ));
        }
    }
    Ok(())
}

/// A join excludes only what both of its sides exclude.
fn of_join<D: Registered>(
    earlier: &Product,
    place: &Place,
    operations: &Operations<D>,
    symbols: &mut Symbols,
    ego: &mut Ego,
) -> Claim<D> {
    let (thread, now) = (ego.thread, ego.product);
    let joined = (operations.join)(earlier, now, &mut Unifier::for_paths(symbols));
    Claim::of_all(
        "a join excludes more than one of its sides",
        stamp_with::<D>(thread, &joined, place, ego),
        [earlier, now].map(|side| stamp_with::<D>(thread, side, place, ego)),
    )
}

/// Observing that `thread` has ended with `end` teaches no more than the two threads knew, once
/// the ego thread has joined the other.
fn of_end<D: Registered>(
    thread: &Thread,
    end: &Product,
    place: &Place,
    operations: &Operations<D>,
    claims: &mut Claims<D>,
    ego: &mut Ego,
) {
    let Some(after) = (operations.observe_end)(thread, end, ego).filter(|_| thread.unique) else {
        return;
    };
    let join = Action::Join {
        handle: &Value::JUNK,
        thread: Some(thread),
    };
    let joined = Product::step(&join, ego).unwrap_or_else(|| ego.product.clone());
    claims.add(Claim::of_any(
        "a join of a thread teaches what neither thread knew",
        stamp_with::<D>(ego.thread, &after, place, ego),
        [
            stamp_with::<D>(ego.thread, &joined, place, ego),
            stamp_with::<D>(thread, end, place, ego),
        ],
    ));
}

/// The equations about one state.
fn in_state<D: Registered>(place: &Place, ego: &mut Ego) -> Checked {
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
    let only_global = &mut |symbol: Symbol| symbol.is_global().then(|| symbol.into());
    prop_assert_eq!(&child, &child.translate(&mut Translation::new(only_global)));

    // A summary that is told every symbol loses nothing.
    let same = &mut |symbol: Symbol| Some(symbol.into());
    prop_assert_eq!(digest, &digest.translate(&mut Translation::new(same)));

    // Access stability: locking the atomicity mutex, accessing and unlocking changes nothing.
    let read = Action::Load {
        place,
        value: &Value::JUNK,
        order: None,
    };
    prop_assert_eq!(&accessed::<D>(&read, ego), digest);
    let write = Write::plain(place, const { &Value::JUNK });
    prop_assert_eq!(&accessed::<D>(&Action::Write(&write), ego), digest);

    // Observing a write that tells nothing changes nothing, and one's own past is compatible.
    for outlook in [D::Stamp::default(), digest.outlook(ego)] {
        let observed = digest.observe(Observed::Write(&outlook), ego);
        prop_assert_eq!(observed.as_ref(), Some(digest));
    }

    // Merging a path with itself loses no exclusion and adds none.
    let merged = digest.join(digest, &mut Unifier::for_paths(&mut Symbols::default()));
    prop_assert_eq!(merged.stamp(place, ego), digest.stamp(place, ego));
    Ok(())
}

/// The value after `access`, between a lock and an unlock of the atomicity mutex.
fn accessed<D: Registered>(access: &Action, ego: &mut Ego) -> D {
    let mutex = &World::atomicity_mutex();
    let lock = Action::Lock {
        mutex,
        mode: LockMode::Exclusive,
        at: World::CALL,
    };
    let steps = [lock, *access, Action::Unlock { mutex }];
    (steps.iter()).fold(D::of(ego.product).clone(), |digest, action| {
        digest.step(action, ego)
    })
}

mod wrong_operations {
    use super::*;
    use crate::digest::joined::Joined;
    use crate::digest::lockset::Lockset;

    fn is_caught<D: Registered>(operations: &Operations<D>, law: &str) {
        let failure = exclusions(operations).unwrap_err();
        assert!(failure.contains(law), "{failure}");
    }

    #[test]
    fn a_join_that_keeps_one_side_is_caught() {
        let operations = Operations::<Lockset> {
            join: |left, _, _| left.clone(),
            ..Operations::default()
        };
        is_caught(&operations, "a join excludes more");
    }

    #[test]
    fn a_value_that_outlives_every_summary_is_caught() {
        let operations = Operations::<Lockset> {
            is_affected_by: |_, _| false,
            ..Operations::default()
        };
        is_caught(&operations, "a summary keeps a value");
    }

    #[test]
    fn a_thread_that_takes_itself_for_joined_is_caught() {
        let operations = Operations::<Joined> {
            observe_end: |_, _, ego| {
                let join = Action::Join {
                    handle: &Value::JUNK,
                    thread: Some(ego.thread),
                };
                Product::step(&join, ego)
            },
            ..Operations::default()
        };
        is_caught(&operations, "teaches what neither thread knew");
    }
}
