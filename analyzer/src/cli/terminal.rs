//! Standard output and standard error.

use std::env;
use std::error::Error;
use std::io::{self, IsTerminal, Write};

use crate::report::printable;

/// Whether `stream` is a terminal that understands escape sequences.
pub fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn wants_colour() -> bool {
    is_capable(&io::stdout()) && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn print(text: &[u8]) -> Result<(), Box<dyn Error>> {
    let mut stdout = io::stdout().lock();
    printed(stdout.write_all(text).and_then(|()| stdout.flush()))
}

/// A reader that has seen enough, such as `head`, is no error.
pub fn printed(result: io::Result<()>) -> Result<(), Box<dyn Error>> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}; send it elsewhere").into())
        }
        _ => Ok(()),
    }
}

pub fn complain(message: &str) {
    message.lines().for_each(complain_in_one_line);
}

pub fn complain_in_one_line(message: &str) {
    // There is nowhere left to say that this failed.
    _ = writeln!(io::stderr(), "{}", printable(message));
}
