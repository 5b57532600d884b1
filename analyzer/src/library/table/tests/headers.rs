//! What the system's headers declare, as our own front end reads it.

use std::fmt::Debug;
use std::io::Write;
use std::process::{Command, Stdio};
use std::thread;

use crate::frontend;
use crate::ir::{DataModel, Program};

/// Ways to compile, between which the headers declare different names and types.
pub const BUILDS: [&str; 4] = [
    "-D_GNU_SOURCE",
    "-D_GNU_SOURCE -O2 -D_FORTIFY_SOURCE=2",
    "-D_GNU_SOURCE -O2 -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64",
    "-D_XOPEN_SOURCE=600 -std=gnu99",
];

/// The minor version of the glibc whose names the table lists in full.
const REFERENCE_GLIBC: u32 = 36;

/// Another glibc has other names, which is no fault of the table's, so they are only printed.
pub fn assert_none_on_reference_glibc<T: Debug>(what: &str, found: impl IntoIterator<Item = T>) {
    let found = Vec::from_iter(found);
    let text = preprocess("#include <features.h>\n__GLIBC_MINOR__", "");
    if text.split_whitespace().last() == Some(&REFERENCE_GLIBC.to_string()) {
        assert!(found.is_empty(), "{what}: {found:?}");
    } else {
        eprintln!("{what} with this glibc: {found:?}");
    }
}

/// A program that refers to every function and variable that these headers declare.
pub fn load(headers: &str, build: &str, model: DataModel) -> Program {
    let narrow = if model == DataModel::Ilp32 {
        "-m32"
    } else {
        ""
    };
    let mut text = include(headers, &format!("{build} {narrow}"));
    let addresses = declared_names(&text).join(", (void *)&");
    text +=
        &format!("\n# 1 \"all.c\"\nint main(void) {{ void *all[] = {{ (void *)&{addresses} }}; }}");
    let loaded = frontend::load_text("all.i", &text, model);
    loaded.unwrap_or_else(|error| panic!("{build}: {error}"))
}

/// The preprocessed text of those of the `headers` that the system has.
pub fn include(headers: &str, flags: &str) -> String {
    let line = |header| format!("#if __has_include(<{header}>)\n#include <{header}>\n#endif\n");
    // Some old headers count on this one.
    let headers = ["sys/types.h"]
        .into_iter()
        .chain(headers.split_whitespace());
    preprocess(&String::from_iter(headers.map(line)), flags)
}

fn preprocess(text: &str, flags: &str) -> String {
    let mut command = Command::new("cc");
    command.args(["-E", "-w", "-std=gnu17"]);
    command
        .args(flags.split_whitespace())
        .args(["-x", "c", "-"]);
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut child = child.expect("cc runs");
    let mut input = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        scope.spawn(move || input.write_all(text.as_bytes()).unwrap());
        child.wait_with_output().unwrap()
    });
    assert!(output.status.success(), "cc -E {flags} failed");
    String::from_utf8(output.stdout).unwrap()
}

/// The external functions and variables in a preprocessed text. glibc declares one at a time.
pub fn declared_names(text: &str) -> Vec<&str> {
    let tokens = outline(text);
    let is_other = |word: &&str| ["typedef", "static", "_Static_assert"].contains(word);
    let declarations = tokens.split_inclusive(|&token| token == ";");
    let declarations = declarations.filter(|tokens| !tokens.iter().any(is_other));
    declarations.filter_map(declared_name).collect()
}

/// `f` in `int f(int);`, `int f[2];` and `int (*f)(int);`, and nothing in `struct f;`.
fn declared_name<'a>(tokens: &[&'a str]) -> Option<&'a str> {
    (1..tokens.len()).find_map(|at| match tokens[at - 1..] {
        ["struct" | "union" | "enum", ..] | [_, _, "(", "*", ..] => None,
        [_, name, "(" | ")" | "[" | ";", ..] if name.starts_with(is_in_word) => Some(name),
        _ => None,
    })
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The tokens, without attributes and what stands in braces. A function's body becomes `;`.
fn outline(text: &str) -> Vec<&str> {
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    let mut tokens = lines.flat_map(tokens);
    let mut outline = Vec::new();
    while let Some(token) = tokens.next() {
        match token {
            "__attribute__" | "__asm__" => skip_group(&mut tokens, 0),
            "{" => {
                skip_group(&mut tokens, 1);
                let is_body = outline.last() == Some(&")");
                outline.push(if is_body { ";" } else { "{}" });
            }
            _ => outline.push(token),
        }
    }
    outline
}

fn skip_group<'a>(tokens: &mut impl Iterator<Item = &'a str>, mut depth: i32) {
    tokens.find(|token| {
        depth += i32::from(matches!(*token, "(" | "{")) - i32::from(matches!(*token, ")" | "}"));
        depth == 0
    });
}

fn tokens(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let length = match line.chars().next()? {
            quote @ ('"' | '\'') => line[1..].find(quote).map_or(1, |end| end + 2),
            first if is_in_word(first) => line.find(|c| !is_in_word(c)).unwrap_or(line.len()),
            first => first.len_utf8(),
        };
        let token;
        (token, line) = line.split_at(length);
        Some(token)
    })
}

#[test]
fn declarations_are_found_in_every_form() {
    let text = r#"typedef int (*handler)(int); struct tag; struct point { int x; }; enum { RED };
        extern int plain(int a) __attribute__((nonnull(1))) __asm__("" "other;");
        extern struct point origin; extern char *names[2]; extern void (*hook)(void);
        static inline int own(void) { return '{'; } extern int inlined(void) { return 0; }
        unsigned bare(void);"#;
    let expected = ["plain", "origin", "names", "hook", "inlined", "bare"];
    assert_eq!(declared_names(text), expected);
}
