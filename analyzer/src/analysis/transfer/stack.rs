//! The calls that one evaluation has descended into, and where it is in the innermost.

use crate::analysis::contexts::Context;
use crate::analysis::program::Shape;
use crate::domain::{ObjectId, Set};
use crate::ir::{Body, FunctionId, Point, Span};

#[derive(Clone, Copy)]
pub struct Frame<'p> {
    pub function: FunctionId,
    pub body: &'p Body,
    pub shape: &'p Shape,
    pub context: Context,
    pub first_slot: ObjectId,
    pub called_at: Point,
}

#[derive(Default)]
pub struct Stack<'p> {
    pub frames: Vec<Frame<'p>>,
    /// The variable-length arrays so far, each with the context of its frame.
    pub arrays: Set<(Context, ObjectId, Span)>,
    /// The functions without a body that the library is calling.
    pub library_callbacks: Vec<FunctionId>,
    /// For each call through a pointer that is in progress, how many callees it has.
    pub choices: Vec<usize>,
}

/// How deep calls are descended into, whatever their weight.
const DEEPEST_DESCENT: usize = 32;
/// Calls through pointers are descended into while they lead to no more functions than this.
const MOST_CHOICES: usize = 8;

impl<'p> Stack<'p> {
    pub fn top(&self) -> Option<&Frame<'p>> {
        self.frames.last()
    }

    /// Whether there is room to descend into `function`.
    pub fn can_enter(&self, function: FunctionId) -> bool {
        self.frames.len() < DEEPEST_DESCENT
            && self.frames.iter().all(|frame| frame.function != function)
            && !self.is_vague()
    }

    /// Whether the current call is one of so many possible ones that it is probably never made.
    pub fn is_vague(&self) -> bool {
        self.choices
            .iter()
            .fold(1, |all: usize, &more| all.saturating_mul(more))
            > MOST_CHOICES
    }
}
