//! Addresses as numbers, for programs that hash, align, pack or print them.
//!
//! A proof must hold for every layout, so it knows only the low bits that an object's alignment
//! fixes. A search needs just one layout that is possible. It gives each object a number that
//! follows from its place in the table of objects, and finds the object again from a number. With
//! 32 bits there is no room for that, and a search knows no more than a proof.

use super::cpu::Cpu;
use super::{Object, Pointer, Symbol, ThreadId, Value};
use crate::ir::{BinaryOp, DataModel, FunctionId, Scalar};

/// A range of addresses, with a place of the same size for each index.
struct Region {
    start: i128,
    place: i128,
    places: i128,
}

const FUNCTIONS: Region = Region::new(1 << 22, 4, 24);
const SMALL_OBJECTS: Region = Region::new(1 << 44, 24, 20);
const LARGE_OBJECTS: Region = Region::new(1 << 46, 32, 13);
const THREADS: Region = Region::new((0x7f << 40) + 0x6c0, 23, 17);

impl Region {
    const fn new(start: i128, place_bits: u32, index_bits: u32) -> Self {
        Self {
            start,
            place: 1 << place_bits,
            places: 1 << index_bits,
        }
    }

    fn address(&self, index: u32) -> Option<i128> {
        let index = i128::from(index);
        (index < self.places).then_some(self.start + index * self.place)
    }

    fn index(&self, address: i128) -> Option<u32> {
        let index = (address - self.start).div_euclid(self.place);
        (0..self.places).contains(&index).then_some(index as u32)
    }
}

/// Objects start at scattered points of their places, so that their addresses hash well.
fn start_of(index: u32, object: &Object) -> Option<i128> {
    let is_small = i128::from(object.size.max(object.alignment)) < SMALL_OBJECTS.place / 2;
    let region = if is_small {
        SMALL_OBJECTS
    } else {
        LARGE_OBJECTS
    };
    // The ABI aligns larger arrays to 16 bytes, whatever their type.
    let alignment = object.alignment.max(if object.size >= 16 { 16 } else { 1 });
    let scatter = (index.wrapping_mul(0x9e37_79b1) >> 10) & !(alignment - 1);
    Some(region.address(index)? + i128::from(scatter))
}

impl Cpu<'_> {
    fn has_layout(&self) -> bool {
        self.machine.program.data_model == DataModel::Lp64 && !self.world.covers_all()
    }

    /// Where an address or a handle lies in the layout of a search.
    pub(super) fn position(&self, symbol: Symbol) -> Option<i128> {
        match symbol {
            _ if !self.has_layout() => None,
            Symbol::Pointer(Pointer { object, offset }) => {
                Some(start_of(object.index, self.state.memory.get(object)?)? + i128::from(offset))
            }
            Symbol::Function(function) => FUNCTIONS.address(function.0),
            Symbol::Thread(thread) => THREADS.address(thread.0),
            Symbol::Term(_) => None,
        }
    }

    /// An address or a handle as a number, if it has one; any other value as it is.
    pub(super) fn expose(&mut self, value: Value) -> Value {
        match value {
            Value::Symbol(Symbol::Term(_)) => value,
            Value::Symbol(symbol) => self.position(symbol).map_or(Value::Unknown, |number| {
                // We cannot follow where a number goes.
                self.publish(value);
                Value::Int(number)
            }),
            _ => value,
        }
    }

    /// What a number from [`expose`](Self::expose) stands for; any other value as it is.
    pub(super) fn recover(&self, value: Value) -> Value {
        let Value::Int(number @ 1..) = value else {
            return value;
        };
        let function = FUNCTIONS.index(number).map(FunctionId);
        let function = function.filter(|id| id.index() < self.machine.program.functions.len());
        let thread = THREADS.index(number).map(ThreadId);
        let thread = thread.filter(|id| id.index() < self.state.threads.len());
        let symbol = (self.pointer_at(number).map(Symbol::Pointer))
            .or(function.map(Symbol::Function))
            .or(thread.map(Symbol::Thread));
        let symbol = symbol.filter(|&symbol| self.position(symbol) == Some(number));
        symbol.map_or(value, Value::Symbol)
    }

    fn pointer_at(&self, number: i128) -> Option<Pointer> {
        let index = SMALL_OBJECTS
            .index(number)
            .or(LARGE_OBJECTS.index(number))?;
        let id = self.state.memory.id_at(index)?;
        let object = self.state.memory.get(id).filter(|object| object.shared)?;
        let offset = i32::try_from(number - start_of(index, object)?).ok()?;
        object
            .holds(offset, 0)
            .then_some(Pointer { object: id, offset })
    }

    /// Arithmetic on an address in an integer, if the result is the same in every layout.
    pub(super) fn on_address(
        &mut self,
        op: BinaryOp,
        scalar: Scalar,
        a: Pointer,
        b: Value,
    ) -> Option<Value> {
        let offset = i128::from(a.offset);
        let b = match self.simplify(b) {
            Value::Int(number) => Scalar::Signed(scalar.size() as u8).wrap(number),
            Value::Symbol(Symbol::Pointer(b)) if op == BinaryOp::Sub && a.object == b.object => {
                return Some(Value::Int(scalar.wrap(offset - i128::from(b.offset))));
            }
            _ => return None,
        };
        let object = self.state.memory.get(a.object);
        let alignment = object.map_or(1, |object| i128::from(object.alignment));
        let is_tag = |bits| (0..alignment).contains(&bits);
        let moved = match op {
            BinaryOp::Add => offset.wrapping_add(b),
            BinaryOp::Sub => offset.wrapping_sub(b),
            BinaryOp::Or if is_tag(b) => offset | b,
            BinaryOp::Xor if is_tag(b) => offset ^ b,
            BinaryOp::And if is_tag(!b) => offset & b,
            BinaryOp::And if is_tag(b) => return Some(Value::Int(offset & b)),
            BinaryOp::Rem if b > 0 && alignment % b == 0 && !scalar.is_signed() => {
                return Some(Value::Int(offset.rem_euclid(b)));
            }
            _ => return None,
        };
        Pointer::to(a.object).moved(moved).map(Value::from)
    }
}
