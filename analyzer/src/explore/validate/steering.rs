//! The world of a walk: the sampler's, with branches, races and some inputs chosen by the route.

use std::rc::Rc;

use super::monitor::Monitor;
use crate::explore::machine::{
    Fault, Machine, ObjectId, Pending, Site, State, ThreadId, Touch, Value, World,
};
use crate::explore::sample::guide::Guide;
use crate::explore::symbolic::{Term, Terms};
use crate::ir::{BlockId, Body, Instr, InstrKind, Point, Scalar, Span, Terminator};

/// A value for one input. A witness with 174 creations suggests that some input is about 174, which
/// the sampler would hardly ever try.
pub(super) struct Guess {
    /// How many inputs that could take the value are still to be passed over.
    pub after: usize,
    pub value: i128,
}

/// The world of one instruction.
pub(super) struct Steering<'w, 'a> {
    pub machine: &'a Machine<'a>,
    pub monitor: &'w Monitor<'a>,
    pub guide: &'w mut Guide<'a>,
    pub guess: &'w mut Option<Guess>,
    /// Whether a call that is due is made at its first chance.
    pub is_literal: bool,
    pub thread: ThreadId,
    /// What [`partners`] gives.
    pub partners: [Option<Rc<Pending>>; 2],
    /// The named thread that has been met at the other target.
    pub partner: Option<ThreadId>,
}

pub(super) fn call_span(instr: &Instr) -> Option<Span> {
    matches!(instr.kind, InstrKind::Call(_)).then_some(instr.span)
}

/// For each target that names another thread than `running`, the accesses at which that is parked.
pub(super) fn partners(
    monitor: &Monitor,
    state: &State,
    running: ThreadId,
) -> [Option<Rc<Pending>>; 2] {
    [0, 1].map(|side| {
        let thread = monitor.thread_of(monitor.target(side));
        state
            .thread(thread.filter(|&thread| thread != running)?)
            .pending
            .clone()
    })
}

impl Steering<'_, '_> {
    /// The side of the branch at `point` that the route needs: the one that makes no call which is
    /// to be avoided, or the only one that leads to the call which is due.
    fn side(&mut self, point: Point) -> Option<bool> {
        let body = self
            .machine
            .program
            .function(point.function)
            .body
            .as_ref()?;
        if self.machine.is_library(point.function) {
            return None;
        }
        let block = body.block(point.block);
        let is_terminator = point.index as usize == block.instrs.len();
        let (
            Terminator::Branch {
                then, otherwise, ..
            },
            true,
        ) = (&block.terminator, is_terminator)
        else {
            return None;
        };
        let calls = |block: BlockId| body.block(block).instrs.iter().filter_map(call_span);
        let sides = [(true, *then, *otherwise), (false, *otherwise, *then)];
        for (side, taken, other) in sides {
            if calls(taken).any(|call| self.monitor.is_avoided(self.thread, call)) {
                return Some(!side);
            }
            if self.is_literal && calls(taken).any(|call| self.monitor.is_due(self.thread, call)) {
                self.guide.terms().charge(body.blocks.len() as u64 / 4);
                return (!leads_to(body, other, taken, point.block)).then_some(side);
            }
        }
        None
    }
}

/// Whether a path leads from the block `from` to `goal` without going through `branch`.
fn leads_to(body: &Body, from: BlockId, goal: BlockId, branch: BlockId) -> bool {
    let mut seen = vec![false; body.blocks.len()];
    seen[branch.index()] = true;
    let mut pending = vec![from];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut seen[block.index()], true) {
            pending.extend(body.block(block).terminator.successors());
        }
    }
    goal != branch && seen[goal.index()]
}

impl World for Steering<'_, '_> {
    fn decide(&mut self, site: Site, term: Term, wanted: Option<bool>) -> bool {
        let wanted = wanted.or_else(|| self.side(site.point));
        self.guide.decide(site, term, wanted)
    }

    fn stops_at(&mut self, [own, other]: [Touch; 2]) -> bool {
        let (monitor, span) = (self.monitor, |touch| self.machine.span_of(touch));
        let is_other = |&side: &usize| {
            let target = monitor.target(side);
            let mut parked = self.partners[side]
                .iter()
                .flat_map(|pending| &pending.touches);
            monitor.is_at(monitor.target(1 - side), self.thread, span(&own))
                && target.spans.contains(&span(&other))
                && (target.thread.is_none()
                    || parked.any(|it| (it.point, it.at) == (other.point, other.at)))
        };
        let side = (0..2).find(is_other).filter(|_| monitor.due().is_none());
        self.partner = side.and_then(|side| monitor.thread_of(monitor.target(side)));
        side.is_some()
    }

    fn terms(&mut self) -> &mut Terms {
        self.guide.terms()
    }

    fn input(&mut self, site: Site, scalar: Scalar, low: i128, high: i128) -> Result<Value, Fault> {
        let fitting = self
            .guess
            .take_if(|guess| (low..=high).contains(&guess.value));
        match fitting {
            Some(Guess { after: 0, value }) => return self.guide.input(site, scalar, value, value),
            Some(Guess { after, value }) => {
                *self.guess = Some(Guess {
                    after: after - 1,
                    value,
                })
            }
            None => {}
        }
        self.guide.input(site, scalar, low, high)
    }

    fn fails(&mut self, site: Site) -> Result<bool, Fault> {
        self.guide.fails(site)
    }

    fn chooses(&mut self, site: Site) -> Result<bool, Fault> {
        self.guide.chooses(site)
    }

    fn pin(&mut self, term: Term, wish: Option<i128>) -> Result<i128, Fault> {
        self.guide.pin(term, wish)
    }

    fn is_inventive(&self) -> bool {
        self.guide.is_inventive()
    }

    fn busy_offset(&mut self, object: ObjectId) -> Option<i32> {
        self.guide.busy_offset(object)
    }
}
