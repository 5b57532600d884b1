//! The files that a confirmed race is written to.

use std::fs;
use std::path::Path;

use super::args::Args;
use crate::report::{Report, WitnessFormat};

#[derive(Clone, Copy)]
enum Content {
    Witness(WitnessFormat),
    Schedule,
}

pub struct Outputs<'a>(Vec<(&'a Path, Content)>);

impl<'a> Outputs<'a> {
    /// Refuses a bad path now, and not after a long analysis.
    pub fn new(args: &'a Args) -> Result<Self, String> {
        let mut outputs = Vec::new();
        for path in &args.witness {
            let unknown = || {
                in_file(
                    path,
                    "the witness format is unclear; end the name in .yml or .graphml",
                )
            };
            let format = WitnessFormat::of(path).ok_or_else(unknown)?;
            outputs.push((path.as_path(), Content::Witness(format)));
        }
        outputs.extend(
            args.save_schedule
                .as_deref()
                .map(|path| (path, Content::Schedule)),
        );
        for (path, _) in &outputs {
            check_path(path, args).map_err(|flaw| in_file(path, flaw))?;
        }
        Ok(Self(outputs))
    }

    /// Writes nothing unless the report has a confirmed race. One failure does not stop the rest.
    pub fn write(&self, report: &Report) -> Result<(), String> {
        let results = self.0.iter().filter_map(|&(path, content)| {
            let text = match content {
                Content::Witness(format) => format.render(report)?,
                Content::Schedule => Ok(report.schedule()?),
            };
            let written = text.and_then(|text| fs::write(path, text));
            Some(written.map_err(|error| {
                in_file(
                    path,
                    &format!("cannot be written: {error}; mend that and run again"),
                )
            }))
        });
        results.collect::<Vec<_>>().into_iter().collect()
    }
}

fn check_path(path: &Path, args: &Args) -> Result<(), &'static str> {
    let folder = path.parent().filter(|folder| *folder != "");
    if folder.is_some_and(|folder| !folder.is_dir()) {
        return Err("its folder does not exist; create it first");
    }
    let Ok(existing) = path.canonicalize() else {
        return Ok(());
    };
    if existing.is_dir() {
        return Err("this is a folder; name a file");
    }
    // In `--save-schedule *.c`, the first source file takes the place of the name.
    let is_source = path
        .extension()
        .is_some_and(|ending| ending == "c" || ending == "h" || ending == "i");
    let mut inputs = args.inputs().filter_map(|input| input.canonicalize().ok());
    if is_source || inputs.any(|input| input == existing) {
        return Err("writing it would overwrite an input; choose another name");
    }
    Ok(())
}

fn in_file(path: &Path, message: &str) -> String {
    format!("{}: {message}", path.display())
}
