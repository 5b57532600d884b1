//! The life of a lock, a condition variable or the like: its attributes, its start and its end.
//!
//! Without `--sv-comp` such an object is memory. Using it is an atomic access to its bytes, made
//! before the call releases anything, and initializing or destroying it is a plain write. So a
//! mutex may be destroyed by whoever has seen it unlocked, while a signal that comes after the
//! unlock races with that.

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, undefined};
use crate::explore::machine::sync::{Lock, Robustness};
use crate::explore::machine::{Event, Place, Pointer, SyncObject, Touch, Value, Wait};
use crate::ir::{CompareOp, Scalar};
use crate::library::ThreadApi;
use crate::library::glibc::errno::{EBUSY, EINVAL};
use crate::library::glibc::{MutexKind, Opaque, c11};

/// All kinds of attributes are kept as one `int`. These are the bits of a mutex's.
const KIND: i128 = 0b11;
const ROBUST: i128 = 0b100;
const PROTOCOL: i128 = 0b1_1000;
const PRIO_PROTECT: i128 = 0b1_0000;
/// A setting that changes nothing in one process.
const IGNORED: i128 = 0;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "pthread_condattr_init" | "pthread_rwlockattr_init" | "pthread_barrierattr_init" => {
            |cpu, args| cpu.put_attributes(args.get(0), Value::ZERO)
        }
        "pthread_mutexattr_destroy"
        | "pthread_condattr_destroy"
        | "pthread_rwlockattr_destroy"
        | "pthread_barrierattr_destroy" => |cpu, args| {
            let kept = cpu.attributes(args.get(0)).unwrap_or(0);
            cpu.put_attributes(args.get(0), Value::Int(kept))
        },
        "pthread_mutexattr_setrobust" | "pthread_mutexattr_setrobust_np" => {
            |cpu, args| cpu.set_attribute(args, ROBUST, 1)
        }
        "pthread_mutexattr_setprotocol" => |cpu, args| cpu.set_attribute(args, PROTOCOL, 2),
        "pthread_mutexattr_setprioceiling" => |cpu, args| match args.get(1) {
            Value::Int(0) => Ok(Value::Int(EINVAL.into())),
            _ => cpu.set_attribute(args, IGNORED, 99),
        },
        "pthread_mutexattr_setpshared"
        | "pthread_condattr_setpshared"
        | "pthread_condattr_setclock"
        | "pthread_rwlockattr_setpshared"
        | "pthread_barrierattr_setpshared" => |cpu, args| cpu.set_attribute(args, IGNORED, 1),
        "pthread_rwlockattr_setkind_np" => |cpu, args| cpu.set_attribute(args, IGNORED, 2),
        "pthread_spin_init" => |cpu, args| cpu.initialize(args.get(0), free(Opaque::SpinLock)),
        "pthread_rwlock_init" => |cpu, args| {
            cpu.attributes(args.get(1))?;
            cpu.initialize(args.get(0), free(Opaque::RwLock))
        },
        "pthread_cond_init" | "cnd_init" => |cpu, args| cpu.init_condition(args),
        "pthread_mutex_destroy" | "mtx_destroy" => |cpu, args| cpu.destroy(args, Opaque::Mutex),
        "pthread_spin_destroy" => |cpu, args| cpu.destroy(args, Opaque::SpinLock),
        "pthread_rwlock_destroy" => |cpu, args| cpu.destroy(args, Opaque::RwLock),
        "pthread_cond_destroy" | "cnd_destroy" => |cpu, args| cpu.destroy(args, Opaque::Condition),
        "pthread_barrier_destroy" => |cpu, args| cpu.destroy(args, Opaque::Barrier),
        "sem_destroy" => |cpu, args| cpu.destroy(args, Opaque::Semaphore),
        _ => return None,
    })
}

fn free(opaque: Opaque) -> SyncObject {
    SyncObject::Lock(Lock::new(opaque, Some(MutexKind::Normal)))
}

/// The result of a call that fails with this error, for which `<threads.h>` has only one code.
pub(super) fn failure(args: &Args, code: i32) -> Value {
    let is_c11 = args.name.starts_with("mtx_") || args.name.starts_with("cnd_");
    Value::Int(if is_c11 { c11::THRD_ERROR } else { code }.into())
}

impl Cpu<'_> {
    fn locate_object(
        &mut self,
        at: Pointer,
        opaque: Opaque,
        write: bool,
        atomic: bool,
    ) -> Flow<Touch> {
        let room = self
            .object(at.object)?
            .size
            .saturating_sub(at.offset as u32);
        let size = opaque.size(self.machine.program.data_model).min(room);
        self.locate(at.into(), size.into(), write, atomic)
    }

    /// Whether uses of synchronisation objects count as accesses.
    pub(super) fn watches_objects(&self) -> bool {
        !self.machine.sv_comp && self.world.minds_atomic_uses()
    }

    /// Finds the object at an address, and notes the access of a call that uses it.
    ///
    /// It is doubtful whether a plain read of the bytes races with that. So the access writes in a
    /// proof and only reads in a real run, and such a program gets neither verdict.
    pub(super) fn use_object(&mut self, address: Value, opaque: Opaque) -> Flow<Place> {
        let place = self.place(address)?;
        if let Some(SyncObject::Destroyed(_)) = self.state.memory.sync(place.at) {
            return undefined("a use of a synchronisation object that is destroyed");
        }
        // Under RC11 a plain access does not wait for a use that it could race with, so each use has
        // to be checked against the earlier ones, even while it is not remembered itself.
        if self.watches_objects() || (!self.machine.sv_comp && self.state.is_covering()) {
            let touch = self.locate_object(place.at, opaque, self.world.covers_all(), true)?;
            self.note(touch, false)?;
        }
        Ok(place)
    }

    /// Passes the gate with a call that starts or ends an object's life.
    fn gate_overwrite(&mut self, address: Value, opaque: Opaque, destroys: bool) -> Flow<Place> {
        let place = self.place(address)?;
        if !self.machine.sv_comp {
            let touch = self.locate_object(place.at, opaque, true, false)?;
            self.note(touch, destroys)?;
        }
        if self.is_contended(place.at.object) {
            self.gate(Wait::Sync)?;
        }
        self.gate_access().and(Ok(place))
    }

    fn is_in_use(&self, at: Pointer) -> bool {
        match self.state.memory.sync(at) {
            Some(SyncObject::Lock(lock)) => !lock.holders.is_empty(),
            Some(SyncObject::Barrier { arrived, .. }) => !arrived.is_empty(),
            Some(SyncObject::Condition) => self.state.sleepers.iter().any(|other| other.0 == at),
            _ => false,
        }
    }

    /// Sets up a synchronisation object that nobody is using.
    pub(super) fn initialize(&mut self, address: Value, sync: SyncObject) -> Flow<Value> {
        let place = self.gate_overwrite(address, sync.opaque(), false)?;
        if self.is_in_use(place.at) {
            return undefined("an initialization of a synchronisation object that is in use");
        }
        self.state.memory.set_sync(place.at, Some(sync));
        self.observe(Event::Initialize(place));
        Ok(Value::ZERO)
    }

    fn destroy(&mut self, args: &Args, opaque: Opaque) -> Flow<Value> {
        if self.machine.sv_comp {
            return Ok(Value::ZERO);
        }
        let place = self.gate_overwrite(args.get(0), opaque, true)?;
        self.state.lingerers.retain(|other| other.0 != place.at);
        if self.is_in_use(place.at) {
            return match opaque {
                Opaque::Mutex => Ok(failure(args, EBUSY)),
                _ => undefined("the end of a synchronisation object that is in use"),
            };
        }
        let destroyed = SyncObject::Destroyed(opaque);
        self.state.memory.set_sync(place.at, Some(destroyed));
        self.observe(Event::Sync("destroys", place));
        Ok(Value::ZERO)
    }

    pub(super) fn init_mutex(&mut self, api: ThreadApi, args: &Args) -> Flow<Value> {
        let bits = match api {
            ThreadApi::C11 => self.number(args.get(1))? & i128::from(c11::MTX_RECURSIVE),
            ThreadApi::Posix => self.attributes(args.get(1))?,
        };
        let lock = Lock {
            robustness: (bits & ROBUST != 0).then_some(Robustness::Consistent),
            has_ceiling: bits & PROTOCOL == PRIO_PROTECT && !self.machine.sv_comp,
            ..Lock::new(Opaque::Mutex, MutexKind::from_number(bits & KIND))
        };
        self.initialize(args.get(0), SyncObject::Lock(lock))
    }

    fn init_condition(&mut self, args: &Args) -> Flow<Value> {
        if self.machine.sv_comp {
            return Ok(Value::ZERO);
        }
        if args.name != "cnd_init" {
            self.attributes(args.get(1))?;
        }
        self.initialize(args.get(0), SyncObject::Condition)
    }

    /// Notes a read of the attributes at an address, or null, and gives them.
    pub(super) fn attributes(&mut self, address: Value) -> Flow<i128> {
        if address == Value::ZERO {
            return Ok(0);
        }
        let at = self.touch_attributes(address, false)?;
        match self.read(at, Scalar::INT)? {
            Value::Int(bits) => Ok(bits),
            _ => undefined("attributes that are not initialized"),
        }
    }

    fn touch_attributes(&mut self, address: Value, write: bool) -> Flow<Pointer> {
        let touch = self.locate(address, Scalar::INT.size(), write, false)?;
        if !self.machine.sv_comp {
            self.touch(address, Scalar::INT.size(), write, false)?;
        }
        Ok(touch.at)
    }

    pub(super) fn put_attributes(&mut self, address: Value, bits: Value) -> Flow<Value> {
        let at = self.touch_attributes(address, true)?;
        if self.is_contended(at.object) {
            self.gate(Wait::Sync)?;
        }
        self.write(at, Scalar::INT, bits).and(Ok(Value::ZERO))
    }

    pub(super) fn set_mutex_type(&mut self, args: &Args) -> Flow<Value> {
        self.set_attribute(args, KIND, KIND)
    }

    /// Puts the second argument, which is valid from 0 to `most`, into the bits of `mask`.
    fn set_attribute(&mut self, args: &Args, mask: i128, most: i128) -> Flow<Value> {
        let setting = self.number(args.get(1))?;
        if !(0..=most).contains(&setting) {
            return Ok(Value::Int(EINVAL.into()));
        }
        let others = self.attributes(args.get(0))? & !mask;
        let bits = others | (setting << mask.trailing_zeros().min(8) & mask);
        self.put_attributes(args.get(0), Value::Int(bits))
    }

    /// Notes the read of the time limit of a timed wait, and tells whether that or its clock is not
    /// valid. Under `--sv-comp` both are taken to be.
    pub(super) fn has_invalid_deadline(&mut self, args: &Args) -> Flow<bool> {
        let has_clock = args.name.contains("clock");
        let (true, [.., clock, deadline]) = (has_clock || args.name.contains("timed"), args.values)
        else {
            return Ok(false);
        };
        if self.machine.sv_comp {
            return self.touch_deadline(args).and(Ok(false));
        }
        if has_clock && !matches!(self.number(*clock)?, 0 | 1) {
            return Ok(true);
        }
        let long = self.pointer_type();
        let at = self.touch(*deadline, 2 * long.size(), false, false)?;
        let nanoseconds = self.read(at.plus(long.size() as usize), long)?;
        self.test(CompareOp::Ge, long, nanoseconds, Value::Int(1_000_000_000))
    }
}
