//! What is not C, and what is past a limit, gets a message with its place.

use super::try_load;
use crate::ir::DataModel;

fn refusal(text: &str) -> String {
    match try_load(text, DataModel::Lp64) {
        Ok(_) => panic!("accepted: {text:.200}"),
        Err(error) => error.to_string(),
    }
}

#[test]
fn an_error_names_its_place_cause_and_way_out() {
    assert_eq!(
        refusal("# 7 \"other.c\"\nvoid unused(void) {\n  return 1\n}\nint main(void) {}"),
        "other.c:9:1: expected `;`, found `}`; correct the file until `gcc -fsyntax-only` accepts it"
    );
    assert_eq!(
        refusal("int x;\nlong x;"),
        "test.c:2:6: `x` is declared with another type (first at test.c:1:5); correct the file \
         until `gcc -fsyntax-only` accepts it"
    );
}

#[test]
fn text_that_is_not_c_is_refused() {
    for (text, cause) in [
        ("", "no function `main`"),
        ("int main;", "no function `main`"),
        ("Dear reader, hello.", "`Dear` is not a known type"),
        ("\u{7f}ELF", "stray `\\u{7f}`"),
        ("int x; /* open", "comment does not end"),
        ("char *s = \"open\n;", "quote is not closed"),
        ("int x = 09;", "`09` is not a number"),
        ("long char c;", "specifiers conflict"),
        ("int x = 1; int x = 2;", "defined twice"),
        ("struct s { int x; }; struct s { int x; };", "defined twice"),
        ("struct s; union s u;", "another kind of type"),
        ("struct s { struct s inner; };", "incomplete type"),
        ("struct s { int x : 33; };", "no bit-field"),
        ("int a[-1];", "negative"),
        ("int a[1L << 62];", "too large"),
        ("int n; int a[n];", "not a constant"),
        ("int a[2] = { [2] = 1 };", "no such element"),
        ("char a[2] = { [0 ... 1] \"a\" 1 };", "expected `}`"),
        ("int f(); int x = f();", "not a constant"),
        (
            "int x; int y = x + 1; int main() { return y; }",
            "not a constant",
        ),
        ("_Static_assert(sizeof(int) == 2, \"old\");", "fails: old"),
    ] {
        let message = refusal(text);
        assert!(
            message.starts_with("test.c:") && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn statements_that_are_not_c_are_refused() {
    for (body, cause) in [
        ("y = 1;", "`y` is not declared"),
        ("pthread_t thread;", "not a known type"),
        ("int i; int i;", "declared twice"),
        ("1 = 2;", "not an object"),
        ("const int c = 0; c++;", "cannot be assigned"),
        ("s.y;", "no member"),
        ("s + 1;", "does not apply"),
        ("int i = s;", "does not have the type"),
        ("if (s) ;", "a number or a pointer"),
        ("&s.x;", "no address"),
        ("*1;", "must be a pointer"),
        ("s();", "calls no function"),
        ("main(1);", "needs 0 arguments"),
        ("break;", "outside a loop"),
        ("case 1: ;", "outside a `switch`"),
        ("switch (1) { case 1 ... 3: case 2: ; }", "a case twice"),
        ("goto nowhere;", "no label"),
        ("here: here: ;", "labels two statements"),
        ("{", "the file ends"),
    ] {
        let message = refusal(&format!(
            "struct {{ int x : 2; }} s; int main(void) {{ {body} }}"
        ));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn runaway_nesting_is_refused() {
    for (start, unit) in [
        ("int x = ", "("),
        ("int x = ", "- "),
        ("int x = ", "(int)"),
        ("int x = ", "sizeof "),
        ("int x = ", "1 ? 1 : "),
        ("int x = ", "{"),
        ("int x, y = ", "x = "),
        ("int x, y = ", "x + "),
        ("int x, y = (", "x, "),
        ("int f(), y = ", "f("),
        ("struct s { struct s *p; } *p, *q = p", "->p"),
        ("int ", "("),
        ("int f", "(int"),
        ("", "struct {"),
        ("", "typeof("),
        ("", "_Atomic("),
        ("", "enum : "),
        ("", "int __attribute__((aligned(sizeof("),
        ("void f() ", "{"),
        ("void f() {", "if (1) "),
        ("void f() {", "({"),
        ("", "void f() {"),
    ] {
        let message = refusal(&format!("{start}{}", unit.repeat(50_000)));
        assert!(message.contains("levels deep"), "{unit}: {message}");
    }
}

#[test]
fn small_texts_that_would_take_much_memory_are_refused() {
    assert!(refusal("char a[] = { [0 ... 1 << 30] = 1 };").contains("fill the array in a loop"));
    assert!(refusal(&format!("int a{};", "[1]".repeat(300))).contains("dimensions"));
}
