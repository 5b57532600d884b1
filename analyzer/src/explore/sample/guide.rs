//! The world of a sampled run: it keeps inputs open, picks a side at each guard, and solves for it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Style;
use crate::explore::finds::{Attempts, Finds, Places};
use crate::explore::machine::{
    AtomicId, Conflict, Fault, ObjectId, Pointer, Site, State, Status, ThreadId, Touch, Value,
    World,
};
use crate::explore::random::Random;
use crate::explore::script::{Answer, Script};
use crate::explore::symbolic::{Domain, Node, Path, Term, Terms, Var};
use crate::ir::{CompareOp, Point, Scalar};

const MOST_HINTS: usize = 16;
const MOST_FAULTS: usize = 64;
/// The most races of one run that are replayed together.
const MOST_CONFLICTS: usize = 16;

/// What earlier runs have found out.
#[derive(Default)]
pub struct Knowledge {
    alarms: FxHashSet<Point>,
    /// Where threads have been parked, in the order of discovery.
    pub stops: Vec<Point>,
    /// Those that are accesses which may race.
    pub suspects: Vec<Point>,
    seen: FxHashSet<Point>,
    pub has_seen_sharing: bool,
    /// The sides of guards that some run has taken.
    sides: FxHashSet<(Point, bool)>,
    /// For the place that asks for an input, values that would have passed a guard had the input
    /// not been pinned before it.
    hints: FxHashMap<Point, Vec<i128>>,
    /// For the index of an object, some accesses to it with the offset at which each was last.
    offsets: FxHashMap<u32, Vec<(Point, i32)>>,
    /// The steps that threads could not be taken through.
    pub faults: Vec<(Fault, Point)>,
    /// The first of them in a run where no call had been made to fail.
    pub cause: Option<(Fault, Point)>,
    attempts: Attempts,
}

impl Knowledge {
    pub fn new(alarms: &[(Point, Point)]) -> Self {
        Self {
            alarms: alarms.iter().flat_map(|&(a, b)| [a, b]).collect(),
            ..Self::default()
        }
    }

    fn note_offset(&mut self, point: Point, at: Pointer) {
        let offsets = self.offsets.entry(at.object.index).or_default();
        match offsets.iter().position(|known| known.0 == point) {
            Some(index) => offsets[index].1 = at.offset,
            None if offsets.len() < MOST_HINTS => offsets.push((point, at.offset)),
            None => {}
        }
    }

    pub fn note_fault(&mut self, state: &State, fault: Fault, point: Point) {
        if !(state.process.allocation_failed || state.process.creation_failed) {
            self.cause.get_or_insert((fault, point));
        }
        if self.faults.len() < MOST_FAULTS && !self.faults.contains(&(fault, point)) {
            self.faults.push((fault, point));
        }
    }

    /// A number that grows with each discovery.
    pub fn extent(&self) -> usize {
        self.seen.len() + self.sides.len()
    }
}

struct Source {
    point: Point,
    /// The values that the input could have before it was pinned.
    unpinned: Option<Domain>,
}

pub struct Guide<'a> {
    finds: &'a Finds<'a>,
    pub knowledge: Knowledge,
    pub(super) style: Style,
    /// The races that the run's history has found, and that have not been replayed.
    pub conflicts: Vec<Conflict>,
    /// The places of all that it has found.
    noticed: FxHashSet<Places>,
    terms: Terms,
    path: Path,
    sources: Vec<Source>,
    answers: Vec<(ThreadId, Answer)>,
    random: Random,
    /// Gives each guard its bias for the whole run, so that loops on inputs can go on for long.
    bias_seed: u64,
    /// One call in so many fails, of those that may; 0 for none.
    failure_odds: usize,
    /// About how large the values are that inputs are pinned to.
    magnitude: usize,
    /// One atomic operation in so many takes an older store, of those that may; 0 for none.
    stale_odds: usize,
    /// What the compiler does wherever C leaves it a choice; `None` for either each time.
    compiler: Option<bool>,
    pub is_inventive: bool,
}

impl<'a> Guide<'a> {
    pub fn new(
        random: &mut Random,
        finds: &'a Finds<'a>,
        knowledge: Knowledge,
        style: Style,
    ) -> Self {
        let mut guide = Self {
            finds,
            knowledge,
            style,
            conflicts: Vec::new(),
            noticed: FxHashSet::default(),
            terms: Terms::default(),
            path: Path::new(random.next()),
            sources: Vec::new(),
            answers: Vec::new(),
            bias_seed: random.next(),
            failure_odds: random.pick(&[0, 0, 0, 0, 2, 4, 16]),
            magnitude: random.pick(&[3, 4, 4, 6, 6, 12, 12, 40, 300]),
            stale_odds: 0,
            compiler: None,
            random: Random::new(random.next()),
            is_inventive: false,
        };
        guide.compiler = random.pick(&[Some(false), Some(false), Some(true), None]);
        match style {
            Style::Meeting => {}
            Style::Tracking => guide.stale_odds = random.pick(&[0, 0, 2, 2, 4, 16]),
            Style::Marathon(_) => guide.failure_odds = 0,
        }
        guide
    }

    pub fn mark(&self) -> [usize; 2] {
        [self.answers.len(), self.conflicts.len()]
    }

    /// Forgets the answers and races since the mark. The guards stay, which only narrows the inputs.
    pub fn rewind(&mut self, [answers, conflicts]: [usize; 2]) {
        self.answers.truncate(answers);
        self.conflicts.truncate(conflicts);
    }

    pub fn write_answers(&self, script: &mut Script) {
        for &(thread, answer) in &self.answers {
            script.add_answer(thread, answer, &self.path);
        }
    }

    pub fn note_stop(&mut self, state: &State, thread: ThreadId, point: Point) {
        let (thread, knowledge) = (state.thread(thread), &mut self.knowledge);
        let is_access = thread.pending.is_some();
        knowledge.has_seen_sharing |= is_access;
        if let Some(touch) = thread
            .pending
            .as_ref()
            .and_then(|pending| pending.touches.first())
        {
            knowledge.note_offset(point, touch.at);
        }
        if matches!(thread.status, Status::Parked(_))
            && state.alive > 1
            && knowledge.seen.insert(point)
        {
            knowledge.stops.push(point);
            if is_access && (knowledge.alarms.is_empty() || knowledge.alarms.contains(&point)) {
                knowledge.suspects.push(point);
            }
        }
    }

    fn preferred_side(&mut self, point: Point) -> bool {
        let taken = [false, true].map(|side| self.knowledge.sides.contains(&(point, side)));
        if taken[0] != taken[1] && self.random.one_in(2) {
            return taken[0];
        }
        let place = (u64::from(point.function.0) << 40) ^ (u64::from(point.block.0) << 16);
        let mut bias = Random::new(self.bias_seed ^ place ^ u64::from(point.index));
        self.random.below(16) < bias.pick(&[1, 4, 8, 8, 8, 12, 15])
    }

    /// Learns the value that a pinned input would have needed for a side that no run has taken.
    fn learn_hint(&mut self, point: Point, term: Term, side: bool) {
        let Some(var) = self.terms.sole_input(term) else {
            return;
        };
        let source = &self.sources[var.index()];
        let is_new = |_: &&Domain| !self.knowledge.sides.contains(&(point, side));
        let Some(domain) = source.unpinned.as_ref().filter(is_new) else {
            return;
        };
        let hints = self.knowledge.hints.entry(source.point).or_default();
        if hints.len() < MOST_HINTS && self.random.one_in(8) {
            let mut path = Path::new(self.random.next());
            self.terms.charge(var.0.into());
            (0..=var.0).for_each(|_| _ = path.add_input(domain.clone()));
            if path.assume(&mut self.terms, term, side) && !hints.contains(&path.input(var)) {
                hints.push(path.input(var));
            }
        }
    }

    /// Settles an input: on a hint or a small value if it is free, or else on the one that it has.
    fn pin_input(&mut self, var: Var, is_free: bool) {
        let domain = self.path.domain(var).clone();
        if domain.count() == 1 {
            return;
        }
        let hints = self.knowledge.hints.get(&self.sources[var.index()].point);
        let wanted = match hints.filter(|hints| !hints.is_empty()) {
            _ if !is_free => self.path.input(var),
            Some(hints) if self.random.one_in(3) => self.random.pick(hints),
            _ if domain.count() <= 32 => {
                let rank = self.random.below(domain.count() as usize);
                domain.members().nth(rank).unwrap_or(0)
            }
            _ => {
                let direction = if domain.hull().1 > 0 { 1 } else { -1 };
                domain.nearest(0) + direction * self.random.below(self.magnitude) as i128
            }
        };
        for value in [domain.nearest(wanted), self.path.input(var)] {
            if self
                .path
                .narrow(&self.terms, var, Domain::new(value, value))
            {
                break;
            }
        }
        self.sources[var.index()].unpinned = Some(domain);
    }
}

impl World for Guide<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    fn input(&mut self, site: Site, scalar: Scalar, low: i128, high: i128) -> Result<Value, Fault> {
        let var = self.path.add_input(Domain::new(low, high));
        self.terms.charge(8);
        self.sources.push(Source {
            point: site.point,
            unpinned: None,
        });
        self.answers.push((site.thread, Answer::Input(var)));
        Ok(self.terms.make(Node::Var(var, scalar)).into())
    }

    fn fails(&mut self, site: Site) -> Result<bool, Fault> {
        let fails = self.failure_odds > 0 && self.random.one_in(self.failure_odds);
        self.answers.push((site.thread, Answer::Failure(fails)));
        Ok(fails)
    }

    fn chooses(&mut self, site: Site) -> Result<bool, Fault> {
        let choice = self.compiler.unwrap_or_else(|| self.random.one_in(2));
        self.answers.push((site.thread, Answer::Failure(choice)));
        Ok(choice)
    }

    fn pick_store(&mut self, operation: AtomicId, stores: &[(AtomicId, bool)]) -> usize {
        let last = stores.len() - 1;
        if self.stale_odds == 0 || !self.random.one_in(self.stale_odds) {
            return last;
        }
        // The oldest is the most likely to surprise the program.
        let start = self.random.below(2) * self.random.below(last);
        let Some(index) = (start..last).find(|&index| stores[index].1) else {
            return last;
        };
        self.answers
            .push((operation.thread, Answer::Stale(operation, stores[index].0)));
        index
    }

    fn stops_at(&mut self, accesses: [Touch; 2]) -> bool {
        self.style == Style::Meeting && self.finds.if_new(accesses).is_some()
    }

    fn notice(&mut self, conflict: Conflict) {
        if let Some(places) = self
            .finds
            .if_new([conflict.earlier.touch, conflict.later.touch])
            && self.conflicts.len() < MOST_CONFLICTS
            && self.noticed.insert(places)
            && self.knowledge.attempts.is_due(places)
        {
            self.conflicts.push(conflict);
        }
    }

    fn decide(&mut self, site: Site, term: Term, wanted: Option<bool>) -> bool {
        let side = if let Some(truth) = self.path.truth(&self.terms, term) {
            if wanted != Some(truth) {
                self.learn_hint(site.point, term, !truth);
            }
            truth
        } else {
            let side = wanted.unwrap_or_else(|| self.preferred_side(site.point));
            if self.path.assume(&mut self.terms, term, side) {
                side
            } else {
                // The current values satisfy the other side, so this cannot fail.
                self.path.assume(&mut self.terms, term, !side);
                !side
            }
        };
        self.knowledge.sides.insert((site.point, side));
        side
    }

    fn is_inventive(&self) -> bool {
        self.is_inventive
    }

    fn busy_offset(&mut self, object: ObjectId) -> Option<i32> {
        let offsets = self.knowledge.offsets.get(&object.index)?;
        Some(self.random.pick(offsets).1)
    }

    fn pin(&mut self, term: Term, wish: Option<i128>) -> Result<i128, Fault> {
        let is_granted = wish.is_some_and(|wish| {
            let equal = self.terms.compare_with(CompareOp::Eq, term, wish);
            self.random.one_in(2) && self.path.assume(&mut self.terms, equal, true)
        });
        let mut vars = Vec::new();
        self.terms.inputs(term, &mut vars);
        for var in vars {
            self.pin_input(var, !is_granted);
        }
        Ok(self.path.value(&self.terms, term))
    }
}
