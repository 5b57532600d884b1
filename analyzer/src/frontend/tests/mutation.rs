//! A seeded mutator: whatever becomes of a program, the front end refuses it or gives sound IR.

use super::{Random, lowering, on_large_stack, seeds};
use crate::frontend::lex::{Lexer, Tok, needs_preprocessor};
use crate::frontend::load_text;
use crate::ir::{BinaryOp, Body, DataModel, Expr, InstrKind, Program, Scalar};

const SPLINTERS: &str = "0 -1 1.5 1e999 0xFFFFFFFFFFFFFFFF 2i '\\ \"é\" L\"a\" /* \\u { } ( ) [ ] , ; * & \
    ... : ? = void char double _Bool _Complex _Atomic __int128 static extern typedef const union enum \
    sizeof typeof _Alignas(0) __real__ s g a n f [0] [] [g] (void) (void*) {} __attribute__((packed)) \
    __attribute__((mode(TI))) __attribute__((vector_size(8))) __attribute__((aligned)) \
    __builtin_tgmath __builtin_complex __builtin_bswap16 __builtin_alloca __builtin_va_copy \
    __atomic_exchange __atomic_load __atomic_nand_fetch __atomic_clear __builtin_mul_overflow_p";

fn tokens(text: &str) -> Vec<&str> {
    let mut lexer = Lexer::new(text);
    let tokens = std::iter::repeat_with(|| lexer.next()).take_while(|token| token.kind != Tok::End);
    tokens
        .map(|token| &text[token.span.start as usize..token.span.end as usize])
        .collect()
}

fn mutant(random: &mut Random, programs: &[Vec<&str>]) -> String {
    let prelude = tokens(lowering::PRELUDE).len();
    let mut tokens = random.pick(programs);
    for _ in 0..=random.below(3) {
        let first = if random.one_in(5) {
            0
        } else {
            prelude.min(tokens.len() - 1)
        };
        let at = first + random.below(tokens.len() - first);
        let other = &programs[random.below(programs.len())];
        let from = prelude + random.below(other.len() - prelude);
        match random.below(6) {
            0 => drop(tokens.remove(at)),
            1 => tokens[at] = other[from],
            2 => drop(tokens.splice(at..at, other[from..].iter().copied().take(random.below(8)))),
            3 => tokens.insert(at, random.word(SPLINTERS)),
            _ => tokens[at] = random.word(SPLINTERS),
        }
    }
    tokens.join(" ")
}

/// The type of `expr`, after checking that its operands have the types that it states.
fn checked_type(expr: &Expr, body: &Body, program: &Program) -> Scalar {
    let pointer = program.data_model.pointer();
    let expect = |operand: &Expr, scalar| {
        assert_eq!(checked_type(operand, body, program), scalar, "{expr:?}")
    };
    match expr {
        Expr::Int(value, scalar) => assert!(
            !scalar.is_float() && scalar.wrap(*value) == *value,
            "{expr:?}"
        ),
        Expr::Float(_, scalar) => assert!(scalar.is_float()),
        Expr::Indeterminate(_) | Expr::Reg(_) => {}
        Expr::Global(id) => assert!(id.index() < program.globals.len()),
        Expr::Slot(id) => assert!(id.index() < body.slots.len()),
        Expr::Function(id) => assert!(id.index() < program.functions.len()),
        Expr::Field(base, _) | Expr::Holder(base, _) | Expr::Array { base, .. } => {
            expect(base, pointer)
        }
        Expr::Index { base, index, .. } => {
            expect(base, pointer);
            assert!(matches!(
                checked_type(index, body, program),
                Scalar::Signed(_) | Scalar::Unsigned(_)
            ));
        }
        Expr::Unary(_, scalar, operand)
        | Expr::Cast {
            from: scalar,
            value: operand,
            ..
        } => expect(operand, *scalar),
        Expr::Binary(BinaryOp::Shl | BinaryOp::Shr, scalar, operands) => {
            expect(&operands[0], *scalar)
        }
        Expr::Binary(_, scalar, operands) | Expr::Compare(_, scalar, operands) => {
            operands.iter().for_each(|operand| expect(operand, *scalar));
        }
    }
    match *expr {
        Expr::Int(_, scalar)
        | Expr::Float(_, scalar)
        | Expr::Indeterminate(scalar)
        | Expr::Unary(_, scalar, _)
        | Expr::Binary(_, scalar, _)
        | Expr::Cast { to: scalar, .. } => scalar,
        Expr::Reg(reg) => body.register(reg),
        Expr::Compare(..) => Scalar::INT,
        _ => pointer,
    }
}

/// Checks that every id is in range and every operand has the right type.
pub fn check_well_formed(program: &Program) {
    for body in program
        .functions
        .iter()
        .filter_map(|function| function.body.as_ref())
    {
        let type_of = |expr: &Expr| checked_type(expr, body, program);
        for block in &body.blocks {
            for instr in &block.instrs {
                instr.kind.for_each_operand(|operand| _ = type_of(operand));
                match &instr.kind {
                    InstrKind::Assign(reg, value) => {
                        assert_eq!(body.register(*reg), type_of(value))
                    }
                    InstrKind::Load(reg, access) => assert_eq!(body.register(*reg), access.scalar),
                    InstrKind::Store(access, value) => assert_eq!(access.scalar, type_of(value)),
                    other => assert!(
                        other
                            .results()
                            .all(|reg| reg.index() < body.registers.len())
                    ),
                }
            }
            block.terminator.operand().map(type_of);
            assert!(
                block
                    .terminator
                    .successors()
                    .all(|next| (1..body.blocks.len()).contains(&next.index()))
            );
        }
    }
}

#[test]
fn mutants_are_refused_or_well_formed() {
    let texts: Vec<String> = lowering::cases().map(|(program, _)| program).collect();
    let programs: Vec<_> = texts.iter().map(|text| tokens(text)).collect();
    let mut accepted = 0;
    on_large_stack(|| {
        for seed in seeds(20_000) {
            let mut random = Random(seed);
            let text = mutant(&mut random, &programs);
            let data_model = random.pick(&[DataModel::Ilp32, DataModel::Lp64]);
            if needs_preprocessor(&text) {
                continue;
            }
            let outcome = std::panic::catch_unwind(|| {
                load_text("mutant.c", &text, data_model)
                    .inspect(check_well_formed)
                    .is_ok()
            });
            accepted +=
                u32::from(outcome.unwrap_or_else(|_| panic!("seed {seed}, {data_model}: {text}")));
        }
    });
    assert!(
        accepted > 200,
        "the mutator breaks too much to reach the lowering"
    );
}
