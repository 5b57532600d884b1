//! `malloc` and its family.

use std::rc::Rc;

use super::Args;
use crate::explore::machine::cpu::{Cpu, Flow, undefined};
use crate::explore::machine::{Event, Object, Origin, Pointer, Value, Wait};

const ENOMEM: Value = Value::Int(12);

impl Cpu<'_> {
    /// A new object, or `None` if the allocation fails.
    pub(super) fn heap_object(&mut self, size: u32, zeroed: bool) -> Flow<Option<Pointer>> {
        if !self.machine.sv_comp && self.fails()? {
            Rc::make_mut(&mut self.state.process).allocation_failed = true;
            self.observe(Event::Failure("fails to allocate memory"));
            return self.set_errno(ENOMEM).and(Ok(None));
        }
        let call = self.machine.program.instr(self.point);
        let origin = Origin::Heap(call.map(|call| call.span).unwrap_or_default());
        let object = self.allocate(Object {
            zeroed,
            ..Object::new(origin, size)
        })?;
        Ok(Some(Pointer::to(object)))
    }

    pub(super) fn malloc(&mut self, size: Value) -> Flow<Value> {
        let size = self.object_size(size)?;
        Ok(self
            .heap_object(size, false)?
            .map_or(Value::ZERO, Value::from))
    }

    pub(super) fn calloc(&mut self, args: &Args) -> Flow<Value> {
        let size = self
            .number(args.get(0))?
            .saturating_mul(self.number(args.get(1))?);
        let size = self.object_size(Value::Int(size))?;
        Ok(self
            .heap_object(size, true)?
            .map_or(Value::ZERO, Value::from))
    }

    pub(super) fn posix_memalign(&mut self, args: &Args) -> Flow<Value> {
        let (scalar, size) = (self.pointer_type(), self.object_size(args.get(2))?);
        let alignment = self.size(args.get(1))?;
        if !alignment.is_power_of_two() || alignment < scalar.size() {
            return args.refuse();
        }
        let at = self.touch(args.get(0), scalar.size(), true, false)?;
        self.gate_access()?;
        match self.heap_object(size, false)? {
            Some(memory) => self.write(at, scalar, memory.into()).and(Ok(Value::ZERO)),
            None => Ok(ENOMEM),
        }
    }

    /// Passes the gate with the end of a heap object's life, and returns its place and size.
    fn condemn(&mut self, address: Value, is_read: bool) -> Flow<(Pointer, u32)> {
        let at = self.pointer(address)?;
        let object = self.object(at.object)?;
        let (size, shared) = (object.size, object.shared);
        if at.offset != 0 || !matches!(object.origin, Origin::Heap(_)) {
            return undefined("a release of memory that `malloc` did not return");
        }
        if is_read || !self.machine.sv_comp {
            self.touch(address, size.into(), !self.machine.sv_comp, false)?;
        }
        if shared && self.state.alive > 1 {
            self.gate(Wait::Sync)?;
        }
        Ok((at, size))
    }

    pub(super) fn free(&mut self, address: Value) -> Flow<Value> {
        if address != Value::ZERO {
            let (at, _) = self.condemn(address, false)?;
            self.state.memory.release(at.object);
        }
        Ok(Value::ZERO)
    }

    pub(super) fn realloc(&mut self, args: &Args) -> Flow<Value> {
        if args.get(0) == Value::ZERO {
            return self.malloc(args.get(1));
        }
        let size @ 1.. = self.object_size(args.get(1))? else {
            return args.refuse();
        };
        let (old, old_size) = self.condemn(args.get(0), true)?;
        let bytes = self.read_bytes(old, size.min(old_size).into())?;
        let Some(new) = self.heap_object(size, false)? else {
            return Ok(Value::ZERO);
        };
        self.write_bytes(new, &bytes)?;
        self.state.memory.release(old.object);
        Ok(new.into())
    }
}
