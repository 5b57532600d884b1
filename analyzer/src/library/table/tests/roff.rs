//! Reading the three sections of a manual page that the table is checked against.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

/// A page, which may be about several functions.
pub struct Page(String);

impl Page {
    /// `.ci/run` unpacks the pages and names their folder in `RACEDIGEST_MANUAL`.
    pub fn of(function: &str) -> Option<Self> {
        let folder = std::env::var_os("RACEDIGEST_MANUAL");
        let folder = PathBuf::from(folder.unwrap_or("/usr/share/man".into()));
        let paths = [3, 2].map(|n| folder.join(format!("man{n}/{function}.{n}.gz")));
        let path = paths.into_iter().find(|path| path.exists())?;
        let output = Command::new("gzip").arg("-dc").arg(path).output();
        let text = String::from_utf8_lossy(&output.expect("gzip runs").stdout).into_owned();
        match text.strip_prefix(".so ") {
            Some(link) => Self::of(link.split(['/', '.']).nth(1)?),
            None => Some(Self::new(&text)),
        }
    }

    /// Drops the comments and the changes of font.
    pub fn new(text: &str) -> Self {
        let lines = text.lines().filter(|line| !line.starts_with(".\\\""));
        let text = lines.collect::<Vec<_>>().join("\n");
        let fonts = ["\\fB", "\\fI", "\\fP", "\\fR", "\\%"];
        Self((fonts.iter()).fold(text, |text, font| text.replace(font, "")))
    }

    fn section(&self, title: &str) -> &str {
        let mut sections = self.0.split("\n.SH ");
        let body = sections.find_map(|section| section.trim_start_matches('"').strip_prefix(title));
        body.unwrap_or_default()
    }

    /// The functions of the page that `text` speaks of.
    fn functions_in<'a>(&self, text: &'a str) -> Vec<&'a str> {
        let names = self.section("NAME").split('-').next().unwrap_or_default();
        let is_function = |word: &&str| words(names).any(|name| name == *word);
        words(text).filter(is_function).collect()
    }

    /// The errors that ERRORS gives for `function`. A paragraph before a list, or brackets at the
    /// start of an item, may say which functions that is about.
    pub fn errors(&self, function: &str) -> BTreeSet<&str> {
        let is_meant = |names: &[&str]| names.is_empty() || names.contains(&function);
        let is_error = |word: &&str| {
            word.len() > 2 && word.starts_with('E') && !word.contains(char::is_lowercase)
        };
        let mut errors = BTreeSet::new();
        let lists = self.section("ERRORS").split("\n.PP");
        for list in lists.flat_map(|list| list.split("\n.RE")) {
            let mut items = list.split("\n.TP\n");
            let introduction = items.next().unwrap_or_default().trim_end();
            let subjects =
                self.functions_in(introduction.rsplit("\n\n").next().unwrap_or_default());
            for item in items.filter(|_| is_meant(&subjects)) {
                let mut lines = item.lines();
                let tag = lines.next().unwrap_or_default();
                let only = lines.next().filter(|line| line.starts_with(".RB ("));
                if is_meant(&self.functions_in(only.unwrap_or_default())) {
                    errors.extend(words(tag).filter(is_error));
                }
            }
        }
        errors
    }

    /// Whether a paragraph of RETURN VALUE that may be about `function` speaks of null.
    pub fn may_return_null(&self, function: &str) -> bool {
        self.section("RETURN VALUE").split("\n.PP").any(|text| {
            let subjects = self.functions_in(text);
            (text.contains("NULL") || text.contains("null pointer"))
                && (subjects.is_empty() || subjects.contains(&function))
        })
    }

    /// The words that ATTRIBUTES has for `function`, such as `race:tmbuf` and `locale`.
    pub fn marks(&self, function: &str) -> Vec<&str> {
        let rows = self.section("ATTRIBUTES").split("\nT{");
        let mut rows = rows.filter_map(|row| row.split_once("Thread safety"));
        let row = rows.find(|row| words(row.0).any(|word| word == function));
        let value = row.and_then(|row| row.1.split(".TE").next());
        value.unwrap_or_default().split_whitespace().collect()
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    words.filter(|word| !word.is_empty())
}

#[test]
fn a_page_about_two_functions_is_read_for_each() {
    let page = Page::new(
        ".TH x\n.SH NAME\ntake, try_take \\- take it\n\
         .SH \"RETURN VALUE\"\n.BR take ()\nreturns it.\n.PP\n.BR try_take ()\nmay return NULL.\n\
         .SH ERRORS\n.TP\n.B EINTR\nA signal.\n.TP\n.B EAGAIN\n.RB ( try_take ())\nNot now.\n\
         .\\\" .TP\n.PP\n\\fBtake\\fP can also fail with:\n.TP\n\\fBEDEADLK\\fP\nNever.\n\
         .SH ATTRIBUTES\nT{\n.BR take ()\nT}\tThread safety\tT{\nMT-Unsafe race:it\nenv\nT}\n\
         T{\n.BR try_take ()\nT}\tThread safety\tMT-Safe\n.TE\nlocale",
    );
    assert_eq!(page.errors("take"), ["EDEADLK", "EINTR"].into());
    assert_eq!(page.errors("try_take"), ["EAGAIN", "EINTR"].into());
    assert!(page.may_return_null("try_take") && !page.may_return_null("take"));
    assert_eq!(page.marks("take")[1..4], ["MT-Unsafe", "race:it", "env"]);
    assert_eq!(page.marks("try_take"), ["MT-Safe"]);
}
