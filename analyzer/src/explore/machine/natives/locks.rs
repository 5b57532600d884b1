//! Mutexes, spin locks and read-write locks.

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, undefined, unmodelled};
use crate::explore::machine::sync::{Lock, MutexKind};
use crate::explore::machine::{Byte, Channel, Event, Place, Pointer, SyncObject, Value, Wait};
use crate::ir::{DataModel, Scalar};
use crate::library::{Attempt, LockMode, ThreadApi};

const EPERM: i128 = 1;
const EDEADLK: i128 = 35;
const MTX_RECURSIVE: i128 = 1;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "pthread_spin_init" => |cpu, args| cpu.init_lock(args.get(0), MutexKind::Normal),
        "pthread_rwlock_init" => |cpu, args| match args.get(1) {
            Value::Int(0) => cpu.init_lock(args.get(0), MutexKind::Normal),
            _ => args.refuse(),
        },
        _ => return None,
    })
}

/// The kind with this number in glibc, where 3 is a normal mutex that spins for a while.
fn mutex_kind(number: i128) -> Flow<MutexKind> {
    match number {
        0 | 3 => Ok(MutexKind::Normal),
        1 => Ok(MutexKind::Recursive),
        2 => Ok(MutexKind::ErrorChecking),
        _ => unmodelled("a type of mutex that it does not know"),
    }
}

impl Cpu<'_> {
    /// Sets up a synchronisation object that nobody is using.
    pub(super) fn initialize(&mut self, address: Value, sync: SyncObject) -> Flow<Value> {
        let place = self.place(address)?;
        if self.state.alive > 1 && self.state.memory.is_shared(place.at.object) {
            self.gate(Wait::Sync)?;
        }
        match self.state.memory.sync(place.at) {
            Some(
                SyncObject::Lock(Lock { holders: users, .. })
                | SyncObject::Barrier { arrived: users, .. },
            ) if !users.is_empty() => {
                undefined("an initialization of a lock or barrier that is in use")
            }
            _ => {
                self.state.memory.set_sync(place.at, Some(sync));
                self.observe(Event::Initialize(place));
                Ok(Value::ZERO)
            }
        }
    }

    pub(super) fn set_mutex_type(&mut self, attributes: Value, kind: Value) -> Flow<Value> {
        let kind = mutex_kind(self.number(kind)?)?;
        self.initialize(attributes, SyncObject::MutexAttributes(kind))
    }

    pub(super) fn init_mutex(&mut self, api: ThreadApi, args: &Args) -> Flow<Value> {
        let kind = match (api, args.get(1)) {
            (ThreadApi::C11, flags) => mutex_kind(self.number(flags)? & MTX_RECURSIVE)?,
            (ThreadApi::Posix, Value::Int(0)) => MutexKind::Normal,
            (ThreadApi::Posix, attributes) => {
                let at = self.place(attributes)?.at;
                match self.state.memory.sync(at) {
                    Some(&SyncObject::MutexAttributes(kind)) => kind,
                    None if self.object(at.object)?.byte(at.offset) == Byte::ZERO => {
                        MutexKind::Normal
                    }
                    _ => return undefined("mutex attributes that are not initialized"),
                }
            }
        };
        self.init_lock(args.get(0), kind)
    }

    fn init_lock(&mut self, address: Value, kind: MutexKind) -> Flow<Value> {
        let lock = Lock {
            kind: Some(kind),
            ..Lock::default()
        };
        self.initialize(address, SyncObject::Lock(lock))
    }

    pub(super) fn lock_state(&self, at: Pointer) -> Flow<Lock> {
        match self.state.memory.sync(at) {
            Some(SyncObject::Lock(lock)) => Ok(lock.clone()),
            None if self.object(at.object)?.byte(at.offset) != Byte::UNKNOWN => Ok(Lock::default()),
            _ => undefined("a lock that is not initialized"),
        }
    }

    /// A static initializer leaves the kind where glibc's `pthread_mutex_t` has it.
    fn kind(&mut self, at: Pointer, lock: &Lock, args: &Args) -> Flow<MutexKind> {
        let field = at.plus(match self.machine.program.data_model {
            DataModel::Ilp32 => 12,
            DataModel::Lp64 => 16,
        });
        match lock.kind {
            _ if args.name.contains("rwlock") || args.name.contains("spin") => {
                Ok(MutexKind::Normal)
            }
            Some(kind) => Ok(kind),
            None if self.object(at.object)?.holds(field.offset, 4) => {
                let number = self.read(field, Scalar::INT)?;
                mutex_kind(self.number(number)?)
            }
            None => Ok(MutexKind::Normal),
        }
    }

    /// Passes the gate with an operation that either waits or gives up.
    pub(super) fn gate_attempt(&mut self, attempt: Attempt, wait: Wait) -> Flow<()> {
        self.gate(if attempt == Attempt::Blocking {
            wait
        } else {
            Wait::Sync
        })
    }

    pub(super) fn lock(&mut self, mode: LockMode, attempt: Attempt, args: &Args) -> Flow<Value> {
        let place = self.place(args.get(0))?;
        let lock = self.lock_state(place.at)?;
        let mut wait = Wait::Lock(place.at, mode);
        if lock.exclusive && lock.holders.contains(&self.id) {
            let kind = self.kind(place.at, &lock, args)?;
            let refuses = kind == MutexKind::ErrorChecking || args.name.contains("rwlock");
            if refuses && !args.name.contains("try") {
                return Ok(Value::Int(EDEADLK));
            }
            if kind == MutexKind::Recursive {
                wait = Wait::Sync;
            }
        }
        self.touch_deadline(args)?;
        self.gate_attempt(attempt, wait)?;
        if let Some(error) = self.give_up(attempt, self.state.allows(self.id, wait), args)? {
            self.observe(Event::Sync("fails to lock", place));
            return Ok(error);
        }
        self.hold(place, lock, mode);
        Ok(Value::ZERO)
    }

    pub(super) fn hold(&mut self, place: Place, mut lock: Lock, mode: LockMode) {
        let rank = lock.holders.partition_point(|&holder| holder < self.id);
        lock.holders.insert(rank, self.id);
        lock.exclusive = mode == LockMode::Exclusive;
        self.extra_cost += lock.holders.len() as u64 / 16;
        self.state
            .memory
            .set_sync(place.at, Some(SyncObject::Lock(lock)));
        self.acquire(Channel::Object(place.at));
        self.observe(Event::Lock(place));
    }

    pub(super) fn unlock(&mut self, args: &Args) -> Flow<Value> {
        let place = self.place(args.get(0))?;
        Ok(self.let_go(place, args)?.unwrap_or(Value::ZERO))
    }

    /// Gives the error of a mutex that checks its owner, if this thread is not that.
    pub(super) fn let_go(&mut self, place: Place, args: &Args) -> Flow<Option<Value>> {
        let mut lock = self.lock_state(place.at)?;
        let Some(rank) = lock.holders.iter().position(|&holder| holder == self.id) else {
            return match self.kind(place.at, &lock, args)? {
                MutexKind::Normal => undefined("an unlock by a thread that does not hold the lock"),
                MutexKind::Recursive | MutexKind::ErrorChecking => Ok(Some(Value::Int(EPERM))),
            };
        };
        self.gate(Wait::Release)?;
        lock.holders.remove(rank);
        lock.exclusive &= !lock.holders.is_empty();
        let is_as_new = lock.kind.is_none() && lock.holders.is_empty();
        let sync = (!is_as_new).then_some(SyncObject::Lock(lock));
        self.state.memory.set_sync(place.at, sync);
        self.release(Channel::Object(place.at));
        self.observe(Event::Unlock(place));
        Ok(None)
    }
}
