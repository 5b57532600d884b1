//! A forward fixpoint over one graph.
//!
//! Each loop is solved before what follows it, and anew each time it is entered, so widening in
//! an inner loop does not spoil an outer one. Only the last round of a loop counts: the client is
//! told when to discard what it did in the others.

use std::ops::Range;

use super::Order;

pub trait Flow {
    type State: Clone;
    /// What the client keeps about a loop that is being solved.
    type Loop;

    /// Runs `node`, and gives each successor its state; `None` is the exit of the graph.
    fn transfer(
        &mut self,
        node: usize,
        state: Self::State,
        out: &mut Vec<(Option<usize>, Self::State)>,
    );

    fn join(&mut self, into: &mut Self::State, other: Self::State);

    /// Makes `head` cover `other`, and tells whether it changed. It must stop changing in the end.
    fn widen(
        &mut self,
        head: &mut Self::State,
        other: Self::State,
        of: &Self::Loop,
        round: u32,
    ) -> bool;

    /// `resumed` is the same loop's value from before, if it starts from its last invariant.
    fn enter_loop(&mut self, resumed: Option<Self::Loop>) -> Self::Loop;

    /// May enlarge the `head` of a loop over `nodes` before its first round, to save later ones.
    fn anticipate(&mut self, _head: &mut Self::State, _nodes: impl Iterator<Item = usize>) {}

    /// The round that just ended was not the last.
    fn discard_round(&mut self, of: &Self::Loop);

    fn leave_loop(&mut self);
}

/// Loops within this many others start from their last invariant, or the time would be
/// exponential in the depth.
const RESUMED_DEPTH: u32 = 2;

/// Returns the state at the exit, if it is reached.
pub fn solve<F: Flow>(flow: &mut F, order: &Order, entry: F::State) -> Option<F::State> {
    let mut solver = Solver {
        flow,
        order,
        out: Vec::new(),
        invariants: Vec::new(),
    };
    let mut waiting = vec![(0, entry)];
    solver.run(0..order.len(), 0, &mut waiting);
    waiting.pop().map(|exit| exit.1)
}

/// States by position, sorted from the last to the first.
type Waiting<S> = Vec<(usize, S)>;

struct Solver<'a, F: Flow> {
    flow: &'a mut F,
    order: &'a Order,
    out: Vec<(Option<usize>, F::State)>,
    invariants: Vec<(usize, F::State, F::Loop)>,
}

impl<F: Flow> Solver<'_, F> {
    /// Runs the positions in `range`, which lie in `depth` loops. States for others stay waiting.
    fn run(&mut self, range: Range<usize>, depth: u32, waiting: &mut Waiting<F::State>) {
        while let Some(at) = waiting.iter().rposition(|entry| range.contains(&entry.0)) {
            match self.order.loop_around(waiting[at].0, range.start, depth) {
                Some(inner) => self.run_loop(inner, depth, waiting),
                None => {
                    let (position, state) = waiting.remove(at);
                    self.step(position, state, waiting);
                }
            }
        }
    }

    fn run_loop(&mut self, range: Range<usize>, depth: u32, waiting: &mut Waiting<F::State>) {
        // A `goto` can enter a loop anywhere.
        let mut entering: Vec<_> = waiting
            .extract_if(.., |entry| range.contains(&entry.0))
            .collect();
        let mut head = entering
            .pop_if(|entry| entry.0 == range.start)
            .map(|entry| entry.1);
        if let Some(head) = &mut head {
            let nodes = range.clone().map(|position| self.order.node_at(position));
            self.flow.anticipate(head, nodes);
        }
        let this = self.enter(range.start, &mut head);
        let mut round = 0;
        let leaving = loop {
            let mut inner = entering.clone();
            if let Some(head) = &head {
                self.step(range.start, head.clone(), &mut inner);
            }
            self.run(range.start + 1..range.end, depth + 1, &mut inner);
            let Some(back) = inner.iter().position(|entry| entry.0 == range.start) else {
                break inner;
            };
            let back = inner.remove(back).1;
            match &mut head {
                Some(head) => {
                    if !self.flow.widen(head, back, &this, round) {
                        break inner;
                    }
                }
                None => head = Some(back),
            }
            self.flow.discard_round(&this);
            round += 1;
        };
        self.flow.leave_loop();
        if let Some(head) = head.filter(|_| depth >= RESUMED_DEPTH) {
            self.invariants.push((range.start, head, this));
        }
        for (position, state) in leaving {
            self.deliver(position, state, waiting);
        }
    }

    fn enter(&mut self, position: usize, head: &mut Option<F::State>) -> F::Loop {
        let Some(at) = self.invariants.iter().position(|known| known.0 == position) else {
            return self.flow.enter_loop(None);
        };
        let (_, mut invariant, before) = self.invariants.swap_remove(at);
        let this = self.flow.enter_loop(Some(before));
        if let Some(entry) = head.take() {
            self.flow.widen(&mut invariant, entry, &this, 0);
        }
        *head = Some(invariant);
        this
    }

    fn step(&mut self, position: usize, state: F::State, waiting: &mut Waiting<F::State>) {
        let mut out = std::mem::take(&mut self.out);
        self.flow
            .transfer(self.order.node_at(position), state, &mut out);
        for (node, state) in out.drain(..) {
            let position = node.map_or(self.order.len(), |node| self.order.position_of(node));
            self.deliver(position, state, waiting);
        }
        self.out = out;
    }

    fn deliver(&mut self, position: usize, state: F::State, waiting: &mut Waiting<F::State>) {
        match waiting.binary_search_by(|entry| position.cmp(&entry.0)) {
            Ok(at) => self.flow.join(&mut waiting[at].1, state),
            Err(at) => waiting.insert(at, (position, state)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A counter with an upper bound. An edge is `(from, to, added, only while below)`.
    struct Counter {
        edges: &'static [(usize, Option<usize>, u32, u32)],
        visits: Vec<(usize, u32)>,
    }

    const UNBOUNDED: u32 = 1000;

    impl Flow for Counter {
        type State = u32;
        type Loop = usize;

        fn transfer(&mut self, node: usize, bound: u32, out: &mut Vec<(Option<usize>, u32)>) {
            self.visits.push((node, bound));
            let edges = self.edges.iter().filter(|edge| edge.0 == node);
            out.extend(edges.map(|&(_, to, added, below)| (to, bound.min(below - 1) + added)));
        }

        fn join(&mut self, into: &mut u32, other: u32) {
            *into = other.max(*into);
        }

        fn widen(&mut self, head: &mut u32, other: u32, _: &usize, _: u32) -> bool {
            let grew = other > *head;
            *head = if grew { UNBOUNDED } else { *head };
            grew
        }

        fn enter_loop(&mut self, _: Option<usize>) -> usize {
            self.visits.len()
        }

        fn discard_round(&mut self, start: &usize) {
            self.visits.truncate(*start);
        }

        fn leave_loop(&mut self) {}
    }

    fn run(edges: &'static [(usize, Option<usize>, u32, u32)]) -> (Option<u32>, Vec<(usize, u32)>) {
        let order = Order::new(8, |node| {
            edges
                .iter()
                .filter(move |e| e.0 == node)
                .filter_map(|e| e.1)
        });
        let mut counter = Counter {
            edges,
            visits: Vec::new(),
        };
        (solve(&mut counter, &order, 0), counter.visits)
    }

    #[test]
    fn branches_join_before_their_successor_runs() {
        let (exit, visits) = run(&[
            (0, Some(1), 1, 99),
            (0, Some(2), 5, 99),
            (1, Some(3), 0, 99),
            (2, Some(3), 0, 99),
            (3, None, 0, 99),
        ]);
        assert_eq!((exit, visits.len()), (Some(5), 4));
    }

    #[test]
    fn only_the_last_round_of_a_loop_counts() {
        let (exit, visits) = run(&[(0, Some(1), 0, 10), (1, Some(0), 1, 99), (1, None, 0, 99)]);
        assert_eq!((exit, visits), (Some(9), vec![(0, UNBOUNDED), (1, 9)]));
    }

    #[test]
    fn a_jump_into_a_loop_is_kept_in_every_round() {
        let (exit, _) = run(&[
            (0, Some(1), 0, 99),
            (0, Some(2), 50, 99),
            (1, Some(2), 0, 10),
            (2, Some(1), 1, 99),
            (2, None, 0, 99),
        ]);
        assert_eq!(exit, Some(50));
    }

    #[test]
    fn an_endless_loop_has_no_exit() {
        assert_eq!(run(&[(0, Some(0), 1, 99)]).0, None);
    }
}
