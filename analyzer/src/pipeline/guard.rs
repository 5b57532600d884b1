//! Keeps deep recursion and our own faults from ending the process.

use std::panic::{self, AssertUnwindSafe};
use std::{io, thread};

use rustix::process::{Resource, getrlimit};

/// A stack is only address space until it is used.
const STACK_BYTES: u64 = 1 << 30;
const MIN_STACK_BYTES: u64 = 8 << 20;

/// Runs `work` on a stack that is deep enough for the most nested program that we accept. Under
/// a limit such as `ulimit -v` the stack is smaller, and leaves most of the room to the heap.
pub fn on_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> io::Result<T> {
    let room = getrlimit(Resource::As).current.unwrap_or(u64::MAX);
    let mut bytes = (room / 4).clamp(MIN_STACK_BYTES, STACK_BYTES);
    thread::scope(|scope| {
        loop {
            let builder = thread::Builder::new().name("analysis".to_owned());
            match builder
                .stack_size(bytes as usize)
                .spawn_scoped(scope, &work)
            {
                Ok(thread) => {
                    return Ok(thread
                        .join()
                        .unwrap_or_else(|fault| panic::resume_unwind(fault)));
                }
                Err(error) if bytes / 2 < MIN_STACK_BYTES => return Err(error),
                Err(_) => bytes /= 2,
            }
        }
    })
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
