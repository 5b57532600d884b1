//! How threads and the process begin and end: constructors, `main`, destructors, exit handlers.

use std::rc::Rc;

use super::cpu::{Cpu, Flow, Stop, undefined};
use super::{Byte, Event, Life, Object, Origin, Pointer, Progress, Status, Value, Wait};
use crate::ir::{Expr, FunctionId, Program, Scalar};

/// How often glibc runs the destructors of keys that are set again.
const DESTRUCTOR_ROUNDS: u8 = 4;
/// The most words on a command line that a search makes up.
const MOST_ARGUMENTS: i128 = 4;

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
                    let args = self.command_line()?;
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
                // Other threads may use main's variables until the process is gone.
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
        self.unwind(0)?;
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
            if let Some(&Some(destructor)) = self.state.process.keys.get(key)
                && self.decide(value, None)?
            {
                self.enter(destructor, &[value], &[])?;
            }
            self.stack.specifics.remove(&key);
            return Ok(ending(round, key + 1));
        }
        if !self.stack.specifics.is_empty() && round < DESTRUCTOR_ROUNDS {
            return Ok(ending(round + 1, 0));
        }
        if self.stack.sections > 0 {
            return undefined("the end of a thread inside an atomic section");
        }
        // The last thread to end runs the exit handlers.
        let matters = self.machine.has_exit_handlers
            || (self.stack.locals.values()).any(|&object| self.state.memory.is_shared(object));
        self.gate(if matters { Wait::Sync } else { Wait::Release })?;
        if self.state.alive == 1 {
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
        let called = self.call_back(handler, &[], Progress::Waited);
        if called == Err(Stop::Again) {
            let process = Rc::make_mut(&mut self.state.process);
            process.exit_handlers.pop();
            process.exiting = Some(self.id);
        }
        called
    }

    /// `argc` and `argv`. A proof knows nothing of the words, and a search makes each a digit.
    fn command_line(&mut self) -> Flow<[Value; 2]> {
        let [uses_count, uses_words] = self.machine.main_uses;
        if !uses_count && !uses_words {
            return Ok([Value::Unknown; 2]);
        }
        if !uses_words || self.world.covers_all() {
            let least = (!self.world.covers_all()).into();
            return Ok([
                self.input(Scalar::INT, least, i32::MAX.into())?,
                Value::Unknown,
            ]);
        }
        let count = self.input(Scalar::INT, 1, MOST_ARGUMENTS)?;
        let count = self.number(count)? as usize;
        let scalar = self.pointer_type();
        let word_size = scalar.size() as usize;
        let words = self.runtime_object("`argv`", (count + 1) * word_size)?;
        for index in 0..count {
            let word = self.runtime_object("a word of the command line", 2)?;
            let letter = match index {
                0 => Value::Int(b'a'.into()),
                _ => self.input(Scalar::Unsigned(1), b'0'.into(), b'9'.into())?,
            };
            self.write_bytes(word, &[Byte::of(letter, 0, 1)])?;
            self.write(words.plus(index * word_size), scalar, word.into())?;
        }
        Ok([Value::Int(count as i128), words.into()])
    }

    fn runtime_object(&mut self, description: &'static str, size: usize) -> Flow<Pointer> {
        let object = Object {
            zeroed: true,
            ..Object::new(Origin::Runtime(description), size as u32)
        };
        self.allocate(object).map(Pointer::to)
    }

    pub(super) fn input(&mut self, scalar: Scalar, low: i128, high: i128) -> Flow<Value> {
        Ok(self.world.input(self.site(), scalar, low, high)?)
    }
}

/// Whether `main` mentions its parameter with this index.
pub(super) fn main_uses(program: &Program, index: usize) -> bool {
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
