//! Questions about the world that a proof answers in every way at once. A search asks the twin, and
//! gets the answer of the simulated world.

use super::strings::UNLIMITED;
use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow};
use crate::explore::machine::{Value, Wait};
use crate::ir::{DataModel, Scalar};

/// Linux has no more processors than this, and no larger process id.
const MOST_PROCESSORS: i128 = 1 << 13;
const LARGEST_ID: i128 = 1 << 22;

/// Wraps the answer of a proof.
macro_rules! in_a_proof {
    (|$cpu:ident, $args:ident| $answer:expr) => {
        |$cpu, $args| match $cpu.covers_all_worlds() {
            true => $answer,
            false => $cpu.delegate($args),
        }
    };
}

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "getenv" | "secure_getenv" => in_a_proof!(|cpu, args| cpu.any_variable(args)),
        "getpid" | "getppid" | "gettid" => {
            in_a_proof!(|cpu, args| Ok(cpu.imagine_int(0, LARGEST_ID)))
        }
        "getuid" | "geteuid" | "getgid" | "getegid" => {
            in_a_proof!(|cpu, args| Ok(cpu.imagine(Scalar::Unsigned(4))))
        }
        "get_nprocs" | "get_nprocs_conf" => {
            in_a_proof!(|cpu, args| Ok(cpu.imagine_int(1, MOST_PROCESSORS)))
        }
        "sysconf" => in_a_proof!(|cpu, args| cpu.any_outcome(cpu.long_type())),
        "isatty" => in_a_proof!(|cpu, args| cpu.any_outcome(Scalar::INT)),
        "setbuf" | "setvbuf" => in_a_proof!(|cpu, args| match args.get(1) {
            // The only streams are the standard ones, since opening another rules out a proof.
            Value::Int(0) => Ok(Value::Unknown),
            _ => cpu.delegate(args),
        }),
        "syscall" => in_a_proof!(|cpu, args| cpu.any_futex_call(args)),
        _ => return None,
    })
}

impl Cpu<'_> {
    fn imagine_int(&mut self, low: i128, high: i128) -> Value {
        self.world.imagine_number(Scalar::INT, low, high)
    }

    /// Any result, and any `errno`.
    fn any_outcome(&mut self, scalar: Scalar) -> Flow<Value> {
        self.gate_access()?;
        self.forget_errno()?;
        Ok(self.imagine(scalar))
    }

    /// What changes the environment is in the library's C, and so rules out a proof.
    fn any_variable(&mut self, args: &Args) -> Flow<Value> {
        self.touch_string(args.get(0), UNLIMITED)?;
        self.gate_access()?;
        match self.world.imagines() {
            true => self.opaque_word().map(Value::from),
            false => Ok(Value::ZERO),
        }
    }

    /// A wait on a futex may end at any time, so waiting and waking order nothing.
    fn any_futex_call(&mut self, args: &Args) -> Flow<Value> {
        const PRIVATE: i128 = 128;
        let futex = match self.machine.program.data_model {
            DataModel::Ilp32 => 240,
            DataModel::Lp64 => 202,
        };
        if args.get(0) != Value::Int(futex) {
            return self.delegate(args);
        }
        match self.number(args.get(2))? & !PRIVATE {
            0 => {
                self.touch(args.get(1), Scalar::INT.size(), false, true)?;
                if args.get(4) != Value::ZERO {
                    self.touch(args.get(4), 2 * self.pointer_type().size(), false, false)?;
                }
                self.gate(Wait::Sync)?;
            }
            1 => {}
            _ => return self.delegate(args),
        }
        self.forget_errno()?;
        Ok(self.imagine_int(-1, i32::MAX.into()))
    }
}
