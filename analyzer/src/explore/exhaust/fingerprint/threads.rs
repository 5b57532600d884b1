//! The part of a fingerprint that comes from threads.

use std::hash::Hash;

use smallvec::SmallVec;

use super::Walk;
use crate::explore::machine::{Frame, Life, Progress, Stack, Status, Thread, ThreadId};
use crate::ir::Point;

impl Walk<'_> {
    /// Numbers the threads that have not finished, in an order that mostly ignores their ids.
    pub(super) fn order_threads(&mut self) {
        let state = self.state;
        let mut outlines = SmallVec::<[(u128, ThreadId); 8]>::new();
        self.is_outline = true;
        for id in state
            .thread_ids()
            .filter(|&id| state.thread(id).stack.is_some())
        {
            self.thread(state.thread(id));
            outlines.push((std::mem::take(&mut self.hasher).value(), id));
        }
        self.is_outline = false;
        self.kept.work += state.threads.len() as u64 / 8;
        outlines.sort_unstable();
        self.kept
            .threads
            .extend(outlines.iter().map(|outline| outline.1));
    }

    pub(super) fn thread(&mut self, thread: &Thread) {
        self.kept.work += 2;
        let (status, result) = match thread.status {
            Status::Running | Status::Parked(_) => (0, None),
            Status::Halted => (1, None),
            Status::Finished(result) => (2, Some(result)),
            Status::Gone => return self.word(3u8),
        };
        let barrier = thread.barrier_result.map_or(0, |result| result + 2);
        // Choices that no input remembers may have gone into these.
        let touches = thread
            .pending
            .as_ref()
            .map_or(&[][..], |pending| &pending.touches);
        self.word(
            status
                | u64::from(thread.detached) << 8
                | (barrier as u64) << 16
                | (touches.len() as u64) << 32,
        );
        self.optional(result);
        for touch in touches {
            self.word(u64::from(touch.size) << 1 | u64::from(touch.write));
            self.value(touch.at.into());
        }
        if let Some(stack) = thread
            .stack
            .as_ref()
            .filter(|_| thread.status != Status::Halted)
        {
            self.word(thread.start.0);
            self.stack(stack);
        }
    }

    fn stack(&mut self, stack: &Stack) {
        let (stage, value) = match stack.life {
            Life::Boot(next) => ((next as u64) << 8, None),
            Life::Start(argument) => (1, Some(argument)),
            Life::Main => (2, None),
            Life::Started => (3, None),
            Life::Ending {
                result,
                round,
                next_key,
            } => (
                4 | u64::from(round) << 8 | (next_key as u64) << 16,
                Some(result),
            ),
            Life::Exit => (5, None),
        };
        self.word(stage);
        self.optional(value);
        self.word(u64::from(stack.sections) << 32 | stack.frames.len() as u64);
        for (depth, frame) in stack.frames.iter().enumerate() {
            self.frame(stack, frame, depth + 1 < stack.frames.len());
        }
        if self.is_outline {
            return;
        }
        let [objects, locals, specifics] = [
            stack.objects.len(),
            stack.locals.len(),
            stack.specifics.len(),
        ]
        .map(|count| count as u64);
        self.word(objects | locals << 24 | specifics << 48);
        stack.objects.iter().for_each(|&id| self.object_id(id));
        for (global, &id) in &stack.locals {
            global.hash(&mut self.hasher);
            self.object_id(id);
        }
        for (&key, &value) in &stack.specifics {
            self.count(key);
            self.value(value);
        }
    }

    fn frame(&mut self, stack: &Stack, frame: &Frame, is_caller: bool) {
        let Point {
            function,
            block,
            index,
        } = frame.point;
        self.word(u64::from(function.0) << 32 | u64::from(block.0));
        self.word(
            u64::from(index) << 32 | (frame.objects as u64) << 1 | u64::from(frame.is_jump_target),
        );
        let (stage, value) = match frame.progress {
            Progress::Start => (0, None),
            Progress::Waited => (1, None),
            Progress::Joined(result) => (2, Some(result)),
            Progress::Sorting { next, at, order } => (u64::from(next) << 32 | u64::from(at), order),
        };
        self.word(stage);
        self.optional(value);
        let Some(body) = &self.program.function(function).body else {
            return;
        };
        let registers = &stack.registers[frame.registers..][..body.registers.len()];
        if frame.is_jump_target {
            self.kept.work += registers.len() as u64 / 4;
            return registers.iter().for_each(|&value| self.value(value));
        }
        // A call of a function with a body does not start again, so its arguments are dead.
        let has_called = is_caller && frame.progress == Progress::Start;
        let next = Point {
            index: index + u32::from(has_called),
            ..frame.point
        };
        let call = self.program.instr(frame.point).filter(|_| has_called);
        let result = call.and_then(|call| call.kind.results().next());
        let live = self.kept.liveness.at(body, next);
        self.kept.work += 1 + live.len() as u64 / 4;
        for reg in live.iter().filter(|&&reg| Some(reg) != result) {
            self.value(registers[reg.index()]);
        }
    }
}
