//! The `racedigest` command.

fn main() -> std::process::ExitCode {
    racedigest::run_command(std::env::args_os())
}
