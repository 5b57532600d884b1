//! How threads and the process begin and end: constructors, `main`, destructors, exit handlers.

use std::rc::Rc;

use super::cpu::{Cpu, Flow, Stop, undefined};
use super::edges::Edge;
use super::{Channel, Event, Key, Life, Progress, Status, Value, Wait};
use crate::ir::FunctionId;
use crate::library::Builtin;
use crate::library::glibc::PTHREAD_DESTRUCTOR_ITERATIONS;

impl Cpu<'_> {
    /// The step of a thread that has no frame.
    pub(super) fn live(&mut self) -> Flow<()> {
        let program = self.machine.program;
        self.stack.life = match self.stack.life {
            Life::Boot(next) => match program.constructors.get(next) {
                Some(&constructor) => {
                    self.enter(constructor, &[], &[])?;
                    Life::Boot(next + 1)
                }
                None => {
                    if self.machine.replaces_allocator && !self.machine.sv_comp {
                        self.rule_out_proof(
                            "the program's own `malloc`, which any library function may call,",
                        );
                    }
                    let args = self.main_arguments()?;
                    self.enter(program.main, &args, &[])?;
                    Life::Main
                }
            },
            Life::Start(arg) => {
                self.enter(self.state.thread(self.id).start, &[arg], &[])?;
                Life::Started
            }
            Life::Ending {
                result,
                round,
                next_key,
            } => self.end_thread(result, round, next_key)?,
            Life::Main | Life::Started | Life::Exit => return self.exit().map(drop),
        };
        Ok(())
    }

    pub(super) fn leave_outermost(&mut self, value: Value) -> Flow<()> {
        match self.stack.life {
            Life::Started => self.exit_thread(value),
            Life::Main => {
                // Other threads may use main's variables until the process is gone. It is doubtful
                // whether that is a race, so it gives neither verdict.
                if self.world.covers_all() {
                    self.touch_frames(0)?;
                }
                self.next_exit_handler()?;
                self.release_stack();
                self.stack.life = Life::Exit;
                Ok(())
            }
            _ => self.unwind(0),
        }
    }

    fn release_stack(&mut self) {
        for object in self.stack.objects.drain(..) {
            self.state.memory.release(object);
        }
        self.stack.frames.clear();
        self.stack.registers.clear();
    }

    pub(super) fn exit_thread(&mut self, result: Value) -> Flow<()> {
        self.abandon_frames(0, true)?;
        self.stack.life = Life::Ending {
            result,
            round: 1,
            next_key: 0,
        };
        Ok(())
    }

    /// Calls the next destructor of a key, or else finishes the thread.
    fn end_thread(&mut self, result: Value, round: u8, next_key: usize) -> Flow<Life> {
        let ending = |round, next_key| Life::Ending {
            result,
            round,
            next_key,
        };
        if let Some((&key, &value)) = self.stack.specifics.range(next_key..).next() {
            if let Some(&Key::Used {
                destructor: Some(destructor),
            }) = self.state.process.keys.get(key)
                && self.decide(value, None)?
            {
                match self.machine.operation(destructor) {
                    Some(Builtin::Free) => _ = self.free(value)?,
                    _ => self.enter(destructor, &[value], &[])?,
                }
            }
            self.stack.specifics.remove(&key);
            return Ok(ending(round, key + 1));
        }
        if !self.stack.specifics.is_empty() && round < PTHREAD_DESTRUCTOR_ITERATIONS {
            return Ok(ending(round + 1, 0));
        }
        if self.stack.sections > 0 {
            return undefined("the end of a thread inside an atomic section");
        }
        // The last thread to end runs the exit handlers.
        let mut matters = self.machine.has_exit_handlers;
        for object in self.stack.locals.values().copied().collect::<Vec<_>>() {
            matters |= self.touch_dying(object)?;
        }
        self.gate(if matters { Wait::Sync } else { Wait::Release })?;
        if self.state.alive == 1 {
            (self.state.thread_ids()).for_each(|ended| self.presume(Edge::From(ended)));
            return Ok(Life::Exit);
        }
        self.finish(result);
        Err(Stop::Finished)
    }

    fn finish(&mut self, result: Value) {
        for &object in self.stack.locals.values() {
            self.state.memory.release(object);
        }
        self.publish(result);
        self.state.alive -= 1;
        let thread = self.state.thread_mut(self.id);
        thread.status = if thread.detached {
            Status::Gone
        } else {
            Status::Finished(result)
        };
        self.observe(Event::Finish);
    }

    /// Notes that another thread gets this value.
    pub(super) fn publish(&mut self, value: Value) {
        if let Some(pointer) = value.as_pointer() {
            self.state.memory.share(pointer.object);
        }
    }

    /// Halts if there is none.
    fn next_exit_handler(&mut self) -> Flow<FunctionId> {
        if self.machine.has_exit_handlers {
            self.gate(Wait::Sync)?;
        }
        self.gate_access()?;
        self.state
            .process
            .exit_handlers
            .last()
            .copied()
            .ok_or(Stop::Halted)
    }

    /// Calls the next exit handler. The other threads go on meanwhile.
    pub(super) fn exit(&mut self) -> Flow<Value> {
        let handler = self.next_exit_handler()?;
        if self
            .state
            .process
            .exiting
            .is_some_and(|other| other != self.id)
        {
            return undefined("a second thread that calls `exit`");
        }
        self.presume(Edge::Acquire(Channel::EXIT_HANDLERS));
        let called = self.call_back(handler, &[], Progress::Waited);
        if called == Err(Stop::Again) {
            let process = Rc::make_mut(&mut self.state.process);
            process.exit_handlers.pop();
            process.exiting = Some(self.id);
        }
        called
    }
}
