//! Helpers for the tests that judge a translation by the verdict that both engines give on it.

use std::fs;

use crate::{Report, Request, Verdict, analyze};

/// `RACE_IF(condition)` races exactly if the condition holds.
pub const PRELUDE: &str = "
#include <pthread.h>
static int shared;
static pthread_t thread;
static void *write_shared(void *arg) { shared = 1; return arg; }
#define RACE_IF(condition) \\
    if (condition) pthread_create(&thread, 0, write_shared, 0), shared = 2
";

pub fn report(code: &str) -> Report {
    let mut request = Request::text("test.c", format!("{PRELUDE}{code}"));
    request.options.sv_comp = true;
    analyze(&request).unwrap_or_else(|error| panic!("{error}\n{code}"))
}

/// Analyses a database. Each entry is a command that ends in its file, and that file's text.
pub fn report_on_build(entries: &[(&str, &str)], others: &[(&str, &str)]) -> Report {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let entry = |&(command, text): &(&str, &str)| {
        let file = command.rsplit(' ').next().unwrap();
        let prelude = if text.contains("RACE_IF") {
            PRELUDE
        } else {
            ""
        };
        write(file, &format!("{prelude}{text}"));
        serde_json::json!({ "directory": ".", "file": file, "command": command })
    };
    let database: serde_json::Value = entries.iter().map(entry).collect();
    write("database.json", &database.to_string());
    others.iter().for_each(|&(name, text)| write(name, text));
    let mut request = Request::compile_commands(folder.path().join("database.json"), [""; 0]);
    request.options.sv_comp = true;
    analyze(&request).unwrap_or_else(|error| panic!("{error}"))
}

pub trait Judged {
    fn is(&self, verdict: Verdict);
    /// There is no proof, and the report says why.
    fn is_refused_for(&self, cause: &str);
}

impl Judged for Report {
    #[track_caller]
    fn is(&self, verdict: Verdict) {
        assert_eq!(self.verdict(), verdict, "{self}");
    }

    #[track_caller]
    fn is_refused_for(&self, cause: &str) {
        self.is(Verdict::Unknown);
        assert!(self.to_string().contains(cause), "{self}");
    }
}
