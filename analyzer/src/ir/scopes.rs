//! Where control leaves the blocks of the source. The IR keeps every local to the end of its
//! function, but C ends its life with its block.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::{Block, BlockId, Body, Instr, InstrKind, Slot, Span};

/// Instructions and terminators, by block and index.
pub type Exits = FxHashSet<(BlockId, u32)>;

/// The parts of a function's text that some variable lives in, with their exits once asked for.
#[derive(Clone, Debug, Default)]
pub struct Scopes {
    exits: BTreeMap<Span, OnceLock<Exits>>,
    /// Those that are blocks. An expression's temporary also lasts for the call that it is part of.
    blocks: BTreeSet<Span>,
    /// For each label of the program's: where the jumps to it stand, and where it does.
    jumps: Vec<(Span, Span)>,
    /// By the declaration of each variable-length array.
    arrays: BTreeMap<Span, Span>,
}

impl Scopes {
    /// Those of a function with these `blocks`, whose `inner` blocks of text declare something.
    pub fn new(inner: &[Span], jumps: Vec<(Span, Span)>, slots: &[Slot], blocks: &[Block]) -> Self {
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
        let of_slots = slots.iter().flat_map(|slot| &slot.block);
        let all = of_slots.chain(arrays.values());
        Self {
            exits: all.map(|&scope| (scope, OnceLock::new())).collect(),
            blocks: inner.iter().copied().collect(),
            jumps,
            arrays,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.exits.is_empty()
    }

    /// Whether the instruction at `span` runs while the variables of `scope` live.
    pub fn is_inside(&self, scope: Span, span: Span) -> bool {
        match self.blocks.contains(&scope) {
            true => scope.contains(span),
            false => scope.overlaps(span),
        }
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
    let is_inside = |instr: &Instr| body.scopes.is_inside(scope, instr.span);
    // Jumps can leave such a scope and come back anywhere, with no instruction in between.
    let mut jumps = body.scopes.jumps.iter();
    let is_open = jumps.any(|&(from, to)| scope.contains(to) && !scope.contains(from));
    let mut exits = Exits::default();
    let mut open = vec![(BlockId(0), false)];
    let mut seen = FxHashSet::from_iter(open.clone());
    while let Some((id, mut was_inside)) = open.pop() {
        let block = body.block(id);
        for (index, instr) in (0..).zip(&block.instrs) {
            exits.extend((was_inside && (is_open || !is_inside(instr))).then_some((id, index)));
            was_inside = is_inside(instr);
        }
        let next = block.terminator.successors().map(|next| (next, was_inside));
        open.extend(next.filter(|&next| seen.insert(next)));
    }
    // Some loops have no instruction that shows where the scope ends: `for (;;);` after it, and
    // `for (;;) { … }` around it, whose start is reached both from outside and from inside.
    let is_hidden_exit = |id: BlockId| {
        repeats(body, id, |block| block.instrs.is_empty())
            || seen.contains(&(id, false))
                && repeats(body, id, |block| block.instrs.iter().all(is_inside))
    };
    let from_inside = seen.iter().filter(|entry| entry.1).map(|entry| entry.0);
    exits.extend(
        from_inside
            .filter(|&id| is_hidden_exit(id))
            .map(|id| (id, 0)),
    );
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
