//! Tidies a control-flow graph: no empty block that only jumps, no dead block, no straight chain.

use crate::ir::{Block, BlockId, Terminator};

/// The blocks in reverse postorder. The entry stays first, and nothing jumps to it.
pub fn simplify(mut blocks: Vec<Block>) -> Vec<Block> {
    skip_empty_blocks(&mut blocks);
    let order = reverse_postorder(&blocks);
    let mut predecessors = vec![0u32; blocks.len()];
    for successor in order
        .iter()
        .flat_map(|id| blocks[id.index()].terminator.successors())
    {
        predecessors[successor.index()] += 1;
    }
    let mut kept = Vec::with_capacity(order.len());
    let mut numbers = vec![None; blocks.len()];
    for id in order {
        if numbers[id.index()].is_some() {
            continue;
        }
        let number = Some(BlockId::new(kept.len()));
        numbers[id.index()] = number;
        let mut block = take(&mut blocks[id.index()]);
        while let Terminator::Goto(next) = block.terminator
            && predecessors[next.index()] == 1
        {
            numbers[next.index()] = number;
            let mut next = take(&mut blocks[next.index()]);
            block.instrs.append(&mut next.instrs);
            block.terminator = next.terminator;
        }
        kept.push(block);
    }
    for block in &mut kept {
        retarget(&mut block.terminator, |target| {
            numbers[target.index()].unwrap_or(target)
        });
    }
    kept
}

fn take(block: &mut Block) -> Block {
    Block {
        instrs: std::mem::take(&mut block.instrs),
        terminator: std::mem::replace(&mut block.terminator, Terminator::Unreachable),
    }
}

fn retarget(terminator: &mut Terminator, mut map: impl FnMut(BlockId) -> BlockId) {
    match terminator {
        Terminator::Goto(target) => *target = map(*target),
        Terminator::Branch {
            then, otherwise, ..
        } => (*then, *otherwise) = (map(*then), map(*otherwise)),
        Terminator::Switch { cases, default, .. } => {
            cases.iter_mut().for_each(|case| case.2 = map(case.2));
            *default = map(*default);
        }
        Terminator::Return(_) | Terminator::Unreachable => {}
    }
}

/// Later blocks come first, so a branch whose arms turn out to be one is skipped in its turn.
fn skip_empty_blocks(blocks: &mut [Block]) {
    let mut forward: Vec<BlockId> = (0..blocks.len()).map(BlockId::new).collect();
    let order = reverse_postorder(blocks);
    for id in order.iter().rev() {
        let block = &mut blocks[id.index()];
        retarget(&mut block.terminator, |target| {
            destination(&mut forward, target)
        });
        if let Terminator::Branch {
            then, otherwise, ..
        } = block.terminator
            && then == otherwise
        {
            block.terminator = Terminator::Goto(then);
        }
        if let (Terminator::Goto(target), []) = (&block.terminator, &block.instrs[..]) {
            forward[id.index()] = *target;
        }
    }
    for id in order {
        retarget(&mut blocks[id.index()].terminator, |target| {
            destination(&mut forward, target)
        });
    }
}

/// Follows `forward` to its end, and shortens the way as a union-find does.
fn destination(forward: &mut [BlockId], mut block: BlockId) -> BlockId {
    while forward[block.index()] != block {
        let next = forward[block.index()];
        forward[block.index()] = forward[next.index()];
        block = next;
    }
    block
}

/// Of a branch's arms, `then` comes first, which puts a loop's body before its exit.
fn reverse_postorder(blocks: &[Block]) -> Vec<BlockId> {
    let mut order = Vec::with_capacity(blocks.len());
    let mut seen = vec![false; blocks.len()];
    let mut stack = vec![(BlockId(0), false)];
    while let Some((id, is_finished)) = stack.pop() {
        if is_finished {
            order.push(id);
        } else if !std::mem::replace(&mut seen[id.index()], true) {
            stack.push((id, true));
            stack.extend(
                blocks[id.index()]
                    .terminator
                    .successors()
                    .map(|next| (next, false)),
            );
        }
    }
    order.reverse();
    order
}
