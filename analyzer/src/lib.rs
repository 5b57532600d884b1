//! A sound static data race analyzer for C with pthreads.
//!
//! [`analyze`] takes a [`Request`] and gives a [`Report`] with a [`Verdict`].
//!
//! ```
//! use racedigest::{Request, Verdict, analyze};
//!
//! let program = "
//!     #include <pthread.h>
//!     int counter;
//!     void *worker(void *unused) { counter++; return 0; }
//!     int main(void) {
//!         pthread_t thread;
//!         pthread_create(&thread, 0, worker, 0);
//!         return counter;
//!     }";
//! let mut request = Request::text("counter.c", program);
//! request.options.digests = "L,TID,J".parse()?;
//!
//! let report = analyze(&request)?;
//! assert_eq!(report.verdict(), Verdict::Race);
//! assert!(report.to_string().contains("data race on `counter`"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod assumption;
mod cli;
mod config;
mod digest;
mod domain;
mod explore;
mod frontend;
mod ir;
mod library;
mod options;
#[cfg(test)]
mod oracle;
mod pipeline;
mod race;
mod report;
mod solver;
pub mod text;

pub use cli::run_command;
pub use config::{Config, ConfigError};
pub use digest::{DigestSet, DigestSetError};
pub use ir::DataModel;
pub use options::{Ablation, Explore, Options, Predicates};
pub use pipeline::{Error, Request, analyze, sufficient_digests};
pub use report::{Report, Verdict};
