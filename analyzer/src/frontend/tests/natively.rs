//! The translation does what the compiled program does.

#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

use std::fs;
use std::process::Command;

use super::against_gcc::has_gcc_for_x86;
use super::verdicts::{Judged, report};
use super::{Random, seeds};
use crate::Verdict::{Race, RaceFree};

/// The value of `sum` after each of `calls`, from a start at zero.
fn sums(compiler: &str, text: &str, calls: &[String]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let (source, binary) = (folder.path().join("cases.c"), folder.path().join("cases"));
    let print = |call| format!("sum = 0; {call}; __builtin_printf(\"%luul\\n\", sum);\n");
    let main: String = calls.iter().map(print).collect();
    fs::write(&source, format!("{text}\nint main(void) {{ {main} }}")).unwrap();
    let mut command = Command::new(compiler);
    let built = command
        .args(["-w", "-o"])
        .args([&binary, &source])
        .output()
        .unwrap();
    assert!(
        built.status.success(),
        "{}",
        String::from_utf8_lossy(&built.stderr)
    );
    let printed = String::from_utf8(Command::new(&binary).output().unwrap().stdout).unwrap();
    assert_eq!(printed.lines().count(), calls.len());
    printed.lines().map(str::to_owned).collect()
}

#[test]
fn lanes_bit_fields_and_assembly_compute_the_same() {
    if !has_gcc_for_x86() {
        return eprintln!("skipped: `cc` is not gcc for x86-64");
    }
    let text = include_str!("computed.c");
    let names = text
        .lines()
        .filter_map(|line| line.strip_prefix("void ")?.split_once('('));
    let calls: Vec<_> = names.map(|(name, _)| format!("{name}()")).collect();
    for (call, sum) in calls.iter().zip(sums("cc", text, &calls)) {
        eprintln!("{call}");
        report(&format!(
            "{text}int main(void) {{ {call}; RACE_IF(sum == {sum}); }}"
        ))
        .is(Race);
    }
}

#[test]
fn an_intrinsic_touches_only_the_memory_that_it_is_given() {
    let program = |body| {
        report(&format!(
            "#include <emmintrin.h>
             int main(int n) {{
                 __m128i v = _mm_set_epi64x((long)&shared, n);
                 pthread_create(&thread, 0, write_shared, 0);
                 {body};
             }}"
        ))
    };
    program("return _mm_movemask_epi8(_mm_max_epu8(v, v))").is(RaceFree);
    program("_mm_stream_si32(&shared, 1)").is(Race);
    program("_mm_maskmoveu_si128(v, v, (char *)&shared)").is_refused_for("possible");
    program("*(int *)_mm_cvtsi128_si64(_mm_unpackhi_epi64(v, v)) = 1").is_refused_for("possible");
}

/// Each call changes `sum` and moves `place`, so the result tells the order of all calls and reads.
const STEPS: &str = "
    unsigned long sum, cells[8], *place;
    unsigned long step(unsigned long n) { sum = sum * 31 + n; place = cells + sum % 4; return sum % 7; }
    unsigned long pair(unsigned long a, unsigned long b) { return step(a * 8 + b); }
    unsigned long *cell(unsigned long n) { return cells + step(n) % 4; }
    void start(void) { for (int i = 0; i < 8; i++) cells[i] = i; place = cells; }
    void finish(void) { for (int i = 0; i < 8; i++) sum = sum * 31 + cells[i]; }
";

fn expression(random: &mut Random, depth: u32) -> String {
    let number = 1 + random.below(9);
    if depth == 0 {
        return random.pick(&[
            format!("step({number})"),
            "sum".to_owned(),
            "*place".to_owned(),
        ]);
    }
    let [a, b] = [(); 2].map(|()| {
        let depth = random.below(depth as usize) as u32;
        expression(random, depth)
    });
    match random.below(7) {
        0 | 1 => format!("pair({a}, {b})"),
        2 => format!("({a} {} {b})", random.word("+ - * ^ < ==")),
        3 => format!("cell({a})[{b} % 4]"),
        4 => format!("({{ unsigned long t = {a}; if (t & 1) t += {b}; t; }})"),
        5 => format!("({{ char grid[1 + {a} % 3][1 + {b} % 4]; sizeof grid; }})"),
        _ => format!("(struct {{ unsigned long x[1], y; }}){{ .y = {a}, .x = {{ {b} }} }}.y"),
    }
}

/// There is no `place[step(1)] += 1`, for which gcc 12 reads `place` twice, against the standard.
fn statement(random: &mut Random) -> String {
    let (index, value) = (expression(random, 1), expression(random, 2));
    let assignment = match (random.below(3), random.word("= = +=")) {
        (0, operator) => format!("*place {operator} {value}"),
        (1, operator) => format!("*cell({index}) {operator} {value}"),
        _ => format!("place[{index} % 4] = {value}"),
    };
    format!("start(); {assignment}; finish()")
}

fn check_orders(compiler: &str, count: u64) {
    let calls: Vec<_> = seeds(count)
        .map(|seed| statement(&mut Random(seed)))
        .collect();
    let results = calls.iter().zip(sums(compiler, STEPS, &calls));
    let missed = results.filter(|(call, sum)| {
        let main = format!("{STEPS}int main(void) {{ {call}; RACE_IF(sum == {sum}); }}");
        report(&main).verdict() != Race
    });
    let missed: Vec<_> = missed.map(|(call, _)| call.as_str()).collect();
    assert!(
        missed.is_empty(),
        "{compiler} takes another order in:\n{}",
        missed.join("\n")
    );
}

#[test]
fn the_compilers_order_of_evaluation_is_among_ours() {
    check_orders("cc", 30);
}

#[test]
#[ignore = "needs clang"]
fn second_tier_clangs_order_of_evaluation_is_among_ours() {
    check_orders("clang", 100);
}
