//! Where control leaves the inner blocks of the source, which the IR does not mark.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Body, InstrKind, SlotId, Span};

/// A variable that ends with its block.
#[derive(Clone, Copy)]
pub enum Local {
    Slot(SlotId),
    /// The variable-length array that is made here.
    Array(Span),
}

/// By the block and index of an instruction or terminator: the locals whose block may just have
/// been left.
pub type Exits = FxHashMap<(BlockId, u32), Vec<Local>>;

/// The exits of the arrays in `body`, and of the slots that are `chosen`. A return is none: it ends
/// them all anyway.
pub fn exits(body: &Body, chosen: impl Fn(SlotId) -> bool) -> Exits {
    let slots = (0..).map(SlotId).zip(&body.slots);
    let slots = slots
        .filter(|slot| chosen(slot.0))
        .map(|(id, slot)| (Local::Slot(id), slot.block));
    let instrs = body.blocks.iter().flat_map(|block| &block.instrs);
    let arrays = instrs
        .filter(|instr| matches!(instr.kind, InstrKind::Alloca { .. }))
        .map(|instr| (Local::Array(instr.span), body.block_around(instr.span)));
    let mut exits = Exits::default();
    for (local, scope) in slots.chain(arrays) {
        for exit in scope.into_iter().flat_map(|scope| exits_of(body, scope)) {
            exits.entry(exit).or_default().push(local);
        }
    }
    exits
}

fn exits_of(body: &Body, scope: Span) -> FxHashSet<(BlockId, u32)> {
    let (mut exits, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let (mut entries, mut continued) = (FxHashSet::default(), FxHashSet::default());
    let mut open = vec![(BlockId(0), false)];
    while let Some((id, mut was_inside)) = open.pop() {
        let block = body.block(id);
        // No instruction shows on which side of the scope's end a `for (;;);` stands.
        exits.extend((was_inside && idles(body, id)).then_some((id, 0)));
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
    exits.extend(entries.intersection(&continued));
    exits
}

/// Whether control can come back to `start` without meeting an instruction.
fn idles(body: &Body, start: BlockId) -> bool {
    let (mut open, mut seen) = (vec![start], FxHashSet::default());
    while let Some(block) = open.pop().map(|id| body.block(id)) {
        if block.instrs.is_empty() {
            let next = block.terminator.successors();
            open.extend(next.filter(|&next| seen.insert(next)));
        }
    }
    seen.contains(&start)
}
