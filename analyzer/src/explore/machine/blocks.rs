//! The end of a variable with its inner block.
//!
//! gcc may use the memory of such a variable for another once the block is left, while the IR keeps
//! it to the end of the function. A real run does as the IR does, which is one thing that a compiler
//! may do. A proof must not count on that, so there the variable dies. Only the variables that other
//! threads can reach are followed, and none under `--sv-comp`.

use smallvec::SmallVec;

use super::cpu::{Cpu, Flow};
use super::{Object, ObjectId, Origin};
use crate::ir::{Body, Span};

/// The part of its function that an object of the stack lives in, unless that is the whole.
fn scope_of(body: &Body, origin: Origin) -> Option<Span> {
    match origin {
        Origin::Slot(_, slot) => body.slots.get(slot.index())?.block,
        Origin::Stack(made) => body.scopes.of_array(made),
        _ => None,
    }
}

impl Cpu<'_> {
    /// Ends the variables whose block has been left; a terminator has no `span`. That is a write, as
    /// the end of a frame is. If a loop enters the block again, it finds a new variable.
    ///
    /// This takes no instruction of its own, since a real run must be able to follow the same script.
    pub(super) fn end_blocks(&mut self, body: &Body, span: Option<Span>) -> Flow<()> {
        let at = (self.point.block, self.point.index);
        let is_left = |scope: Span| {
            span.is_some_and(|span| !body.scopes.is_inside(scope, span))
                || body.has_just_left(scope, at)
        };
        let has_ended = |object: &Object| {
            object.shared && !object.internal && scope_of(body, object.origin).is_some_and(is_left)
        };
        let start = self.frame()?.objects;
        let (objects, memory) = (&self.stack.objects, &self.state.memory);
        let ended =
            (start..objects.len()).filter(|&rank| memory.get(objects[rank]).is_some_and(has_ended));
        let ended: SmallVec<[usize; 4]> = ended.collect();
        if ended.is_empty() {
            return Ok(());
        }
        for &rank in &ended {
            self.touch_dying(self.stack.objects[rank])?;
        }
        self.gate_access()?;
        for rank in ended {
            let id = self.stack.objects[rank];
            let old = self.object(id)?;
            let new = Object {
                alignment: old.alignment,
                ..Object::new(old.origin, old.size)
            };
            self.state.memory.release(id);
            self.stack.objects[rank] = self.allocate(new)?;
        }
        Ok(())
    }

    /// Rules out a proof if this thread uses a variable whose owner is outside its block. That is
    /// one which was shared only after the block, by a function that the owner has called.
    pub(super) fn check_block_life(&mut self, object: ObjectId, origin: Origin) {
        if self.ends_blocks && self.has_left_block(object, origin) == Some(true) {
            self.rule_out_proof("a use of a variable after the end of its block");
        }
    }

    fn has_left_block(&self, object: ObjectId, origin: Origin) -> Option<bool> {
        let threads = self.state.threads.iter();
        let mut stacks = threads.filter_map(|thread| thread.stack.as_ref());
        let owner = stacks.find_map(|stack| {
            let rank = stack.objects.iter().position(|&other| other == object)?;
            stack.frames.iter().rfind(|frame| frame.objects <= rank)
        })?;
        let function = self.machine.program.function(owner.point.function);
        let span = self.machine.span_at(owner.point);
        let body = function.body.as_ref()?;
        Some(!body.scopes.is_inside(scope_of(body, origin)?, span))
    }
}
