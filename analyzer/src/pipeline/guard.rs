//! Keeps deep recursion and our own faults from ending the process.

use std::io;
use std::panic::{self, AssertUnwindSafe};

use rustix::process::{Resource, getrlimit};

/// A stack is only address space until it is used.
const STACK_BYTES: u64 = 1 << 30;
const MIN_STACK_BYTES: u64 = 8 << 20;

/// Runs `work` on a stack that is deep enough for the most nested program that we accept. Under
/// a limit such as `ulimit -v` the stack is smaller, and leaves most of the room to the heap.
///
/// This switches stacks, since a thread of its own would add a tenth to the time of a small program.
pub fn on_deep_stack<T>(work: impl FnOnce() -> T) -> io::Result<T> {
    let room = getrlimit(Resource::As).current.unwrap_or(u64::MAX);
    let mut bytes = (room / 4).clamp(MIN_STACK_BYTES, STACK_BYTES);
    while Vec::<u8>::new().try_reserve_exact(bytes as usize).is_err() {
        bytes /= 2;
        if bytes < MIN_STACK_BYTES {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
    }
    Ok(stacker::grow(bytes as usize, work))
}

/// Runs `work`, and turns a panic into a sentence for the report.
pub fn catching<T>(stage: &str, work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or_else(|| payload.downcast_ref::<&str>().copied());
        let message = message.unwrap_or("no message");
        format!("internal error in {stage} ({message}); please report it as a bug, with the input")
    })
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;

    #[test]
    fn the_stack_holds_a_hundred_megabytes() {
        fn descend(depth: usize) -> usize {
            let frame = black_box([1_u8; 10_000]);
            let below = if depth == 0 { 0 } else { descend(depth - 1) };
            below + usize::from(black_box(&frame)[0])
        }
        assert_eq!(on_deep_stack(|| descend(10_000)).unwrap(), 10_001);
    }
}
