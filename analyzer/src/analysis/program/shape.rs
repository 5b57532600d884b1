//! What the registers of a function are used for.

use crate::ir::{BlockId, Body, Expr, InstrKind, Reg};

pub struct Shape {
    /// By block, sorted: the registers that may be read before they are set.
    live: Vec<Vec<Reg>>,
    /// Sorted: the registers that count as live everywhere.
    long_lived: Vec<Reg>,
    roles: Vec<Role>,
}

/// Later roles win.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Plain,
    /// Set to a constant, a comparison or a call's result. Whether it is zero often tells which
    /// way the program came, so that keeps paths apart.
    Flag,
    /// Computed from itself, and so widened at once.
    Counter,
}

impl Shape {
    pub fn new(body: &Body) -> Self {
        let mut roles = vec![Role::Plain; body.registers.len()];
        for instr in body.blocks.iter().flat_map(|block| &block.instrs) {
            let role = match &instr.kind {
                InstrKind::Assign(reg, value) if reads(value, *reg) => Role::Counter,
                InstrKind::Assign(_, Expr::Int(..) | Expr::Compare(..) | Expr::Reg(_))
                | InstrKind::Call(_)
                | InstrKind::Rmw { .. }
                | InstrKind::CompareExchange { .. } => Role::Flag,
                _ => continue,
            };
            instr
                .kind
                .results()
                .for_each(|reg| roles[reg.index()] = role.max(roles[reg.index()]));
        }
        let (live, long_lived) = liveness(body);
        Self {
            live,
            long_lived,
            roles,
        }
    }

    pub fn is_live(&self, block: BlockId, reg: Reg) -> bool {
        self.live[block.index()].binary_search(&reg).is_ok()
            || self.long_lived.binary_search(&reg).is_ok()
    }

    /// The register for a function's result, which no body has, is a flag.
    pub fn role(&self, reg: Reg) -> Role {
        self.roles.get(reg.index()).copied().unwrap_or(Role::Flag)
    }
}

fn reads(expr: &Expr, reg: Reg) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found |= matches!(part, Expr::Reg(read) if *read == reg));
    found
}

/// A register that is live in more blocks than this is not followed further.
const LONGEST_LIFE: usize = 200;

/// Walks back from each use of each register. Returns those that are live by block, and those
/// that live too long.
fn liveness(body: &Body) -> (Vec<Vec<Reg>>, Vec<Reg>) {
    let (mut uses, mut sets) = (Vec::new(), Vec::new());
    let mut predecessors = vec![Vec::new(); body.blocks.len()];
    let mut last_set_in = vec![usize::MAX; body.registers.len()];
    for (index, block) in body.blocks.iter().enumerate() {
        let mut note_uses = |operand: &Expr, last_set_in: &[usize]| {
            operand.walk(&mut |part| match part {
                Expr::Reg(reg) if last_set_in[reg.index()] != index => uses.push((*reg, index)),
                _ => {}
            });
        };
        for instr in &block.instrs {
            instr
                .kind
                .for_each_operand(|operand| note_uses(operand, &last_set_in));
            for reg in instr.kind.results() {
                last_set_in[reg.index()] = index;
                sets.push((reg, index));
            }
        }
        block
            .terminator
            .operand()
            .into_iter()
            .for_each(|operand| note_uses(operand, &last_set_in));
        block
            .terminator
            .successors()
            .for_each(|next| predecessors[next.index()].push(index));
    }
    uses.sort_unstable();
    sets.sort_unstable();
    let (mut live, mut long_lived) = (vec![Vec::new(); body.blocks.len()], Vec::new());
    for uses in uses.chunk_by(|a, b| a.0 == b.0) {
        let (reg, mut life) = (uses[0].0, 0);
        let mut open: Vec<usize> = uses.iter().map(|used| used.1).collect();
        while let Some(block) = open.pop().filter(|_| life <= LONGEST_LIFE) {
            if live[block].last() != Some(&reg) {
                live[block].push(reg);
                life += 1;
                open.extend(
                    predecessors[block]
                        .iter()
                        .filter(|&&before| sets.binary_search(&(reg, before)).is_err()),
                );
            }
        }
        long_lived.extend((life > LONGEST_LIFE).then_some(reg));
    }
    (live, long_lived)
}
