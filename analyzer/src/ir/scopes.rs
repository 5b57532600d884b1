//! Where control leaves the blocks of the source. The IR keeps every local to the end of its
//! function, but C ends its life with its block.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::{Block, BlockId, Body, InstrKind, Span};

/// Instructions and terminators, by block and index.
pub type Exits = FxHashSet<(BlockId, u32)>;

/// The parts of a function's text that some variable lives in, with their exits once asked for.
#[derive(Clone, Debug, Default)]
pub struct Scopes {
    exits: BTreeMap<Span, OnceLock<Exits>>,
    /// By the declaration of each variable-length array.
    arrays: BTreeMap<Span, Span>,
}

impl Scopes {
    /// Those of a function with these `blocks`, whose `inner` blocks of text declare something.
    pub fn new(inner: &[Span], blocks: &[Block]) -> Self {
        let instrs = blocks.iter().flat_map(|block| &block.instrs);
        let made = instrs.filter(|instr| matches!(instr.kind, InstrKind::Alloca { .. }));
        // Such an array also ends with a jump back over its declaration.
        let scope = |made: Span| {
            let around = inner.iter().filter(|block| block.overlaps(made));
            let block = around.max_by_key(|block| block.start);
            let end = block.map_or(u32::MAX, |block| block.end);
            (made, Span { end, ..made })
        };
        let arrays: BTreeMap<_, _> = made.map(|instr| scope(instr.span)).collect();
        let all = inner.iter().chain(arrays.values());
        Self {
            exits: all.map(|&scope| (scope, OnceLock::new())).collect(),
            arrays,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.exits.is_empty()
    }

    /// That of the variable-length array that is `made` here.
    pub fn of_array(&self, made: Span) -> Option<Span> {
        self.arrays.get(&made).copied()
    }
}

impl Body {
    /// Whether `scope` may just have been left when control is `at` some instruction or terminator.
    /// A return is no such place: it ends all locals anyway.
    pub fn has_just_left(&self, scope: Span, at: (BlockId, u32)) -> bool {
        let exits = self.scopes.exits.get(&scope);
        exits.is_some_and(|exits| exits.get_or_init(|| exits_of(self, scope)).contains(&at))
    }
}

fn exits_of(body: &Body, scope: Span) -> Exits {
    let (mut exits, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let (mut entries, mut continued) = (FxHashSet::default(), FxHashSet::default());
    let mut open = vec![(BlockId(0), false)];
    while let Some((id, mut was_inside)) = open.pop() {
        let block = body.block(id);
        // No instruction shows on which side of the scope's end a `for (;;);` stands.
        exits.extend(
            (was_inside && repeats(body, id, |block| block.instrs.is_empty())).then_some((id, 0)),
        );
        for (index, instr) in (0..).zip(&block.instrs) {
            let is_inside = scope.overlaps(instr.span);
            match (was_inside, is_inside) {
                (true, false) => exits.extend([(id, index)]),
                (false, true) => entries.extend([(id, index)]),
                (true, true) => continued.extend([(id, index)]),
                (false, false) => {}
            }
            was_inside = is_inside;
        }
        let next = block.terminator.successors().map(|next| (next, was_inside));
        open.extend(next.filter(|&next| seen.insert(next)));
    }
    // A loop can leave the block and enter it again with no instruction in between.
    let is_inside = |block: &Block| block.instrs.iter().all(|instr| scope.overlaps(instr.span));
    let again = entries.intersection(&continued);
    exits.extend(again.filter(|entry| repeats(body, entry.0, is_inside)));
    exits
}

/// Whether control can come back to `start` through blocks that are all `passable`.
fn repeats(body: &Body, start: BlockId, passable: impl Fn(&Block) -> bool) -> bool {
    let (mut open, mut seen) = (vec![start], FxHashSet::default());
    while let Some(block) = open.pop().map(|id| body.block(id)) {
        if passable(block) {
            let next = block.terminator.successors();
            open.extend(next.filter(|&next| seen.insert(next)));
        }
    }
    seen.contains(&start)
}
