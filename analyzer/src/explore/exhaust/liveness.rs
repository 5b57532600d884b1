//! Which registers may still be read. The others must not tell two states apart.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ir::{Block, Body, Expr, FunctionId, Point, Reg};

type Registers = BTreeSet<Reg>;

#[derive(Default)]
pub(super) struct Liveness {
    /// For each function, what is live at the start of each block.
    entries: FxHashMap<FunctionId, Vec<Registers>>,
    points: FxHashMap<Point, Rc<[Reg]>>,
}

impl Liveness {
    /// The registers that are live just before `point`.
    pub fn at(&mut self, body: &Body, point: Point) -> Rc<[Reg]> {
        let live = self.points.entry(point).or_insert_with(|| {
            let entries = self
                .entries
                .entry(point.function)
                .or_insert_with(|| solve(body));
            let live = live_from(body.block(point.block), point.index as usize, entries);
            live.into_iter().collect()
        });
        Rc::clone(live)
    }
}

fn solve(body: &Body) -> Vec<Registers> {
    let mut predecessors = vec![Vec::new(); body.blocks.len()];
    for (index, block) in body.blocks.iter().enumerate() {
        (block.terminator.successors()).for_each(|next| predecessors[next.index()].push(index));
    }
    let mut entries = vec![Registers::new(); body.blocks.len()];
    let mut work: BTreeSet<usize> = (0..body.blocks.len()).collect();
    while let Some(index) = work.pop_last() {
        let live = live_from(&body.blocks[index], 0, &entries);
        if live != entries[index] {
            entries[index] = live;
            work.extend(&predecessors[index]);
        }
    }
    entries
}

fn live_from(block: &Block, start: usize, entries: &[Registers]) -> Registers {
    let successors = block.terminator.successors();
    let mut live: Registers = successors
        .flat_map(|next| &entries[next.index()])
        .copied()
        .collect();
    if let Some(operand) = block.terminator.operand() {
        add_uses(operand, &mut live);
    }
    for instr in block.instrs.iter().skip(start).rev() {
        instr.kind.results().for_each(|reg| _ = live.remove(&reg));
        instr
            .kind
            .for_each_operand(|operand| add_uses(operand, &mut live));
    }
    live
}

fn add_uses(operand: &Expr, live: &mut Registers) {
    operand.walk(&mut |expr| {
        if let Expr::Reg(reg) = expr {
            live.insert(*reg);
        }
    });
}
