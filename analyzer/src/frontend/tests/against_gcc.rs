//! Layout, initializers and constant folding: each generated object must have the bytes that gcc
//! gives it. They are read from its assembly output, which needs no 32-bit headers or libraries.

use std::collections::HashMap;
use std::process::Command;

use super::generate::Generator;
use super::{seeds, try_load};
use crate::frontend::lex::literal;
use crate::ir::{DataModel, Global, InitValue, Scalar};

pub fn has_gcc_for_x86() -> bool {
    let output = Command::new("cc")
        .args(["-dM", "-E", "-xc", "/dev/null"])
        .output();
    let macros = String::from_utf8(output.unwrap().stdout).unwrap();
    macros.contains("__x86_64__") && macros.contains("__ELF__") && !macros.contains("__clang__")
}

fn gcc_objects(text: &str, data_model: DataModel) -> HashMap<String, Vec<u8>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let mut gcc = Command::new("cc");
    gcc.args([
        "-S",
        "-o-",
        "-std=gnu17",
        "-fpermissive",
        "-w",
        "-msse2",
        "-mfpmath=sse",
        "-xc",
    ]);
    gcc.args((data_model == DataModel::Ilp32).then_some("-m32"));
    let output = gcc.arg(file.path()).output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let mut objects = HashMap::new();
    let mut bytes = &mut Vec::new();
    for line in String::from_utf8(output.stdout).unwrap().lines() {
        match line.strip_suffix(':') {
            Some(label) => bytes = objects.entry(label.to_owned()).or_default(),
            None => assemble(line, bytes),
        }
    }
    objects
}

fn assemble(line: &str, bytes: &mut Vec<u8>) {
    let (directive, operand) = line.trim().split_once('\t').unwrap_or_default();
    let number = || match operand.strip_prefix("0x") {
        Some(digits) => i128::from_str_radix(digits, 16).unwrap(),
        None => operand.parse().unwrap(),
    };
    match directive {
        ".byte" => bytes.extend(&number().to_le_bytes()[..1]),
        ".value" => bytes.extend(&number().to_le_bytes()[..2]),
        ".long" => bytes.extend(&number().to_le_bytes()[..4]),
        ".quad" => bytes.extend(&number().to_le_bytes()[..8]),
        ".zero" => bytes.resize(bytes.len() + number() as usize, 0),
        ".ascii" | ".string" => {
            literal::encode(literal::split_quoted(operand).1, 1, bytes);
            bytes.extend((directive == ".string").then_some(0));
        }
        _ => {}
    }
}

fn image(global: &Global) -> Vec<u8> {
    let mut bytes = Vec::new();
    for init in global.init.as_ref().unwrap() {
        assert!(
            bytes.len() as u64 <= init.offset,
            "the parts of {} overlap",
            global.name
        );
        bytes.resize(init.offset as usize, 0);
        match &init.value {
            InitValue::Int(value, scalar) => {
                bytes.extend(&value.to_le_bytes()[..scalar.size() as usize])
            }
            InitValue::Float(value, Scalar::Float(4)) => {
                bytes.extend((*value as f32).to_le_bytes())
            }
            InitValue::Float(value, _) => bytes.extend(value.to_le_bytes()),
            InitValue::Bytes(run) => bytes.extend(run),
            address => panic!("{address:?} is no number"),
        }
    }
    bytes.resize(global.size.unwrap() as usize, 0);
    bytes
}

fn compare(add_case: fn(&mut Generator)) {
    if !has_gcc_for_x86() {
        return eprintln!("skipped: `cc` is not gcc for x86-64");
    }
    for seed in seeds(4) {
        let mut generator = Generator::new(seed);
        (0..60).for_each(|_| add_case(&mut generator));
        let Generator { text, objects, .. } = generator;
        let uses: String = objects
            .iter()
            .map(|(name, _)| format!("keep(&{name}); "))
            .collect();
        let text = format!("{text}void keep(void *); int main(void) {{ {uses}}}");
        for data_model in [DataModel::Ilp32, DataModel::Lp64] {
            let program = try_load(&text, data_model).unwrap_or_else(|e| panic!("{text}\n{e}"));
            let expected = gcc_objects(&text, data_model);
            assert_eq!(program.globals.len(), objects.len());
            for (global, (name, definition)) in program.globals.iter().zip(&objects) {
                assert_eq!(
                    image(global),
                    expected[name],
                    "\n{text}\nseed {seed}, {data_model}: {definition}"
                );
            }
        }
    }
}

#[test]
fn records_are_laid_out_as_gcc_does() {
    compare(Generator::layout);
}

#[test]
fn initializers_fill_objects_as_in_gcc() {
    compare(Generator::initialized);
}

#[test]
fn constants_fold_as_in_gcc() {
    compare(Generator::constant);
}
