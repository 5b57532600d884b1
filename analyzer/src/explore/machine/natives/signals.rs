//! Condition variables, semaphores, barriers and `pthread_once`.

use smallvec::SmallVec;

use super::Args;
use crate::explore::machine::cpu::{Cpu, Flow, Stop, undefined, unmodelled};
use crate::explore::machine::{Byte, Event, Place, Progress, SyncObject, Value, Wait};
use crate::library::{Attempt, LockMode};

const EAGAIN: Value = Value::Int(11);
const ETIMEDOUT: Value = Value::Int(110);
const SERIAL_THREAD: i8 = -1;

impl Cpu<'_> {
    /// A wait may end at any time, so it only releases the mutex and takes it again. Who has been
    /// signalled is kept so that a search can prefer the schedules that people expect.
    pub(super) fn wait(&mut self, attempt: Attempt, args: &Args) -> Flow<Value> {
        let (condition, mutex) = (self.place(args.get(0))?, self.place(args.get(1))?);
        let lock = self.lock_state(mutex.at)?;
        if self.frame()?.progress == Progress::Start {
            if lock.holders.len() > 1 {
                return unmodelled("a wait with a mutex that is locked twice");
            }
            self.touch_deadline(args)?;
            return self
                .let_go(mutex, args)?
                .map_or_else(|| self.fall_asleep(condition, attempt), Ok);
        }
        self.gate(Wait::Lock(mutex.at, LockMode::Exclusive))?;
        let (result, words) = match (attempt, self.wake()) {
            (Attempt::OrReturn(code), _) if self.fails()? => (code, "times out on"),
            (_, true) => (0, "wakes without a signal from"),
            (_, false) => (0, "wakes from"),
        };
        self.observe(Event::Sync(words, condition));
        self.hold(mutex, lock, LockMode::Exclusive);
        Ok(Value::Int(result.into()))
    }

    fn fall_asleep(&mut self, condition: Place, attempt: Attempt) -> Flow<Value> {
        self.state.sleepers.push((condition.at, self.id));
        self.state.thread_mut(self.id).asleep = attempt == Attempt::Blocking;
        self.observe(Event::Sync("waits on", condition));
        self.frame()?.progress = Progress::Waited;
        Err(Stop::Again)
    }

    /// Returns whether no signal has come.
    fn wake(&mut self) -> bool {
        let sleepers = &mut self.state.sleepers;
        let before = sleepers.len();
        sleepers.retain(|sleeper| sleeper.1 != self.id);
        let was_asleep = sleepers.len() < before;
        self.extra_cost += before as u64 / 8;
        self.state.thread_mut(self.id).asleep = false;
        was_asleep
    }

    pub(super) fn signal(&mut self, args: &Args, most: usize) -> Flow<Value> {
        let condition = self.place(args.get(0))?;
        self.extra_cost += self.state.sleepers.len() as u64 / 8;
        let woken = (self.state.sleepers).extract_if(.., |sleeper| sleeper.0 == condition.at);
        for (_, thread) in woken.take(most) {
            self.state.threads[thread.index()].asleep = false;
        }
        self.observe(Event::Sync("signals", condition));
        Ok(Value::ZERO)
    }

    pub(super) fn init_semaphore(&mut self, args: &Args) -> Flow<Value> {
        match i32::try_from(self.number(args.get(2))?) {
            Ok(count @ 0..) => self.initialize(args.get(0), SyncObject::Semaphore(count as u32)),
            _ => args.refuse(),
        }
    }

    fn semaphore(&mut self, args: &Args) -> Flow<(Place, u32)> {
        let place = self.place(args.get(0))?;
        match self.state.memory.sync(place.at) {
            Some(&SyncObject::Semaphore(count)) => Ok((place, count)),
            _ => undefined("a semaphore that is not initialized"),
        }
    }

    pub(super) fn take_semaphore(&mut self, attempt: Attempt, args: &Args) -> Flow<Value> {
        let (place, count) = self.semaphore(args)?;
        self.touch_deadline(args)?;
        self.gate_attempt(attempt, Wait::Semaphore(place.at))?;
        if let Some(error) = self.give_up(attempt, count > 0, args)? {
            self.observe(Event::Sync("fails to take", place));
            self.set_errno(if args.name == "sem_trywait" {
                EAGAIN
            } else {
                ETIMEDOUT
            })?;
            return Ok(error);
        }
        self.set_semaphore(place, count - 1, "takes")
    }

    pub(super) fn post_semaphore(&mut self, args: &Args) -> Flow<Value> {
        let (place, count) = self.semaphore(args)?;
        if count >= i32::MAX as u32 {
            return args.refuse();
        }
        self.gate(Wait::Release)?;
        self.set_semaphore(place, count + 1, "posts")
    }

    fn set_semaphore(&mut self, place: Place, count: u32, words: &'static str) -> Flow<Value> {
        self.state
            .memory
            .set_sync(place.at, Some(SyncObject::Semaphore(count)));
        self.observe(Event::Sync(words, place));
        Ok(Value::ZERO)
    }

    pub(super) fn init_barrier(&mut self, args: &Args) -> Flow<Value> {
        let Ok(count @ 1..) = u32::try_from(self.number(args.get(2))?) else {
            return args.refuse();
        };
        let arrived = SmallVec::new();
        self.initialize(args.get(0), SyncObject::Barrier { count, arrived })
    }

    pub(super) fn wait_at_barrier(&mut self, args: &Args) -> Flow<Value> {
        if self.frame()?.progress == Progress::Start {
            return self.arrive(args);
        }
        self.gate(Wait::Barrier)?;
        // The thread that was released first may have freed the barrier by now.
        if let Ok(place) = self.place(args.get(0)) {
            self.observe(Event::Sync("passes", place));
        }
        let result = self.state.thread_mut(self.id).barrier_result.take();
        Ok(Value::Int(result.unwrap_or(0).into()))
    }

    fn arrive(&mut self, args: &Args) -> Flow<Value> {
        let place = self.place(args.get(0))?;
        let Some(SyncObject::Barrier { count, mut arrived }) =
            self.state.memory.sync(place.at).cloned()
        else {
            return undefined("a barrier that is not initialized");
        };
        self.gate(Wait::Sync)?;
        self.extra_cost += arrived.len() as u64 / 16;
        arrived.insert(arrived.partition_point(|&other| other < self.id), self.id);
        if arrived.len() == count as usize {
            let mut others = arrived.iter().copied().filter(|&other| other != self.id);
            // In glibc it is the last to arrive, but it may be any.
            let serial = others.find(|_| self.world.imagines()).unwrap_or(self.id);
            for thread in arrived.drain(..) {
                let result = if thread == serial { SERIAL_THREAD } else { 0 };
                self.state.thread_mut(thread).barrier_result = Some(result);
            }
        }
        self.state
            .memory
            .set_sync(place.at, Some(SyncObject::Barrier { count, arrived }));
        self.observe(Event::Sync("arrives at", place));
        self.frame()?.progress = Progress::Waited;
        Err(Stop::Again)
    }

    pub(super) fn once(&mut self, args: &Args) -> Flow<Value> {
        let place = self.place(args.get(0))?;
        let is_done = |done| Some(SyncObject::Once { done });
        if self.frame()?.progress == Progress::Waited {
            self.gate(Wait::Sync)?;
            self.state.memory.set_sync(place.at, is_done(true));
            self.observe(Event::Sync("completes the initialization of", place));
            return Ok(Value::ZERO);
        }
        let function = self.function(args.get(1))?;
        if self.machine.program.function(function).is_atomic_section() {
            return args.refuse();
        }
        let is_fresh = match self.state.memory.sync(place.at) {
            Some(SyncObject::Once { .. }) => false,
            None if self.object(place.at.object)?.byte(place.at.offset) == Byte::ZERO => true,
            _ => return undefined("a once-control that is not initialized"),
        };
        self.gate(Wait::Once(place.at))?;
        self.observe(Event::Initialize(place));
        if !is_fresh {
            return Ok(Value::ZERO);
        }
        self.state.memory.set_sync(place.at, is_done(false));
        self.call_back(function, &[], Progress::Waited)
    }
}
