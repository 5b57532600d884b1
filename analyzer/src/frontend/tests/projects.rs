//! Programs of several files, headers, and files as people save them.

use std::fs;
use std::path::Path;

use super::listing::listing;
use super::mutation::check_well_formed;
use super::on_large_stack;
use crate::frontend::{Unit, compile_commands, load};
use crate::ir::{DataModel, Pointee, Program, Referent, Scalar, Signature, ValueType};

/// Writes `files` to a new folder, and loads those that end in `.c`.
fn project(files: &[(&str, impl AsRef<[u8]>)], flags: &[&str]) -> Result<Program, String> {
    let folder = tempfile::tempdir().unwrap();
    let mut units = Vec::new();
    for (name, content) in files {
        write(&folder.path().join(name), content);
        units.extend(name.ends_with(".c").then(|| Unit {
            path: name.into(),
            directory: Some(folder.path().into()),
            preprocessor_args: flags.iter().map(Into::into).collect(),
            ..Unit::default()
        }));
    }
    on_large_stack(|| load(&units, DataModel::Lp64)).map_err(|error| error.to_string())
}

fn write(path: &Path, content: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

#[test]
fn units_share_external_names_only() {
    let main = "static int own; int common[1]; extern int shared; int other(void);
                __attribute__((weak)) int hook(void) { return 1; } inline int twice(void) { return 2; }
                int main(void) { own = common[0] = shared = hook() + twice(); return other(); }";
    let other = "static int own; int common[3], shared = 5; int hook(void) { return 3; }
                 inline int twice(void) { return 2; } int other(void) { return own + shared; }";
    let program = project(&[("main.c", main), ("other.c", other)], &[]).unwrap();
    let mut globals: Vec<_> = program
        .globals
        .iter()
        .map(|g| (g.name.as_str(), g.size.unwrap()))
        .collect();
    globals.sort_unstable();
    assert_eq!(
        globals,
        [("common", 12), ("own", 4), ("own", 4), ("shared", 4)]
    );
    assert!(program.globals.iter().all(|global| global.init.is_some()));
    assert_eq!(listing(&program, "hook"), "return 3");
}

#[test]
fn two_definitions_of_a_name_are_refused() {
    let files = [("a.c", "int main(void) {}"), ("b.c", "\nint main(void) {}")];
    let message = project(&files, &[]).unwrap_err();
    assert!(
        message.contains("b.c:2:5: `main` is defined twice (first at "),
        "{message}"
    );
}

#[test]
fn macros_are_expanded_in_a_file_without_directives() {
    let program = project(&[("a.c", "int main(void) { return N; }")], &["-DN=3"]).unwrap();
    assert_eq!(listing(&program, "main"), "return 3");
    let program = project(&[("a.c", "\nint main(void) { ret\\\nurn __LINE__; }")], &[]).unwrap();
    assert_eq!(listing(&program, "main"), "return 3");
}

#[test]
fn a_file_without_directives_never_meets_the_preprocessor() {
    let text = "# 1 \"x.c\"\n#line 5\n#pragma once\n/*\n#if 0\n*/ // #if \\\n#if\nint main(void) { return '#'; }";
    let program = project(&[("a.c", text)], &["--a-flag-that-no-compiler-takes"]).unwrap();
    assert_eq!(listing(&program, "main"), "return 35");
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_program() {
    let clean = "#include \"near.h\"\n/* é */\nint main(void) { return NEAR + sizeof \"é\"; }\n";
    let marked = format!("\u{FEFF}{clean}");
    let saved: [Vec<u8>; 5] = [
        clean.into(),
        marked.clone().into(),
        clean.replace('\n', "\r\n").into(),
        clean.chars().map(|c| c as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for bytes in saved {
        for (name, header) in [("-o \"x\".c", "near.h"), ("@a b/é.c", "@a b/near.h")] {
            let program =
                project(&[(name, &bytes[..]), (header, b"#define NEAR 4\n")], &[]).unwrap();
            assert_eq!(listing(&program, "main"), "return 7");
            let place = program.sources.locate(program.function(program.main).span);
            assert!(place.file.ends_with(name) && place.line == 3, "{place}");
        }
    }
}

#[test]
fn a_failing_preprocessor_is_explained() {
    let message = project(&[("a.c", "\n#include <no/such.h>\n")], &[]).unwrap_err();
    assert!(
        message.contains("a.c:2:") && message.contains("with -I"),
        "{message}"
    );
    let message = project(&[("a.c", "#error wrong platform\n")], &[]).unwrap_err();
    assert!(message.contains("wrong platform"), "{message}");
}

#[test]
fn a_compilation_database_gives_each_unit_its_flags() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name| folder.path().join(name);
    write(
        &file("src/a.c"),
        "#include <b.h>\nint main(void) { return b() + A; }",
    );
    write(&file("src/b.c"), "int b(void) { return sizeof B; }");
    write(&file("my include/b.h"), "int b(void);");
    write(
        &file("compile_commands.json"),
        r#"[{"directory": "src", "file": "a.c", "command": "cc -I '../my include' -DA=1 -MD -o a.o -c a.c"},
            {"directory": ".", "file": "src/b.c", "arguments": ["cc", "-D", "B=\"x y\"", "src/b.c"]},
            {"directory": "src", "file": "b.c", "command": "cc -fPIC -DB='\"x y\"' b.c"},
            {"directory": "src", "file": "c.cpp", "command": "c++ c.cpp"}]"#,
    );
    let units = compile_commands(&file("compile_commands.json")).unwrap();
    let program = on_large_stack(|| load(&units, DataModel::Lp64)).unwrap();
    assert_eq!(listing(&program, "main"), "r0 = b(); return Add(r0, 1)");
    assert_eq!(listing(&program, "b"), "return 4");
    assert_eq!(
        fs::read_dir(file("src")).unwrap().count(),
        2,
        "nothing is written"
    );
    let message = compile_commands(&file("src/a.c")).unwrap_err().to_string();
    assert!(message.contains("not a compilation database"), "{message}");
}

#[test]
fn the_systems_headers_are_read() {
    let headers = "assert complex ctype dirent errno fcntl fenv float inttypes limits locale math netdb poll \
                   pthread regex semaphore setjmp signal stdalign stdarg stdatomic stdbool stddef stdio stdlib \
                   stdnoreturn string tgmath threads time uchar unistd wchar arpa/inet sys/mman sys/socket sys/stat sys/wait";
    let mut text: String = headers
        .split(' ')
        .map(|name| format!("#include <{name}.h>\n"))
        .collect();
    text += r#"
        static_assert(sizeof sqrt(1.0f) == 4 && sizeof pow(1.0f, 2) == 8 && sizeof cos(I) == 8, "");
        pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
        atomic_flag flag = ATOMIC_FLAG_INIT;
        thread_local atomic_long count;
        void unlock(void *held) { pthread_mutex_unlock(held); }
        int main(int argc, char **argv) {
            char text[8]; fd_set set; long old = 0;
            pthread_cleanup_push(unlock, &mutex);
            while (atomic_flag_test_and_set(&flag)) atomic_compare_exchange_weak(&count, &old, 1);
            pthread_cleanup_pop(1);
            FD_ZERO(&set); FD_SET(argc, &set);
            assert(read(0, text, argc) > 0 && isdigit(tolower(*strcpy(text, argv[0]))));
            printf("%d %f\n", htons(errno), fabs(creal(CMPLX(argc, 2))) * DBL_MAX);
            return isnan(HUGE_VAL * argc) + fpclassify(NAN) + WEXITSTATUS(argc);
        }"#;
    for flags in [
        &[][..],
        &["-O2", "-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2"],
        &["-std=c2x", "-D_DEFAULT_SOURCE", "-D_FILE_OFFSET_BITS=64"],
    ] {
        let program = project(&[("a.c", &text)], flags).unwrap();
        check_well_formed(&program);
        assert!(
            !listing(&program, "main").contains("unsupported"),
            "{flags:?}"
        );
        let calls_outside = |name| {
            program
                .functions
                .iter()
                .any(|f| f.name == name && f.body.is_none())
        };
        assert!(
            calls_outside("read") && calls_outside("printf"),
            "{flags:?}"
        );
    }
}

#[test]
fn declarations_say_where_they_stand_and_what_they_take() {
    let main = r#"
        #include "library.h"
        long own(const char *, void (*)(void), ...);
        int read();
        _Alignas(64) char buffer[8];
        int main(void) { return own(buffer, 0) + shared(level) + read() + __builtin_abs(other()); }"#;
    let files = [
        ("main.c", main),
        ("other.c", "#include <unistd.h>"),
        (
            "library.h",
            "#pragma GCC system_header\nint shared(int); extern int level;",
        ),
    ];
    let program = project(&files, &[]).unwrap();
    let function = |name| program.functions.iter().find(|f| f.name == name).unwrap();
    let in_system_header =
        ["own", "shared", "read", "abs", "other"].map(|name| function(name).in_system_header);
    assert_eq!(in_system_header, [false, true, true, true, false]);
    let pointer = |is_const, referent, size| {
        ValueType::Pointer(Pointee {
            is_const,
            referent,
            size,
        })
    };
    assert_eq!(
        function("own").signature,
        Signature {
            result: ValueType::Number(Scalar::Signed(8)),
            parameters: Some(vec![
                pointer(true, Referent::Flat(1), Some(1)),
                pointer(false, Referent::Function, None)
            ]),
            variadic: true,
        }
    );
    assert_eq!(
        function("read")
            .signature
            .parameters
            .as_ref()
            .unwrap()
            .len(),
        3
    );
    assert_eq!(function("other").signature.parameters, None);
    let global = |name| program.globals.iter().find(|g| g.name == name).unwrap();
    assert!(global("level").in_system_header && !global("buffer").in_system_header);
    assert_eq!(global("buffer").align, 64);
}

#[test]
fn what_a_library_can_reach_by_name_is_kept() {
    let kept = |main: &str| {
        let text = format!(
            "#include <dlfcn.h>\n#include <unistd.h>
             int opterr, own; static void hidden(void) {{}} void unused(void) {{}}
             void free(void *block) {{}} unsigned sleep(unsigned time) {{ return 0; }}
             int main(void) {{ {main} }}"
        );
        let program = project(&[("a.c", text)], &["-O2"]).unwrap();
        let functions = program.functions.iter().filter(|f| f.body.is_some());
        let functions =
            functions.map(|f| format!("{}{}", f.name, if f.replaces_library { "!" } else { "" }));
        let globals = program.globals.iter().filter(|g| g.external);
        functions
            .chain(globals.map(|g| g.name.clone()))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(kept(""), "main sleep! free! opterr");
    assert_eq!(
        kept("dlsym(0, \"own\");"),
        "main sleep! unused free! opterr own"
    );
}
