//! Where control leaves the inner blocks of the source, which the IR does not mark.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Body, SlotId, Span};

/// By the block and index of an instruction: the locals whose block may just have been left.
pub type Exits = FxHashMap<(BlockId, u32), Vec<SlotId>>;

/// The exits of the locals in `body` that are `chosen`. A return is none: it ends them all anyway.
pub fn exits(body: &Body, chosen: impl Fn(SlotId) -> bool) -> Exits {
    let mut exits = Exits::default();
    let slots = (0..).map(SlotId).zip(&body.slots);
    for (id, slot) in slots.filter(|slot| chosen(slot.0)) {
        for exit in slot.block.iter().flat_map(|&scope| exits_of(body, scope)) {
            exits.entry(exit).or_default().push(id);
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
        for (index, instr) in (0..).zip(&block.instrs) {
            let is_inside = scope.start < instr.span.end && instr.span.start < scope.end;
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
