//! Configs that name another verifier, by its command or by its BenchExec module.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::Template;
use super::placeholder::{self, INPUTS};
use crate::files;

/// Another verifier, and where its files are.
#[derive(Clone, Debug)]
pub struct Outside {
    /// The config as written.
    pub template: Template,
    /// The folder of the config's file, from the folder of the command that named it.
    pub home: PathBuf,
    /// The same as an absolute path.
    pub config_dir: String,
    /// The verifier's folder, in which it runs unless each run has a private one.
    pub directory: PathBuf,
}

impl Outside {
    /// The verifier of a config file in `home`, named by a command in the absolute folder `here`.
    pub fn new(template: Template, home: &Path, here: &Path) -> Result<Self> {
        template.check()?;
        let config_dir: PathBuf = here.join(home).components().collect();
        Ok(Self {
            directory: match &template.directory {
                Some(directory) => config_dir.join(directory),
                None => here.to_owned(),
            },
            home: home.to_owned(),
            config_dir: files::argument(&config_dir)?,
            template,
        })
    }

    /// Fills in the placeholders of `words`.
    pub fn expand(
        &self,
        words: &[String],
        inputs: &[String],
        values: &[(&str, &str)],
    ) -> Vec<String> {
        let values = [values, &[("config_dir", &self.config_dir)]].concat();
        let expand_word = |word: &String| match word.as_str() {
            INPUTS => inputs.to_vec(),
            _ => vec![placeholder::fill(word, &values)],
        };
        words.iter().flat_map(expand_word).collect()
    }
}
