//! Seeded generation of small concurrent C programs.
//!
//! A program is one *scene*: a statement that starts threads and has them share data by some
//! protocol. A *pattern* writes a correct protocol, and names at each step the slips that would
//! break it. A *free* scene is a random sequence of operations that follows no protocol. Every
//! variant, slips included, is free of undefined behaviour other than races; it may deadlock.

mod builder;
mod cells;
mod control;
mod exits;
mod guards;
mod heap;
mod joins;
mod layout;
mod library;
mod locking;
mod partition;
mod signals;
mod threads;
mod values;

use builder::Builder;

/// The declarations and helpers that every program starts with, for LP64.
const PRELUDE: &str = include_str!("prelude.c");
/// What follows them in [`Family::Library`].
const LIBRARY_PRELUDE: &str = include_str!("library.c");

/// A generated program.
#[derive(Debug, PartialEq, Eq)]
pub struct Generated {
    /// C with no preprocessor directive, starting with [`PRELUDE`].
    pub text: String,
    /// The program is race-free by construction. If not, it may be either.
    pub race_free: bool,
}

type Scene = fn(&mut Builder) -> String;

const PATTERNS: &[Scene] = &[
    locking::critical_sections,
    locking::critical_sections,
    locking::relative_locks,
    locking::atomics,
    locking::thread_locals,
    joins::family,
    joins::pool,
    joins::nest,
    heap::publication,
    heap::lists,
    partition::slices,
    partition::tickets,
    signals::once,
    signals::barrier,
    signals::semaphore,
    signals::flag,
    signals::counter,
];

const FREE_SCENES: &[Scene] = &[
    locking::free,
    joins::free,
    heap::free,
    signals::free,
    values::free,
];

const LIBRARY_PATTERNS: &[Scene] = &[
    exits::exit_after_join,
    exits::cleanup,
    exits::cancellation,
    exits::jump,
    exits::callback,
    exits::exit_handler,
    library::error_checking,
    library::timed_lock,
    library::timed_wait,
    library::strings,
    library::strings,
];

/// What the programs are about. Each family has a program for each seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The protocols that the digests know.
    Protocols,
    /// Library calls, their failures, exits and handlers.
    Library,
}

impl Family {
    pub const ALL: [Self; 2] = [Self::Protocols, Self::Library];

    /// The program for `seed`: the same on every machine.
    pub fn generate(self, seed: u64) -> Generated {
        let mut b = Builder::new(seed);
        let mode = b.below(20);
        if mode >= 6 {
            b.allow_slips();
        }
        let (scenes, prelude) = match self {
            Self::Library => (LIBRARY_PATTERNS, LIBRARY_PRELUDE),
            Self::Protocols if mode < 15 => (PATTERNS, ""),
            Self::Protocols => {
                b.race_free = false;
                (FREE_SCENES, "")
            }
        };
        let write_scene = scenes[b.below(scenes.len())];
        b.repeated = b.one_in(2) && b.slip();
        let scene = write_scene(&mut b);
        let body = stage(&mut b, &scene);
        b.finish(&[PRELUDE, prelude].concat(), &body)
    }
}

/// Has main or a thread of its own lead `scene`; if it is repeated, twice.
fn stage(b: &mut Builder, scene: &str) -> String {
    let scene = format!("{{ {scene} }}");
    match (b.repeated, b.threads) {
        (true, 1) if b.one_in(2) => {
            let leader = b.procedure(&scene);
            b.together(&[format!("{leader}();"), format!("{leader}();")])
        }
        (true, 1 | 2) => b.twice(&scene),
        (false, 1 | 2) if b.one_in(4) => {
            let leader = b.thread(&scene);
            let noise = b.noise();
            format!("{} {noise} {}", leader.start, leader.join)
        }
        _ => b.disguise(&scene),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::process::Command;

    use super::*;

    #[test]
    fn a_seed_gives_one_program_and_seeds_differ() {
        let generate = |seed| Family::Protocols.generate(seed);
        assert_eq!(generate(7), generate(7));
        let texts: BTreeSet<_> = (0..200).map(|seed| generate(seed).text).collect();
        assert_eq!(texts.len(), 200);
    }

    #[test]
    fn the_c_compiler_accepts_the_programs() {
        let folder = tempfile::tempdir().unwrap();
        let files = (0..300).map(|seed| {
            let family = if seed < 200 {
                Family::Protocols
            } else {
                Family::Library
            };
            let path = folder.path().join(format!("seed{seed}.i"));
            std::fs::write(&path, family.generate(seed).text).unwrap();
            path
        });
        let output = Command::new("cc")
            .args(["-fsyntax-only", "-Werror", "-Wno-overflow"])
            .args(files)
            .output()
            .unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{errors}");
    }
}
