//! Creating, joining and detaching threads.

use std::rc::Rc;

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, Stop, undefined, unmodelled};
use crate::explore::machine::{
    Event, Life, Progress, Status, Symbol, Thread, ThreadId, Value, Wait,
};
use crate::ir::{CompareOp, Scalar};
use crate::library::glibc::c11::THRD_ERROR;
use crate::library::glibc::errno::{EAGAIN, EDEADLK, ESRCH};
use crate::library::{Attempt, ThreadApi};

const MOST_THREADS: usize = 1 << 17;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "pthread_equal" | "thrd_equal" => {
            |cpu, args| Ok(cpu.compare(CompareOp::Eq, cpu.pointer_type(), args.get(0), args.get(1)))
        }
        // glibc's handle is the address that the thread register holds.
        "thread_pointer" => |cpu, _| Ok(handle(cpu.id)),
        _ => return None,
    })
}

pub(super) fn handle(thread: ThreadId) -> Value {
    Value::Symbol(Symbol::Thread(thread))
}

impl Cpu<'_> {
    pub(super) fn create_thread(&mut self, api: ThreadApi, args: &Args) -> Flow<Value> {
        let (detached, start, error) = match api {
            ThreadApi::Posix => (self.starts_detached(args.get(1))?, 2, EAGAIN),
            ThreadApi::C11 => (false, 1, THRD_ERROR),
        };
        let (start, argument) = (self.function(args.get(start))?, args.get(start + 1));
        if self.state.threads.len() >= MOST_THREADS {
            return unmodelled("more threads than it follows");
        }
        let scalar = self.pointer_type();
        let at = self.touch(args.get(0), scalar.size(), true, false)?;
        self.gate(Wait::Create)?;
        if !self.machine.sv_comp && self.fails()? {
            Rc::make_mut(&mut self.state.process).creation_failed = true;
            self.observe(Event::Failure("fails to create a thread"));
            // glibc has stored a handle already if it is the kernel that refuses.
            if self.world.covers_all() {
                self.write(at, scalar, Value::Unknown)?;
            }
            return Ok(Value::Int(error.into()));
        }
        if self.stack.sections > 0 {
            self.rule_out_proof("a thread that is created inside an atomic section");
        }
        let id = ThreadId::new(self.state.threads.len());
        let handle = if self.world.needs_handles() {
            handle(id)
        } else {
            Value::Unknown
        };
        self.write(at, scalar, handle)?;
        self.publish(argument);
        self.state.threads.push(Thread {
            detached,
            interrupts: self.state.thread(self.id).interrupts.inherited(),
            ..Thread::new(start, Life::Start(argument))
        });
        self.state.alive += 1;
        self.extra_cost += 8;
        self.observe(Event::Create(id));
        Ok(Value::ZERO)
    }

    /// The joinable thread that a handle names. A program that does not check `pthread_create`
    /// may have none: then a proof takes it that the call returns an error.
    fn joinable(&mut self, handle: Value) -> Flow<Option<ThreadId>> {
        if let Value::Symbol(Symbol::Thread(id)) = self.recover(handle) {
            let thread = self.state.thread(id);
            if !thread.detached && thread.status != Status::Gone {
                return Ok(Some(id));
            }
        }
        if !self.world.needs_handles() {
            return unmodelled("a join or detach among more threads than it tells apart");
        }
        if self.state.process.creation_failed {
            // A search ends here, as at a crash after a failed `malloc`. It is not what stops the
            // others.
            return if self.world.covers_all() {
                Ok(None)
            } else {
                Err(Stop::Halted)
            };
        }
        undefined("a handle of no thread that can be joined")
    }

    pub(super) fn join(&mut self, api: ThreadApi, attempt: Attempt, args: &Args) -> Flow<Value> {
        if let Progress::Joined(result) = self.frame()?.progress {
            let scalar = match api {
                ThreadApi::Posix => self.pointer_type(),
                ThreadApi::C11 => Scalar::INT,
            };
            let result = self.convert(scalar, result);
            return self.put(args.get(1), scalar, result).and(Ok(Value::ZERO));
        }
        let Some(other) = self.joinable(args.get(0))? else {
            return Ok(Value::Int(ESRCH.into()));
        };
        if other == self.id {
            return match (api, args.name) {
                (ThreadApi::Posix, "pthread_tryjoin_np") => args.refuse(),
                (ThreadApi::Posix, _) => Ok(Value::Int(EDEADLK.into())),
                (ThreadApi::C11, _) => Ok(Value::Int(THRD_ERROR.into())),
            };
        }
        if self.state.thread(other).status == Status::Parked(Wait::Join(self.id)) {
            return unmodelled("two threads that join each other, of which one may get an error");
        }
        if self.has_invalid_deadline(args)? {
            return unmodelled("a time limit that is not valid");
        }
        self.gate_attempt(attempt, Wait::Join(other))?;
        let possible = self.state.allows(self.id, Wait::Join(other));
        if let Some(error) = self.give_up(attempt, possible, args)? {
            self.observe(Event::Failure("gives up waiting for a thread"));
            return Ok(error);
        }
        let status = std::mem::replace(&mut self.state.thread_mut(other).status, Status::Gone);
        self.observe(Event::Join(other));
        match status {
            Status::Finished(result) if args.get(1) != Value::ZERO => {
                self.frame()?.progress = Progress::Joined(result);
                Err(Stop::Again)
            }
            _ => Ok(Value::ZERO),
        }
    }

    pub(super) fn detach(&mut self, args: &Args) -> Flow<Value> {
        let Some(other) = self.joinable(args.get(0))? else {
            return Ok(Value::Int(ESRCH.into()));
        };
        self.gate(Wait::Sync)?;
        let thread = self.state.thread_mut(other);
        thread.detached = true;
        if let Status::Finished(_) = thread.status {
            thread.status = Status::Gone;
        }
        Ok(Value::ZERO)
    }
}
