//! The data that the library declares and does not define: the test input, and tables that would be
//! long in C.

use rustc_hash::FxHashMap;

use crate::explore::TestInput;
use crate::ir::{Global, GlobalId, Init, InitValue, Program};

/// `argv[0]`
pub const PROGRAM_NAME: &str = "program";

pub(super) fn supply(
    program: &mut Program,
    globals: &FxHashMap<String, GlobalId>,
    input: &TestInput,
) {
    let stdin = input.stdin.as_ref().map_or(&[][..], |file| &file.content.0);
    let int = |number: i32| number.to_le_bytes().to_vec();
    for (name, &id) in globals {
        let bytes = match name.as_str() {
            "sim_has_test_input" => int(input.is_given().into()),
            "sim_stdin" => stdin.to_vec(),
            "sim_stdin_size" => int(stdin.len() as i32),
            "sim_files" => files(input),
            "sim_program_name" => terminated(PROGRAM_NAME.as_bytes()),
            "sim_classes" => table(|character| classes(character).to_le_bytes(), [0; 2]),
            "sim_lower_case" => case_table(u8::to_ascii_lowercase),
            "sim_upper_case" => case_table(u8::to_ascii_uppercase),
            _ => continue,
        };
        let global = &mut program.globals[id.index()];
        global.read_only = name != "sim_program_name";
        fill(global, bytes);
    }
    if let Some(&id) = globals.get("sim_environment") {
        supply_environment(program, id, input);
    }
}

fn fill(global: &mut Global, bytes: Vec<u8>) {
    global.size = Some(bytes.len() as u64);
    global.init = Some(vec![Init {
        offset: 0,
        value: InitValue::Bytes(bytes),
    }]);
}

fn terminated(text: &[u8]) -> Vec<u8> {
    [text, &[0]].concat()
}

/// As `mount` in files.c reads them.
fn files(input: &TestInput) -> Vec<u8> {
    let records = input.files.iter().flat_map(|file| {
        let size = file.content.0.len().to_string();
        [&file.path.0, size.as_bytes(), &file.content.0].join(&0)
    });
    records.chain([0]).collect()
}

/// An array of pointers to strings, which ends with a null pointer.
fn supply_environment(program: &mut Program, array: GlobalId, input: &TestInput) {
    let word = program.data_model.pointer().size();
    let mut pointers = Vec::new();
    for variable in input.variables() {
        let mut string = program.global(array).clone();
        fill(&mut string, terminated(&variable.0));
        pointers.push(Init {
            offset: word * pointers.len() as u64,
            value: InitValue::Global(GlobalId::new(program.globals.len()), 0),
        });
        program.globals.push(string);
    }
    let array = &mut program.globals[array.index()];
    array.size = Some(word * (pointers.len() as u64 + 1));
    array.init = Some(pointers);
}

/// An entry for each value from -128 to 255. All but `EOF` stand for their low byte.
fn table<const N: usize>(entry: impl Fn(u8) -> [u8; N], for_eof: [u8; N]) -> Vec<u8> {
    let entries = (-128..256).map(|value| match value {
        -1 => for_eof,
        _ => entry(value as u8),
    });
    entries.flatten().collect()
}

fn case_table(convert: fn(&u8) -> u8) -> Vec<u8> {
    table(|character| [convert(&character), 0, 0, 0], [0xff; 4])
}

/// The bits of `<ctype.h>`, which text.c names.
fn classes(character: u8) -> u16 {
    let memberships = [
        character.is_ascii_uppercase(),
        character.is_ascii_lowercase(),
        character.is_ascii_alphabetic(),
        character.is_ascii_digit(),
        character.is_ascii_hexdigit(),
        matches!(character, b' ' | b'\t'..=b'\r'),
        matches!(character, b' '..=b'~'),
        character.is_ascii_graphic(),
        matches!(character, b' ' | b'\t'),
        character.is_ascii_control(),
        character.is_ascii_punctuation(),
        character.is_ascii_alphanumeric(),
    ];
    let bits = memberships.iter().rev();
    bits.fold(0, |bits, &is_member| bits << 1 | u16::from(is_member))
        .swap_bytes()
}
