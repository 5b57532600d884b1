//! The text of each unit, read and preprocessed on all cores.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use rustc_hash::FxHashMap;

use super::flags::{Flags, Language};
use super::{Dialect, Unit, preprocess};
use crate::frontend::{Error, MAX_PROGRAM_BYTES, MAX_UNIT_BYTES, lex};
use crate::ir::{Caveat, DataModel, Sources, Span};
use crate::text;

/// The C files of a program, one after the other.
pub struct Texts<'a> {
    pub data_model: DataModel,
    pub sources: Sources,
    pub files: Vec<File<'a>>,
    pub caveats: Vec<Caveat>,
}

#[derive(Clone)]
pub struct File<'a> {
    unit: &'a Unit,
    flags: Flags,
    /// Where its text is in the sources.
    pub span: Span,
    /// The index of the first entry, if a database compiles this file again.
    pub repeats: Option<usize>,
}

impl File<'_> {
    pub fn dialect(&self) -> Dialect {
        self.flags.dialect
    }

    pub fn path(&self) -> &Path {
        &self.unit.path
    }

    /// Whether its flags can change a text that has no directives.
    fn has_macros(&self) -> bool {
        let mut flags = self.flags.preprocessing.iter();
        let defines = |flag: &[u8]| {
            [&b"-D"[..], b"-include", b"-imacros"]
                .iter()
                .any(|start| flag.starts_with(start))
        };
        self.unit
            .path
            .extension()
            .is_none_or(|ending| ending != "i")
            && flags.any(|flag| defines(flag.as_encoded_bytes()))
    }
}

impl<'a> Texts<'a> {
    pub fn read(units: &'a [Unit], data_model: DataModel) -> Result<Self, Error> {
        Self::with(units, data_model, |path| {
            text::read(path, MAX_UNIT_BYTES).map_err(|error| Error::unreadable(path, &error))
        })
    }

    /// The files as `read` gives them. The build's `-m32` wins over the `data_model`.
    pub fn with(
        units: &'a [Unit],
        data_model: DataModel,
        read: impl Fn(&Path) -> Result<String, Error>,
    ) -> Result<Self, Error> {
        let flags: Vec<_> = units.iter().map(Flags::of).collect();
        let mut of_c = flags.iter().filter(|flags| flags.language == Language::C);
        let is_narrow = of_c
            .next()
            .is_some_and(|first| first.data_model == Some(DataModel::Ilp32));
        let mut texts = Self::new(if is_narrow {
            DataModel::Ilp32
        } else {
            data_model
        });
        let mut others = Vec::new();
        let mut entries: FxHashMap<PathBuf, usize> = FxHashMap::default();
        for (unit, flags) in units.iter().zip(flags) {
            match flags.language {
                Language::C => {}
                Language::Header => continue,
                Language::Other => {
                    others.push(unit.path.as_path());
                    continue;
                }
            }
            let (path, index) = (unit.full_path(), texts.files.len());
            let identity = (!unit.command.is_empty()).then(|| path.canonicalize().ok());
            let first = identity
                .flatten()
                .map(|file| *entries.entry(file).or_insert(index));
            texts.check_flags(unit, &flags, data_model);
            let file = File {
                unit,
                flags,
                span: Span::default(),
                repeats: first.filter(|&first| first != index),
            };
            texts.add(file, read(&path)?, false)?;
        }
        if let [first, more @ ..] = &others[..] {
            let more = match more.len() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            let first = first.display();
            texts.doubt(format!("code that is not C, in {first}{more} (name the program's files to leave out the others)"));
        }
        Ok(texts)
    }

    fn new(data_model: DataModel) -> Self {
        Self {
            data_model,
            sources: Sources::default(),
            files: Vec::new(),
            caveats: Vec::new(),
        }
    }

    fn doubt(&mut self, reason: String) {
        self.caveats.push(Caveat {
            reason,
            span: None,
            doubts_executions: true,
        });
    }

    fn check_flags(&mut self, unit: &Unit, flags: &Flags, default: DataModel) {
        flags
            .unmodelled
            .iter()
            .for_each(|flag| self.doubt(flag.clone()));
        let own = flags.data_model.unwrap_or(default);
        if own != self.data_model && !unit.command.is_empty() {
            let (file, chosen) = (unit.path.display(), self.data_model);
            self.doubt(format!(
                "{file}, which `-m32` or `-m64` compiles for {own} in a program for {chosen}"
            ));
        }
    }

    fn add(&mut self, mut file: File<'a>, text: String, expanded: bool) -> Result<(), Error> {
        let total = self.sources.all().len() + text.len();
        if text.len() as u64 > MAX_UNIT_BYTES || total > MAX_PROGRAM_BYTES {
            return Err(Error::too_large(&file.unit.full_path()));
        }
        let start = self.sources.add(file.unit.full_path(), text, expanded);
        let end = self.sources.all().len() as u32;
        file.span = Span { start, end };
        self.files.push(file);
        Ok(())
    }

    pub fn has_macros(&self) -> bool {
        self.files.iter().any(File::has_macros)
    }

    pub fn has_directives(&self) -> bool {
        (self.files.iter()).any(|file| lex::needs_preprocessor(self.sources.text(file.span)))
    }

    /// The same files, each preprocessed if it needs to be.
    pub fn preprocessed(&self) -> Result<Self, Error> {
        let bytes = AtomicUsize::new(0);
        let outputs = in_parallel(&self.files, |file| {
            let text = self.sources.text(file.span);
            let output = (file.has_macros() || lex::needs_preprocessor(text))
                .then(|| preprocess::run(file.unit, &file.flags, text, self.data_model))
                .transpose();
            let size = output
                .iter()
                .flatten()
                .map(|output| output.text.len())
                .sum();
            let goes_on =
                output.is_ok() && bytes.fetch_add(size, Ordering::Relaxed) <= MAX_PROGRAM_BYTES;
            (output, goes_on)
        });
        let mut texts = Self::new(self.data_model);
        texts.caveats.clone_from(&self.caveats);
        for (file, output) in self.files.iter().zip(outputs) {
            match output? {
                Some(output) => {
                    texts.caveats.extend(output.caveats);
                    texts.add(file.clone(), output.text, true)?;
                }
                None => texts.add(file.clone(), self.sources.text(file.span).to_owned(), false)?,
            }
        }
        Ok(texts)
    }

    /// Whether two entries make the same code, as those for a static and a shared library do.
    pub fn are_alike(&self, first: &File<'_>, second: &File<'_>) -> bool {
        let is_marker = |line: &str| line.starts_with("# ");
        let code = |file: &File<'_>| {
            let lines = self.sources.text(file.span).lines();
            lines.filter(move |line| !is_marker(line) && !line.trim().is_empty())
        };
        first.dialect() == second.dialect() && code(first).eq(code(second))
    }
}

/// The results of `work` on `items`, in their order. Once `work` says not to go on, later items
/// may be left out; earlier ones never are, so the first failure does not depend on timing.
fn in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> (R, bool) + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some((result, goes_on)) = items.get(index).map(&work) else {
                return done;
            };
            done.push((index, result));
            if !goes_on {
                next.fetch_max(items.len(), Ordering::Relaxed);
            }
        }
    };
    let cores = match items.len() {
        0 | 1 => 1,
        count => thread::available_parallelism()
            .map_or(1, NonZero::get)
            .min(count),
    };
    let mut done = thread::scope(|scope| {
        // Where the system refuses a thread, the others do its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, worker).ok();
        let helpers: Vec<_> = (1..cores).filter_map(spawn).collect();
        let mut done = worker();
        for helper in helpers {
            done.extend(
                helper
                    .join()
                    .unwrap_or_else(|fault| panic::resume_unwind(fault)),
            );
        }
        done
    });
    done.sort_unstable_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, result)| result).collect()
}
