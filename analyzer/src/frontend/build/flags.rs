//! What each flag of gcc and clang means for the program.
//!
//! A database comes with the project under analysis, so the preprocessor gets only flags from these
//! lists, none of which can write a file or start a program. In a list, a final `*` stands for any
//! rest of the word.

use std::ffi::OsString;
use std::path::Path;

use super::preprocess::{as_operand, compiler};
use super::{Dialect, Unit};
use crate::frontend::is_listed;
use crate::ir::DataModel;

/// With a file or folder, which follows directly or as the next word.
const PATHS: &str =
    "-I -isystem -iquote -idirafter -include -imacros -isysroot --sysroot= --sysroot";
const PREPROCESSING: &str = "-std=* -O* -ansi -nostdinc -pthread -undef -trigraphs";
/// Harmless, together with the next word.
const HARMLESS_WITH_VALUE: &str = "-o -MF -MT -MQ -MJ -L -l -z --param -dumpdir -dumpbase \
                                   -dumpbase-ext --serialize-diagnostics";
/// Warnings, debug information, outputs, profiling, and libraries to link.
const HARMLESS: &str = "-W* -w -pedantic* -g* -c -S -o* -M* -pipe -v -H -time -save-temps* \
    -Qunused-arguments -p -pg --coverage -coverage --param=* -L* -l* -s -static* -shared* -pie \
    -no-pie -rdynamic -no-canonical-prefixes --no-warnings --all-warnings --extra-warnings";
const HARMLESS_FOR_LINKER: &str = "-z* -O* -E -s -S -L* -l* -R* -rpath* -soname* -Map* -Bstatic \
    -Bdynamic --as-needed --no-as-needed --gc-sections --build-id* --no-undefined --hash-style* \
    --sort-common --export-dynamic --warn-* --fatal-warnings --start-group --end-group \
    --enable-new-dtags --disable-new-dtags --version-script* --strip-*";
const HARMLESS_FOR_ASSEMBLER: &str = "--noexecstack --gdwarf* --compress-debug-sections* -g -m*";

/// The next three lists leave out `-f` or `-m`, and `no-`. These only predefine macros.
const F_MACROS: &str = "pic PIC pie PIE stack-protector* cf-protection* sanitize=* openmp openacc \
    hosted freestanding inline math-errno trapping-math rounding-math signaling-nans \
    macro-prefix-map=* file-prefix-map=* dollars-in-identifiers";
/// These steer diagnostics or the code that is made, or only add checks that end the program.
const F_HARMLESS: &str = "diagnostics-* color-diagnostics caret-diagnostics message-length=* \
    show-* max-errors=* error-limit=* analyzer* permissive syntax-only debug-* standalone-debug \
    limit-debug-info var-tracking* eliminate-unused-* dwarf2-cfi-asm record-* dump-* opt-info* \
    verbose-asm stack-usage time-* ident random-seed=* canonical-system-headers working-directory \
    track-macro-expansion* pch-* integrated-as use-ld=* use-linker-plugin fat-lto-objects lto* \
    visibility=* semantic-interposition plt common function-sections data-sections addrsig \
    zero-initialized-in-bss tls-model=* omit-frame-pointer unwind-tables \
    asynchronous-unwind-tables stack-check* stack-clash-protection sanitize-* trapv \
    trivial-auto-var-init=* zero-call-used-regs=* strict-aliasing strict-flex-arrays* \
    delete-null-pointer-checks wrapv-pointer signed-bitfields asm builtin* openmp-simd profile-* \
    test-coverage coverage-mapping inline-* keep-* tree-* ipa-* unroll-* align-* loop-* sched* \
    reorder-* toplevel-reorder peel-loops unswitch-loops split-loops vectorize slp-vectorize \
    vect-cost-model* optimize-* merge-constants jump-tables gcse* web tracer rename-registers \
    prefetch-loop-arrays expensive-optimizations aggressive-loop-optimizations strength-reduce \
    defer-pop partial-inlining predictive-commoning graphite* conserve-stack isolate-* \
    patchable-function-entry=* fp-contract=off excess-precision=standard input-charset=UTF-8 \
    input-charset=utf-8 exec-charset=UTF-8 exec-charset=utf-8";
/// Instruction sets and tuning, which predefine macros such as `__AVX2__`.
const M_MACROS: &str = "arch=* tune=* mmx 3dnow* sse* ssse3 avx* amx-* fma* f16c xop aes vaes sha \
    pclmul vpclmulqdq gfni popcnt lzcnt abm bmi* tbm adx crc32 movbe cx16 sahf rdrnd rdseed rdpid \
    rtm hle xsave* fxsr fsgsbase prfchw clflushopt clwb waitpkg shstk fpmath=* cmodel=* red-zone \
    general-regs-only omit-leaf-frame-pointer stackrealign preferred-stack-boundary=* \
    prefer-vector-width=* tls-dialect=* indirect-branch* function-return=* vzeroupper fentry \
    accumulate-outgoing-args";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    C,
    /// Compiled for its own sake, it adds nothing to the program.
    Header,
    Other,
}

impl Language {
    pub fn of_file(path: &Path) -> Self {
        match path.extension().and_then(|ending| ending.to_str()) {
            Some("c" | "i") => Self::C,
            Some("h") => Self::Header,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    pub language: Language,
    pub dialect: Dialect,
    pub data_model: Option<DataModel>,
    /// `-I`, `-D` and the like.
    pub preprocessing: Vec<OsString>,
    /// The `-f` and `-m` flags that predefine macros. Our preprocessor may not know them all.
    pub predefining: Vec<String>,
    /// Phrases such as ``the flag `-fms-extensions` ``.
    pub unmodelled: Vec<String>,
}

impl Flags {
    /// Those in `CC`, then those of the unit's command.
    pub fn of(unit: &Unit) -> Self {
        let mut flags = Self::default();
        flags.read_command(&compiler(), &unit.path);
        // What stands in `CC` is the user's own choice, and reaches the preprocessor as it is.
        (flags.preprocessing, flags.predefining) = Default::default();
        if !unit.command.is_empty() {
            flags.language = Language::of_file(&unit.path);
            flags.dialect.clang = false;
            flags.read_command(&unit.command, &unit.path);
        }
        flags
            .preprocessing
            .extend_from_slice(&unit.preprocessor_args);
        flags
    }

    /// The compiler may follow a launcher, as in `ccache gcc`.
    fn read_command(&mut self, command: &[String], file: &Path) {
        let programs = command
            .iter()
            .take_while(|word| !word.starts_with(['-', '@']));
        for program in programs.take(2).map(Path::new) {
            let name = program.file_name().unwrap_or_default();
            if Some(name) != file.file_name() {
                self.read_compiler(&name.to_string_lossy());
            }
        }
        let mut words = command
            .iter()
            .skip(1)
            .flat_map(|word| match word.strip_prefix("-Wp,") {
                Some(list) => list.split(',').collect(),
                None => vec![word.as_str()],
            });
        while let Some(word) = words.next() {
            // `-x` acts on the files that follow it.
            let is_file = Path::new(word).file_name() == file.file_name() && !word.starts_with('-');
            let language = self.language;
            if is_file {
                while let Some(word) = words.next() {
                    self.read(word, &mut words);
                }
                self.language = language;
            } else {
                self.read(word, &mut words);
            }
        }
    }

    fn read_compiler(&mut self, name: &str) {
        self.dialect.clang |= name.contains("clang");
        let is_cross = ["-gcc", "-cc", "-clang"]
            .iter()
            .any(|end| name.contains(end));
        if name.contains("++") {
            self.language = Language::Other;
        } else if is_cross && name.matches('-').count() > 1 && !self.read_target(name) {
            self.unmodelled.push(format!("the compiler `{name}`"));
        }
    }

    /// False if `triple` is not x86 Linux with glibc's layouts.
    fn read_target(&mut self, triple: &str) -> bool {
        self.data_model = match triple.split('-').next() {
            _ if !triple.contains("linux") || triple.contains("x32") => return false,
            Some("x86_64") => self.data_model,
            Some("i386" | "i486" | "i586" | "i686") => Some(DataModel::Ilp32),
            _ => return false,
        };
        true
    }

    fn read<'a>(&mut self, word: &'a str, rest: &mut impl Iterator<Item = &'a str>) {
        let mut value_after = |flag: &str| match &word[flag.len()..] {
            "" => rest.next().unwrap_or_default(),
            joined => joined,
        };
        let starts = |list: &'static str| list.split(' ').find(|flag| word.starts_with(flag));
        let mut value = "";
        let is_known = if is_listed(HARMLESS_WITH_VALUE, word) {
            value_after(word);
            true
        } else if let Some(flag) = starts(PATHS).filter(|_| word != "-include-pch") {
            let path = Some(value_after(flag)).filter(|path| !path.is_empty());
            let flag = flag.trim_end_matches('=');
            let operand = path.map(|path| [flag.into(), as_operand(Path::new(path)).into()]);
            self.preprocessing.extend(operand.into_iter().flatten());
            word != "-I-"
        } else if let Some(flag) = starts("-D -U") {
            value = value_after(flag);
            let is_name = !value.is_empty() && !value.starts_with(['@', '-']);
            let define = is_name.then(|| format!("{flag}{value}").into());
            self.preprocessing.extend(define);
            is_name
        } else if let Some(flag) = starts("--target= -target") {
            value = value_after(flag);
            self.read_target(value)
        } else if word.starts_with("-x") {
            self.language = match value_after("-x") {
                "c" | "cpp-output" => Language::C,
                "c-header" => Language::Header,
                "none" => self.language,
                _ => Language::Other,
            };
            true
        } else if matches!(
            word,
            "-Xlinker" | "-Xassembler" | "-Xclang" | "-include-pch"
        ) {
            value = value_after(word);
            word == "-Xlinker" && all_listed(HARMLESS_FOR_LINKER, value)
        } else {
            self.read_plain(word)
        };
        if !is_known {
            let value = if word.ends_with(value) { "" } else { value };
            let flag = format!("{word} {value}");
            self.unmodelled
                .push(format!("the flag `{}`", flag.trim_end()));
        }
    }

    /// A flag of one word. False if it is unknown.
    fn read_plain(&mut self, word: &str) -> bool {
        if let Some(list) = word.strip_prefix("-Wl,") {
            all_listed(HARMLESS_FOR_LINKER, list)
        } else if let Some(list) = word.strip_prefix("-Wa,") {
            all_listed(HARMLESS_FOR_ASSEMBLER, list)
        } else if is_listed(PREPROCESSING, word) {
            if word.starts_with("-std=") || word == "-ansi" {
                let old = "-ansi -std=c89 -std=c90 -std=gnu89 -std=gnu90 -std=iso9899:1990 -std=iso9899:199409";
                self.dialect.gnu_inline |= is_listed(old, word);
            }
            self.dialect.loose_floats |= word == "-Ofast";
            self.preprocessing.push(word.into());
            true
        } else if let Some((name, is_on)) = switch(word, "-f") {
            let predefines = self.dialect.set(name, is_on);
            let predefines = predefines.or(is_listed(F_MACROS, name).then_some(true));
            if predefines == Some(true) {
                self.predefining.push(word.to_owned());
            }
            predefines.is_some() || is_listed(F_HARMLESS, name)
        } else if let "-m32" | "-m64" = word {
            let is_narrow = word == "-m32";
            self.data_model = Some(if is_narrow {
                DataModel::Ilp32
            } else {
                DataModel::Lp64
            });
            true
        } else if let Some((name, _)) = switch(word, "-m") {
            let is_known = is_listed(M_MACROS, name);
            self.predefining.extend(is_known.then(|| word.to_owned()));
            is_known
        } else {
            // What is no flag is an input, which has an entry of its own or is a library.
            !word.starts_with(['-', '@']) || word == "-Xpreprocessor" || is_listed(HARMLESS, word)
        }
    }
}

/// The name in `-fname` or `-fno-name`, and whether it is the former.
fn switch<'a>(word: &'a str, prefix: &str) -> Option<(&'a str, bool)> {
    let name = word.strip_prefix(prefix)?;
    Some(
        name.strip_prefix("no-")
            .map_or((name, true), |name| (name, false)),
    )
}

/// Whether the flags among the comma-separated `words` are all in `list`.
fn all_listed(list: &str, words: &str) -> bool {
    let mut flags = words.split(',').filter(|word| word.starts_with(['-', '@']));
    flags.all(|flag| is_listed(list, flag))
}

impl Dialect {
    /// Takes in `-fname` or `-fno-name`, and returns whether that also predefines a macro. `None`
    /// if the flag is not one of the dialect's.
    fn set(&mut self, name: &str, is_on: bool) -> Option<bool> {
        match name {
            "wrapv" => self.wraps = is_on,
            "strict-overflow" => self.wraps = !is_on,
            "unsigned-char" => self.unsigned_char = is_on,
            "signed-char" => self.unsigned_char = !is_on,
            "short-enums" => self.short_enums = is_on,
            "pack-struct" => self.packed = is_on,
            "exceptions" => self.exceptions = is_on,
            "gnu89-inline" => self.gnu_inline = is_on,
            "fast-math"
            | "finite-math-only"
            | "unsafe-math-optimizations"
            | "associative-math"
            | "reciprocal-math"
            | "fp-contract=fast"
            | "cx-limited-range" => {
                self.loose_floats |= is_on;
            }
            "signed-zeros" => self.loose_floats |= !is_on,
            _ => {
                let pack = name.strip_prefix("pack-struct=")?.parse().ok();
                self.pack = Some(pack.filter(|pack| matches!(pack, 1 | 2 | 4 | 8 | 16))?);
            }
        }
        Some(!is_listed(
            "wrapv strict-overflow short-enums pack-struct*",
            name,
        ))
    }
}

/// Whether an argument of the `optimize` attribute or pragma, such as `"O2,unroll-loops"`, leaves
/// the meaning of the code alone.
pub fn is_harmless_optimization(options: &str) -> bool {
    let is_separator = |c: char| c.is_whitespace() || "(),\"".contains(c);
    let mut options = options.split(is_separator).filter(|word| !word.is_empty());
    options.all(|option| {
        let name = option.strip_prefix("-f").unwrap_or(option);
        let name = name.strip_prefix("no-").unwrap_or(name);
        let level = name.trim_start_matches(['-', 'O']);
        is_listed("0 1 2 3 s g z", level)
            || level.is_empty()
            || is_listed(F_HARMLESS, name)
            || is_listed(F_MACROS, name)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frontend::build::words;

    fn flags(command: &str) -> Flags {
        Flags::of(&Unit {
            path: "a.c".into(),
            command: words::split(command).unwrap(),
            ..Unit::default()
        })
    }

    #[test]
    fn only_harmless_flags_reach_the_preprocessor() {
        let flags = flags(
            "cc -c -o -Dout -MD -MF deps -fplugin=p.so -B tools -wrapper w @more -I inc -I@odd \
             -D X=1 -D @file -Wp,-MD,deps,-UY -std=c11 --sysroot=/s -O2 -mavx2 -fPIC a.c",
        );
        let expected = "-I inc -I ./@odd -DX=1 -UY -std=c11 --sysroot /s -O2";
        assert_eq!(flags.preprocessing.join(" ".as_ref()), expected);
        assert_eq!(flags.predefining, ["-mavx2", "-fPIC"]);
        let named = ["-fplugin=p.so", "-B", "-wrapper", "@more", "-D @file"];
        assert_eq!(
            flags.unmodelled,
            named.map(|flag| format!("the flag `{flag}`"))
        );
    }

    #[test]
    fn the_flags_of_a_distribution_are_known() {
        let flags = flags(
            "ccache x86_64-linux-gnu-gcc-12 -O2 -flto=auto -ffat-lto-objects -fexceptions -g \
             -grecord-gcc-switches -pipe -Wall -Werror=format-security -Wp,-D_FORTIFY_SOURCE=3 \
             -fstack-protector-strong -m64 -march=x86-64 -mtune=generic -fcf-protection \
             -fasynchronous-unwind-tables -fstack-clash-protection -fno-omit-frame-pointer \
             -mno-omit-leaf-frame-pointer -fvisibility=hidden -fno-strict-aliasing -fno-common \
             -ffile-prefix-map=/build=. -Wl,-z,relro,--as-needed -Wa,--noexecstack a.c -lm",
        );
        assert_eq!(flags.unmodelled, [""; 0]);
    }

    #[test]
    fn what_changes_the_program_unmodelled_is_named() {
        for flag in [
            "-fms-extensions",
            "-fshort-wchar",
            "-funsigned-bitfields",
            "-fpack-struct=3",
            "-mx32",
            "-mms-bitfields",
            "-malign-double",
            "-finstrument-functions",
            "-fexec-charset=IBM1047",
            "-Wl,--wrap=malloc",
            "-Xlinker --defsym=a=b",
            "-Wa,--defsym,a=1",
            "-nostartfiles",
            "-specs=other",
            "-target aarch64-linux-gnu",
            "-Xclang -load",
            "-fnot-invented-yet",
        ] {
            let flags = flags(&format!("cc {flag} a.c"));
            assert_eq!(flags.unmodelled, [format!("the flag `{flag}`")]);
        }
        let cross = flags("/opt/bin/arm-none-eabi-gcc a.c");
        assert_eq!(cross.unmodelled, ["the compiler `arm-none-eabi-gcc`"]);
    }

    #[test]
    fn the_last_of_two_opposite_flags_wins() {
        let dialect = flags("cc -fwrapv -fno-wrapv -fsigned-char -funsigned-char a.c").dialect;
        assert!(!dialect.wraps && dialect.unsigned_char);
        assert_eq!(flags("cc -m64 -m32 a.c").data_model, Some(DataModel::Ilp32));
    }

    #[test]
    fn a_c_file_can_be_compiled_as_another_language() {
        let languages = [
            "g++ a.c",
            "cc -x c++ a.c",
            "g++ -xc a.c",
            "cc a.c -x c++ b.c",
        ];
        assert_eq!(
            languages.map(|command| flags(command).language),
            [Language::Other, Language::Other, Language::C, Language::C]
        );
    }
}
