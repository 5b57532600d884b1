//! Creating, joining and detaching threads, and their thread-specific values.

use std::rc::Rc;

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, Stop, undefined, unmodelled};
use crate::explore::machine::{
    Event, Life, Progress, Status, Symbol, SyncObject, Thread, ThreadId, Value, Wait,
};
use crate::ir::{CompareOp, Scalar};
use crate::library::{Attempt, ThreadApi};

const MOST_THREADS: usize = 1 << 17;
const MOST_KEYS: usize = 128;
const ESRCH: i128 = 3;
const EAGAIN: i128 = 11;
const THRD_ERROR: i128 = 2;
const KEY: Scalar = Scalar::Unsigned(4);

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "pthread_attr_init" => |cpu, args| cpu.set_detach_state(args.get(0), Value::ZERO),
        "pthread_attr_setdetachstate" => |cpu, args| cpu.set_detach_state(args.get(0), args.get(1)),
        "pthread_attr_destroy" => |_, _| Ok(Value::ZERO),
        "pthread_attr_setstacksize" | "pthread_attr_setscope" => |_, _| Ok(Value::Unknown),
        "pthread_equal" | "thrd_equal" => {
            |cpu, args| Ok(cpu.compare(CompareOp::Eq, cpu.pointer_type(), args.get(0), args.get(1)))
        }
        "pthread_key_delete" | "tss_delete" => |cpu, args| cpu.delete_key(args),
        _ => return None,
    })
}

pub(super) fn handle(thread: ThreadId) -> Value {
    Value::Symbol(Symbol::Thread(thread))
}

impl Cpu<'_> {
    fn set_detach_state(&mut self, attributes: Value, state: Value) -> Flow<Value> {
        let detached = match self.number(state)? {
            state @ (0 | 1) => state == 1,
            _ => return unmodelled("a detach state that it does not know"),
        };
        self.initialize(attributes, SyncObject::ThreadAttributes { detached })
    }

    fn starts_detached(&mut self, attributes: Value) -> Flow<bool> {
        if attributes == Value::ZERO {
            return Ok(false);
        }
        let at = self.pointer(attributes)?;
        match self.state.memory.sync(at) {
            Some(&SyncObject::ThreadAttributes { detached }) => Ok(detached),
            _ => undefined("thread attributes that are not initialized"),
        }
    }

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
            return Ok(Value::Int(error));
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
        if let Value::Symbol(Symbol::Thread(id)) = handle {
            let thread = self.state.thread(id);
            if !thread.detached && thread.status != Status::Gone {
                return Ok(Some(id));
            }
        }
        if !self.world.needs_handles() {
            return unmodelled("a join or detach among more threads than it tells apart");
        }
        if self.state.process.creation_failed && self.world.covers_all() {
            return Ok(None);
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
            return Ok(Value::Int(ESRCH));
        };
        if other == self.id {
            return undefined("a thread that joins itself");
        }
        self.touch_deadline(args)?;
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
            return Ok(Value::Int(ESRCH));
        };
        self.gate(Wait::Sync)?;
        let thread = self.state.thread_mut(other);
        thread.detached = true;
        if let Status::Finished(_) = thread.status {
            thread.status = Status::Gone;
        }
        Ok(Value::ZERO)
    }

    pub(super) fn create_key(&mut self, args: &Args) -> Flow<Value> {
        let destructor = match args.get(1) {
            Value::Int(0) => None,
            destructor => Some(self.function(destructor)?),
        };
        let key = self.state.process.keys.len();
        if key >= MOST_KEYS {
            return unmodelled("more thread-specific keys than it follows");
        }
        let at = self.touch(args.get(0), KEY.size(), true, false)?;
        self.gate(Wait::Sync)?;
        self.write(at, KEY, Value::Int(key as i128))?;
        Rc::make_mut(&mut self.state.process).keys.push(destructor);
        Ok(Value::ZERO)
    }

    fn key(&mut self, key: Value) -> Flow<usize> {
        match usize::try_from(self.number(key)?) {
            Ok(key) if key < self.state.process.keys.len() => Ok(key),
            _ => undefined("a thread-specific key that was not created"),
        }
    }

    fn delete_key(&mut self, args: &Args) -> Flow<Value> {
        let key = self.key(args.get(0))?;
        self.gate(Wait::Sync)?;
        if self.state.alive > 1 && self.state.process.keys[key].is_some() {
            self.rule_out_proof("a key that is deleted while its destructor may run");
        }
        Rc::make_mut(&mut self.state.process).keys[key] = None;
        Ok(Value::ZERO)
    }

    pub(super) fn get_specific(&mut self, args: &Args) -> Flow<Value> {
        let key = self.key(args.get(0))?;
        Ok(self
            .stack
            .specifics
            .get(&key)
            .copied()
            .unwrap_or(Value::ZERO))
    }

    pub(super) fn set_specific(&mut self, args: &Args) -> Flow<Value> {
        let key = self.key(args.get(0))?;
        match args.get(1) {
            Value::Int(0) => self.stack.specifics.remove(&key),
            value => self.stack.specifics.insert(key, value),
        };
        Ok(Value::ZERO)
    }
}
