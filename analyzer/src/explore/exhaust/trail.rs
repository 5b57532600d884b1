//! How a state was reached, so that a race in it can be replayed.

use std::rc::Rc;

use crate::explore::machine::ThreadId;
use crate::explore::script::{Answer, Script};
use crate::explore::symbolic::{Domain, Path, Term, Terms, Var};

#[derive(Clone, Debug)]
pub(super) enum Entry {
    /// The next input, with its least and greatest value.
    Input(i128, i128),
    Answer(ThreadId, Answer),
    Guard(Term, bool),
    Pin(Var, i128),
}

/// The runs of threads that led to a state, last first. States share their common past.
#[derive(Clone, Default)]
pub(super) struct Trail(Option<Rc<Link>>);

struct Link {
    before: Trail,
    thread: ThreadId,
    instructions: u64,
    entries: Box<[Entry]>,
}

impl Drop for Trail {
    /// A loop, since a trail can be longer than the stack is deep.
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take().and_then(Rc::into_inner) {
            self.0 = link.before.0.take();
        }
    }
}

impl Trail {
    pub fn then(&self, thread: ThreadId, instructions: u64, entries: &[Entry]) -> Self {
        Self(Some(Rc::new(Link {
            before: self.clone(),
            thread,
            instructions,
            entries: entries.into(),
        })))
    }

    /// The script that leads here, if inputs are found for its guards.
    pub fn script(&self, terms: &mut Terms) -> Option<Script> {
        let links = std::iter::successors(self.0.as_deref(), |link| link.before.0.as_deref());
        let mut links: Vec<&Link> = links.collect();
        links.reverse();
        let entries = || links.iter().flat_map(|link| &link.entries);
        let mut path = Path::new(0);
        for entry in entries() {
            match *entry {
                Entry::Input(low, high) => _ = path.add_input(Domain::new(low, high)),
                Entry::Answer(..) => {}
                Entry::Guard(term, truth) => path.assume(terms, term, truth).then_some(())?,
                Entry::Pin(var, value) => path
                    .narrow(terms, var, Domain::new(value, value))
                    .then_some(())?,
            }
        }
        let mut script = Script::default();
        for link in &links {
            script.add_turn(link.thread, link.instructions);
        }
        for entry in entries() {
            if let Entry::Answer(thread, answer) = *entry {
                script.add_answer(thread, answer, &path);
            }
        }
        Some(script)
    }
}
