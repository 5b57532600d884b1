//! The program under construction, and the random choices that shape it.

use super::cells::Cell;
use super::guards::Guard;
use super::{Generated, layout};

/// Each call of `__VERIFIER_nondet_bool` may double the state space.
const MOST_CHOICES: usize = 4;

/// Collects the declarations, and main's first statements, that a scene needs.
///
/// Statements are plain text. A *closed* statement names no local from outside itself, so it can
/// move into a function of its own.
#[derive(Default)]
pub struct Builder {
    random: u64,
    names: usize,
    choices: usize,
    /// One in so many chances to slip is taken.
    slip_odds: Option<usize>,
    declarations: String,
    setup: String,
    /// Nothing so far can have made a race.
    pub race_free: bool,
    /// The scene may run twice, even in two threads at once.
    pub repeated: bool,
    /// How many threads one run of the scene starts, at most.
    pub threads: usize,
    /// Threads use locals of main, which must therefore never return.
    pub shares_main_stack: bool,
    /// The data that [`Self::noise`] touches, and its guard.
    pub bystander: Option<(Cell, Guard)>,
}

impl Builder {
    pub fn new(seed: u64) -> Self {
        Self {
            random: seed,
            race_free: true,
            ..Self::default()
        }
    }

    /// A number in `0..bound`. SplitMix64 is spelled out so that no upgrade changes a seed's program.
    pub fn below(&mut self, bound: usize) -> usize {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.random;
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ bits >> 31) % bound as u64) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Clone, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.below(N)].clone()
    }

    /// From `least` to `most` statements, each made by `statement`.
    pub fn several(
        &mut self,
        least: usize,
        most: usize,
        mut statement: impl FnMut(&mut Self) -> String,
    ) -> String {
        let count = least + self.below(most - least + 1);
        (0..count).map(|_| statement(self)).collect()
    }

    pub fn allow_slips(&mut self) {
        self.slip_odds = Some(2 + self.below(4));
    }

    /// Whether to break the protocol here.
    pub fn slip(&mut self) -> bool {
        let slips = self.slip_odds.is_some_and(|odds| self.one_in(odds));
        self.race_free &= !slips;
        slips
    }

    /// `correct`, or on a slip one of `wrong`.
    pub fn or_slip<T: Clone, const N: usize>(&mut self, correct: T, wrong: [T; N]) -> T {
        if self.slip() {
            self.pick(wrong)
        } else {
            correct
        }
    }

    /// An expression that is 0 or 1: an input, or a constant once there are enough inputs.
    pub fn choice(&mut self) -> &'static str {
        self.choices += 1;
        if self.choices <= MOST_CHOICES {
            "__VERIFIER_nondet_bool()"
        } else {
            self.pick(["0", "1"])
        }
    }

    /// An identifier that is not yet in use.
    pub fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// Adds a declaration in which `@` stands for a new name, and returns that name.
    pub fn declare(&mut self, stem: &str, declaration: &str) -> String {
        let name = self.name(stem);
        self.declarations += &declaration.replace('@', &name);
        name
    }

    /// Defines a function without parameters or result.
    pub fn procedure(&mut self, body: &str) -> String {
        self.declare("f", &format!("void @(void) {{ {body} }}"))
    }

    /// Has main run `statement` before it starts any thread.
    pub fn set_up(&mut self, statement: &str) {
        self.setup += statement;
    }

    pub fn finish(mut self, prelude: &str, body: &str) -> Generated {
        let end = if self.shares_main_stack {
            "exit(0);"
        } else {
            self.pick(["return 0;", "return 0;", "pthread_exit(0);"])
        };
        let (declarations, setup) = (self.declarations, self.setup);
        let code = format!("{declarations} int main(void) {{ {setup} {body} {end} }}");
        Generated {
            text: format!("{prelude}{}", layout::lines(&code)),
            race_free: self.race_free,
        }
    }
}
