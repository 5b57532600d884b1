//! The library functions that the interpreter runs itself, each in one step or a few. The others are
//! in the library's C, and a call of one that is in neither ends its thread.

mod attributes;
mod callee;
mod clock;
mod control;
mod digits;
mod errors;
mod heap;
mod imagined;
mod keys;
mod locks;
mod math;
mod numbers;
mod printing;
mod random;
mod scanning;
mod services;
mod signals;
mod stdio;
mod strings;
mod sync_objects;
mod threads;

pub(super) use callee::{Callee, callees, wanted_names};
pub(super) use clock::Clock;
pub(super) use random::Generator;
pub(super) use stdio::{Lookahead, STANDARD_FILES};

use super::cpu::{Cpu, Flow, Stop, undefined, unmodelled};
use super::eval::OUT_OF_BOUNDS;
use super::{Fault, Object, Origin, Place, Pointer, Value};
use crate::explore::arithmetic::limits;
use crate::ir::{Expr, FunctionId, Scalar};
use crate::library::{Attempt, Builtin};

/// The arguments of a call.
pub struct Args<'a> {
    pub callee: FunctionId,
    /// The function of the library's C that has its name.
    pub twin: Option<FunctionId>,
    pub name: &'a str,
    pub values: &'a [Value],
    pub exprs: &'a [Expr],
    /// The type of the result, if it is used.
    pub result: Option<Scalar>,
}

impl Args<'_> {
    fn get(&self, index: usize) -> Value {
        self.values.get(index).copied().unwrap_or(Value::Unknown)
    }

    /// Stops at a use of the function that is not modelled.
    fn refuse<T>(&self) -> Flow<T> {
        Err(Fault::Call(self.callee).into())
    }
}

type Function = fn(&mut Cpu, &Args) -> Flow<Value>;

#[derive(Clone, Copy)]
pub enum Native {
    Builtin(Builtin),
    Function(Function),
}

fn lookup(name: &str) -> Option<Function> {
    let groups = [
        threads::lookup,
        locks::lookup,
        attributes::lookup,
        keys::lookup,
        control::lookup,
        heap::lookup,
        strings::lookup,
        stdio::lookup,
        printing::lookup,
        scanning::lookup,
        errors::lookup,
        numbers::lookup,
        math::lookup,
        random::lookup,
        clock::lookup,
        imagined::lookup,
    ];
    groups.iter().find_map(|lookup| lookup(name))
}

impl Native {
    pub fn run(self, cpu: &mut Cpu, args: &Args) -> Flow<Value> {
        let result = match self {
            Self::Builtin(builtin) => cpu.builtin(builtin, args)?,
            Self::Function(function) => function(cpu, args)?,
        };
        // A function that only reads, and changes nothing, leaves the gate to this.
        cpu.gate_access()?;
        // A call whose outcome is not known may have failed.
        if result == Value::Unknown && cpu.world.covers_all() {
            cpu.forget_errno()?;
        }
        Ok(result)
    }
}

impl Cpu<'_> {
    fn builtin(&mut self, builtin: Builtin, args: &Args) -> Flow<Value> {
        match builtin {
            Builtin::ThreadCreate(api) => self.create_thread(api, args),
            Builtin::ThreadJoin(api, attempt) => self.join(api, attempt, args),
            Builtin::ThreadExit if args.twin.is_some() => self.delegate(args),
            Builtin::ThreadExit => self.exit_thread(args.get(0)).and(Err(Stop::Again)),
            Builtin::ThreadSelf => Ok(threads::handle(self.id)),
            Builtin::ThreadDetach => self.detach(args),
            Builtin::MutexInit(api) => self.init_mutex(api, args),
            Builtin::MutexAttrInit => self.put_attributes(args.get(0), Value::ZERO),
            Builtin::MutexAttrSetType => self.set_mutex_type(args),
            Builtin::Lock(mode, attempt) => self.lock(mode, attempt, args),
            Builtin::Unlock => self.unlock(args),
            Builtin::CondWait(attempt) => self.wait(attempt, args),
            Builtin::CondSignal => self.signal(args, 1),
            Builtin::CondBroadcast => self.signal(args, usize::MAX),
            Builtin::SemInit => self.init_semaphore(args),
            Builtin::SemWait(attempt) => self.take_semaphore(attempt, args),
            Builtin::SemPost => self.post_semaphore(args),
            Builtin::BarrierInit => self.init_barrier(args),
            Builtin::BarrierWait => self.wait_at_barrier(args),
            Builtin::Once => self.once(args),
            Builtin::KeyCreate => self.create_key(args),
            Builtin::KeyGet => self.get_specific(args),
            Builtin::KeySet => self.set_specific(args),
            Builtin::Succeed => Ok(Value::ZERO),
            Builtin::AtomicBegin => self.begin_section().and(Ok(Value::ZERO)),
            Builtin::AtomicEnd => self.end_section().and(Ok(Value::ZERO)),
            Builtin::Nondet => self.nondet(args),
            Builtin::Assume => match self.decide(args.get(0), Some(true))? {
                true => Ok(Value::ZERO),
                false => Err(Stop::Halted),
            },
            Builtin::Abort => Err(Stop::Halted),
            Builtin::Exit => self.exit(),
            Builtin::AtExit => self.at_exit(args),
            Builtin::Malloc { size } => self.malloc(args.get(size)),
            Builtin::Calloc => self.calloc(args),
            Builtin::Realloc => self.realloc(args.get(0), args.get(1)),
            Builtin::PosixMemalign => self.posix_memalign(args),
            Builtin::Free => self.free(args.get(0)),
            Builtin::MemCopy => self.memcpy(args),
            Builtin::MemSet => self.memset(args),
            Builtin::ErrnoLocation => self.errno().map(Value::from),
            Builtin::SetJump => self.set_jump(args),
            Builtin::LongJump => self.long_jump(args),
            Builtin::ThreadCancel
            | Builtin::OnExit
            | Builtin::CleanupScope
            | Builtin::CleanupDone
            | Builtin::Unsupported => args.refuse(),
        }
    }

    fn nondet(&mut self, args: &Args) -> Flow<Value> {
        let is_bool = args.name.ends_with("_bool") || args.name.ends_with("_Bool");
        match args.result {
            None => Ok(Value::Unknown),
            Some(_) if is_bool => self.input(Scalar::Unsigned(1), 0, 1),
            Some(scalar) if scalar.is_float() || scalar.size() > 8 => {
                if self.world.covers_all() {
                    return Ok(Value::Unknown);
                }
                let whole = self.any(Scalar::INT)?;
                self.cast(Scalar::INT, scalar, whole)
            }
            Some(scalar) => self.any(scalar),
        }
    }

    /// An input that may have any value of its type.
    fn any(&mut self, scalar: Scalar) -> Flow<Value> {
        let (least, most) = limits(scalar);
        self.input(scalar, least, most)
    }

    pub(super) fn input(&mut self, scalar: Scalar, low: i128, high: i128) -> Flow<Value> {
        Ok(self.world.input(self.site(), scalar, low, high)?)
    }

    pub(super) fn setting(&mut self, scalar: Scalar, low: i128, high: i128) -> Flow<Value> {
        Ok(self.world.setting(self.site(), scalar, low, high)?)
    }

    /// In a proof, any value of the type.
    pub(super) fn imagine(&mut self, scalar: Scalar) -> Value {
        let (least, most) = limits(scalar);
        self.world.imagine_number(scalar, least, most)
    }

    /// Ends a call that fails in the usual way.
    pub(super) fn fail_with(&mut self, code: i32) -> Flow<Value> {
        self.set_errno(Value::Int(code.into()))
            .and(Ok(Value::Int(-1)))
    }

    fn forget_errno(&mut self) -> Flow<()> {
        match self.machine.uses_errno {
            true => self.set_errno(Value::Unknown),
            false => Ok(()),
        }
    }

    fn errno(&mut self) -> Flow<Pointer> {
        self.thread_local(None, || Object {
            zeroed: true,
            ..Object::new(Origin::Runtime("`errno`"), 4)
        })
    }

    fn set_errno(&mut self, code: Value) -> Flow<()> {
        let errno = self.errno()?;
        if self.state.memory.is_shared(errno.object) {
            return unmodelled("an `errno` that another thread can reach");
        }
        self.write(errno, Scalar::INT, code)
    }

    /// The synchronisation object at an address.
    fn place(&mut self, address: Value) -> Flow<Place> {
        let at = self.pointer(address)?;
        let object = self.object(at.object)?;
        if !object.holds(at.offset, 1) {
            return undefined(OUT_OF_BOUNDS);
        }
        let origin = object.origin;
        Ok(Place { at, origin })
    }

    /// Notes the read of the time limit that is the last argument of a timed wait. A library need
    /// not make it, so only a proof counts it.
    fn touch_deadline(&mut self, args: &Args) -> Flow<()> {
        let is_timed = || args.name.contains("timed") || args.name.contains("clock");
        if let Some(&deadline) = args
            .values
            .last()
            .filter(|_| self.world.covers_all() && is_timed())
        {
            self.touch(deadline, 2 * self.pointer_type().size(), false, false)?;
        }
        Ok(())
    }

    /// The result with which an attempt gives up, if it does. It must if it is not `possible`.
    /// Otherwise only C11's `mtx_trylock` really can, but a proof does not count on that.
    fn give_up(&mut self, attempt: Attempt, possible: bool, args: &Args) -> Flow<Option<Value>> {
        let Attempt::OrReturn(code) = attempt else {
            return Ok(None);
        };
        let fails = match args.name {
            _ if !possible => true,
            "mtx_trylock" => self.fails()?,
            _ => self.world.imagines(),
        };
        if fails {
            self.pass_deadline(args)?;
        }
        Ok(fails.then_some(Value::Int(code.into())))
    }

    fn size(&mut self, value: Value) -> Flow<u64> {
        let size = self.number(value)?;
        Ok(self.pointer_type().wrap(size) as u64)
    }
}
