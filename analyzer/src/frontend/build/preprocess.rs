//! Runs the system's C preprocessor.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use rustc_hash::FxHashSet;

use super::Unit;
use super::flags::Flags;
use super::limits::{LIMITS, Outcome, capture};
use crate::frontend::{Error, MAX_UNIT_BYTES};
use crate::ir::{Caveat, DataModel};
use crate::text;

/// Keeps gcc from breaking a line at each macro of a system header. Other compilers refuse it.
const KEEP_LINES_WHOLE: &str = "-ftrack-macro-expansion=0";

pub struct Output {
    pub text: String,
    /// Where our preprocessor has not done what the build's would.
    pub caveats: Vec<Caveat>,
}

/// The words of `CC`, or `cc`.
pub fn compiler() -> Vec<String> {
    let given = env::var("CC").ok().filter(|words| !words.trim().is_empty());
    let words = given.as_deref().unwrap_or("cc").split_whitespace();
    words.map(str::to_owned).collect()
}

/// Preprocesses `text`, the decoded content of the unit's file.
pub fn run(unit: &Unit, flags: &Flags, text: &str, data_model: DataModel) -> Result<Output, Error> {
    let path = unit.full_path();
    let copy = copy_if_needed(&path, text).map_err(|error| {
        let message = format!("cannot make a copy for the preprocessor: {error}; check TMPDIR");
        Error::in_file(&path, &message)
    })?;
    let mut optional: Vec<&str> = flags.predefining.iter().map(String::as_str).collect();
    optional.push(KEEP_LINES_WHOLE);
    let mut caveats = Vec::new();
    let outcome = loop {
        let mut command = command(unit, flags, copy.as_ref().map(|copy| &*copy.1), data_model);
        let outcome = capture(command.args(&optional), LIMITS).map_err(|error| {
            let message = format!(
                "cannot run the C preprocessor `{}`: {error}; install gcc or clang, name one in \
                 CC, or pass a preprocessed file",
                command.get_program().display()
            );
            Error::in_file(&path, &message)
        })?;
        let refused = optional.iter().position(|flag| is_refused(flag, &outcome));
        match refused.map(|at| optional.remove(at)) {
            None => break outcome,
            Some(KEEP_LINES_WHOLE) => {}
            Some(flag) => caveats.push(caveat(format!(
                "the flag `{flag}`, which the preprocessor refuses (name the build's compiler in CC)"
            ))),
        }
    };
    let exhausted = |limit: String| {
        let way_out = "look for a macro that grows without bound or an #include of a device, or \
                       preprocess the file yourself";
        Err(Error::in_file(
            &path,
            &format!("preprocessing takes more than {limit}; {way_out}"),
        ))
    };
    match outcome {
        Outcome::Text(bytes) => {
            let text = text::decode(bytes);
            if flags.dialect.clang && !compiler().iter().any(|word| word.contains("clang")) {
                caveats.extend(test_for_clang(unit, &text));
            }
            Ok(Output { text, caveats })
        }
        Outcome::TooLarge => Err(Error::too_large(&path)),
        Outcome::OutOfMemory => exhausted(format!("{} MiB of memory", LIMITS.memory_bytes >> 20)),
        Outcome::OutOfTime => exhausted(format!(
            "{} s of CPU time or {} s in all",
            LIMITS.cpu_seconds,
            LIMITS.wall_time.as_secs()
        )),
        Outcome::Failed(said) => Err(explain(&path, &said, data_model)),
    }
}

/// Compilers quote a flag that they refuse, or only its value: `bad value 'x' for '-march='`.
fn is_refused(flag: &str, outcome: &Outcome) -> bool {
    let value = flag.split_once('=').map(|(_, value)| format!("'{value}'"));
    let names = |line: &str| {
        line.contains(flag) || value.as_ref().is_some_and(|value| line.contains(value))
    };
    let is_complaint = |line: &str| line.contains("error: ") && names(line);
    matches!(outcome, Outcome::Failed(said) if said.lines().any(is_complaint))
}

fn caveat(reason: String) -> Caveat {
    Caveat {
        reason,
        span: None,
        doubts_executions: true,
    }
}

/// For a unit that the build compiles with clang: a file of the program's own that asks whether it
/// is, and has been told no. `text` is the preprocessor's output, whose markers name the files.
fn test_for_clang(unit: &Unit, text: &str) -> Option<Caveat> {
    let markers = text.lines().filter(|line| line.starts_with("# "));
    let files = markers.filter_map(|line| line.split_once('"')?.1.rsplit_once('"'));
    let mut seen = FxHashSet::default();
    let mut own = files.filter(|&(file, flags)| !flags.contains('3') && seen.insert(file));
    let (file, _) = own.find(|(file, _)| {
        let path = unit
            .directory
            .as_deref()
            .unwrap_or(Path::new(""))
            .join(file);
        path.is_file()
            && text::read(&path, MAX_UNIT_BYTES).is_ok_and(|text| text.contains("__clang"))
    })?;
    Some(caveat(format!(
        "what {file} does under `__clang__`, since the build uses clang (set CC=clang)"
    )))
}

/// The preprocessor reads only UTF-8, and cannot read a pipe a second time. Such a text is copied
/// to a folder of its own, where no stray header can lie beside it.
fn copy_if_needed(path: &Path, text: &str) -> io::Result<Option<(tempfile::TempDir, PathBuf)>> {
    let is_plain = fs::symlink_metadata(path).is_ok_and(|file| file.is_file())
        || (path.is_file() && !path.starts_with("/dev") && !path.starts_with("/proc"));
    if is_plain && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(None);
    }
    let folder = tempfile::tempdir()?;
    let copy = std::path::absolute(folder.path().join("racedigest-input.c"))?;
    let name = path.display().to_string();
    let name = name.replace('\\', "\\\\").replace('"', "\\\"");
    let name = name.replace('\n', "\\n");
    fs::write(&copy, format!("#line 1 \"{name}\"\n{text}"))?;
    Ok(Some((folder, copy)))
}

fn command(unit: &Unit, flags: &Flags, copy: Option<&Path>, data_model: DataModel) -> Command {
    let compiler = compiler();
    let mut command = Command::new(&compiler[0]);
    command.args(&compiler[1..]).env("LC_ALL", "C");
    command.args(["-E", "-w", "-std=gnu17"]);
    if data_model == DataModel::Ilp32 {
        command.arg("-m32");
    }
    if let Some(directory) = &unit.directory {
        command.current_dir(directory);
    }
    if copy.is_some() {
        let folder = unit.path.parent().filter(|folder| *folder != "");
        command.arg("-iquote");
        command.arg(as_operand(folder.unwrap_or(Path::new("."))));
    }
    command.args(&flags.preprocessing).args(["-x", "c"]);
    command.arg(as_operand(copy.unwrap_or(&unit.path)));
    command
}

/// `path` in a form that a compiler takes for neither an option nor a file of options.
pub fn as_operand(path: &Path) -> PathBuf {
    match path.as_os_str().as_encoded_bytes() {
        [b'-' | b'@', ..] => Path::new(".").join(path),
        _ => path.to_owned(),
    }
}

/// Turns the preprocessor's diagnostics into its first error and the way out.
fn explain(path: &Path, said: &str, data_model: DataModel) -> Error {
    let mut lines = said.lines().filter(|line| !line.is_empty());
    let first = said.lines().find(|line| line.contains("error: "));
    let first = first.or_else(|| lines.next()).unwrap_or_default();
    let first = &first[..first.floor_char_boundary(1000)];
    let missing_header = first.contains("No such file") || first.contains("file not found");
    let of_platform = ["bits/", "gnu/stubs", "sys/cdefs.h", "asm/"]
        .iter()
        .any(|header| first.contains(header));
    let way_out = if data_model == DataModel::Ilp32
        && (missing_header && of_platform || first.contains("-m32"))
    {
        "ILP32 needs the 32-bit C headers: install them (gcc-multilib on Debian, glibc-devel.i686 \
         on Fedora), or use --data-model LP64"
    } else if missing_header {
        "name the header's folder with -I, or install the package that has it"
    } else {
        "correct the file, or pass the -I and -D flags that it is compiled with"
    };
    let name = path.display().to_string();
    if first.starts_with(&format!("{name}:")) {
        Error::new(&format!("{first}; {way_out}"))
    } else {
        Error::in_file(path, &format!("preprocessing failed: {first}; {way_out}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_platform_headers_are_told_from_the_projects_own() {
        let said = "In file included from a.c:1:\n/usr/include/stdio.h:27:10: fatal error: \
                    bits/libc-header-start.h: No such file or directory\n";
        let explained = |model| explain(Path::new("a.c"), said, model).to_string();
        assert!(explained(DataModel::Ilp32).contains("gcc-multilib"));
        assert!(explained(DataModel::Lp64).contains("with -I"));
    }
}
