//! Scenes in which arithmetic decides which element a thread writes.

use super::builder::Builder;

const VARIABLES: [&str; 3] = ["x", "y", "z"];
const TYPES: [&str; 8] = [
    "int",
    "int",
    "unsigned",
    "signed char",
    "unsigned char",
    "short",
    "long",
    "unsigned long",
];
const ELEMENTS: usize = 4;

/// One thread computes and writes where the results say; another writes every element.
pub fn free(b: &mut Builder) -> String {
    let array = b.declare("a", &format!("int @[{ELEMENTS}];"));
    let variables = VARIABLES.map(|name| {
        let (ty, choice, yes, no) = (b.pick(TYPES), b.choice(), constant(b), constant(b));
        format!("{ty} {name} = {choice} ? {yes} : {no};")
    });
    let steps = b.several(3, 6, |b| statement(b, &array, 2));
    let computer = format!("{{ {} {steps} }}", variables.concat());
    let writer = (0..ELEMENTS).map(|index| format!("{array}[{index}] = 2;"));
    b.together(&[computer, writer.collect()])
}

fn statement(b: &mut Builder, array: &str, depth: usize) -> String {
    let (variable, element) = (b.pick(VARIABLES), b.below(ELEMENTS));
    match b.below(if depth == 0 { 4 } else { 8 }) {
        0 => format!("{variable} = {};", expression(b, 2)),
        1 => format!("{array}[(unsigned){} % {ELEMENTS}] = 1;", expression(b, 1)),
        2 => format!(
            "if ({variable} >= 0 && {variable} < {ELEMENTS}) {{ {array}[{variable}] = 1; }}"
        ),
        3 => format!("if ({}) {{ {array}[{element}] = 1; }}", condition(b)),
        4 => {
            let body = b.several(1, 2, |b| statement(b, array, depth - 1));
            format!("for (int round = 0; round < 3; round++) {{ {body} }}")
        }
        5 => {
            let (label, body) = (constant(b), statement(b, array, depth - 1));
            format!(
                "switch ((int){variable}) {{ case (int){label}: {body} default: {array}[{element}] = 1; }}"
            )
        }
        _ => {
            let [then, otherwise] =
                [(); 2].map(|()| b.several(1, 2, |b| statement(b, array, depth - 1)));
            format!("if ({}) {{ {then} }} else {{ {otherwise} }}", condition(b))
        }
    }
}

fn condition(b: &mut Builder) -> String {
    let (left, right) = (expression(b, 1), expression(b, 0));
    format!(
        "{left} {} {right}",
        b.pick(["<", "<=", "==", "!=", ">", ">="])
    )
}

fn constant(b: &mut Builder) -> &'static str {
    b.pick([
        "0",
        "1",
        "2",
        "3",
        "-1",
        "-2",
        "127",
        "255",
        "256",
        "2147483647",
        "4294967295u",
    ])
}

/// An expression that cannot overflow: signed operands are narrowed, and unsigned ones wrap.
fn expression(b: &mut Builder, depth: usize) -> String {
    if depth == 0 {
        return if b.one_in(3) {
            constant(b)
        } else {
            b.pick(VARIABLES)
        }
        .to_owned();
    }
    let (left, right) = (expression(b, depth - 1), expression(b, 0));
    let (operator, small) = (b.pick(["+", "-", "*"]), 1 + b.below(4));
    match b.below(9) {
        0 => format!("((short){left} {operator} (short){right})"),
        1 => format!("((unsigned){left} {operator} (unsigned){right})"),
        2 => format!(
            "({left} {} {right})",
            b.pick(["&", "|", "^", "<", "==", "&&"])
        ),
        3 => format!("({left} {} {small})", b.pick(["/", "%", ">>"])),
        4 => format!("((unsigned){left} << {})", small * 7),
        5 => format!("(({}){left})", b.pick(TYPES)),
        6 => format!("({}{left})", b.pick(["!", "~"])),
        _ => left,
    }
}
