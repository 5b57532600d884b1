//! Answers that one evaluation has had from the store, and that are slow to get.
//! The first question has made the unit depend on the answer.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::memory::{Handles, Loan, Store};
use crate::domain::{Targets, Value};
use crate::ir::Class;

#[derive(Default)]
pub struct Memos {
    /// What each set of a library's objects stands for.
    pub handles: FxHashMap<Targets, Rc<Handles>>,
    /// What a library finds through each set of arguments.
    pub completions: FxHashMap<[Targets; 4], Loan>,
    /// What a rough load finds.
    pub loads: FxHashMap<(Targets, u64, Class), Value>,
    version: u64,
}

impl Memos {
    /// Those that still hold in `store`.
    pub fn current(&mut self, store: &Store) -> &mut Self {
        if std::mem::replace(&mut self.version, store.version()) != store.version() {
            self.handles.clear();
            self.completions.clear();
            self.loads.clear();
        }
        self
    }
}
