//! The `racedigest-bench` command.

fn main() {}
