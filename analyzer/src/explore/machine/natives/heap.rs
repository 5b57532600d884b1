//! `malloc` and its family, and mappings.

use std::ops::Range;
use std::rc::Rc;

use super::{Args, Function};
use crate::explore::arithmetic::limits;
use crate::explore::machine::cpu::{Cpu, Flow, undefined, unmodelled};
use crate::explore::machine::protection::Protection;
use crate::explore::machine::{Event, Object, Origin, Pointer, Value, Wait};
use crate::ir::{DataModel, Span};
use crate::library::glibc::MALLOC_ALIGNMENT;
use crate::library::glibc::errno::{EINVAL, ENOMEM};

const PAGE_SIZE: u32 = 4096;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "valloc" => |cpu, args| cpu.allocate_aligned(args.get(0), PAGE_SIZE.into(), false),
        "pvalloc" => |_, args| args.refuse(),
        "aligned_alloc" | "memalign" => |cpu, args| match cpu.size(args.get(0))? {
            alignment if alignment.is_power_of_two() => {
                cpu.allocate_aligned(args.get(1), alignment, false)
            }
            _ => args.refuse(),
        },
        "reallocarray" => |cpu, args| {
            let size = cpu.product(args.get(1), args.get(2))?;
            cpu.realloc(args.get(0), size)
        },
        "malloc_usable_size" => |cpu, args| {
            cpu.consult("the size that the allocator has chosen");
            let at = cpu.pointer(args.get(0))?;
            Ok(Value::Int(cpu.object(at.object)?.size.into()))
        },
        _ => return None,
    })
}

impl Cpu<'_> {
    fn call_span(&self) -> Span {
        let call = self.machine.program.instr(self.user_point());
        call.map(|call| call.span).unwrap_or_default()
    }

    /// Whether an allocation of so many bytes fails. One that no address space can hold always
    /// does.
    fn runs_out(&mut self, size: i128) -> Flow<bool> {
        let is_too_large = size > limits(self.long_type()).1;
        if !(self.machine.allocation_may_fail() && (is_too_large || self.fails()?)) {
            return Ok(false);
        }
        Rc::make_mut(&mut self.state.process).allocation_failed = true;
        self.observe(Event::Failure("fails to allocate memory"));
        self.set_errno(Value::Int(ENOMEM.into())).and(Ok(true))
    }

    /// A new object, or `None` if the allocation fails.
    fn heap_object(&mut self, size: Value, alignment: u64, zeroed: bool) -> Flow<Option<Pointer>> {
        let size = self.number(size)?;
        if self.runs_out(size)? {
            return Ok(None);
        }
        // On i386, glibc has aligned to 16 bytes only since version 2.26.
        let least = match self.machine.program.data_model {
            DataModel::Ilp32 => MALLOC_ALIGNMENT / 2,
            DataModel::Lp64 => MALLOC_ALIGNMENT,
        };
        let object = Object {
            zeroed,
            alignment: self.object_size(Value::Int(alignment.into()))?.max(least),
            ..Object::new(
                Origin::Heap(self.call_span()),
                self.object_size(Value::Int(size))?,
            )
        };
        Ok(Some(Pointer::to(self.allocate(object)?)))
    }

    /// Memory that a function such as `strdup` gets from `malloc`.
    pub(super) fn library_allocation(&mut self, size: u32) -> Flow<Option<Pointer>> {
        if self.machine.replaces_allocator {
            return unmodelled("a call of the program's own `malloc` by the library");
        }
        self.heap_object(Value::Int(size.into()), 1, false)
    }

    fn allocate_aligned(&mut self, size: Value, alignment: u64, zeroed: bool) -> Flow<Value> {
        let object = self.heap_object(size, alignment, zeroed)?;
        Ok(object.map_or(Value::ZERO, Value::from))
    }

    fn product(&mut self, a: Value, b: Value) -> Flow<Value> {
        Ok(Value::Int(self.number(a)?.saturating_mul(self.number(b)?)))
    }

    pub(super) fn malloc(&mut self, size: Value) -> Flow<Value> {
        self.allocate_aligned(size, 1, false)
    }

    pub(super) fn calloc(&mut self, args: &Args) -> Flow<Value> {
        let size = self.product(args.get(0), args.get(1))?;
        self.allocate_aligned(size, 1, true)
    }

    pub(super) fn posix_memalign(&mut self, args: &Args) -> Flow<Value> {
        let (scalar, alignment) = (self.pointer_type(), self.size(args.get(1))?);
        if !alignment.is_power_of_two() || alignment < scalar.size() {
            return Ok(Value::Int(EINVAL.into()));
        }
        let at = self.touch(args.get(0), scalar.size(), true, false)?;
        self.gate_access()?;
        match self.heap_object(args.get(2), alignment, false)? {
            Some(memory) => self.write(at, scalar, memory.into()).and(Ok(Value::ZERO)),
            None => Ok(Value::Int(ENOMEM.into())),
        }
    }

    /// Passes the gate with the end of an object's life, and returns its size.
    fn condemn(&mut self, at: Pointer, is_read: bool) -> Flow<u32> {
        let object = self.object(at.object)?;
        let (size, shared) = (object.size, object.shared);
        if is_read || !self.machine.sv_comp {
            self.note(
                self.access_at(at, size, !self.machine.sv_comp, false),
                false,
            )?;
        }
        if shared && self.state.alive > 1 {
            self.gate(Wait::Sync)?;
        }
        Ok(size)
    }

    fn allocated(&mut self, address: Value) -> Flow<Pointer> {
        let at = self.pointer(address)?;
        if at.offset != 0 || !matches!(self.object(at.object)?.origin, Origin::Heap(_)) {
            return undefined("a release of memory that `malloc` did not return");
        }
        Ok(at)
    }

    pub(in crate::explore::machine) fn free(&mut self, address: Value) -> Flow<Value> {
        if address != Value::ZERO {
            let at = self.allocated(address)?;
            self.condemn(at, false)?;
            self.state.memory.release(at.object);
        }
        Ok(Value::ZERO)
    }

    pub(super) fn realloc(&mut self, address: Value, size: Value) -> Flow<Value> {
        if address == Value::ZERO {
            return self.malloc(size);
        }
        let size @ 1.. = self.number(size)? else {
            return self.free(address);
        };
        let old = self.allocated(address)?;
        let old_size = self.condemn(old, true)?;
        let bytes = self.read_bytes(old, size.min(old_size.into()) as u64)?;
        let Some(new) = self.heap_object(Value::Int(size), 1, false)? else {
            return Ok(Value::ZERO);
        };
        self.write_bytes(new, &bytes)?;
        self.state.memory.release(old.object);
        Ok(new.into())
    }

    /// `sim_map`: whole pages of zeros, or null.
    pub(super) fn map(&mut self, size: Value) -> Flow<Value> {
        let size = self.number(size)?;
        if self.runs_out(size)? {
            return Ok(Value::ZERO);
        }
        let size = self
            .object_size(Value::Int(size))?
            .next_multiple_of(PAGE_SIZE);
        let object = Object {
            zeroed: true,
            alignment: PAGE_SIZE,
            ..Object::new(Origin::Mapping(self.call_span()), size)
        };
        Ok(Pointer::to(self.allocate(object)?).into())
    }

    /// The whole pages that `size` bytes from `at` lie in, as far as they belong to its object.
    fn pages(&mut self, at: Pointer, size: u64) -> Flow<Range<u32>> {
        let object = self.object(at.object)?;
        let last = u64::from(object.size.next_multiple_of(PAGE_SIZE));
        let end = size.saturating_add(at.offset as u64);
        if object.alignment < PAGE_SIZE || !object.holds(at.offset, 0) || end > last {
            return unmodelled("a change to pages that other objects may lie in");
        }
        Ok(at.offset as u32..(end as u32).next_multiple_of(PAGE_SIZE).min(object.size))
    }

    /// `sim_unmap`: returns whether the range is not valid. A part of a mapping counts as written.
    pub(super) fn unmap(&mut self, args: &Args) -> Flow<Value> {
        let (at, size) = (self.pointer(args.get(0))?, self.size(args.get(1))?);
        let object = self.object(at.object)?;
        if !matches!(object.origin, Origin::Mapping(_)) {
            return undefined("a release of memory that `mmap` did not return");
        }
        if size == 0 || at.offset % PAGE_SIZE as i32 != 0 {
            return Ok(true.into());
        }
        if at.offset == 0 && size > u64::from(object.size.saturating_sub(PAGE_SIZE)) {
            self.condemn(at, false)?;
            self.state.memory.release(at.object);
            return Ok(false.into());
        }
        let pages = self.pages(at, size)?;
        if !self.machine.sv_comp {
            self.note(self.access_at(at, pages.len() as u32, true, false), false)?;
        }
        self.set_protection(at, pages, Protection::Unmapped)
    }

    /// `sim_protect(start, size, flags)`: returns whether the range is not valid.
    pub(super) fn protect(&mut self, args: &Args) -> Flow<Value> {
        const PROT_READ: i128 = 1;
        const PROT_WRITE: i128 = 2;
        let (at, size) = (self.pointer(args.get(0))?, self.size(args.get(1))?);
        let pages = self.pages(at, size)?;
        if !pages.start.is_multiple_of(PAGE_SIZE) {
            return Ok(true.into());
        }
        if self.object(at.object)?.protections.strictest(pages.clone()) == Protection::Unmapped {
            return unmodelled("a change to pages that are unmapped");
        }
        let protection = match self.number(args.get(2))? {
            flags if flags & PROT_WRITE != 0 => Protection::Writable,
            flags if flags & PROT_READ != 0 => Protection::Readable,
            _ => Protection::Closed,
        };
        self.set_protection(at, pages, protection)
    }

    fn set_protection(
        &mut self,
        at: Pointer,
        pages: Range<u32>,
        protection: Protection,
    ) -> Flow<Value> {
        if self.is_contended(at.object) {
            self.gate(Wait::Sync)?;
        }
        self.state.memory.protect(at.object, pages, protection);
        Ok(false.into())
    }
}
