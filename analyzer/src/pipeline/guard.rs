//! Keeps deep recursion and our own faults from ending the process.

use std::panic::{self, AssertUnwindSafe};
use std::{io, thread};

/// Stack sizes to try. A stack is address space only until it is used, so the first is refused only
/// under a limit such as `ulimit -v`.
const STACK_BYTES: [usize; 4] = [1 << 30, 256 << 20, 64 << 20, 16 << 20];

/// Runs `work` on a stack that is deep enough for the most nested program that we accept.
pub fn on_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> io::Result<T> {
    thread::scope(|scope| {
        let spawn = |bytes| {
            let builder = thread::Builder::new().name("analysis".to_owned());
            builder.stack_size(bytes).spawn_scoped(scope, &work)
        };
        let [largest, smaller @ ..] = STACK_BYTES;
        let retry = |tried: io::Result<_>, bytes| tried.or_else(|_| spawn(bytes));
        let joined = smaller.into_iter().fold(spawn(largest), retry)?.join();
        Ok(joined.unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}

/// Runs `work`, and turns a panic into a phrase for the report.
pub fn catching<T>(stage: &str, work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or_else(|| payload.downcast_ref::<&str>().copied());
        let message = message.unwrap_or("no message");
        format!("internal error in {stage} ({message}); please report it as a bug, with the input")
    })
}
