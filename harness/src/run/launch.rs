//! The command that a job starts, and the same as a line for the shell.

use std::path::Path;

use anyhow::Result;

use super::job::Job;
use super::status;
use super::workspace::Workspace;
use crate::benchexec::{Answer, ModuleTask};
use crate::config::{Analysis, Outside, Verifier};
use crate::escape::{self, shell_word};
use crate::files::{self, OWN_EXECUTABLE};
use crate::limit::{Limits, Request};
use crate::task::Program;

/// The first argument that makes our executable the analyzer.
pub const ANALYZE: &str = "__analyze";

/// The first argument that makes our executable judge all subsets of some digests on one task.
pub const SWEEP: &str = "__sweep";

const ANALYZER: &str = "racedigest";

/// The key of a task's options by which a module knows which input is the witness to validate.
const WITNESS_INPUT: &str = "witness_input_file";

/// What to ask a supervisor for. The inner error is a module's reason for not taking the task.
pub(super) fn request(
    job: &Job<'_>,
    program: &Program,
    workspace: &Workspace<'_>,
    limits: &Limits,
) -> Result<Answer<Request>> {
    let mut request = Request::new(Vec::new(), *limits);
    request.logs.push(workspace.log());
    request.search = status::search(job.runner);
    let witness = job.witness.clone().unwrap_or_else(|| workspace.witness());
    let witness = files::argument(&witness)?;
    match &job.runner.verifier {
        Verifier::BuiltIn(analysis) => {
            request.command = built_in(analysis, program, &witness, job.witness.is_some());
            Ok(Ok(request))
        }
        Verifier::Outside(outside) => fill(request, job, outside, program, workspace, &witness),
    }
}

fn built_in(analysis: &Analysis, program: &Program, witness: &str, validates: bool) -> Vec<String> {
    let role = if analysis.sweep { SWEEP } else { ANALYZE };
    let mut words = vec![OWN_EXECUTABLE.to_owned(), role.to_owned()];
    words.extend(analysis.options());
    words.extend(["--data-model", program.data_model.name()].map(str::to_owned));
    if validates {
        words.extend(["--validate", witness].map(str::to_owned));
    } else if analysis.explores() {
        words.extend(["--witness", witness].map(str::to_owned));
    }
    words.extend_from_slice(&program.inputs);
    words
}

/// Gives `request` the command, the folder and the variables of another verifier.
fn fill(
    mut request: Request,
    job: &Job<'_>,
    outside: &Outside,
    program: &Program,
    workspace: &Workspace<'_>,
    witness: &str,
) -> Result<Answer<Request>> {
    let template = &outside.template;
    let mut directory = workspace.private().unwrap_or(&outside.directory).to_owned();
    let values = [
        ("property", program.property.as_str()),
        ("data_model", program.data_model.name()),
        ("bits", &program.data_model.bits().to_string()),
        ("witness", witness),
        ("time_limit", &request.limits.cpu_s.0.ceil().to_string()),
        ("memory_limit", &request.limits.memory_bytes.0.to_string()),
        ("run_dir", &files::argument(&directory)?),
    ];
    let expand = |words: &[String]| outside.expand(words, &program.inputs, &values);
    if let Some(module) = &job.runner.module {
        let mut task = ModuleTask {
            inputs: program.inputs.clone(),
            property: &program.property,
            options: program.options.clone(),
        };
        if job.witness.is_some() && !template.uses("witness") {
            task.inputs.push(witness.to_owned());
            task.options[WITNESS_INPUT] = witness.rsplit('/').next().into();
        }
        let options = expand(&template.options);
        match module.command(&options, &task, &request.limits, &outside.directory)? {
            Ok(command) if command.is_empty() => return Ok(Err("the command is empty".into())),
            Ok(command) => request.command = command,
            Err(cause) => return Ok(Err(cause)),
        }
        directory.push(&module.facts.working_directory);
        request.environment = module.facts.environment.clone();
        request.logs.push(workspace.whole_output());
    } else {
        request.command = expand(&template.command);
        // A private folder may not hold the program that `./tool` stands for.
        let program = &mut request.command[0];
        if workspace.private().is_some() && program.contains('/') {
            *program = files::argument(&outside.directory.join(&program))?;
        }
    }
    for (name, value) in &template.env {
        let value = expand(std::slice::from_ref(value)).concat();
        request.environment.variables.insert(name.clone(), value);
    }
    request.directory = Some(directory.components().collect());
    Ok(Ok(request))
}

/// One simple command that does all that the run needs, so that `xargs` can take it as `sh` does.
pub(super) fn shell_line(request: Request, workspace: &Workspace<'_>) -> Result<String> {
    let word = |path: &Path| anyhow::Ok(shell_word(&files::argument(path)?).into_owned());
    let mut steps = Vec::new();
    let witness = workspace.witness();
    if let Some(folder) = witness.parent().filter(|_| workspace.offers_witness()) {
        steps.push(format!("mkdir -p {}", word(folder)?));
    }
    if let Some(private) = workspace.private() {
        let private = word(private)?;
        steps.push(format!("rm -rf {private} && mkdir -p {private}"));
        let links = workspace.links()?;
        let links = links.iter().map(|target| word(target));
        let links = links.collect::<Result<Vec<_>>>()?.join(" ");
        steps.extend((!links.is_empty()).then(|| format!("ln -s {links} {private}")));
    }
    let here = std::env::current_dir().ok();
    if let Some(directory) = request.directory.filter(|it| Some(it) != here.as_ref()) {
        steps.push(format!("cd {}", word(&directory)?));
    }
    let mut words = Vec::new();
    if !steps.is_empty() {
        let script = steps.join(" && ") + " && exec \"$@\"";
        words.extend(["sh", "-c", &script, "sh"].map(str::to_owned));
    }
    let environment = request.environment;
    if environment.is_fresh || !environment.variables.is_empty() {
        words.push("env".to_owned());
        words.extend(environment.is_fresh.then(|| "-i".to_owned()));
        let variables = environment.variables.iter();
        words.extend(variables.map(|(name, value)| format!("{name}={value}")));
    }
    words.extend(as_typed(request.command)?);
    Ok(escape::shell_line(&words))
}

/// Names the analyzer as a shell finds it: on PATH, beside us, or else inside us.
fn as_typed(mut command: Vec<String>) -> Result<Vec<String>> {
    if command[0] != OWN_EXECUTABLE {
        return Ok(command);
    }
    let own = std::env::current_exe()?;
    let beside = own.with_file_name(ANALYZER);
    let is_analyzer = command[1] == ANALYZE;
    let (replaced, name) = match files::find_program(ANALYZER, Path::new("")) {
        Some(_) if is_analyzer => (2, ANALYZER.to_owned()),
        None if is_analyzer && beside.is_file() => (2, files::argument(&beside)?),
        _ => (1, files::argument(&own)?),
    };
    command.splice(..replaced, [name]);
    Ok(command)
}
