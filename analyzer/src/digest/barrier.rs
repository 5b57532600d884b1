//! BARRIER: how many rounds of each barrier the ego thread has passed.
//!
//! A barrier for `n` threads has `n` seats. The thread that sets it up gets them all, and gives
//! one to each thread that it creates while it has any. If only threads with a seat wait, each
//! round takes in every seat, so two seated threads that are not waiting have passed the same
//! number of rounds. Their accesses do not race if the numbers differ. In a loop the number is
//! known modulo the rounds of one iteration.

use super::spot::Spot;
use super::tally::Tally;
use super::{Action, Create, Digest, Effects, Ego, Split, ThreadId, Way};
use crate::domain::{Cell, Offsets, Place, Set, Translation, Unifier, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Barrier {
    seats: Tally<Cell>,
    /// Absent for a barrier of which no round has been passed.
    rounds: Set<(Cell, Offsets)>,
    /// The barriers that the ego thread may have set up.
    initialised: Set<Cell>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Note {
    SetUp(Cell, ThreadId),
    /// Waited for without a seat, set up more than once, or given to unknown code.
    Unruly(Spot),
}

impl Barrier {
    fn rounds_of(&self, cell: Cell) -> Offsets {
        self.rounds
            .iter()
            .find(|entry| entry.0 == cell)
            .map_or(Offsets::ZERO, |entry| entry.1)
    }

    fn init(&self, barrier: &Place, count: &Value, ego: &mut Ego) -> Option<Self> {
        let cell = barrier
            .cell()
            .filter(|cell| !self.initialised.contains(cell))?;
        let thread = ego.thread.unique_id()?;
        ego.note::<Self>(Note::SetUp(cell, thread));
        Some(Self {
            seats: self.seats.set(cell, count.term),
            initialised: self.initialised.with(cell),
            rounds: self.rounds.clone(),
        })
    }

    fn wait(&self, barrier: &Place, ego: &mut Ego) -> Option<Self> {
        let cell = barrier
            .cell()
            .filter(|&cell| self.seats.is_at_least(cell, 1, ego))
            .filter(|_| !ego.base.is_stolen(&barrier.targets))?;
        let passed = (cell, self.rounds_of(cell).plus(Offsets::at(1)));
        Some(Self {
            rounds: self.rounds.filter(|entry| entry.0 != cell).with(passed),
            ..self.clone()
        })
    }
}

impl Digest for Barrier {
    const NAME: &'static str = "BARRIER";
    const NEEDS: &'static [&'static str] = &["TID"];

    type Stamp = Set<(Cell, Offsets)>;
    type Note = Note;

    fn spawn(&self, create: &Create, ego: &mut Ego) -> Self {
        if !create.starts_one_thread() {
            return Self::default();
        }
        Self {
            seats: self.seats.hand_over(ego).1,
            rounds: self.rounds.clone(),
            initialised: Set::new(),
        }
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        let (barrier, next) = match *action {
            Action::BarrierInit { barrier, count } => (barrier, self.init(barrier, count, ego)),
            Action::BarrierWait { barrier } => (barrier, self.wait(barrier, ego)),
            Action::Write(write)
                if let Some(&cell) =
                    self.initialised.iter().find(|&&cell| write.replaces(cell)) =>
            {
                ego.note::<Self>(Note::Unruly(cell.into()));
                return self.clone();
            }
            Action::Create(create) if create.starts_one_thread() => {
                return Self {
                    seats: self.seats.hand_over(ego).0,
                    ..self.clone()
                };
            }
            _ => return self.clone(),
        };
        next.unwrap_or_else(|| {
            Spot::all_in(&barrier.targets).for_each(|spot| ego.note::<Self>(Note::Unruly(spot)));
            self.clone()
        })
    }

    /// A thread that leaves keeps its seat, and the others then wait for ever.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn split(&self, other: &Self) -> Split {
        Split::IfRoom.when(!self.seats.has_same_keys(&other.seats))
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        let merge = if unifier.widens() {
            Offsets::widen
        } else {
            Offsets::join
        };
        let cells = self
            .rounds
            .iter()
            .chain(other.rounds.iter())
            .map(|entry| entry.0);
        Self {
            seats: self.seats.join(&other.seats, unifier),
            rounds: cells
                .map(|cell| (cell, merge(self.rounds_of(cell), other.rounds_of(cell))))
                .collect(),
            initialised: self.initialised.union(&other.initialised),
        }
    }

    fn translate(&self, translation: &mut Translation) -> Self {
        Self {
            seats: self.seats.translate(translation),
            ..self.clone()
        }
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        effects.creates || effects.signals
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Self::Stamp {
        let notes = ego.notes::<Self>();
        let is_orderly = |&cell: &Cell| {
            let set_ups = notes
                .iter()
                .filter(|note| matches!(note, Note::SetUp(found, _) if *found == cell));
            let unruly = notes
                .iter()
                .any(|note| matches!(note, Note::Unruly(spot) if spot.meets(cell.into())));
            set_ups.count() == 1 && !unruly
        };
        self.seats
            .positive(ego)
            .into_iter()
            .filter(is_orderly)
            .map(|cell| (cell, self.rounds_of(cell)))
            .collect()
    }

    fn may_race(a: &Self::Stamp, b: &Self::Stamp) -> bool {
        a.iter()
            .all(|a| b.iter().all(|b| a.0 != b.0 || a.1.overlaps(1, b.1, 1)))
    }
}
