//! Reading and writing memory: checking an access, and turning values into bytes and back.

use super::command_line::FLEETING_WORD;
use super::cpu::{Cpu, Flow, undefined, unmodelled};
use super::eval::OUT_OF_BOUNDS;
use super::{Byte, Fault, Object, ObjectId, Origin, Pointer, Symbol, Touch, Value};
use crate::explore::symbolic::Node;
use crate::ir::{Access, BinaryOp, BitField, GlobalId, Scalar};

/// The most bytes that one instruction copies or fills.
const LARGEST_BLOCK: u64 = 1 << 22;
const LARGEST_SCALAR: usize = 16;
const TOO_MUCH_MEMORY: &str = "a use of more memory than it follows";

impl Cpu<'_> {
    pub(super) fn object(&self, id: ObjectId) -> Flow<&Object> {
        let object = self.state.memory.get(id);
        object.ok_or(Fault::Undefined("a use of memory whose life has ended").into())
    }

    pub(super) fn allocate(&mut self, object: Object) -> Flow<ObjectId> {
        if self.state.memory.is_full() {
            return unmodelled(TOO_MUCH_MEMORY);
        }
        Ok(self.state.memory.allocate(object))
    }

    pub(super) fn object_size(&mut self, size: Value) -> Flow<u32> {
        match i32::try_from(self.number(size)?) {
            Ok(size @ 0..) => Ok(size as u32),
            _ => unmodelled(TOO_MUCH_MEMORY),
        }
    }

    /// The thread's instance of a variable, which is made on its first use.
    pub(super) fn thread_local(
        &mut self,
        key: Option<GlobalId>,
        make: impl FnOnce() -> Object,
    ) -> Flow<Pointer> {
        if let Some(&object) = self.stack.locals.get(&key) {
            return Ok(Pointer::to(object));
        }
        let object = self.allocate(make())?;
        self.stack.locals.insert(key, object);
        Ok(Pointer::to(object))
    }

    /// Checks an access that the instruction will make.
    pub(super) fn locate(
        &mut self,
        address: Value,
        size: u64,
        write: bool,
        atomic: bool,
    ) -> Flow<Touch> {
        let at = self.pointer(address)?;
        let object = self.object(at.object)?;
        if !object.holds(at.offset, size) {
            return undefined(OUT_OF_BOUNDS);
        }
        if write && object.read_only {
            return undefined("a write to a constant");
        }
        if !object.protections.allow(at.offset, size as u32, write) {
            return undefined("an access to a page that is protected or unmapped");
        }
        match object.origin {
            _ if !object.shared => {}
            origin @ (Origin::Slot(..) | Origin::Stack(_)) => {
                self.check_block_life(at.object, origin)
            }
            Origin::Global(id) if self.machine.standard_files.contains(&Some(id)) => {
                self.consult("a member of a standard stream's `FILE`")
            }
            origin @ Origin::Runtime(_) if origin == FLEETING_WORD => self.doubt_fleeting_word(),
            _ => {}
        }
        Ok(self.access_at(at, size as u32, write, atomic))
    }

    /// An access by the instruction that is being executed.
    pub(super) fn access_at(&self, at: Pointer, size: u32, write: bool, atomic: bool) -> Touch {
        Touch {
            at,
            size,
            write,
            atomic,
            in_section: self.stack.sections > 0,
            point: self.user_point(),
        }
    }

    /// Whether another thread that is alive may access the object.
    pub(super) fn is_contended(&self, object: ObjectId) -> bool {
        let is_open = |object: &Object| object.shared && !object.read_only && !object.internal;
        self.state.alive > 1 && self.state.memory.get(object).is_some_and(is_open)
    }

    /// Checks an access that the instruction will make, and [notes](Self::note) it.
    pub(super) fn touch(
        &mut self,
        address: Value,
        size: u64,
        write: bool,
        atomic: bool,
    ) -> Flow<Pointer> {
        let touch = self.locate(address, size, write, atomic)?;
        self.note(touch, false).and(Ok(touch.at))
    }

    /// Notes an access for the gate. One that no other thread can be about to meet goes straight to
    /// the history. Only a call that destroys a barrier or the like `awaits_users` of it.
    pub(super) fn note(&mut self, touch: Touch, awaits_users: bool) -> Flow<()> {
        if !self.state.has_company() || touch.size == 0 {
            return Ok(());
        }
        let object = self.object(touch.at.object)?;
        if object.read_only || object.internal {
            return Ok(());
        }
        let is_shared = object.shared;
        if !object.syncs.is_empty() && !touch.atomic && !self.machine.sv_comp {
            self.meet_syncs(touch, awaits_users)?;
        }
        if is_shared && self.state.alive > 1 && !self.state.is_covering() {
            self.pending.touches.push(touch);
        } else if self.state.history.is_some() {
            self.track(touch);
        }
        Ok(())
    }

    pub(super) fn load(&mut self, at: Pointer, access: &Access) -> Flow<Value> {
        match access.bit_field {
            Some(field) => self.read_field(at, access.scalar, field),
            None => self.read(at, access.scalar),
        }
    }

    pub(super) fn store(&mut self, at: Pointer, access: &Access, value: Value) -> Flow<()> {
        match access.bit_field {
            Some(field) => self.write_field(at, field, value),
            None => self.write(at, access.scalar, value),
        }
    }

    pub(super) fn read(&mut self, at: Pointer, scalar: Scalar) -> Flow<Value> {
        let object = self.object(at.object)?;
        if let Some(bits) = object.known_bits(at.offset, scalar.size())
            && object.syncs.is_empty()
        {
            return Ok(from_bits(bits.into(), scalar));
        }
        let mut buffer = [Byte::UNKNOWN; LARGEST_SCALAR];
        let bytes = &mut buffer[..LARGEST_SCALAR.min(scalar.size() as usize)];
        object.read(at.offset, bytes);
        self.veil_syncs(object, at, bytes);
        Ok(self.decode(bytes, scalar))
    }

    pub(super) fn write(&mut self, at: Pointer, scalar: Scalar, value: Value) -> Flow<()> {
        if let (Value::Int(number), size @ ..=8) = (value, scalar.size() as usize) {
            return self.write_bytes(at, &(number as u64).to_le_bytes().map(Byte::known)[..size]);
        }
        let mut buffer = [Byte::UNKNOWN; LARGEST_SCALAR];
        let size = LARGEST_SCALAR.min(scalar.size() as usize);
        for (index, byte) in buffer[..size].iter_mut().enumerate() {
            *byte = Byte::of(value, index, size);
        }
        self.write_bytes(at, &buffer[..size])
    }

    pub(super) fn read_bytes(&mut self, at: Pointer, size: u64) -> Flow<Vec<Byte>> {
        let mut bytes = self.block(Byte::UNKNOWN, size)?;
        let object = self.object(at.object)?;
        object.read(at.offset, &mut bytes);
        self.veil_syncs(object, at, &mut bytes);
        Ok(bytes)
    }

    pub(super) fn check_block(&self, size: u64) -> Flow<()> {
        if size > LARGEST_BLOCK {
            return unmodelled(TOO_MUCH_MEMORY);
        }
        Ok(())
    }

    fn block(&mut self, byte: Byte, size: u64) -> Flow<Vec<Byte>> {
        self.check_block(size)?;
        self.extra_cost += 2 + size / 4;
        Ok(vec![byte; size as usize])
    }

    pub(super) fn write_bytes(&mut self, at: Pointer, bytes: &[Byte]) -> Flow<()> {
        if self.state.memory.is_full() {
            return unmodelled(TOO_MUCH_MEMORY);
        }
        if !self.object(at.object)?.syncs.is_empty() {
            self.overwrite_syncs(at, bytes.len())?;
        }
        self.state.memory.write(at, bytes);
        Ok(())
    }

    pub(super) fn copy(&mut self, target: Value, source: Value, size: u64) -> Flow<()> {
        if size == 0 {
            return Ok(());
        }
        let target = self.touch(target, size, true, false)?;
        let source = self.touch(source, size, false, false)?;
        self.gate_access()?;
        let bytes = self.read_bytes(source, size)?;
        self.write_bytes(target, &bytes)
    }

    pub(super) fn fill(&mut self, target: Value, byte: Byte, size: u64) -> Flow<()> {
        if size == 0 {
            return Ok(());
        }
        let target = self.touch(target, size, true, false)?;
        self.gate_access()?;
        let bytes = self.block(byte, size)?;
        self.write_bytes(target, &bytes)
    }

    /// A whole step, or the end of one, that stores a scalar.
    pub(super) fn put(&mut self, address: Value, scalar: Scalar, value: Value) -> Flow<()> {
        let at = self.touch(address, scalar.size(), true, false)?;
        self.gate_access()?;
        self.write(at, scalar, value)
    }

    pub(super) fn decode(&mut self, bytes: &[Byte], scalar: Scalar) -> Value {
        let mut bits = 0;
        for byte in bytes.iter().rev() {
            match *byte {
                Byte::Bits { value, known: 0xff } => bits = bits << 8 | i128::from(value),
                Byte::Bits { .. } => return Value::Unknown,
                Byte::Part { symbol, .. } => return self.decode_symbol(bytes, scalar, symbol),
            }
        }
        from_bits(bits, scalar)
    }

    fn decode_symbol(&mut self, bytes: &[Byte], scalar: Scalar, symbol: Symbol) -> Value {
        let value = Value::Symbol(symbol);
        let whole =
            (bytes.iter().enumerate()).all(|(at, byte)| *byte == Byte::of(value, at, bytes.len()));
        if whole {
            let converted = self.convert(scalar, value);
            if converted != Value::Unknown {
                return converted;
            }
        }
        let unsigned = Scalar::Unsigned(bytes.len() as u8);
        let mut bits = Value::ZERO;
        for byte in bytes.iter().rev() {
            let byte = self.byte_value(*byte);
            bits = self.wrapping(BinaryOp::Shl, unsigned, bits, Value::Int(8));
            bits = self.wrapping(BinaryOp::Or, unsigned, bits, byte);
        }
        if !scalar.is_float() {
            return self.convert(scalar, bits);
        }
        match self.simplify(bits) {
            Value::Int(bits) => from_bits(bits, scalar),
            _ => Value::Unknown,
        }
    }

    /// A byte as an `unsigned char`.
    pub(super) fn byte_value(&mut self, byte: Byte) -> Value {
        match byte {
            Byte::Bits { value, known: 0xff } => Value::Int(value.into()),
            Byte::Part {
                symbol: Symbol::Term(term),
                index,
                size,
            } => {
                if matches!(self.world.terms().node(term), Node::Double(_)) {
                    let number = self.simplify(term.into());
                    return self.byte_value(Byte::of(number, index.into(), size.into()));
                }
                let unsigned = Scalar::Unsigned(size);
                let mut bits = self.convert(unsigned, term.into());
                if index > 0 {
                    let shift = Value::Int(8 * i128::from(index));
                    bits = self.wrapping(BinaryOp::Shr, unsigned, bits, shift);
                }
                self.convert(Scalar::Unsigned(1), bits)
            }
            Byte::Part { symbol, index, .. } => match self.expose(Value::Symbol(symbol)) {
                Value::Int(number) => Value::Int(number >> (8 * index.min(15)) & 0xff),
                _ => Value::Unknown,
            },
            _ => Value::Unknown,
        }
    }

    /// The bytes that a bit-field lies in as pairs of bits and known bits, and where they start.
    fn field_bytes(&mut self, at: Pointer, field: BitField) -> Flow<(Pointer, Vec<(u8, u8)>)> {
        let first = at.plus(field.bit_offset as usize / 8);
        let size = (field.bit_offset % 8 + field.width).div_ceil(8);
        let bytes = self.read_bytes(first, size.into())?;
        let bits = bytes.into_iter().map(|byte| match byte {
            Byte::Bits { value, known } => (value, known),
            Byte::Part { .. } => {
                let value = self.byte_value(byte);
                match self.simplify(value) {
                    Value::Int(value) => (value as u8, 0xff),
                    _ => (0, 0),
                }
            }
        });
        Ok((first, bits.collect()))
    }

    fn read_field(&mut self, at: Pointer, scalar: Scalar, field: BitField) -> Flow<Value> {
        let (_, bytes) = self.field_bytes(at, field)?;
        let mut bits = 0;
        for (rank, (index, mask)) in positions(field).enumerate().rev() {
            let (value, known) = bytes[index];
            if known & mask == 0 {
                return Ok(Value::Unknown);
            }
            let is_sign = scalar.is_signed() && rank as u32 + 1 == field.width;
            let bit = i128::from(value & mask != 0);
            bits = if is_sign { -bit } else { bits << 1 | bit };
        }
        Ok(Value::Int(bits))
    }

    fn write_field(&mut self, at: Pointer, field: BitField, value: Value) -> Flow<()> {
        let (first, mut bytes) = self.field_bytes(at, field)?;
        let value = self.simplify(value);
        for (rank, (index, mask)) in positions(field).enumerate() {
            let (bits, known) = &mut bytes[index];
            (*bits, *known) = (*bits & !mask, *known & !mask);
            if let Value::Int(number) = value {
                *bits |= mask * (number >> rank.min(127) & 1) as u8;
                *known |= mask;
            }
        }
        let bytes = bytes
            .into_iter()
            .map(|(value, known)| Byte::Bits { value, known });
        self.write_bytes(first, &bytes.collect::<Vec<_>>())
    }
}

/// For each bit of a field from the lowest, its byte counted from the field's first, and its mask.
fn positions(field: BitField) -> impl DoubleEndedIterator<Item = (usize, u8)> + ExactSizeIterator {
    let start = field.bit_offset % 8;
    (start..start + field.width).map(|bit| (bit as usize / 8, 1 << (bit % 8)))
}

fn from_bits(bits: i128, scalar: Scalar) -> Value {
    match scalar {
        Scalar::Float(4) => Value::Float(f32::from_bits(bits as u32).into()),
        Scalar::Float(8) => Value::Float(f64::from_bits(bits as u64)),
        Scalar::Float(_) => Value::Unknown,
        _ => Value::Int(scalar.wrap(bits)),
    }
}
