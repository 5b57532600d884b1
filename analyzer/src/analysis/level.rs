//! How finely a program is analysed.

/// Limits on contexts and paths. Past each of them states are merged, which is sound.
pub struct Level {
    /// Callees up to this weight are analysed anew at each call; others are summarised.
    pub heaviest_descent: u64,
    /// Calling contexts of one summarised function in one thread.
    pub contexts: usize,
    /// How many of them may differ in no more than where their arguments point.
    pub argument_contexts: usize,
    /// Further contexts for calls through a pointer to many functions.
    pub vague_contexts: usize,
    /// Paths that are kept apart by their values, by a digest's wish, and by its need.
    pub paths: [usize; 3],
    /// Whether an allocation is named by the calls that lead to it.
    pub heap_contexts: bool,
    /// Objects that one pointer may point to.
    pub most_targets: usize,
    /// Whether numbers in memory are followed. If not, any load may give any number.
    pub numbers: bool,
    /// The level is given up after so many steps, and [`STEPS_PER_INSTRUCTION`] more for each.
    pub budget: u64,
}

/// From the finest to the coarsest.
pub const LEVELS: [Level; 3] = [
    Level {
        heaviest_descent: u64::MAX,
        contexts: 16,
        vague_contexts: 16,
        argument_contexts: 4,
        paths: [4, 8, 16],
        heap_contexts: true,
        most_targets: 64,
        numbers: true,
        budget: 150_000,
    },
    Level {
        heaviest_descent: 150,
        contexts: 12,
        vague_contexts: 3,
        argument_contexts: 4,
        paths: [2, 3, 6],
        heap_contexts: true,
        most_targets: 32,
        numbers: true,
        budget: 700_000,
    },
    Level {
        heaviest_descent: 20,
        contexts: 3,
        vague_contexts: 1,
        argument_contexts: 1,
        paths: [1, 1, 3],
        heap_contexts: false,
        most_targets: 16,
        numbers: true,
        budget: 200_000_000,
    },
];

/// Much faster than the finest level, since a thread is only evaluated again for new pointers.
pub const SKETCH: Level = Level {
    numbers: false,
    budget: 20_000,
    ..LEVELS[0]
};

pub const STEPS_PER_INSTRUCTION: u64 = 40;
