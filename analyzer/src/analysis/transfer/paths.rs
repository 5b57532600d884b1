//! Keeping a few paths apart, and merging the others.

use std::rc::Rc;

use smallvec::SmallVec;

use super::run::{Loop, Run};
use crate::analysis::objects::Kind;
use crate::analysis::program::Role;
use crate::analysis::state::State;
use crate::digest::Split;
use crate::domain::{Unifier, Value};

pub type Paths = SmallVec<[State; 1]>;

/// Why two states would be better apart; an index into [`Precision::paths`](crate::analysis::budget::Precision::paths).
type Reason = usize;
const VALUES: Reason = 0;
const DIGEST_WISH: Reason = 1;
const DIGEST_NEED: Reason = 2;

impl Run<'_, '_> {
    pub fn join_path(&mut self, paths: &mut Paths, state: State) {
        self.absorb(paths, state, None);
    }

    pub fn merged(&mut self, states: impl IntoIterator<Item = State>) -> Paths {
        let mut paths = Paths::new();
        states
            .into_iter()
            .for_each(|state| self.join_path(&mut paths, state));
        paths
    }

    /// Makes the paths at a loop's head cover `others`, and tells whether they changed.
    pub fn widen_paths(&mut self, head: &mut Paths, others: Paths, of: &Loop, round: u32) -> bool {
        others.into_iter().fold(false, |changed, state| {
            self.absorb(head, state, Some((of, round))) | changed
        })
    }

    fn absorb(&mut self, paths: &mut Paths, state: State, at_head: Option<(&Loop, u32)>) -> bool {
        let reasons = paths
            .iter()
            .enumerate()
            .map(|(at, path)| (self.reason_to_split(path, &state), at));
        let room = |reason: Reason| self.precision.paths()[reason];
        let nearest = reasons
            .min()
            .filter(|(reason, _)| reason.is_none_or(|reason| paths.len() >= room(reason)));
        let Some((_, at)) = nearest else {
            paths.push(state);
            return true;
        };
        self.spend(1);
        let mut unifier = match at_head {
            Some((of, round)) => Unifier::for_loop(
                &mut self.symbols,
                of.start,
                round + self.precision.first_round(),
            ),
            None => Unifier::for_paths(&mut self.symbols),
        };
        let code = self.stack.top().map(|frame| (frame.body, frame.shape));
        let mut merged = paths[at].merge(&state, code, &mut unifier);
        if !Rc::ptr_eq(&merged.digests, &paths[at].digests) {
            let waiting = self.outbox.mark();
            self.republish(&mut merged);
            // Later rounds no longer hold the locks that are lost here, and cannot release them.
            if at_head.is_some() {
                self.commit_from(waiting);
            }
        }
        self.release(&state, &merged.publisher.locks);
        let changed = at_head.is_none() || merged != paths[at];
        paths[at] = merged;
        changed
    }

    fn reason_to_split(&self, a: &State, b: &State) -> Option<Reason> {
        let split = if Rc::ptr_eq(&a.digests, &b.digests) {
            Split::Never
        } else {
            a.digests.split(&b.digests)
        };
        match split {
            Split::Always => Some(DIGEST_NEED),
            Split::IfRoom => Some(DIGEST_WISH),
            Split::Never => self.flags_differ(a, b).then_some(VALUES),
        }
    }

    /// Whether a local is 0, or the error value -1, in one state and not in the other.
    fn flags_differ(&self, a: &State, b: &State) -> bool {
        let stands_out = |a: &Value, b: &Value| match a.as_constant() {
            Some(0) => !b.may_be_zero(),
            Some(-1) => b.is_number() && !b.number.contains(-1),
            _ => false,
        };
        let differ = |a: &Value, b: &Value| stands_out(a, b) || stands_out(b, a);
        let is_flag = |reg| {
            self.stack
                .top()
                .is_some_and(|frame| frame.shape.role(reg) == Role::Flag)
        };
        let is_local = |object| matches!(self.objects().get(object).kind, Kind::Slot(..));
        a.registers().iter().any(|(reg, value)| {
            is_flag(*reg) && b.get(*reg).is_some_and(|other| differ(value, other))
        }) || a
            .view
            .changed_in(&b.view)
            .any(|(a, b)| differ(&a.value, &b.value) && a.place.targets.objects().all(is_local))
    }
}
