//! The build is honoured, or the proof is refused with the cause named.

use super::verdicts::{Judged, report, report_on_build};
use crate::Verdict::{Race, RaceFree};

fn build(entries: &[(&str, &str)]) -> crate::Report {
    report_on_build(entries, &[])
}

#[test]
fn flags_change_what_the_program_does() {
    for (flag, declarations, condition) in [
        (
            "-funsigned-char",
            "char c = -1;",
            "c > 0 && '\\xFF' > 0 && \"\\xFF\"[0] > 0",
        ),
        (
            "-fshort-enums",
            "enum small { A };",
            "sizeof(enum small) == 1",
        ),
        (
            "-fpack-struct",
            "struct s { char c; long n; };",
            "sizeof(struct s) == 9",
        ),
        (
            "-fpack-struct=2",
            "struct s { char c; long n; };",
            "sizeof(struct s) == 10",
        ),
        (
            "-O2",
            "int on(void) {\n#ifdef __OPTIMIZE__\nreturn 1;\n#endif\nreturn 0; }",
            "on()",
        ),
        (
            "-mavx2",
            "int on(void) {\n#ifdef __AVX2__\nreturn 1;\n#endif\nreturn 0; }",
            "on()",
        ),
        (
            "-fopenmp",
            "int on(void) {\n#ifdef _OPENMP\nreturn 1;\n#endif\nreturn 0; }",
            "on()",
        ),
    ] {
        let text = format!("{declarations}\nint main(void) {{ RACE_IF({condition}); }}");
        build(&[("cc a.c", &text)]).is(RaceFree);
        build(&[(&format!("cc {flag} a.c"), &text)]).is(Race);
    }
}

#[test]
fn signed_arithmetic_wraps_if_a_flag_says_so() {
    let text = "int __VERIFIER_nondet_int(void);
        int main(void) {
            int n = 0x7FFFFFF0 + (__VERIFIER_nondet_int() & 1), least = -0x7FFFFFFF - 1;
            long wide = 0x7FFFFFFFFFFFFFFF;
            n += 100, wide++;
            RACE_IF(n < 0 && wide < 0 && -least < 0 && least * 2 == 0);
        }";
    build(&[("cc -fwrapv a.c", text)]).is(Race);
    build(&[("cc -fno-strict-overflow a.c", text)]).is(Race);
}

#[test]
fn the_data_model_is_the_builds() {
    let text =
        "typedef unsigned long T; int pthread_create(T *, void *, void *(*)(void *), void *);
        int g; void *f(void *arg) { g = 1; return arg; }
        int main(void) { T t; if (sizeof(long) == 4) pthread_create(&t, 0, f, 0), g = 2; }";
    build(&[("cc a.c", text)]).is(RaceFree);
    build(&[("cc -m32 a.c", text)]).is(Race);
    build(&[("cc a.c", text), ("cc -m32 b.c", "")]).is_refused_for("b.c, which `-m32`");
}

#[test]
fn fast_math_leaves_comparisons_open() {
    let text = "double nan = __builtin_nan(\"\"); int main(void) { RACE_IF(nan == nan); }";
    build(&[("cc a.c", text)]).is(RaceFree);
    build(&[("cc -ffast-math a.c", text)]).is_refused_for("possible");
}

#[test]
fn a_response_file_is_read() {
    let entries = [("cc @flags a.c", "int main(void) { RACE_IF(ON); }")];
    report_on_build(&entries, &[("flags", "-DON=1")]).is(Race);
    report_on_build(&entries, &[("flags", "-DON=0")]).is(RaceFree);
    build(&[("cc @absent a.c", "int main(void) {}")]).is_refused_for("`@absent`");
}

#[test]
fn with_exceptions_a_thread_that_exits_runs_its_cleanups() {
    let text = "int ran; void note(int *step) { ran = 10 * ran + *step; }
        void *quit(void *arg) {
            int outer __attribute__((cleanup(note))) = 1;
            { int left __attribute__((cleanup(note))) = 2; }
            int inner __attribute__((cleanup(note))) = 3;
            pthread_exit(arg);
        }
        int main(void) { pthread_t t; pthread_create(&t, 0, quit, 0); pthread_join(t, 0); RACE_IF(ran == 231); }";
    build(&[("cc a.c", text)]).is(RaceFree);
    build(&[("cc -fexceptions a.c", text)]).is(Race);
}

#[test]
fn what_is_not_honoured_is_named_and_nothing_is_confirmed() {
    for main in [
        "int main(void) { RACE_IF(0); }",
        "int main(void) { RACE_IF(1); }",
    ] {
        build(&[("cc -fms-extensions a.c", main)]).is_refused_for("`-fms-extensions`");
        build(&[("cc -march=unheard-of a.c", main)]).is_refused_for("`-march=unheard-of`");
        build(&[("cc a.c", main), ("c++ b.cc", ""), ("cc c.S", "")])
            .is_refused_for("b.cc and 1 more");
        build(&[("cc a.c", main), ("g++ b.c", "")]).is_refused_for("not C, in b.c");
    }
    build(&[("cc a.c", "int main(void) {}"), ("cc all.h", "")]).is(RaceFree);
}

#[test]
fn a_file_that_is_compiled_twice_counts_twice() {
    let main = (
        "cc a.c",
        "int slow(void), fast(void); int main(void) { RACE_IF(slow() < fast()); }",
    );
    let either =
        "#ifdef FAST\nint fast(void) { return 2; }\n#else\nint slow(void) { return 1; }\n#endif";
    build(&[main, ("cc b.c", either), ("cc -DFAST b.c", either)]).is(Race);
    let both = "int slow(void) { return 1; } int fast(void) { return N; }";
    build(&[
        main,
        ("cc -DN=1 b.c", both),
        ("cc -DN=1 -fPIC -DSHARED ./b.c", both),
    ])
    .is(RaceFree);
    build(&[main, ("cc -DN=1 b.c", both), ("cc -DN=2 b.c", both)])
        .is_refused_for("second entry for b.c");
    build(&[main, ("cc -DN=2 b.c", both), ("cc -DN=1 b.c", both)]).is(Race);
}

#[test]
fn names_are_linked_as_ld_does() {
    let main = |declarations| format!("{declarations}\nint main(void) {{ RACE_IF(on()); }}");
    let weak = "__attribute__((weak)) int hook(void) { return 1; }";
    let off = ("cc b.c", "int hook(void) { return 0; }");
    let alias = format!("{weak} int on(void) __attribute__((alias(\"hook\")));");
    build(&[("cc a.c", &main(&*alias)), off]).is(Race);
    let reference = format!("{weak} static int on(void) __attribute__((weakref(\"hook\")));");
    build(&[("cc a.c", &main(&*reference)), off]).is(RaceFree);
    let reads = main("extern int flags[];\n#define on() flags[0]");
    let first = ("cc b.c", "__attribute__((weak)) int flags[1] = { 1 };");
    build(&[
        ("cc a.c", &reads),
        first,
        ("cc c.c", "__attribute__((weak)) int flags[2];"),
    ])
    .is(Race);
    build(&[("cc a.c", &reads), first, ("cc c.c", "int flags[1];")]).is(RaceFree);
    let calls = main("int hook(void);\n#define on hook");
    let emitted = "extern inline int hook(void) { return 0; }";
    build(&[("cc a.c", &calls), ("cc b.c", weak), ("cc c.c", emitted)]).is(RaceFree);
    build(&[
        ("cc a.c", &calls),
        ("cc b.c", weak),
        ("cc -std=gnu89 c.c", emitted),
    ])
    .is(Race);
}

#[test]
fn a_call_may_use_the_inline_body_or_the_external_one() {
    let verdict = |attribute, inline, external| {
        let main = format!(
            "{attribute} inline int on(void) {{ return {inline}; }} int main(void) {{ RACE_IF(on()); }}"
        );
        let other = format!("int on(void) {{ return {external}; }}");
        build(&[("cc a.c", &main), ("cc b.c", &other)]).verdict()
    };
    assert_eq!(
        [verdict("", 1, 0), verdict("", 0, 1), verdict("", 0, 0)],
        [Race, Race, RaceFree]
    );
    assert_eq!(verdict("__attribute__((always_inline))", 0, 1), RaceFree);
}

#[test]
fn assembler_names_are_followed() {
    for declarations in [
        "int on(void) __asm__(\"other\"); int other(void) { return 1; }",
        "int on(void) __asm__(\"ot\" \"her\"); static int other(void) { return 1; }",
        "#pragma redefine_extname on other\nint on(void); int other(void) { return 1; }",
        "int other(void) __asm__(\"label\"); int other(void) { return 1; } int on(void) __attribute__((alias(\"label\")));",
        "int size(int) __asm__(\"abs\");\n#include <stdlib.h>\n#define on() (size(-3) == 3)",
    ] {
        report(&format!(
            "{declarations}\nint main(void) {{ RACE_IF(on()); }}"
        ))
        .is(Race);
    }
}

#[test]
fn a_linker_set_holds_its_members() {
    let program = |members, condition| {
        report(&format!(
            "#define MEMBER(name, n) static const int name __attribute__((used, section(\"set\"))) = n;
             {members} extern const int __start_set[], __stop_set[];
             int main(void) {{
                 int sum = 0;
                 for (const int *at = __start_set; at < __stop_set; at++) sum += *at;
                 RACE_IF({condition});
             }}"
        ))
    };
    program("MEMBER(a, 1)", "sum != 1").is(RaceFree);
    program("MEMBER(a, 1) MEMBER(b, 2)", "sum == 3").is(Race);
    program("MEMBER(a, 1) MEMBER(b, 2)", "*__start_set == 2").is_refused_for("section `set`");
}

#[test]
fn the_loaders_tables_are_run() {
    let entry = "int on; static void set(void) { on = 1; }
        static void (*entry)(void) __attribute__((used, section(\".init_array\"))) = set;";
    report(&format!("{entry} int main(void) {{ RACE_IF(on); }}")).is(Race);
    let rival = "__attribute__((constructor)) void clear(void) { on = 0; }";
    report(&format!(
        "{entry} {rival} int main(void) {{ RACE_IF(on); }}"
    ))
    .is_refused_for(".init_array");
}

#[test]
fn unknown_attributes_and_pragmas_rule_out_a_proof() {
    for (text, cause) in [
        ("int x __attribute__((unheard_of));", "`unheard_of`"),
        ("void f(void) __attribute__((ifunc(\"pick\")));", "`ifunc`"),
        (
            "int checkpoint(void) __attribute__((returns_twice));",
            "returns twice",
        ),
        (
            "__attribute__((optimize(\"O2\", \"wrapv\"))) void f(void) {}",
            "wrapv",
        ),
        (
            "int x __attribute__((section(\".initcall\"))) = 1;",
            "`.initcall`",
        ),
        ("register long own __asm__(\"r15\");", "in a register"),
        ("__asm__(\".set other, shared\");", "outside a function"),
        ("#pragma unheard_of", "`unheard_of`"),
        ("#pragma GCC optimize (\"short-enums\")", "short-enums"),
        (
            "#pragma scalar_storage_order big-endian",
            "scalar_storage_order",
        ),
        (
            "int x;\n#pragma omp threadprivate(x)\nvoid unused(void) { x++; }",
            "OpenMP",
        ),
    ] {
        report(&format!("{text}\nint main(void) {{}}")).is_refused_for(cause);
    }
    let harmless = "#pragma GCC diagnostic push\n#pragma GCC optimize (\"O3,unroll-loops\")
        __asm__(\".symver memcpy,memcpy@GLIBC_2.2.5\");
        __attribute__((hot, optimize(2), section(\".text.hot\"))) int main(void) {}";
    report(harmless).is(RaceFree);
    report("int x __attribute__((unheard_of)); int main(void) { RACE_IF(1); }").is(Race);
}

#[test]
fn assembly_that_reaches_past_its_operands_rules_out_a_proof() {
    for (template, cause) in [
        ("incl shared(%%rip)", "names a symbol"),
        ("movl $shared, %%eax", "names a symbol"),
        ("jmp write_shared", "names a symbol"),
        ("call *%%rax", "calls"),
        ("syscall", "calls"),
        (".byte 0xFF, 0x00", "directive"),
    ] {
        report(&format!(
            "int main(void) {{ __asm__(\"{template}\" ::: \"memory\"); }}"
        ))
        .is_refused_for(cause);
    }
    let confined = "1: decl %0; jnz 1b; again%=: bsrl %0, %0; jz again%= # shared";
    report(&format!(
        "int main(int n) {{ __asm__(\"{confined}\" : \"+r\"(n)); }}"
    ))
    .is(RaceFree);
}

#[test]
fn assembly_reaches_the_variables_that_are_pinned_to_registers() {
    report(
        "int main(void) {
            register int *pointer __asm__(\"r12\") = &shared;
            pthread_create(&thread, 0, write_shared, 0);
            __asm__ volatile(\"incl (%%r12)\" ::: \"memory\");
        }",
    )
    .is_refused_for("possible");
}

#[test]
fn a_macro_that_grows_without_bound_is_refused() {
    let mut text = "#define M0(x) x x x x x x x x\n".to_owned();
    for level in 1..5 {
        let inner = level - 1;
        text += &format!("#define M{level}(x) M{inner}(M{inner}(M{inner}(x)))\n");
    }
    let error = super::try_load(&format!("{text}M4(a)"), crate::DataModel::Lp64).unwrap_err();
    assert!(
        error.to_string().contains("preprocessing takes more than"),
        "{error}"
    );
}
