//! The explorer against the axioms of RC11, on random litmus tests.
//!
//! The axioms are checked as the paper writes them, on every candidate graph, and share no code
//! with the interpreter. A proof must cover each outcome that they allow, and a confirmed race may
//! rest on no other. `LITMUS=5000 cargo test -p racedigest axioms` tries more tests.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::{BitAnd, BitOr, Mul};

use super::weak_pairs;
use crate::explore::{Budget, Outcome, Settings, search};
use crate::frontend::load_text;
use crate::ir::{DataModel, Order, Span};

const MOST_EVENTS: usize = 16;
const LOCATIONS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Load,
    Store(u8),
    Exchange(u8),
    Fence,
}

#[derive(Clone, Copy, Debug)]
struct Operation {
    kind: Kind,
    location: usize,
    order: Order,
}

/// What each load and exchange has read, and then what each location holds in the end.
type Values = Vec<u8>;

/// For each event, the set of those that it is related to. `a * b` is composition.
#[derive(Clone, Copy, Default, PartialEq)]
struct Relation([u16; MOST_EVENTS]);

impl Relation {
    fn of(events: usize, holds: impl Fn(usize, usize) -> bool) -> Self {
        let row = |a| {
            (0..events)
                .filter(|&b| a < events && holds(a, b))
                .map(|b| 1 << b)
                .sum()
        };
        Self(std::array::from_fn(row))
    }

    fn has(self, a: usize, b: usize) -> bool {
        self.0[a] >> b & 1 == 1
    }

    fn or_same(self) -> Self {
        Self(std::array::from_fn(|a| self.0[a] | 1 << a))
    }

    fn closure(self) -> Self {
        let longer = self | (self * self);
        if longer == self {
            self
        } else {
            longer.closure()
        }
    }

    fn is_irreflexive(self) -> bool {
        (0..MOST_EVENTS).all(|a| !self.has(a, a))
    }
}

impl BitOr for Relation {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|a| self.0[a] | other.0[a]))
    }
}

impl BitAnd for Relation {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|a| self.0[a] & other.0[a]))
    }
}

impl Mul for Relation {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let row = |a| {
            (0..MOST_EVENTS)
                .filter(|&b| self.has(a, b))
                .fold(0, |row, b| row | other.0[b])
        };
        Self(std::array::from_fn(row))
    }
}

/// An exchange is two events. The first few are the initial stores, which are in no thread.
#[derive(Clone, Copy)]
struct Event {
    thread: Option<usize>,
    /// `None` for a fence.
    location: Option<usize>,
    writes: Option<u8>,
    order: Order,
    is_second_half: bool,
}

fn events(threads: &[Vec<Operation>]) -> Vec<Event> {
    let initial = (0..LOCATIONS).map(|location| Event {
        thread: None,
        location: Some(location),
        writes: Some(0),
        order: Order::Relaxed,
        is_second_half: false,
    });
    let mut events: Vec<_> = initial.collect();
    for (thread, operations) in threads.iter().enumerate() {
        for operation in operations {
            let event = |writes, is_second_half| Event {
                thread: Some(thread),
                location: (operation.kind != Kind::Fence).then_some(operation.location),
                writes,
                order: operation.order,
                is_second_half,
            };
            match operation.kind {
                Kind::Load | Kind::Fence => events.push(event(None, false)),
                Kind::Store(value) => events.push(event(Some(value), false)),
                Kind::Exchange(value) => {
                    events.extend([event(None, false), event(Some(value), true)])
                }
            }
        }
    }
    events
}

fn is_consistent(events: &[Event], rf: Relation, mo: Relation) -> bool {
    let count = events.len();
    let relate = |holds: &dyn Fn(usize, usize) -> bool| Relation::of(count, holds);
    let set = |has: &dyn Fn(&Event) -> bool| relate(&|a, b| a == b && has(&events[a]));
    let po =
        relate(&|a, b| a < b && events[a].thread.is_some() && events[a].thread == events[b].thread);
    let is_same_place = |a: usize, b: usize| {
        events[a].location.is_some() && events[a].location == events[b].location
    };
    let (same, other) = (relate(&is_same_place), relate(&|a, b| !is_same_place(a, b)));
    let rmw = relate(&|a, b| a + 1 == b && events[b].is_second_half);
    let rb = relate(&|a, b| rf.has(b, a)) * mo;
    if rmw & (rb * mo) != Relation::default() || !(po | rf).closure().is_irreflexive() {
        return false;
    }
    let (stores, fences) = (set(&|e| e.writes.is_some()), set(&|e| e.location.is_none()));
    let eco = (rf | mo | rb).closure();
    let rs = stores * (po & same).or_same() * stores * (rf * rmw).closure().or_same();
    let sw = set(&|e| e.order.releases()) * (fences * po).or_same() * rs * rf;
    let sw = sw * (po * fences).or_same() * set(&|e| e.order.acquires());
    let hb = (po | sw).closure();
    let sc = set(&|e| e.order == Order::SeqCst);
    let sc_fences = sc & fences;
    let scb = po | ((po & other) * hb * (po & other)) | (hb & same) | mo | rb;
    let base = (sc | (sc_fences * hb)) * scb * (sc | (hb * sc_fences));
    let psc = base | (sc_fences * (hb | (hb * eco * hb)) * sc_fences);
    (hb * eco.or_same()).is_irreflexive() && psc.closure().is_irreflexive()
}

/// Each way to pick one from each list.
fn combinations<T: Clone>(lists: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.fold(vec![Vec::new()], |starts, list| {
        let extend = |start: Vec<T>| {
            list.iter()
                .map(move |item| [&start[..], std::slice::from_ref(item)].concat())
        };
        starts.into_iter().flat_map(extend).collect()
    })
}

fn allowed_outcomes(threads: &[Vec<Operation>]) -> BTreeSet<Values> {
    let events = events(threads);
    let all = 0..events.len();
    let stores_at = |location| -> Vec<usize> {
        let is_one = |&e: &usize| events[e].writes.is_some() && events[e].location == location;
        all.clone().filter(is_one).collect()
    };
    let is_load = |&e: &usize| events[e].writes.is_none() && events[e].location.is_some();
    let loads: Vec<usize> = all.clone().filter(is_load).collect();
    let orders_at = |location| {
        let stores = stores_at(Some(location));
        let mut orders = combinations(stores.iter().map(|_| stores.clone()));
        orders.retain(|order| order[0] == location && stores.iter().all(|e| order.contains(e)));
        orders
    };
    let mut outcomes = BTreeSet::new();
    for orders in combinations((0..LOCATIONS).map(orders_at)) {
        let is_before = |order: &Vec<usize>, a, b| {
            order
                .iter()
                .skip_while(|&&e| e != a)
                .skip(1)
                .any(|&e| e == b)
        };
        let mo = Relation::of(events.len(), |a, b| {
            orders.iter().any(|order| is_before(order, a, b))
        });
        for sources in combinations(loads.iter().map(|&load| stores_at(events[load].location))) {
            let lasts = orders.iter().filter_map(|order| order.last());
            let values: Values = sources
                .iter()
                .chain(lasts)
                .filter_map(|&e| events[e].writes)
                .collect();
            let rf = Relation::of(events.len(), |a, b| {
                sources.iter().zip(&loads).any(|pair| pair == (&a, &b))
            });
            if !outcomes.contains(&values) && is_consistent(&events, rf, mo) {
                outcomes.insert(values);
            }
        }
    }
    outcomes
}

/// Most tests are cycles, in which each thread goes from one location to the next.
fn random_test(random: &mut fastrand::Rng) -> Vec<Vec<Operation>> {
    use Order::{AcqRel, Acquire, Relaxed, Release, SeqCst};
    let (threads, seq_cst_share) = (random.usize(2..=3), random.u8(..4));
    let mut operation = |thread: usize, step: usize| {
        let value = random.u8(1..=2);
        let (kind, orders) = match random.u8(..9) {
            _ if step == 1 && random.bool() => {
                (Kind::Fence, vec![Acquire, Release, AcqRel, SeqCst])
            }
            _ if step == 1 && (threads == 3 || random.bool()) => return None,
            0..4 => (Kind::Load, vec![Relaxed, Acquire]),
            4..8 => (Kind::Store(value), vec![Relaxed, Release]),
            _ => (
                Kind::Exchange(value),
                vec![Relaxed, Acquire, Release, AcqRel],
            ),
        };
        let is_seq_cst = random.u8(..4) < seq_cst_share;
        Some(Operation {
            kind,
            location: (thread + step / 2 + usize::from(random.u8(..6) == 0)) % LOCATIONS,
            order: if is_seq_cst {
                SeqCst
            } else {
                random.choice(orders)?
            },
        })
    };
    let thread = |thread| (0..3).filter_map(|step| operation(thread, step)).collect();
    (0..threads).map(thread).collect()
}

/// The test in C. After the threads, each outcome leads to a racing write of its own, on a line
/// that ends in that outcome's digits.
fn source(threads: &[Vec<Operation>]) -> String {
    let mut text = String::from(
        "typedef unsigned long thread;
         int pthread_create(thread *, const void *, void *(*)(void *), void *);
         int pthread_join(thread, void **);
         int at[2], r[9], x, weak;
         void *rival(void *arg) { __atomic_load_n(&weak, 0); x = 1; return 0; }\n",
    );
    let mut observed = Vec::new();
    let values_at = |location| {
        let all = events(threads)
            .into_iter()
            .filter(|event| event.location == Some(location));
        Vec::from_iter(
            all.filter_map(|event| event.writes)
                .collect::<BTreeSet<_>>(),
        )
    };
    for (thread, operations) in threads.iter().enumerate() {
        write!(text, "void *t{thread}(void *arg) {{").unwrap();
        for &Operation {
            kind,
            location,
            order,
        } in operations
        {
            let orders = [
                Order::Relaxed,
                Order::Unclear,
                Order::Acquire,
                Order::Release,
                Order::AcqRel,
                Order::SeqCst,
            ];
            let order = orders.iter().position(|&other| other == order).unwrap();
            let (at, result) = (format!("&at[{location}]"), format!("r[{}]", observed.len()));
            text += &match kind {
                Kind::Load => format!("{result} = __atomic_load_n({at}, {order});"),
                Kind::Store(value) => format!("__atomic_store_n({at}, {value}, {order});"),
                Kind::Exchange(value) => {
                    format!("{result} = __atomic_exchange_n({at}, {value}, {order});")
                }
                Kind::Fence => format!("__atomic_thread_fence({order});"),
            };
            if matches!(kind, Kind::Load | Kind::Exchange(_)) {
                observed.push((result, values_at(location)));
            }
        }
        text += "return 0; }\n";
    }
    observed
        .extend((0..LOCATIONS).map(|location| (format!("at[{location}]"), values_at(location))));
    text += "int main(void) { thread t[3]; int code = 0;\n";
    for thread in 0..threads.len() {
        writeln!(
            text,
            "if (pthread_create(&t[{thread}], 0, t{thread}, 0)) return 1;"
        )
        .unwrap();
    }
    writeln!(
        text,
        "for (int i = 0; i < {}; i++) pthread_join(t[i], 0);",
        threads.len()
    )
    .unwrap();
    for (name, _) in &observed {
        writeln!(text, "code = 10 * code + {name};").unwrap();
    }
    text += "pthread_create(t, 0, rival, 0); switch (code) {\n";
    for values in combinations(observed.into_iter().map(|(_, values)| values)) {
        let code = values
            .iter()
            .fold(0, |code, &value| 10 * code + u64::from(value));
        let digits: String = values.iter().map(u8::to_string).collect();
        writeln!(text, "case {code}: x = 2; break; // {digits}").unwrap();
    }
    text + "} }\n"
}

#[test]
fn proofs_cover_all_that_the_axioms_allow_and_races_rest_on_nothing_else() {
    let tests = std::env::var("LITMUS").map_or(60, |count| count.parse().unwrap());
    let (mut allowed_in_all, mut covered_in_all, mut confirmed_in_all) = (0, 0, 0);
    for seed in 0..tests {
        let threads = random_test(&mut fastrand::Rng::with_seed(seed));
        let text = source(&threads);
        let program = load_text("litmus.c", &text, DataModel::Lp64).unwrap();
        let outcome_at = |span: Span| -> Option<Values> {
            let line = text
                .lines()
                .nth(program.sources.locate(span).line as usize - 1)?;
            Some(
                line.split_once("// ")?
                    .1
                    .bytes()
                    .map(|digit| digit - b'0')
                    .collect(),
            )
        };
        let explore = |reduces| -> BTreeSet<Values> {
            let found = weak_pairs(&program, reduces, Budget::default());
            assert!(found.complete, "{text}");
            let points = found.pairs.into_iter().flat_map(|(a, b)| [a, b]);
            points
                .filter_map(|point| outcome_at(program.instr(point)?.span))
                .collect()
        };
        let (allowed, covered) = (allowed_outcomes(&threads), explore(true));
        assert!(
            allowed.is_subset(&covered),
            "{:?} in {text}",
            &allowed - &covered
        );
        if seed % 4 == 0 {
            assert_eq!(covered, explore(false), "{text}");
        }
        let Outcome::Race(races) = search(&program, &Settings::default()) else {
            panic!("no race in {text}");
        };
        let accesses = races.iter().flat_map(|race| &race.accesses);
        let confirmed: BTreeSet<_> = accesses
            .filter_map(|access| outcome_at(access.span))
            .collect();
        assert!(
            confirmed.is_subset(&allowed),
            "{:?} in {text}",
            &confirmed - &allowed
        );
        allowed_in_all += allowed.len();
        covered_in_all += covered.len();
        confirmed_in_all += confirmed.len();
    }
    println!("{confirmed_in_all} confirmed, {allowed_in_all} allowed, {covered_in_all} covered");
    assert!(100 * confirmed_in_all >= 99 * covered_in_all);
}
