//! What each construct lowers to. The cases are in `lowering.txt`: under a `#` heading, each is a
//! line of C and the listing of its function `f`, which `main` refers to.

use super::listing::listing;
use super::load;

pub const PRELUDE: &str = "int g, h, a[4]; _Atomic int n; int call(); void done(int *);
struct s { int x; unsigned lo : 3, hi : 9; struct s *next; int mid[2], last[1]; } s, t;";

/// Each case as a whole program, with its expected listing.
pub fn cases() -> impl Iterator<Item = (String, &'static str)> {
    let mut lines = include_str!("lowering.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    std::iter::from_fn(move || {
        let program = format!(
            "{PRELUDE}\n{}\nint main(void) {{ call(f); }}",
            lines.next()?
        );
        Some((program, lines.next()?.trim_start()))
    })
}

#[test]
fn constructs_lower_as_listed() {
    let mut wrong = String::new();
    for (program, expected) in cases() {
        let found = listing(&load(&program), "f");
        if found != expected {
            wrong += &format!("{}\n    {found}\n", program.lines().nth(2).unwrap());
        }
    }
    assert!(wrong.is_empty(), "these are lowered otherwise:\n{wrong}");
}

#[test]
fn only_what_is_reachable_is_in_the_program() {
    let program = load(
        "int used, unused, dead; void helper(void) { used++; } void (*table[])(void) = { helper };
         void never(void) { unused++; }
         __attribute__((constructor)) void late(void) {}
         __attribute__((constructor(200), destructor(200))) void early(void) {}
         __attribute__((destructor)) void first(void) {}
         int main(void) { if (0) { dead++; never(); } table[0](); }",
    );
    let names = |ids: &[_]| {
        ids.iter()
            .map(|&id| program.function(id).name.as_str())
            .collect::<Vec<_>>()
    };
    assert_eq!(names(&program.constructors), ["early", "late"]);
    assert_eq!(names(&program.destructors), ["first", "early"]);
    assert_eq!(program.functions.len(), 5);
    let globals: Vec<_> = program.globals.iter().map(|global| &global.name).collect();
    assert_eq!(globals, ["table", "used"]);
}

#[test]
fn static_objects_keep_their_addresses_and_kinds() {
    let program = load(
        "extern int outside; __thread int mine = 1; const int two = 2; int a[4];
         struct { int *p; long q; int n; char *text, tail[]; } x = { &a[3], (long)a + 4, two, \"hi\" + 1, { 7, 8 } };
         int main(void) { return x.n + outside + mine + two; }",
    );
    let global = |name| {
        program
            .globals
            .iter()
            .find(|global| global.name == name)
            .unwrap()
    };
    let parts = global("x")
        .init
        .iter()
        .flatten()
        .map(|init| format!("{}: {:?}", init.offset, init.value));
    assert_eq!(
        parts.collect::<Vec<_>>(),
        [
            "0: Global(GlobalId(4), 12)",
            "8: Global(GlobalId(4), 4)",
            "16: Int(2, Signed(4))",
            "24: Global(GlobalId(5), 1)",
            "32: Int(7, Signed(1))",
            "33: Int(8, Signed(1))"
        ]
    );
    assert_eq!(global("x").size, Some(34));
    assert!(global("outside").init.is_none() && global("mine").thread_local);
    assert!(
        global("two").read_only && global("string literal").read_only && !global("x").read_only
    );
}

#[test]
fn what_acts_unmodelled_before_main_is_not_dropped() {
    for start in [
        "void f(void) {} void (*p)(void) __attribute__((section(\".ctors\"))) = f; int main(void) {}",
        "_Complex double z = 1.0 / 2.0i; int main(void) { return __real__ z; }",
        "double root = __builtin_sqrt(2); int main(void) { return root; }",
        "int main(void) {\n#pragma omp parallel\n{ } }",
    ] {
        let program = load(start);
        assert!(
            !program.caveats.is_empty() || listing(&program, "main").starts_with("unsupported"),
            "{start}"
        );
    }
}

#[test]
fn long_chains_give_shallow_expressions() {
    let sum = vec!["i"; 10_000].join(" + ");
    let tests: String = (0..30_000)
        .map(|n| format!("if (i == {n}) return 1; else "))
        .collect();
    let program = load(&format!("int main(int i) {{ {tests} return {sum}; }}"));
    let body = program.function(program.main).body.as_ref().unwrap();
    let mut largest = 0;
    for instr in body.blocks.iter().flat_map(|block| &block.instrs) {
        let mut size = 0;
        instr
            .kind
            .for_each_operand(|operand| operand.walk(&mut |_| size += 1));
        largest = largest.max(size);
    }
    assert!((3..100).contains(&largest), "{largest}");
}

#[test]
fn members_of_a_large_record_are_found() {
    let members: String = (0..100).map(|n| format!("int m{n}; ")).collect();
    let program = load(&format!(
        "struct {{ {members} union {{ int inner; }}; }} s; int main(void) {{ s.inner = s.m99; }}"
    ));
    assert_eq!(
        listing(&program, "main"),
        "r0 = *s.396; *s.400 = r0; return 0"
    );
}
