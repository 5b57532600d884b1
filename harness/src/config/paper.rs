//! The experiment of Schwarz and Erhard, *Data Race Detection by Digest-Driven Abstract
//! Interpretation*: its configs, its results and its tasks.

/// The columns of the paper's figure, each with the number of tasks that it proves there.
pub const COLUMNS: [(&str, usize); 14] = [
    ("none", 15),
    ("L", 128),
    ("TF", 52),
    ("TID", 91),
    ("FR", 15),
    ("SL", 29),
    ("R", 16),
    ("TID+J", 166),
    ("L+TF", 492),
    ("L+TID", 535),
    ("L+TID+J", 681),
    ("L+TF+TID+J+FR", 681),
    ("L+TF+TID+J+FR+SL", 693),
    ("L+TF+TID+J+FR+SL+R", 712),
];

/// The folders of the SV-COMP 2025 suite, each with its race-free and its racy tasks.
pub const SUITE: [(&str, usize, usize); 18] = [
    ("goblint-regression", 149, 56),
    ("ldv-linux-3.14-races", 6, 0),
    ("ldv-races", 11, 8),
    ("libvsync", 12, 5),
    ("pthread", 42, 20),
    ("pthread-C-DAC", 4, 1),
    ("pthread-atomic", 8, 11),
    ("pthread-complex", 4, 2),
    ("pthread-deagle", 4, 20),
    ("pthread-divine", 2, 14),
    ("pthread-driver-races", 18, 4),
    ("pthread-ext", 35, 41),
    ("pthread-lit", 3, 9),
    ("pthread-nondet", 0, 6),
    ("pthread-race-challenges", 26, 37),
    ("pthread-theta", 13, 0),
    ("pthread-wmm", 283, 0),
    ("weaver", 174, 1),
];

/// The config of the column with this name, or of any other valid set of digests.
pub fn config(name: &str) -> racedigest::Config {
    let text = format!("digests: {name}\nexplore: off");
    text.parse().expect("the digests are registered")
}
