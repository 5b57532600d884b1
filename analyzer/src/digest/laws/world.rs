//! A few threads that make moves on a few objects, and a stand-in for the base analysis.

use std::rc::Rc;

use proptest::prelude::*;

use super::Checked;
use crate::digest::{
    Action, Base, Create, DigestSet, Ego, Ledger, Product, Published, Publisher, Seen, Site,
    Thread, Threads, Write,
};
use crate::domain::{
    Cell, Facts, Interval, ObjectId, Offsets, Place, Set, Symbol, SymbolKind, Symbols, Targets,
    Term, Value,
};
use crate::ir::{BlockId, FunctionId, Point, Scalar, Span};
use crate::library::LockMode;

const VARIABLES: ObjectId = ObjectId(10);
const MUTEXES: ObjectId = ObjectId(11);
const ARRAY: ObjectId = ObjectId(12);
const HEAP: ObjectId = ObjectId(13);
const ATOMICITY: ObjectId = ObjectId(14);

#[derive(Clone, Debug)]
pub struct Move {
    /// Counts through the threads that exist.
    pub thread: usize,
    kind: Kind,
    /// Chooses one of two objects, sites or modes.
    which: u8,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Kind {
    Create,
    Join,
    Lock,
    Unlock,
    LockElement,
    Link,
    EnterOnce,
    LeaveOnce,
    SetUp,
    Wait,
    Post,
    Barrier,
    Set,
    Raise,
    Lower,
}

impl Move {
    /// Creating a thread is twice as likely as any other kind.
    pub fn arbitrary() -> impl Strategy<Value = Self> {
        let kinds = [&[Kind::Create], <Kind as clap::ValueEnum>::value_variants()].concat();
        (0..3usize, prop::sample::select(kinds), 0..2u8).prop_map(|(thread, kind, which)| Self {
            thread,
            kind,
            which,
        })
    }
}

pub struct World {
    names: Threads,
    threads: Vec<Running>,
    memory: Memory,
    symbols: Symbols,
    /// The latest number and pointer that a move has come by.
    index: Term,
    pointer: Value,
}

struct Running {
    thread: Thread,
    product: Product,
    seen: Rc<Vec<Rc<Seen>>>,
}

#[derive(Default)]
struct Memory {
    ledger: Ledger,
    writes: Vec<(Targets, Published)>,
    facts: Facts,
    seen: Rc<Vec<Rc<Seen>>>,
}

type Observer<'a> = &'a mut dyn FnMut(&Action, &mut Ego) -> Checked;

fn cell(object: ObjectId, which: u8) -> Place {
    Place::at(
        Cell {
            object,
            offset: i64::from(which) * 8,
        },
        4,
    )
}

fn element(object: ObjectId, index: &Term) -> Place {
    let address = Term::from(Symbol::of_object(object)).plus_times(index, 8);
    let targets = Targets::of(object, Offsets::scaled(Interval::new(0, 9), 8));
    Place {
        pointer: address,
        address,
        single: true,
        ..Place::among(targets, 8)
    }
}

impl Default for World {
    fn default() -> Self {
        let (names, mut symbols) = (Threads::default(), Symbols::default());
        let main = Running {
            thread: names.main().clone(),
            product: Product::default(),
            seen: Rc::default(),
        };
        let index = symbols.fresh(SymbolKind::Number).into();
        Self {
            names,
            threads: vec![main],
            memory: Memory::default(),
            symbols,
            index,
            pointer: Value::JUNK,
        }
    }
}

impl World {
    pub const CALL: (Point, Span) = (
        Point {
            function: FunctionId(0),
            block: BlockId(0),
            index: 0,
        },
        Span { start: 0, end: 0 },
    );

    pub fn atomicity_mutex() -> Place {
        cell(ATOMICITY, 0)
    }

    pub fn after(mut self, moves: &[Move]) -> Self {
        moves
            .iter()
            .try_for_each(|next| self.play(next, &mut |_, _| Ok(())))
            .unwrap();
        self
    }

    /// The start again, with what the threads have written and noted.
    pub fn restarted(mut self) -> Self {
        self.memory.ledger = self.memory.ledger.clone().concluded(&mut self.memory);
        Self {
            memory: self.memory,
            ..Self::default()
        }
    }

    /// A variable, an array element and heap memory.
    pub fn places(&self) -> [Place; 3] {
        let Value { targets, term, .. } = self.pointer.clone();
        let heap = Place {
            pointer: term,
            address: term,
            ..Place::among(targets, 4)
        };
        [cell(VARIABLES, 2), element(ARRAY, &self.index), heap]
    }

    /// A supply of symbols that no move has used.
    pub const fn symbols(&self) -> Symbols {
        self.symbols
    }

    pub fn with_ego<T>(&mut self, thread: usize, ask: impl FnOnce(&mut Ego) -> T) -> T {
        let Running {
            thread,
            product,
            seen,
        } = &self.threads[thread % self.threads.len()];
        self.memory.seen = seen.clone();
        ask(&mut Ego {
            thread,
            alone: self.threads.len() == 1,
            base: &mut self.memory,
            product,
            solved: DigestSet::all(),
        })
    }

    pub fn play(&mut self, next: &Move, observer: Observer) -> Checked {
        let (at, which) = (next.thread % self.threads.len(), next.which);
        let (mutex, variable, row) = (
            &cell(MUTEXES, which),
            &cell(VARIABLES, which),
            &element(MUTEXES, &self.index),
        );
        let mode = if which == 0 {
            LockMode::Exclusive
        } else {
            LockMode::Shared
        };
        let youngest = self.threads[at + 1..]
            .last()
            .map(|last| last.thread.clone());
        let action = match next.kind {
            Kind::Create => return self.create(at, Site(which.into()), observer),
            Kind::Link => return self.link(at, observer),
            Kind::Set => return self.write(at, variable, None, observer),
            Kind::Raise => return self.write(at, variable, Some(1), observer),
            Kind::Lower => return self.write(at, variable, Some(-1), observer),
            Kind::Barrier if self.threads.len() == 1 => Action::BarrierInit {
                barrier: mutex,
                count: &Value::constant(2),
            },
            Kind::Barrier => Action::BarrierWait { barrier: mutex },
            Kind::Join => Action::Join {
                handle: &Value::JUNK,
                thread: youngest.as_ref(),
            },
            Kind::Lock => Action::Lock {
                mutex,
                mode,
                at: Self::CALL,
            },
            Kind::LockElement => Action::Lock {
                mutex: row,
                mode,
                at: Self::CALL,
            },
            Kind::Unlock => Action::Unlock { mutex },
            Kind::EnterOnce => Action::OnceBegin { control: mutex },
            Kind::LeaveOnce => Action::OnceEnd { control: mutex },
            Kind::SetUp => Action::SemInit {
                semaphore: mutex,
                value: &Value::constant(which.into()),
            },
            Kind::Wait => Action::SemWait { semaphore: mutex },
            Kind::Post => Action::SemPost { semaphore: mutex },
        };
        self.act(at, &action, observer)
    }

    fn act(&mut self, at: usize, action: &Action, observer: Observer) -> Checked {
        self.with_ego(at, |ego| observer(action, ego))?;
        if let Some(next) = self.with_ego(at, |ego| Product::step(action, ego)) {
            self.threads[at].product = next;
        }
        Ok(())
    }

    /// Each thread gets its number as its argument.
    fn create(&mut self, at: usize, site: Site, observer: Observer) -> Checked {
        let is_first = self.with_ego(at, Publisher::new).is_first_at(site);
        let parent = &self.threads[at];
        let crowd = crate::digest::Crowd {
            site,
            takes_all: false,
        };
        let thread = self.names.child(&parent.thread, site, is_first, crowd);
        let (seen, number) = (
            parent.seen.clone(),
            Value::constant(self.threads.len() as i128),
        );
        let create = Create {
            site,
            started: true,
            interrupts: false,
            handle: None,
            argument: &number,
        };
        let product = self.with_ego(at, |ego| Product::spawn(&create, ego));
        self.act(at, &Action::Create(&create), observer)?;
        self.threads.push(Running {
            thread,
            product,
            seen,
        });
        self.act(
            self.threads.len() - 1,
            &Action::Start {
                argument: &number.with_term(Some(self.index)),
            },
            observer,
        )
    }

    /// Allocates, and stores the pointer in the array.
    fn link(&mut self, at: usize, observer: Observer) -> Checked {
        let pointer = Value::start_of(HEAP).named(&mut self.symbols);
        self.pointer = pointer.clone();
        self.act(at, &Action::Allocate { pointer: &pointer }, observer)?;
        if at == 0 {
            return Ok(());
        }
        self.act(
            at,
            &Action::Write(&Write::plain(&element(ARRAY, &self.index), &pointer)),
            observer,
        )
    }

    /// Turns 0 into 1, or changes an unknown number `by` so much, which lowering brings to 0.
    fn write(&mut self, at: usize, place: &Place, by: Option<i64>, observer: Observer) -> Checked {
        let number = |term: Option<Term>| Value::of(Interval::new(0, 9)).with_term(term);
        let (old, value) = match by {
            None => (Value::constant(0), Value::constant(1)),
            Some(1) => (number(Some(self.index)), number(self.index.shifted(1))),
            Some(_) => (Value::constant(1), Value::constant(0)),
        };
        let write = Write {
            place,
            value: &value,
            old: Some(&old),
            change: by,
            order: None,
        };
        let published = self.with_ego(at, |ego| Published {
            thread: Some(ego.thread.clone()),
            alone: ego.alone,
            values: value.number,
            approved: Product::approvals(&write, ego),
        });
        self.memory.writes.push((place.targets.clone(), published));
        self.act(at, &Action::Write(&write), observer)?;
        let seen = Seen {
            place: place.clone(),
            value: value.clone(),
            scalar: Scalar::INT,
            guard: Set::new(),
            read: true,
        };
        self.threads[at].seen = Rc::new(vec![Rc::new(seen)]);
        Ok(())
    }
}

impl Base for Memory {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn lower_bound(&self, term: &Term) -> Option<i128> {
        term.as_constant().map(i128::from)
    }

    fn seen(&self) -> Rc<Vec<Rc<Seen>>> {
        self.seen.clone()
    }

    fn is_current(&mut self, _: &Seen) -> bool {
        true
    }

    fn is_private(&mut self, _: &Targets, _: u64) -> bool {
        true
    }

    fn writes(&mut self, targets: &Targets, _: u64) -> Vec<Published> {
        let zero = Published {
            thread: None,
            alone: true,
            values: Interval::ZERO,
            approved: DigestSet::none(),
        };
        self.writes
            .iter()
            .filter(|write| write.0 == *targets)
            .map(|write| write.1.clone())
            .chain([zero])
            .collect()
    }

    fn is_shared(&mut self, _: ObjectId) -> bool {
        true
    }

    fn is_stolen(&mut self, _: &Targets) -> bool {
        false
    }

    fn is_single(&self, object: ObjectId) -> bool {
        object != HEAP
    }

    fn is_heap(&self, object: ObjectId) -> bool {
        object == HEAP
    }

    fn size_of(&self, _: ObjectId) -> Option<u64> {
        None
    }

    fn pointees(&mut self, _: ObjectId) -> Targets {
        Targets::NONE
    }

    fn starts_with_pointers(&mut self, _: ObjectId) -> bool {
        false
    }

    fn ledger(&mut self, _: DigestSet) -> &Ledger {
        &self.ledger
    }

    fn add_notes(&mut self, notes: Ledger) {
        self.ledger.extend(&notes);
    }
}
