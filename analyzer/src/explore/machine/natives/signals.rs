//! Condition variables, semaphores, barriers and `pthread_once`.

use smallvec::SmallVec;

use super::Args;
use super::sync_objects::failure;
use crate::explore::machine::cpu::{Cpu, Flow, Stop, undefined, unmodelled};
use crate::explore::machine::{Byte, Channel, Event, Place, Progress, SyncObject, Value, Wait};
use crate::library::glibc::errno::{EAGAIN, EINVAL, EOVERFLOW, ETIMEDOUT};
use crate::library::glibc::{Opaque, PTHREAD_BARRIER_SERIAL_THREAD, SEM_VALUE_MAX};
use crate::library::{Attempt, LockMode};

impl Cpu<'_> {
    /// A wait may end at any time, so it only releases the mutex and takes it again. Who has been
    /// signalled is kept so that a search can prefer the schedules that people expect, and because
    /// only a thread that has been signalled is done with the condition variable.
    pub(super) fn wait(&mut self, attempt: Attempt, args: &Args) -> Flow<Value> {
        if self.frame()?.progress != Progress::Start {
            return self.wake(attempt, args);
        }
        if self.has_invalid_deadline(args)? {
            return Ok(failure(args, EINVAL));
        }
        let condition = self.use_object(args.get(0), Opaque::Condition)?;
        let (mutex, lock) = self.use_lock(args.get(1), args)?;
        if lock.holders.len() > 1 {
            return unmodelled("a wait with a mutex that is locked twice");
        }
        let error = self.let_go(mutex, lock, args)?;
        self.mark_condition(condition);
        if let Some(error) = error {
            return Ok(error);
        }
        self.state.sleepers.push((condition.at, self.id));
        self.linger_in(Some(condition));
        self.state.thread_mut(self.id).asleep = attempt == Attempt::Blocking;
        self.observe(Event::Sync("waits on", condition));
        self.frame()?.progress = Progress::Waited;
        Err(Stop::Again)
    }

    /// Notes which object, if any, the thread is in a wait on.
    fn linger_in(&mut self, object: Option<Place>) {
        if self.world.covers_all() && self.watches_objects() {
            let lingerers = &mut self.state.lingerers;
            lingerers.retain(|other| other.1 != self.id);
            lingerers.extend(object.map(|object| (object.at, self.id)));
        }
    }

    /// Notes that these bytes are in use as a condition variable, which has no other state.
    fn mark_condition(&mut self, condition: Place) {
        if !self.machine.sv_comp && self.state.memory.sync(condition.at).is_none() {
            let memory = &mut self.state.memory;
            memory.set_sync(condition.at, Some(SyncObject::Condition));
        }
    }

    fn wake(&mut self, attempt: Attempt, args: &Args) -> Flow<Value> {
        let (mutex, lock) = self.use_lock(args.get(1), args)?;
        if !self.machine.sv_comp {
            self.touch_deadline(args)?;
        }
        self.gate(Wait::Lock(mutex.at, LockMode::Exclusive))?;
        self.linger_in(None);
        let sleepers = &mut self.state.sleepers;
        self.extra_cost += sleepers.len() as u64 / 8;
        let unsignalled = sleepers.iter().position(|sleeper| sleeper.1 == self.id);
        if let Some(index) = unsignalled {
            let (at, _) = sleepers.remove(index);
            let is_intact = matches!(self.state.memory.sync(at), Some(SyncObject::Condition));
            if !is_intact && self.watches_objects() {
                return undefined("the end of a condition variable that a thread waits on");
            }
        }
        self.state.thread_mut(self.id).asleep = false;
        let (result, words) = match attempt {
            Attempt::OrReturn(code) if self.fails()? => (code, "times out on"),
            _ if unsignalled.is_some() => (0, "wakes without a signal from"),
            _ => (0, "wakes from"),
        };
        if result != 0 {
            self.pass_deadline(args)?;
        }
        // A thread that has signalled may have freed the condition variable by now.
        if let Ok(condition) = self.place(args.get(0)) {
            if unsignalled.is_none() && !self.world.covers_all() {
                self.acquire(Channel::Object(condition.at));
            }
            self.observe(Event::Sync(words, condition));
        }
        Ok(match self.hold(mutex, lock, LockMode::Exclusive) {
            Value::Int(0) => Value::Int(result.into()),
            error => error,
        })
    }

    pub(super) fn signal(&mut self, args: &Args, most: usize) -> Flow<Value> {
        let condition = self.use_object(args.get(0), Opaque::Condition)?;
        let matters = self.watches_objects() && self.is_contended(condition.at.object);
        if matters {
            self.gate(Wait::Sync)?;
        }
        self.mark_condition(condition);
        self.extra_cost += self.state.sleepers.len() as u64 / 8;
        let is_waiting = |sleeper: &(_, _)| sleeper.0 == condition.at;
        let waiting = self
            .state
            .sleepers
            .iter()
            .filter(|sleeper| is_waiting(sleeper));
        // It need not be the one that has waited longest that wakes.
        let spare = waiting.count().saturating_sub(most);
        let mut passed_over = (0..spare)
            .take_while(|_| matters && self.world.imagines())
            .count();
        let woken = self.state.sleepers.extract_if(.., |sleeper| {
            let is_passed_over = is_waiting(sleeper) && passed_over > 0;
            passed_over -= usize::from(is_passed_over);
            is_waiting(sleeper) && !is_passed_over
        });
        for (_, thread) in woken.take(most) {
            self.state.threads[thread.index()].asleep = false;
        }
        // A waiter cannot tell that this signal woke it, so a proof must not count on the edge.
        if !self.world.covers_all() {
            self.release(Channel::Object(condition.at));
        }
        self.observe(Event::Sync("signals", condition));
        Ok(Value::ZERO)
    }

    /// The result of a semaphore's function that fails.
    fn semaphore_error(&mut self, code: i32) -> Flow<Value> {
        self.gate_access()?;
        self.set_errno(Value::Int(code.into()))?;
        Ok(Value::Int(-1))
    }

    pub(super) fn init_semaphore(&mut self, args: &Args) -> Flow<Value> {
        match i32::try_from(self.number(args.get(2))?) {
            Ok(count @ 0..) => self.initialize(args.get(0), SyncObject::Semaphore(count as u32)),
            _ => self.semaphore_error(EINVAL),
        }
    }

    fn semaphore(&mut self, args: &Args) -> Flow<(Place, u32)> {
        let place = self.use_object(args.get(0), Opaque::Semaphore)?;
        match self.state.memory.sync(place.at) {
            Some(&SyncObject::Semaphore(count)) => Ok((place, count)),
            _ => self
                .gate_access()
                .and(undefined("a semaphore that is not initialized")),
        }
    }

    pub(super) fn take_semaphore(&mut self, attempt: Attempt, args: &Args) -> Flow<Value> {
        let (place, count) = self.semaphore(args)?;
        // glibc looks at the deadline even if it need not wait. Other libraries may not.
        if attempt != Attempt::Blocking
            && self.has_invalid_deadline(args)?
            && !self.world.imagines()
        {
            return self.semaphore_error(EINVAL);
        }
        self.gate_attempt(attempt, Wait::Semaphore(place.at))?;
        if self.give_up(attempt, count > 0, args)?.is_some() {
            self.observe(Event::Sync("fails to take", place));
            return self.semaphore_error(match args.name {
                "sem_trywait" => EAGAIN,
                _ => ETIMEDOUT,
            });
        }
        self.acquire(Channel::Object(place.at));
        self.set_semaphore(place, count - 1, "takes")
    }

    pub(super) fn post_semaphore(&mut self, args: &Args) -> Flow<Value> {
        let (place, count) = self.semaphore(args)?;
        if count >= SEM_VALUE_MAX as u32 {
            self.rule_out_proof("a semaphore that overflows");
            return self
                .gate(Wait::Sync)
                .and_then(|()| self.semaphore_error(EOVERFLOW));
        }
        // A waiter learns from every post before it, also from one that it did not need. Under RC11
        // an early post would so order accesses that a late one leaves racing.
        self.gate(match self.state.is_covering() {
            true => Wait::Sync,
            false => Wait::Release,
        })?;
        self.release(Channel::Object(place.at));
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
        let Ok(count @ 1..) = i32::try_from(self.number(args.get(2))?) else {
            return Ok(Value::Int(EINVAL.into()));
        };
        self.attributes(args.get(1))?;
        let (count, arrived) = (count as u32, SmallVec::new());
        self.initialize(args.get(0), SyncObject::Barrier { count, arrived })
    }

    pub(super) fn wait_at_barrier(&mut self, args: &Args) -> Flow<Value> {
        if self.frame()?.progress == Progress::Start {
            return self.arrive(args);
        }
        self.gate(Wait::Barrier)?;
        self.linger_in(None);
        self.acquire(Channel::Thread(self.id));
        // The thread that was released first may have freed the barrier by now.
        if let Ok(place) = self.place(args.get(0)) {
            self.observe(Event::Sync("passes", place));
        }
        let result = self.state.thread_mut(self.id).barrier_result.take();
        Ok(Value::Int(result.unwrap_or(0).into()))
    }

    /// Each thread leaves what it knows in its own channel. The last one gathers these, and hands
    /// the whole back to each, so that one round of the barrier tells nothing to the next.
    fn arrive(&mut self, args: &Args) -> Flow<Value> {
        let place = self.use_object(args.get(0), Opaque::Barrier)?;
        let Some(SyncObject::Barrier { count, mut arrived }) =
            self.state.memory.sync(place.at).cloned()
        else {
            return self
                .gate_access()
                .and(undefined("a barrier that is not initialized"));
        };
        self.gate(Wait::Sync)?;
        self.extra_cost += arrived.len() as u64 / 16;
        arrived.insert(arrived.partition_point(|&other| other < self.id), self.id);
        self.release(Channel::Thread(self.id));
        if arrived.len() == count as usize {
            let mut others = arrived.iter().copied().filter(|&other| other != self.id);
            // In glibc it is the last to arrive, but it may be any.
            let serial = others.find(|_| self.world.imagines()).unwrap_or(self.id);
            for &thread in &arrived {
                self.acquire(Channel::Thread(thread));
            }
            for thread in arrived.drain(..) {
                self.release(Channel::Thread(thread));
                let result = PTHREAD_BARRIER_SERIAL_THREAD as i8 * i8::from(thread == serial);
                self.state.thread_mut(thread).barrier_result = Some(result);
            }
        }
        self.state
            .memory
            .set_sync(place.at, Some(SyncObject::Barrier { count, arrived }));
        self.linger_in(Some(place));
        self.observe(Event::Sync("arrives at", place));
        self.frame()?.progress = Progress::Waited;
        Err(Stop::Again)
    }

    pub(super) fn once(&mut self, args: &Args) -> Flow<Value> {
        let place = self.use_object(args.get(0), Opaque::Once)?;
        let is_done = |done| Some(SyncObject::Once { done });
        if self.frame()?.progress == Progress::Waited {
            self.gate(Wait::Sync)?;
            self.state.memory.set_sync(place.at, is_done(true));
            self.release(Channel::Object(place.at));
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
            _ => {
                return self
                    .gate_access()
                    .and(undefined("a once-control that is not initialized"));
            }
        };
        self.gate(Wait::Once(place.at))?;
        self.acquire(Channel::Object(place.at));
        self.observe(Event::Initialize(place));
        if !is_fresh {
            return Ok(Value::ZERO);
        }
        self.state.memory.set_sync(place.at, is_done(false));
        self.call_back(function, &[], Progress::Waited)
    }
}
