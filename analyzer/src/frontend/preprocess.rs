//! Runs the system's C preprocessor.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use super::{Error, MAX_UNIT_BYTES, Unit};
use crate::ir::DataModel;
use crate::text;

/// Keeps gcc from breaking a line at each macro of a system header. Other compilers refuse it.
const KEEP_LINES_WHOLE: &str = "-ftrack-macro-expansion=0";
const MAX_DIAGNOSTIC_BYTES: u64 = 64 << 10;

/// Whether the unit's flags can change a text that has no directives.
pub(super) fn defines_macros(unit: &Unit) -> bool {
    let defines = |flag: &[u8]| {
        let mut args = unit.preprocessor_args.iter();
        args.any(|arg| arg.as_encoded_bytes().starts_with(flag))
    };
    unit.path.extension().is_none_or(|ending| ending != "i")
        && (defines(b"-D") || defines(b"-include") || defines(b"-imacros"))
}

/// Preprocesses `text`, the decoded content of the unit's file.
pub(super) fn run(unit: &Unit, text: &str, data_model: DataModel) -> Result<String, Error> {
    let path = unit.full_path();
    let copy = copy_if_needed(&path, text).map_err(|error| {
        let message = format!("cannot make a copy for the preprocessor: {error}; check TMPDIR");
        Error::in_file(&path, &message)
    })?;
    let attempt = |extra: Option<&str>| {
        let mut command = command(unit, copy.as_ref().map(|copy| &*copy.1), data_model);
        capture(command.args(extra)).map_err(|error| {
            let message = format!(
                "cannot run the C preprocessor `{}`: {error}; install gcc or clang, name one in \
                 CC, or pass a preprocessed file",
                command.get_program().display()
            );
            Error::in_file(&path, &message)
        })
    };
    let mut outcome = attempt(Some(KEEP_LINES_WHOLE))?;
    if matches!(&outcome, Outcome::Failed(said) if said.contains(KEEP_LINES_WHOLE)) {
        outcome = attempt(None)?;
    }
    match outcome {
        Outcome::Text(bytes) => Ok(text::decode(bytes)),
        Outcome::TooLarge => Err(Error::too_large(&path)),
        Outcome::Failed(said) => Err(explain(&path, &said, data_model)),
    }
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

fn command(unit: &Unit, copy: Option<&Path>, data_model: DataModel) -> Command {
    let compiler = env::var("CC").unwrap_or_default();
    let mut words = compiler.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or("cc"));
    command.args(words).env("LC_ALL", "C");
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
    command.args(&unit.preprocessor_args).args(["-x", "c"]);
    command.arg(as_operand(copy.unwrap_or(&unit.path)));
    command
}

/// `path` in a form that a compiler takes for neither an option nor a file of options.
pub(super) fn as_operand(path: &Path) -> PathBuf {
    match path.as_os_str().as_encoded_bytes() {
        [b'-' | b'@', ..] => Path::new(".").join(path),
        _ => path.to_owned(),
    }
}

enum Outcome {
    Text(Vec<u8>),
    TooLarge,
    Failed(String),
}

fn capture(command: &mut Command) -> io::Result<Outcome> {
    command.stdin(Stdio::null());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn()?;
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    // A pipe is closed at its limit, which ends a preprocessor that goes on writing.
    let (text, said) = thread::scope(|scope| {
        let said = scope.spawn(|| read_up_to(stderr, MAX_DIAGNOSTIC_BYTES));
        (read_up_to(stdout, MAX_UNIT_BYTES + 1), said.join())
    });
    let status = child.wait()?;
    let text = text?;
    Ok(if text.len() as u64 > MAX_UNIT_BYTES {
        Outcome::TooLarge
    } else if status.success() {
        Outcome::Text(text)
    } else {
        let said = said.ok().and_then(Result::ok).unwrap_or_default();
        Outcome::Failed(format!("{}\n{status}", String::from_utf8_lossy(&said)))
    })
}

fn read_up_to(pipe: Option<impl Read>, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if let Some(pipe) = pipe {
        pipe.take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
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
