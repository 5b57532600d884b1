//! The text of an `asm` statement, as instructions in AT&T syntax.

use crate::frontend::is_listed;

const PREFIXES: &str = "lock rep repe repz repne repnz";
/// These leave the function, or the process.
const TRANSFERS: &str =
    "call* lcall* ljmp* ret* lret* iret* leave* sys* int into xbegin vmcall enclu";
const HARMLESS_DIRECTIVES: &str = ".align .balign .p2align .cfi_* .ident .file .loc .att_syntax";
/// Sections of notes for tools, which no code of the program reads or runs.
const NOTES: &str =
    ".note* .comment .debug* .gnu.warning* .stapsdt.base .discard* .smp_locks __bug_table";
/// What is written in bytes for the sake of old assemblers.
const ENCODINGS: &[(&[i128], &str)] = &[
    (&[0x90], "nop"),
    (&[0xF3, 0x90], "pause"),
    (&[0x0F, 0x31], "rdtsc"),
    (&[0x0F, 0xA2], "cpuid"),
    (&[0x0F, 0x01, 0xD0], "xgetbv"),
    (&[0x0F, 0x01, 0xF9], "rdtscp"),
];

#[derive(Default)]
pub struct Instruction {
    /// `lock`, `rep` or nothing.
    pub prefix: String,
    pub mnemonic: String,
    /// A register is written `%%eax`, also in a statement without operands.
    pub arguments: Vec<String>,
}

#[derive(Default)]
pub struct Template {
    pub instructions: Vec<Instruction>,
    labels: Vec<String>,
}

impl Template {
    /// In a statement that `is_basic`, with no colon, `%` and braces mean nothing to the compiler.
    pub fn read(text: &str, is_basic: bool) -> Self {
        let text = if is_basic {
            text.replace('%', "%%")
        } else {
            first_dialect(text)
        };
        let text = without_comments(&text);
        let mut template = Self::default();
        let (mut prefix, mut in_notes) = (String::new(), false);
        for statement in text.split([';', '\n']) {
            let (mut word, mut rest) = first_word(template.take_labels(statement));
            while is_listed(PREFIXES, &word) {
                prefix += &word;
                (word, rest) = first_word(rest);
            }
            let mut arguments = split_arguments(rest);
            let first = arguments.first().map_or("", String::as_str);
            match word.as_str() {
                ".section" | ".pushsection" if is_listed(NOTES, first) => in_notes = true,
                ".previous" | ".popsection" | ".text" if in_notes => in_notes = false,
                ".section" | ".pushsection" => in_notes = false,
                _ if in_notes || word.is_empty() || is_listed(HARMLESS_DIRECTIVES, &word) => {
                    continue;
                }
                _ => {}
            }
            if is_listed(".previous .popsection .text", &word) || in_notes {
                continue;
            }
            if let Some(mnemonic) = decoded(&arguments).filter(|_| word == ".byte") {
                (word, arguments) = (mnemonic.to_owned(), Vec::new());
            }
            let prefix = std::mem::take(&mut prefix);
            template.instructions.push(Instruction {
                prefix,
                mnemonic: word,
                arguments,
            });
        }
        template
    }

    /// Records the labels that `statement` starts with, and returns the rest.
    fn take_labels<'t>(&mut self, mut statement: &'t str) -> &'t str {
        while let Some((label, rest)) = statement.split_once(':')
            && label.trim().chars().all(is_in_name)
        {
            self.labels.push(label.trim().to_owned());
            statement = rest;
        }
        statement
    }

    /// Whether it only makes notes, or picks a version of a library's symbol under its own name.
    pub fn is_blank(&self) -> bool {
        let keeps_name = |instruction: &Instruction| match &instruction.arguments[..] {
            [name, version] if instruction.mnemonic == ".symver" => {
                version.split('@').next() == Some(name)
            }
            _ => false,
        };
        self.labels.is_empty() && self.instructions.iter().all(keeps_name)
    }

    /// Why it may do more than read and write what its operands reach.
    pub fn obstacle(&self) -> Option<&'static str> {
        let is_local = |name: &str| name == "." || self.labels.iter().any(|label| label == name);
        self.instructions.iter().find_map(
            |Instruction {
                 mnemonic,
                 arguments,
                 ..
             }| {
                let last = arguments.last().map_or("", String::as_str);
                let jumps_away = is_listed("j* loop*", mnemonic)
                    && last.starts_with(['*', '%'])
                    && !last.starts_with("%l");
                let moves_stack =
                    is_listed("mov* xchg* pop*", mnemonic) && matches!(last, "%%rsp" | "%%esp");
                if mnemonic.starts_with('.') || !mnemonic.starts_with(is_in_name) {
                    Some("inline assembly with an assembler directive")
                } else if is_listed(TRANSFERS, mnemonic) && last != "$3"
                    || jumps_away
                    || moves_stack
                {
                    Some("inline assembly that calls, returns or switches stacks")
                } else if !arguments
                    .iter()
                    .flat_map(|argument| symbols(argument))
                    .all(is_local)
                {
                    Some("inline assembly that names a symbol instead of taking it as an operand")
                } else {
                    None
                }
            },
        )
    }
}

/// Whether assembly outside a function can change what a name means, or run code before `main`.
pub fn redirects(text: &str) -> bool {
    let signs = [
        ".set", ".equ", ".eqv", "=", ".symver", ".weakref", ".macro", ".include", "init", "ctors",
    ];
    signs.iter().any(|sign| text.contains(sign))
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_.".contains(character)
}

/// Takes `a` for `{a|b}`, and drops `%=` and the masks of AVX-512, such as `%{z%}`.
fn first_dialect(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let (mut characters, mut skips) = (text.chars(), false);
    while let Some(character) = characters.next() {
        match character {
            '%' => match characters.next() {
                Some(brace @ ('{' | '}')) => skips = brace == '{',
                Some('=') | None => {}
                Some(next) => kept.extend(['%', next].iter().filter(|_| !skips)),
            },
            '{' => {}
            '|' => skips = characters.as_str().contains('}'),
            '}' => skips = false,
            _ if skips => {}
            _ => kept.push(character),
        }
    }
    kept
}

fn without_comments(mut text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    while let Some(start) = text.find(['#', '/']) {
        let (code, rest) = text.split_at(start);
        kept += code;
        text = if rest.starts_with('#') {
            rest.find('\n').map_or("", |end| &rest[end..])
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.split_once("*/").map_or("", |(_, after)| after)
        } else {
            kept.push('/');
            &rest[1..]
        };
    }
    kept + text
}

fn first_word(text: &str) -> (String, &str) {
    let text = text.trim();
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word.to_ascii_lowercase(), rest)
}

/// Splits at the commas outside parentheses.
fn split_arguments(text: &str) -> Vec<String> {
    let mut depth = 0;
    let arguments = text.split(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ',' && depth == 0
    });
    let arguments = arguments.map(|argument| argument.trim().to_owned());
    arguments.filter(|argument| !argument.is_empty()).collect()
}

fn decoded(bytes: &[String]) -> Option<&'static str> {
    let bytes = bytes
        .iter()
        .map(|byte| number(byte))
        .collect::<Option<Vec<_>>>()?;
    Some(ENCODINGS.iter().find(|(known, _)| *known == bytes)?.1)
}

pub fn number(text: &str) -> Option<i128> {
    let (sign, digits) = text
        .strip_prefix('-')
        .map_or((1, text), |digits| (-1, digits));
    let value = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16),
        None if digits.starts_with('0') => u64::from_str_radix(digits, 8),
        None => digits.parse(),
    };
    Some(sign * i128::from(value.ok()?))
}

/// The names in an argument that are neither registers nor operands.
fn symbols(argument: &str) -> impl Iterator<Item = &str> {
    let words = argument.split(|c: char| !is_in_name(c) && !"%[]".contains(c));
    words.filter(|word| word.starts_with(|c: char| c != '%' && !c.is_ascii_digit()))
}
