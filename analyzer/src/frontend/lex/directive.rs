//! The directives that outlive preprocessing: line markers and pragmas.

use crate::frontend::build::is_harmless_optimization;
use crate::frontend::error::quoted;
use crate::frontend::is_listed;
use crate::ir::{Caveat, Span};

/// Pragmas for diagnostics, editors, the preprocessor and loop optimisation, and those of CIL.
const HARMLESS: &str = "once message warning region endregion mark push_macro pop_macro STDC \
    unroll nounroll ivdep novector vector merger cilnoremove";
/// The same after `GCC` or `clang`.
const HARMLESS_OF_COMPILERS: &str = "diagnostic system_header visibility poison warning error \
    dependency push_options pop_options reset_options target ivdep unroll novector loop \
    assume_nonnull deprecated final";
const SYSTEM_FOLDERS: [&str; 2] = ["/usr/include/", "/usr/lib/gcc/"];

/// What the directives so far have said.
#[derive(Default)]
pub struct Directives<'a> {
    /// Where each line marker starts.
    pub markers: Vec<u32>,
    /// Where the unit's text enters and leaves system headers, in turn.
    system_borders: Vec<u32>,
    /// The largest alignment of a member, under `#pragma pack`.
    pub pack: Option<u32>,
    pushed_packs: Vec<(Option<&'a str>, Option<u32>)>,
    /// The names in `#pragma weak`, each with the name that it is an alias of.
    pub weak: Vec<(&'a str, Option<&'a str>)>,
    /// The names in `#pragma redefine_extname`, each with its assembler name.
    pub renamed: Vec<(&'a str, &'a str, Span)>,
    /// The pragmas that are not modelled.
    pub caveats: Vec<Caveat>,
    /// An OpenMP or OpenACC pragma has been read, and no statement since.
    pub parallel: bool,
}

impl<'a> Directives<'a> {
    pub(super) fn start_unit(&mut self) {
        *self = Self {
            markers: std::mem::take(&mut self.markers),
            ..Self::default()
        };
    }

    /// Takes in the `line` after a `#` at `start`. False if only the preprocessor can.
    pub(super) fn read(&mut self, start: u32, line: &'a str) -> bool {
        let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        match first_word(line) {
            ("line", rest) if is_number(rest) => {
                // This form has no flags, so the folder must tell.
                let file = rest.split_once('"').map(|(_, file)| file);
                let is_system = |file: &str| SYSTEM_FOLDERS.iter().any(|f| file.starts_with(f));
                self.mark(start, file.map(is_system));
            }
            (word, rest) if is_number(word) => {
                let flags = rest.rsplit_once('"').map(|(_, flags)| flags);
                self.mark(start, flags.map(|flags| flags.contains('3')));
            }
            ("pragma", rest) => self.pragma(
                rest,
                Span {
                    start,
                    end: start + 1 + line.len() as u32,
                },
            ),
            ("ident" | "sccs", _) | ("", "") => {}
            _ => return false,
        }
        true
    }

    /// A line marker. If it names a file, it says whether that `is_system` header.
    fn mark(&mut self, start: u32, is_system: Option<bool>) {
        self.markers.push(start);
        if is_system.is_some_and(|is_system| is_system != self.in_system_header(start)) {
            self.system_borders.push(start);
        }
    }

    pub fn in_system_header(&self, offset: u32) -> bool {
        self.system_borders.partition_point(|&at| at <= offset) % 2 == 1
    }

    fn pragma(&mut self, text: &'a str, span: Span) {
        match first_word(text) {
            ("pack", rest) => {
                if let Some((arguments, _)) = rest.strip_prefix('(').and_then(|r| r.split_once(')'))
                {
                    self.set_pack(arguments);
                }
            }
            ("weak", rest) => {
                let (name, rest) = first_word(rest);
                let target = rest.strip_prefix('=').map(|target| first_word(target).0);
                self.weak.push((name, target));
            }
            ("redefine_extname", rest) => {
                let (name, rest) = first_word(rest);
                self.renamed.push((name, first_word(rest).0, span));
            }
            ("omp" | "acc", _) => self.parallel = true,
            ("", "") => {}
            (word, _) if is_listed(HARMLESS, word) => {}
            ("GCC" | "clang", rest) if is_harmless_for_compiler(rest) => {}
            (word, _) => self.caveats.push(Caveat {
                reason: format!("the pragma {}", quoted(text.trim_end())),
                span: Some(span),
                // The compiler ignores the pragmas of other tools.
                doubts_executions: is_listed(
                    "GCC clang scalar_storage_order ms_struct options",
                    word,
                ),
            }),
        }
    }

    fn set_pack(&mut self, arguments: &'a str) {
        let words = arguments.split(',').map(str::trim);
        let is_name = |word: &&str| word.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let name = words.clone().skip(1).find(is_name);
        match words.clone().next() {
            Some("") => self.pack = None,
            Some("push") => self.pushed_packs.push((name, self.pack)),
            Some("pop") => {
                let named = |pushed: &(Option<&str>, _)| name.is_none() || pushed.0 == name;
                if let Some(index) = self.pushed_packs.iter().rposition(named) {
                    self.pushed_packs.truncate(index + 1);
                }
                if let Some((_, pack)) = self.pushed_packs.pop() {
                    self.pack = pack;
                }
            }
            _ => {}
        }
        match words.filter_map(|word| word.parse().ok()).next() {
            Some(0) => self.pack = None,
            Some(pack @ (1 | 2 | 4 | 8 | 16)) => self.pack = Some(pack),
            _ => {}
        }
    }
}

fn is_harmless_for_compiler(pragma: &str) -> bool {
    match first_word(pragma) {
        ("optimize", "on" | "off") => true,
        ("optimize", options) => is_harmless_optimization(options),
        (word, _) => is_listed(HARMLESS_OF_COMPILERS, word),
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_ascii_start();
    let in_word = |byte: &u8| super::IN_IDENTIFIER[usize::from(*byte)];
    let (word, rest) = text.split_at(text.bytes().take_while(in_word).count());
    (word, rest.trim_ascii_start())
}
