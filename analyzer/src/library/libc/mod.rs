//! Summaries of the C library, POSIX, and the parts of zlib and curses that only touch memory.
//!
//! A struct's extent is the largest that it has in either data model. A function is left out if no
//! summary says enough of it, such as one that keeps a function for later (`timer_create`): it is
//! then an unknown function, of which the worst is assumed.

mod files;
mod libraries;
mod math;
mod network;
mod process;
mod stdio;
mod stdlib;
mod string;
mod threads;
mod time;

use super::{Arg, Extent, Summary};

/// The names, separated by spaces, that share a summary.
type Row = (&'static str, Summary);

const TOPICS: &[&[Row]] = &[
    files::ROWS,
    libraries::ROWS,
    math::ROWS,
    network::ROWS,
    process::ROWS,
    stdio::ROWS,
    stdlib::ROWS,
    string::ROWS,
    threads::ROWS,
    time::ROWS,
];

/// A number, or a handle such as a `FILE`.
const N: Arg = Arg::Unused;
/// A string, or a buffer of no given size, that is read.
const IN: Arg = Arg::Read(Extent::Open);
/// One that is written, and perhaps read too.
const OUT: Arg = Arg::Write(Extent::Open);
const INT_OUT: Arg = writes(4);
const WORD_OUT: Arg = Arg::Write(Extent::Words(1));
/// The sizes of `struct timespec` and `struct timeval`, and of `sigset_t`.
const TIME: u32 = 16;
const SIGNAL_SET: u32 = 128;

const fn does(args: &'static [Arg]) -> Summary {
    Summary::new(args)
}

const fn reads(bytes: u32) -> Arg {
    Arg::Read(Extent::Bytes(bytes))
}

const fn writes(bytes: u32) -> Arg {
    Arg::Write(Extent::Bytes(bytes))
}

/// Reads as many bytes as the argument at `index` says.
const fn reads_by(index: u8) -> Arg {
    Arg::Read(Extent::Arg(index))
}

const fn writes_by(index: u8) -> Arg {
    Arg::Write(Extent::Arg(index))
}

pub(super) fn lookup(name: &str) -> Option<&'static Summary> {
    // Fortified headers call `__read_chk` by a second name too, which carries a warning.
    let plain = name
        .strip_suffix("_warn")
        .filter(|name| name.ends_with("_chk"));
    find(plain.unwrap_or(name))
        .or_else(|| math::stems(name).find_map(|stem| find(stem).filter(|_| math::has(stem))))
}

fn find(name: &str) -> Option<&'static Summary> {
    let probes = (hash(name.as_bytes(), 0).0..).map_while(|slot| INDEX[slot % SLOTS]);
    probes
        .map(|entry| {
            (
                entry,
                &TOPICS[usize::from(entry.topic)][usize::from(entry.row)],
            )
        })
        .find_map(|(entry, row)| {
            (row.0[usize::from(entry.start)..].split(' ').next() == Some(name)).then_some(&row.1)
        })
}

/// Where a name stands in [`TOPICS`].
#[derive(Clone, Copy)]
struct Entry {
    topic: u8,
    row: u8,
    start: u16,
}

const SLOTS: usize = 2048;

/// A hash table of all names. It is built by the compiler, since most runs take a millisecond.
static INDEX: [Option<Entry>; SLOTS] = {
    let mut index = [None; SLOTS];
    let (mut topic, mut row, mut start) = (0, 0, 0);
    while topic < TOPICS.len() {
        let names = TOPICS[topic][row].0.as_bytes();
        let (mut slot, end) = hash(names, start);
        while index[slot].is_some() {
            slot = (slot + 1) % SLOTS;
        }
        index[slot] = Some(Entry {
            topic: topic as u8,
            row: row as u8,
            start: start as u16,
        });
        (topic, row, start) = if end < names.len() {
            (topic, row, end + 1)
        } else if row + 1 < TOPICS[topic].len() {
            (topic, row + 1, 0)
        } else {
            (topic + 1, 0, 0)
        };
    }
    index
};

/// The slot of the word at `at`, by FNV-1a, and where the word ends.
const fn hash(text: &[u8], mut at: usize) -> (usize, usize) {
    let mut hash = 0x811C_9DC5u32;
    while at < text.len() && text[at] != b' ' {
        hash = (hash ^ text[at] as u32).wrapping_mul(0x0100_0193);
        at += 1;
    }
    ((hash >> 8) as usize % SLOTS, at)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::super::{Callback, Returns, builtin};
    use super::*;

    fn entries() -> impl Iterator<Item = (&'static str, &'static Summary)> {
        let rows = TOPICS.iter().copied().flatten();
        rows.flat_map(|(names, summary)| names.split(' ').map(move |name| (name, summary)))
    }

    #[test]
    fn no_name_stands_twice_or_is_a_builtin() {
        let mut seen = HashSet::new();
        for (name, _) in entries() {
            assert!(
                !name.is_empty() && seen.insert(name),
                "`{name}` stands twice"
            );
            assert_eq!(builtin::lookup(name), None, "{name}");
        }
        assert!(seen.len() < SLOTS * 3 / 4, "raise SLOTS");
    }

    #[test]
    fn each_name_finds_its_own_row() {
        for (name, summary) in entries() {
            assert_eq!(
                format!("{:?}", lookup(name)),
                format!("{:?}", Some(summary)),
                "{name}"
            );
        }
        for other_form in ["sqrtf", "sqrtl", "frexpf128", "erff", "__read_chk_warn"] {
            assert!(lookup(other_form).is_some(), "{other_form}");
        }
        for unknown in [
            "",
            "strle",
            "strlenf",
            "strlen strnlen",
            "timer_create",
            "read_warn",
        ] {
            assert!(lookup(unknown).is_none(), "{unknown}");
        }
    }

    #[test]
    fn sizes_come_from_numbers_and_results_from_pointers() {
        for (name, summary) in entries() {
            let is_number = |index: u8| summary.arg(index.into()) == Arg::Unused;
            for arg in summary.args {
                use Arg::*;
                if let Read(extent) | Write(extent) | Send(extent) | Receive(extent)
                | Permute(extent) = *arg
                {
                    match extent {
                        Extent::Arg(size) => assert!(is_number(size), "{name}"),
                        Extent::Product(a, b) => assert!(is_number(a) && is_number(b), "{name}"),
                        _ => {}
                    }
                }
            }
            match summary.returns {
                Returns::Arg(index) | Returns::Within(index) => {
                    assert!(!is_number(index), "{name}")
                }
                Returns::HiddenState => assert!(summary.hidden_state.is_some(), "{name}"),
                _ => {}
            }
            if let Some(Callback::During(index)) = summary.callback {
                assert!(is_number(index), "{name}");
            }
        }
    }
}
