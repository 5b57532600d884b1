//! A program with all that it needs to run: the C library, the rules, and the test input.

use super::natives::{self, Callee};
use crate::explore::TestInput;
use crate::explore::libc::Linked;
use crate::ir::{Expr, Program};

/// What a run may assume, and what it is given.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    /// Follow the competition's rules: allocation and thread creation succeed, and neither `free`
    /// nor libc's hidden state is an access.
    pub sv_comp: bool,
    /// Let allocation fail all the same.
    pub malloc_may_fail: bool,
    pub input: TestInput,
    /// Take the results of `rand` for inputs, as a schedule of version 1 does.
    pub has_free_random: bool,
}

#[cfg(test)]
impl Setup {
    pub fn new(sv_comp: bool) -> Self {
        Self {
            sv_comp,
            ..Self::default()
        }
    }
}

pub struct Executable<'p> {
    pub(super) linked: Linked<'p>,
    pub(super) setup: Setup,
    /// For each function without a body, what runs in its place.
    pub(super) callees: Vec<Option<Callee>>,
    /// Whether `main` looks at `argc`, at `argv`, and at `envp`.
    pub(super) main_uses: [bool; 3],
}

impl<'p> Executable<'p> {
    pub fn new(program: &'p Program, setup: Setup) -> Self {
        let main_uses = [0, 1, 2].map(|index| main_uses(program, index));
        let mut wanted = natives::wanted_names(program);
        wanted.extend(main_uses[2].then_some("environ"));
        let linked = Linked::new(program, &wanted, &setup.input);
        Self {
            callees: natives::callees(&linked),
            linked,
            setup,
            main_uses,
        }
    }
}

/// Whether `main` mentions its parameter with this index.
fn main_uses(program: &Program, index: usize) -> bool {
    let body = program.function(program.main).body.as_ref();
    let Some((body, &param)) = body.and_then(|body| Some((body, body.params.get(index)?))) else {
        return false;
    };
    let mut used = false;
    let mut visit = |operand: &Expr| operand.walk(&mut |expr| used |= *expr == Expr::Reg(param));
    for block in &body.blocks {
        (block.instrs.iter()).for_each(|instr| instr.kind.for_each_operand(&mut visit));
        block.terminator.operand().into_iter().for_each(&mut visit);
    }
    used
}
