//! The attributes of threads. They are plain memory, which `pthread_create` reads.

use std::ops::RangeInclusive;

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, undefined, unmodelled};
use crate::explore::machine::{Byte, Value};
use crate::ir::Scalar;
use crate::library::glibc::errno::{EINVAL, ENOTSUP};
use crate::library::glibc::{Opaque, PTHREAD_CREATE_DETACHED};

const PAGE_SIZE: i128 = 4096;
const SMALLEST_STACK: i128 = 16384;
/// glibc keeps these three as bits of one `int`, so setting any two of them at once is a race.
const FLAGS: usize = 8;
const DETACH_STATE: usize = FLAGS;
const INHERITANCE: usize = FLAGS + 1;
const SCOPE: usize = FLAGS + 2;

struct Attribute {
    offset: usize,
    scalar: Scalar,
    valid: RangeInclusive<i128>,
}

pub(super) fn lookup(name: &str) -> Option<Function> {
    let rest = name.strip_prefix("pthread_attr_")?;
    Some(match rest.split_at_checked(3)? {
        _ if rest == "init" => |cpu, args| cpu.init_thread_attributes(args.get(0)),
        _ if rest == "destroy" => |cpu, args| {
            cpu.fill(args.get(0), Byte::UNKNOWN, cpu.attributes_size())
                .and(Ok(Value::ZERO))
        },
        ("set", name) if attribute(name, Scalar::INT).is_some() => {
            |cpu, args| cpu.set_thread_attribute(args)
        }
        ("get", name) if attribute(name, Scalar::INT).is_some() => {
            |cpu, args| cpu.get_thread_attribute(args)
        }
        _ => return None,
    })
}

fn attribute(name: &str, word: Scalar) -> Option<Attribute> {
    let (byte, size) = (Scalar::Unsigned(1), word.size() as usize);
    let (offset, scalar, valid) = match name {
        "schedparam" => (0, Scalar::INT, 0..=99),
        "schedpolicy" => (4, Scalar::INT, 0..=2),
        "detachstate" => (DETACH_STATE, byte, 0..=1),
        "inheritsched" => (INHERITANCE, byte, 0..=1),
        "scope" => (SCOPE, byte, 0..=0),
        "guardsize" => (8 + size, word, 0..=i128::MAX),
        "stacksize" => (8 + 3 * size, word, SMALLEST_STACK..=i128::MAX),
        _ => return None,
    };
    Some(Attribute {
        offset,
        scalar,
        valid,
    })
}

impl Cpu<'_> {
    fn attributes_size(&self) -> u64 {
        Opaque::ThreadAttributes
            .size(self.machine.program.data_model)
            .into()
    }

    fn init_thread_attributes(&mut self, address: Value) -> Flow<Value> {
        self.fill(address, Byte::ZERO, self.attributes_size())?;
        let (at, word) = (self.pointer(address)?, self.pointer_type());
        // The default size of a stack depends on a limit of the process.
        let stack_size = if self.world.covers_all() {
            Value::Unknown
        } else {
            Value::Int(8 << 20)
        };
        for (name, value) in [
            ("guardsize", Value::Int(PAGE_SIZE)),
            ("stacksize", stack_size),
        ] {
            let offset = attribute(name, word).map_or(0, |attribute| attribute.offset);
            self.write(at.plus(offset), word, value)?;
        }
        Ok(Value::ZERO)
    }

    /// The attribute that the function is named for, and the type that the program gives it.
    fn named_attribute(&self, args: &Args) -> Flow<(Attribute, Scalar)> {
        let name = &args.name["pthread_attr_get".len()..];
        let attribute = attribute(name, self.pointer_type()).map_or_else(|| args.refuse(), Ok)?;
        let is_flag = attribute.scalar.size() == 1;
        let outer = if is_flag {
            Scalar::INT
        } else {
            attribute.scalar
        };
        Ok((attribute, outer))
    }

    fn touch_attribute(&mut self, address: Value, attribute: &Attribute, write: bool) -> Flow<()> {
        let field = self.displace(address, (attribute.offset & !3) as i128);
        self.touch(field, attribute.scalar.size().max(4), write, false)
            .map(drop)
    }

    fn set_thread_attribute(&mut self, args: &Args) -> Flow<Value> {
        let (attribute, outer) = self.named_attribute(args)?;
        let (at, mut value) = (self.pointer(args.get(0))?, args.get(1));
        let mut valid = attribute.valid.clone();
        if args.name.ends_with("schedparam") {
            let parameters = self.touch(value, outer.size(), false, false)?;
            value = self.read(parameters, outer)?;
            let is_real_time = self.read(at.plus(4), Scalar::INT)? != Value::ZERO;
            valid = if is_real_time { 1..=99 } else { 0..=0 };
        }
        let value = self.convert(outer, value);
        let number = self.number(value)?;
        if !valid.contains(&number) {
            let is_unsupported = attribute.offset == SCOPE && number == 1;
            return Ok(Value::Int(
                if is_unsupported { ENOTSUP } else { EINVAL }.into(),
            ));
        }
        self.touch_attribute(args.get(0), &attribute, true)?;
        self.gate_access()?;
        self.write(
            at.plus(attribute.offset),
            attribute.scalar,
            Value::Int(number),
        )
        .and(Ok(Value::ZERO))
    }

    fn get_thread_attribute(&mut self, args: &Args) -> Flow<Value> {
        let (attribute, outer) = self.named_attribute(args)?;
        self.touch_attribute(args.get(0), &attribute, false)?;
        let at = self.pointer(args.get(0))?;
        let value = self.read(at.plus(attribute.offset), attribute.scalar)?;
        self.put(args.get(1), outer, value).and(Ok(Value::ZERO))
    }

    /// Notes that `pthread_create` reads these attributes, or null, and tells whether they detach
    /// the thread.
    pub(super) fn starts_detached(&mut self, attributes: Value) -> Flow<bool> {
        if attributes == Value::ZERO {
            return Ok(false);
        }
        let at = self.touch(attributes, self.attributes_size(), false, false)?;
        let byte = Scalar::Unsigned(1);
        let policy = self.read(at.plus(4), Scalar::INT)?;
        if self.read(at.plus(INHERITANCE), byte)? == Value::Int(1) && policy != Value::ZERO {
            return unmodelled("a real-time thread, which needs privileges");
        }
        match self.read(at.plus(DETACH_STATE), byte)? {
            Value::Int(state) => Ok(state == PTHREAD_CREATE_DETACHED.into()),
            _ => undefined("thread attributes that are not initialized"),
        }
    }
}
