//! What a simulated function touches lies within its description in the library table.

#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use super::against_glibc::Plain;
use crate::explore::libc;
use crate::explore::machine::{Executable, Machine, Pace, Setup, Stop, ThreadId, Touch};
use crate::frontend::load_text;
use crate::ir::{Call, DataModel, Expr, Function, InstrKind, Program, Signature, ValueType};
use crate::library::{self, AccessKind, Effect, Extent, Memory, Pointer};

fn constant(expr: &Expr) -> Option<u64> {
    match expr {
        Expr::Int(number, _) => (*number).try_into().ok(),
        Expr::Cast { value, .. } => constant(value),
        _ => None,
    }
}

fn names_object(expr: &Expr, touch: &Touch) -> bool {
    let mut found = false;
    expr.walk(&mut |part| {
        found |= matches!(part, Expr::Global(id) if id.0 == touch.at.object.index)
    });
    found
}

/// Whether the pointer of a clause can be to the touched object.
fn may_point(pointer: &Pointer, call: &Call, fixed: usize, touch: &Touch) -> bool {
    match pointer {
        Pointer::Argument(index) => names_object(&call.args[*index], touch),
        Pointer::Rest => call.args[fixed..]
            .iter()
            .any(|arg| names_object(arg, touch)),
        Pointer::Within(inner, _) | Pointer::Reach(inner) => may_point(inner, call, fixed, touch),
        Pointer::Either(all) => all.iter().any(|one| may_point(one, call, fixed, touch)),
        _ => false,
    }
}

/// Every pointer among the arguments is to the start of its object.
fn covers(memory: &Memory, call: &Call, fixed: usize, touch: &Touch) -> bool {
    let most = match &memory.extent {
        Extent::Bytes { factor, arguments } => (arguments.iter())
            .try_fold(*factor, |size, &index| {
                Some(size * constant(&call.args[index])?)
            }),
        _ => None,
    };
    may_point(&memory.at, call, fixed, touch) && most.is_none_or(|most| touch.end() as u64 <= most)
}

/// `None` if the access is not that of a call to the memory of one of its arguments.
fn is_described(program: &Program, touch: &Touch) -> Option<bool> {
    let InstrKind::Call(
        call @ Call {
            callee: Expr::Function(callee),
            ..
        },
    ) = &program.instr(touch.point)?.kind
    else {
        return None;
    };
    let description = library::describe(program.function(*callee), program.data_model)?;
    let fixed = description.fixed_arguments;
    let is_covered = |memory| covers(memory, call, fixed, touch);
    let allows = |effect| match effect {
        &Effect::Access {
            kind, ref memory, ..
        } => {
            is_covered(memory)
                && !(touch.write && matches!(kind, AccessKind::Reads | AccessKind::Sends))
        }
        Effect::Copies { from, to } => is_covered(to) || (!touch.write && is_covered(from)),
        Effect::Permutes { memory, .. } | Effect::Stores { to: memory, .. } => is_covered(memory),
        &Effect::Formats { format, .. } => call.args[format..]
            .iter()
            .any(|arg| names_object(arg, touch)),
        _ => false,
    };
    let is_argument = call.args.iter().any(|arg| names_object(arg, touch));
    (is_argument && description.operation.is_none()).then(|| description.effects().any(allows))
}

#[test]
fn accesses_lie_within_their_descriptions() {
    let source = include_str!("glibc/accesses.c");
    let program = load_text("accesses.c", source, DataModel::Lp64).unwrap();
    let executable = Executable::new(&program, Setup::default());
    let machine = Machine::new(&executable);
    let (mut state, mut world) = (machine.start(), Plain::default());
    while state.can_run(ThreadId(0)) {
        let pace = Pace::Visible {
            steps: u64::MAX,
            fuel: 1 << 20,
        };
        let run = machine.run(&mut state, ThreadId(0), &mut world, pace);
        if let Stop::Fault(fault) = run.stop {
            panic!("{}", machine.describe(fault, run.point));
        }
    }
    let checked = world
        .touches
        .iter()
        .filter_map(|touch| Some((touch, is_described(&program, touch)?)));
    let (good, bad): (Vec<_>, Vec<_>) = checked.partition(|&(_, is_described)| is_described);
    let describe = |&(touch, _): &(&Touch, bool)| {
        let call = program.sources.text(machine.span_of(touch));
        format!(
            "{call}: {}..{}, write: {}",
            touch.at.offset,
            touch.end(),
            touch.write
        )
    };
    assert_eq!(bad.iter().map(describe).collect::<Vec<_>>(), [""; 0]);
    assert!(good.len() > 200, "{}", good.len());
}

#[test]
fn each_function_of_the_librarys_c_has_a_description() {
    let program = load_text("a.i", "int main(void) { return 0; }", DataModel::Lp64).unwrap();
    let linked = libc::Linked::new(&program, libc::names(), &Default::default());
    let is_missing = |name: &&&str| {
        let any_type = Function {
            name: (**name).to_owned(),
            body: None,
            in_system_header: true,
            signature: Signature {
                result: ValueType::Void,
                parameters: None,
                variadic: false,
            },
            ..program.function(program.main).clone()
        };
        let is_for_programs = linked.function(name).is_some() && !name.starts_with("sim_");
        is_for_programs && library::describe(&any_type, DataModel::Lp64).is_none()
    };
    assert_eq!(
        libc::names().iter().filter(is_missing).collect::<Vec<_>>(),
        [&""; 0]
    );
}
