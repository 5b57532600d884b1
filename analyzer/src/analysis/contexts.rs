//! Chains of calls, which name the locals, allocations and threads that are made along them.

use rustc_hash::FxHashMap;

use crate::digest::{Guest, Site};
use crate::ir::{FunctionId, Point, id_type};

id_type!(
    /// A chain of calls from the function of a unit.
    Context
);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entered {
    AsThread,
    AsSummary,
    /// By descending from this call.
    From(Context, Point),
}

/// What starts a thread.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Creation {
    Call(Context, Point),
    /// A call in any of the contexts that are not told apart.
    AnyCall(Point),
    /// Any call whose thread can run so much code that a second copy of that would cost too much.
    Vast,
    /// All calls that register guests of one kind count as one, since those share one thread.
    Registration(Guest),
}

#[derive(Default)]
pub struct Contexts {
    contexts: FxHashMap<(FunctionId, Entered), Context>,
    sites: FxHashMap<Creation, Site>,
    /// For each call that creates threads, how many of its contexts have sites of their own.
    apart: FxHashMap<Point, usize>,
}

impl Contexts {
    pub fn of(&mut self, function: FunctionId, entered: Entered) -> Context {
        let next = Context::new(self.contexts.len());
        *self.contexts.entry((function, entered)).or_insert(next)
    }

    /// The site of the call at `point`, which tells apart at `most` so many contexts.
    pub fn site_of_call(&mut self, context: Context, point: Point, most: usize) -> Site {
        let creation = Creation::Call(context, point);
        if !self.sites.contains_key(&creation) {
            let apart = self.apart.entry(point).or_default();
            *apart += 1;
            if *apart > most {
                let common = self.site(Creation::AnyCall(point));
                self.sites.insert(creation, common);
            }
        }
        self.site(creation)
    }

    pub fn site(&mut self, creation: Creation) -> Site {
        let next = Site::new(self.sites.len());
        *self.sites.entry(creation).or_insert(next)
    }
}
