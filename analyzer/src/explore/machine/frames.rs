//! The end of frames: by a return, by a jump, or with their thread.

use super::cpu::{Cpu, Flow, unmodelled};
use super::{Channel, Frame, ObjectId, Pointer, Progress, Wait};
use crate::ir::{Call, Expr, InstrKind};
use crate::library::Builtin;

impl<'a> Cpu<'a> {
    /// Returns from all frames but the first `depth`, which shows if their memory is shared.
    pub(super) fn unwind(&mut self, depth: usize) -> Flow<()> {
        if self.touch_frames(depth)? {
            self.gate(Wait::Sync)?;
        }
        self.drop_frames(depth)
    }

    /// Notes the end of the frames after the first `depth`, and returns whether other threads can
    /// tell.
    pub(super) fn touch_frames(&mut self, depth: usize) -> Flow<bool> {
        let start = self
            .stack
            .frames
            .get(depth)
            .map_or(usize::MAX, |lowest| lowest.objects);
        let mut is_shared = false;
        for index in start..self.stack.objects.len() {
            is_shared |= self.touch_dying(self.stack.objects[index])?;
        }
        Ok(is_shared)
    }

    /// The end of a variable's life counts as a write, since its memory is soon used for something
    /// else. Returns whether another thread may have its address.
    pub(super) fn touch_dying(&mut self, id: ObjectId) -> Flow<bool> {
        let object = self.state.memory.get(id);
        let Some(object) = object.filter(|object| object.shared && !object.internal) else {
            return Ok(false);
        };
        if !self.machine.sv_comp && !object.read_only {
            self.touch(Pointer::to(id).into(), object.size.into(), true, false)?;
        }
        Ok(true)
    }

    /// The call of `pthread_once` whose function a frame is waiting for, if it is.
    fn once_call(&self, frame: &Frame) -> Option<&'a Call> {
        let instr = (frame.progress == Progress::Waited)
            .then(|| self.machine.program.instr(frame.point))??;
        let InstrKind::Call(
            call @ Call {
                callee: Expr::Function(callee),
                ..
            },
        ) = &instr.kind
        else {
            return None;
        };
        (self.machine.operation(*callee) == Some(Builtin::Once)).then_some(call)
    }

    /// Leaves the frames after the first `depth` in the middle of their calls, by a jump or because
    /// the thread ends. Only in the second case does an unfinished `pthread_once` start afresh.
    pub(super) fn abandon_frames(&mut self, depth: usize, is_ending: bool) -> Flow<()> {
        let callers = depth.saturating_sub(1)..self.stack.frames.len().saturating_sub(1);
        let waiting = callers
            .rev()
            .filter(|&index| self.stack.frames[index].progress == Progress::Waited);
        let waiting: Vec<_> = waiting.collect();
        if self.touch_frames(depth)? || !waiting.is_empty() || !self.pending.touches.is_empty() {
            self.gate(Wait::Sync)?;
        }
        for index in waiting {
            let call = self
                .once_call(&self.stack.frames[index])
                .filter(|_| is_ending);
            let Some([control, ..]) = call.map(|call| call.args.as_slice()) else {
                return unmodelled("a jump out of a function that the library has called");
            };
            self.drop_frames(index + 1)?;
            let control = self.eval(control)?;
            let control = self.pointer(control)?;
            self.state.memory.set_sync(control, None);
            self.release(Channel::Object(control));
        }
        self.drop_frames(depth)
    }

    fn drop_frames(&mut self, depth: usize) -> Flow<()> {
        let Some(&lowest) = self.stack.frames.get(depth) else {
            return Ok(());
        };
        while self.stack.frames.len() > depth {
            if self
                .stack
                .frames
                .pop()
                .is_some_and(|frame| frame.is_section)
            {
                self.end_section()?;
            }
        }
        for object in self.stack.objects.drain(lowest.objects..).rev() {
            self.state.memory.release(object);
        }
        self.stack.registers.truncate(lowest.registers);
        Ok(())
    }
}
