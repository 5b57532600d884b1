//! The objects that are there from the start.

use super::natives::STANDARD_FILES;
use super::{Byte, Executable, Memory, Object, ObjectId, Origin, Pointer, Symbol, Value};
use crate::ir::{Global, GlobalId, InitValue, Program};

/// The hidden states that a function uses, with whether it writes each.
pub(super) type HiddenUses = Vec<(ObjectId, bool)>;

/// The globals, and after them an object for each hidden state that some call of the program
/// writes. Also gives each function's uses of those.
pub(super) fn initial_memory(executable: &Executable) -> (Memory, Vec<HiddenUses>) {
    let program = &*executable.linked.program;
    let ids = (0..program.globals.len()).map(GlobalId::new);
    let mut objects: Vec<_> = ids.map(|id| image(executable, id)).collect();
    // Until streams.c takes over, nobody keeps the flags of the standard streams.
    for file in STANDARD_FILES
        .iter()
        .filter_map(|name| executable.linked.global(name))
    {
        objects[file.index()].write(0, &[Byte::UNKNOWN; 4]);
    }
    let uses = executable.callees.iter().map(|callee| match callee {
        Some(callee) if !executable.setup.sv_comp => callee.hidden_states.as_slice(),
        _ => &[],
    });
    let mut written: Vec<_> = uses
        .clone()
        .flatten()
        .filter(|usage| usage.1)
        .map(|usage| usage.0)
        .collect();
    written.sort_unstable();
    written.dedup();
    let with_object = |&(state, writes): &(&str, bool)| {
        let index = written.binary_search(&state).ok()?;
        Some((Memory::static_object(program.globals.len() + index), writes))
    };
    let hidden = uses
        .map(|uses| uses.iter().filter_map(with_object).collect())
        .collect();
    objects.extend(
        written
            .iter()
            .map(|state| Object::new(Origin::Hidden(state), 1)),
    );
    let shared = |object| Object {
        shared: true,
        ..object
    };
    (
        Memory::with_statics(objects.into_iter().map(shared)),
        hidden,
    )
}

/// A global as it starts.
pub(super) fn image(executable: &Executable, id: GlobalId) -> Object {
    let program = &*executable.linked.program;
    let Global {
        size,
        read_only,
        init,
        align,
        external,
        ..
    } = program.global(id);
    let size = size.unwrap_or(0).min(i32::MAX as u64);
    let mut object = Object {
        zeroed: init.is_some(),
        read_only: *read_only,
        internal: !executable.linked.is_own(id) && (!external || executable.setup.sv_comp),
        alignment: (*align).max(1),
        ..Object::new(Origin::Global(id), size as u32)
    };
    for part in init.iter().flatten() {
        let bytes = initial_bytes(program, &part.value);
        if let Ok(offset) = i32::try_from(part.offset) {
            object.write(offset, &bytes);
        }
    }
    object
}

fn initial_bytes(program: &Program, value: &InitValue) -> Vec<Byte> {
    let pointer = program.data_model.pointer();
    let (value, scalar) = match *value {
        InitValue::Bytes(ref bytes) => return bytes.iter().copied().map(Byte::known).collect(),
        InitValue::Int(number, scalar) => (Value::Int(number), scalar),
        InitValue::Float(number, scalar) => (Value::Float(number), scalar),
        InitValue::Function(function) => (Value::Symbol(Symbol::Function(function)), pointer),
        InitValue::Global(global, offset) => {
            let address = Pointer::to(Memory::static_object(global.index())).moved(offset.into());
            (address.map_or(Value::Unknown, Value::from), pointer)
        }
    };
    let size = scalar.size() as usize;
    (0..size).map(|at| Byte::of(value, at, size)).collect()
}
