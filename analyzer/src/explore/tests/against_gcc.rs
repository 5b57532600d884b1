//! The interpreter computes what the same program computes when it is compiled and run.

#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

use std::process::Command;

use super::sequential::{Generator, SUPPORT};
use super::{PRELUDE, explore, load};
use crate::explore::Outcome;
use crate::explore::random::Random;

const CASES: usize = 80;

/// The interpreter gets its inputs as terms, which a guard then fixes.
const SYMBOLIC_INPUT: &str =
    "int INPUT(int value) { int n = __VERIFIER_nondet_int(); if (n != value) abort(); return n; }";

/// The sum of each case.
fn run_natively(functions: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let (source, binary) = (folder.path().join("cases.c"), folder.path().join("cases"));
    let calls: String = (0..CASES)
        .map(|case| format!("case{case}(); printf(\"%lu\\n\", sum);"))
        .collect();
    let text =
        format!("{PRELUDE}#define INPUT(value) (value)\n{functions} int main() {{ {calls} }}");
    std::fs::write(&source, text).unwrap();
    let compiler = Command::new("cc")
        .args(["-w", "-o"])
        .args([&binary, &source])
        .output()
        .unwrap();
    assert!(
        compiler.status.success(),
        "{}",
        String::from_utf8_lossy(&compiler.stderr)
    );
    let output = Command::new(&binary).output().unwrap();
    let sums: Vec<String> = String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(str::to_owned)
        .collect();
    assert_eq!(sums.len(), CASES);
    sums
}

#[test]
fn generated_programs_compute_the_same_as_natively() {
    let mut generator = Generator(Random::new(0));
    let functions: Vec<String> = (0..CASES)
        .map(|case| format!("void case{case}(void) {{ {} }}\n", generator.case()))
        .collect();
    let sums = run_natively(&format!("{SUPPORT}{}", functions.concat()));
    for (case, (function, sum)) in functions.iter().zip(sums).enumerate() {
        let main = format!("int main() {{ case{case}(); if (sum == {sum}ul) RACE(); }}");
        let outcome = explore(
            &load(&format!("{SYMBOLIC_INPUT}{SUPPORT}{function}{main}")),
            true,
        );
        assert!(
            matches!(outcome, Outcome::Race(_)),
            "{outcome:?} for {function}"
        );
    }
}
