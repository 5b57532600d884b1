//! The part of a fingerprint that comes from threads.

use std::hash::Hash;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Walk;
use crate::explore::machine::{
    Frame, Life, Outline, Pointer, Progress, Stack, Status, Thread, ThreadId,
};
use crate::ir::Point;

impl Walk<'_, '_> {
    /// Numbers some threads that have not finished, in an order that mostly ignores their ids.
    pub(super) fn order_threads(&mut self, is_root: &dyn Fn(ThreadId) -> bool) {
        let state = self.state;
        let mut keys = SmallVec::<[(u128, ThreadId); 8]>::new();
        for id in state.thread_ids().filter(|&id| is_root(id)) {
            if let Some(stack) = &state.thread(id).stack {
                keys.push((self.outline(stack).hash, id));
            }
        }
        self.kept.work += state.threads.len() as u64 / 8;
        keys.sort_unstable();
        self.kept.threads.extend(keys.iter().map(|key| key.1));
    }

    fn outline<'s>(&mut self, stack: &'s Stack) -> &'s Outline {
        stack.outline.get_or_init(|| {
            let outer = std::mem::take(&mut self.hasher);
            self.set_aside = Some(Vec::new());
            self.stack(stack);
            Rc::new(Outline {
                hash: std::mem::replace(&mut self.hasher, outer).value(),
                symbols: self.set_aside.take().unwrap_or_default(),
            })
        })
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
        if thread.interrupts != Default::default() {
            thread.interrupts.hash(&mut self.hasher);
        }
        for touch in touches {
            self.word(u64::from(touch.size) << 1 | u64::from(touch.write));
            self.value(touch.at.into());
        }
        if let Some(stack) = thread
            .stack
            .as_ref()
            .filter(|_| thread.status != Status::Halted)
        {
            let outline = self.outline(stack);
            self.word(thread.start.0);
            self.hasher.wide(outline.hash);
            self.kept.work += outline.symbols.len() as u64 / 4;
            outline
                .symbols
                .iter()
                .for_each(|&symbol| self.symbol(symbol));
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

        let [objects, locals, specifics] = [
            stack.objects.len(),
            stack.locals.len(),
            stack.specifics.len(),
        ]
        .map(|count| count as u64);
        self.word(objects | locals << 24 | specifics << 48);
        stack
            .objects
            .iter()
            .for_each(|&id| self.value(Pointer::to(id).into()));
        for (global, &id) in &stack.locals {
            global.hash(&mut self.hasher);
            self.value(Pointer::to(id).into());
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
            Progress::Start => (0u8, None),
            Progress::Waited => (1, None),
            Progress::Joined(result) => (2, Some(result)),
        };
        self.word(stage);
        self.optional(value);
        let Some(body) = &self.kept.program.function(function).body else {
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
        let call = self.kept.program.instr(frame.point).filter(|_| has_called);
        let result = call.and_then(|call| call.kind.results().next());
        let live = self.kept.liveness.at(body, next);
        self.kept.work += 1 + live.len() as u64 / 4;
        for reg in live.iter().filter(|&&reg| Some(reg) != result) {
            self.value(registers[reg.index()]);
        }
    }
}
