//! The registered digests and their pointwise product.

use std::rc::Rc;

use super::holdings::Holdings;
use super::{
    Action, Base, Create, Digest, DigestSet, Effects, Ego, Knowledge, Lock, Observed, Shortcut,
    Split, Thread, Way, Write,
};
use crate::assumption::Assumption;
use crate::domain::{ObjectId, Place, Set, Translation, Unifier};

/// What is known of a digest without its type.
pub(super) struct Registration {
    pub name: &'static str,
    pub needs: &'static [&'static str],
    pub in_paper: bool,
    pub shortcut: Option<Shortcut>,
}

/// A digest with its place in the product.
pub(super) trait Registered: Digest {
    const INDEX: usize;

    fn of(product: &Product) -> &Self;

    /// `product` with `self` in its place.
    #[cfg(test)]
    fn put(self, product: &Product) -> Product;

    fn notes(ledger: &Ledger) -> &Set<Self::Note>;

    fn ledger_of(note: Self::Note) -> Ledger;
}

macro_rules! register {
    ($($module:ident::$digest:ident,)*) => {
        $(use super::$module::$digest;)*

        enum Index { $($digest,)* }

        pub(super) const REGISTRY: &[Registration] = &[$(Registration {
            name: $digest::NAME,
            needs: $digest::NEEDS,
            in_paper: $digest::IN_PAPER,
            shortcut: $digest::SHORTCUT,
        },)*];

        /// The value of every digest. One that is not in the solve keeps its initial value.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Product {
            pub holdings: Holdings,
            /// The buffers of the cleanup handlers that may have been pushed and not popped.
            pub cleanups: Set<ObjectId>,
            $($module: $digest,)*
        }

        /// What one access records of every digest.
        #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
        pub struct Stamps {
            /// The locks on which [`Shortcut::CommonLock`] rests.
            pub mutexes: Set<Lock>,
            $($module: <$digest as Digest>::Stamp,)*
        }

        /// The notes of every digest.
        #[derive(Clone, Debug, Default)]
        pub struct Ledger { $($module: Set<<$digest as Digest>::Note>,)* }

        $(impl Registered for $digest {
            const INDEX: usize = Index::$digest as usize;

            fn of(product: &Product) -> &Self {
                &product.$module
            }

            #[cfg(test)]
            fn put(self, product: &Product) -> Product {
                Product { $module: self, ..product.clone() }
            }

            fn notes(ledger: &Ledger) -> &Set<Self::Note> {
                &ledger.$module
            }

            fn ledger_of(note: Self::Note) -> Ledger {
                Ledger { $module: Set::of(note), ..Ledger::default() }
            }
        })*

        impl Product {
            pub fn spawn(create: &Create, ego: &mut Ego) -> Self {
                Self { holdings: Holdings::default(), cleanups: Set::new(), $($module: match ego.digest::<$digest>() {
                    Some(digest) => digest.spawn(create, ego),
                    None => $digest::default(),
                },)* }
            }

            /// The ego thread's digests after `action`, if they change.
            pub fn step(action: &Action, ego: &mut Ego) -> Option<Self> {
                let holdings = ego.product.holdings.step(action);
                let mut next = holdings.map(|holdings| Self { holdings, ..ego.product.clone() });
                $(if let Some(digest) = ego.digest::<$digest>() {
                    let stepped = digest.step(action, ego);
                    if stepped != *digest {
                        next.get_or_insert_with(|| ego.product.clone()).$module = stepped;
                    }
                })*
                next
            }

            pub fn leave(way: Way, ego: &mut Ego) -> Self {
                let Self { holdings, cleanups, .. } = ego.product.clone();
                Self { holdings, cleanups, $($module: ego
                    .digest::<$digest>()
                    .map(|digest| digest.leave(way, ego))
                    .unwrap_or_default(),)* }
            }

            pub fn approvals(write: &Write, ego: &mut Ego) -> DigestSet {
                let mut approving = DigestSet::none();
                $(if ego.digest::<$digest>().is_some_and(|digest| digest.approves(write, ego)) {
                    approving = approving.union(DigestSet::only($digest::INDEX));
                })*
                approving
            }

            pub fn stamps(place: &Place, ego: &mut Ego) -> Stamps {
                let mut known = Knowledge::default();
                $(if $digest::SHORTCUT == Some(Shortcut::CommonLock) {
                    ego.product.$module.tells(ego.thread, &mut known);
                })*
                Stamps { mutexes: known.locks, $($module: ego
                    .digest::<$digest>()
                    .map(|digest| digest.stamp(place, ego))
                    .unwrap_or_default(),)* }
            }

            pub fn outlook(ego: &mut Ego) -> Stamps {
                Stamps { mutexes: Set::new(), $($module: ego
                    .digest::<$digest>()
                    .map(|digest| digest.outlook(ego))
                    .unwrap_or_default(),)* }
            }

            pub fn knowledge(ego: &Ego) -> Knowledge {
                let mut known = Knowledge::default();
                $(if let Some(digest) = ego.digest::<$digest>() {
                    digest.tells(ego.thread, &mut known);
                })*
                known
            }

            /// After joining `thread`, which ended with `end`. `None` if that cannot happen.
            pub fn observe_end(thread: &Thread, end: &Self, ego: &mut Ego) -> Option<Self> {
                let mut next = ego.product.clone();
                $(if let Some(digest) = ego.digest::<$digest>() {
                    next.$module = digest.observe(Observed::End(thread, &end.$module), ego)?;
                })*
                Some(next)
            }

            /// After finding a value that was written under `outlook`. `None` if that cannot happen.
            pub fn observe_write(outlook: &Stamps, ego: &mut Ego) -> Option<Self> {
                let mut next = ego.product.clone();
                $(if let Some(digest) = ego.digest::<$digest>() {
                    next.$module = digest.observe(Observed::Write(&outlook.$module), ego)?;
                })*
                Some(next)
            }

            pub fn split(&self, other: &Self) -> Split {
                let by_cleanups = Split::Always.when(self.cleanups != other.cleanups);
                by_cleanups.max(self.holdings.split(&other.holdings))$(.max(self.$module.split(&other.$module)))*
            }

            pub fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
                Self {
                    holdings: self.holdings.join(&other.holdings, unifier),
                    cleanups: self.cleanups.union(&other.cleanups),
                    $($module: self.$module.join(&other.$module, unifier),)*
                }
            }

            pub fn translate(&self, translation: &mut Translation) -> Self {
                Self {
                    holdings: self.holdings.translate(translation),
                    cleanups: self.cleanups.clone(),
                    $($module: self.$module.translate(translation),)*
                }
            }

            /// What a summarised callee is told.
            pub fn for_callee(mut this: Rc<Self>) -> Rc<Self> {
                if this.holdings.iter().next().is_some() {
                    Rc::make_mut(&mut this).holdings = this.holdings.for_callee();
                }
                this
            }

            /// After a call whose summary leads from `entry` to `exit`, both in the caller's
            /// symbols. A summary that is shared may have been told less than this caller knows.
            pub fn after_call(&self, entry: &Self, exit: &Self, effects: &Effects) -> Self {
                Self {
                    holdings: match effects.locks {
                        true => self.holdings.after_call(&entry.holdings, &exit.holdings),
                        false => self.holdings.clone(),
                    },
                    cleanups: self.cleanups.clone(),
                    $($module: match self.$module == entry.$module || self.$module.is_affected_by(effects) {
                        true => exit.$module.clone(),
                        false => self.$module.clone(),
                    },)*
                }
            }
        }

        impl Stamps {
            /// Whether a thread with this outlook can find a value that was written under `writer`.
            pub fn can_observe(&self, writer: &Self) -> bool {
                true $(&& $digest::compatible(&self.$module, &writer.$module))*
            }

            /// An outlook that covers both.
            pub fn join(&self, other: &Self) -> Self {
                Self {
                    mutexes: self.mutexes.intersection(&other.mutexes),
                    $($module: $digest::join_stamps(&self.$module, &other.$module),)*
                }
            }

            /// What those of `enabled` take on trust here.
            pub fn assumptions(&self, enabled: DigestSet) -> impl Iterator<Item = Assumption> {
                [$($digest::assumes(&self.$module).filter(|_| enabled.has($digest::INDEX)),)*]
                    .into_iter()
                    .flatten()
            }

            /// Those of `enabled` whose predicates rule out that the two accesses are adjacent.
            pub fn excluding(&self, other: &Self, enabled: DigestSet, generic: bool) -> DigestSet {
                let mut excluding = DigestSet::none();
                $(let may_race = if generic { super::generic_may_race::<$digest> } else { $digest::may_race };
                if enabled.has($digest::INDEX) && !may_race(&self.$module, &other.$module) {
                    excluding = excluding.union(DigestSet::only($digest::INDEX));
                })*
                excluding
            }
        }

        impl Ledger {
            /// Adds `other`, and tells which digests got new notes.
            pub fn extend(&mut self, other: &Self) -> DigestSet {
                let mut grown = DigestSet::none();
                $(if !other.$module.is_subset(&self.$module) {
                    self.$module = self.$module.union(&other.$module);
                    grown = grown.union(DigestSet::only($digest::INDEX));
                })*
                grown
            }

            pub fn concluded(self, base: &mut dyn Base) -> Self {
                Self { $($module: $digest::conclude(self.$module, base),)* }
            }
        }

        #[cfg(test)]
        mod laws {
            $(#[test]
            fn $module() {
                crate::digest::laws::check::<super::$digest>();
            })*
        }
    };
}

register! {
    lockset::Lockset,
    thread_flag::ThreadFlag,
    thread_id::History,
    joined::Joined,
    fresh::Fresh,
    symbolic_locks::SymbolicLocks,
    region::Regions,
    pool::Pool,
    slice::Slice,
    ticket::Ticket,
    once::Once,
    barrier::Barrier,
    semaphore::Semaphore,
    test_and_set::TestAndSet,
    flag::Flag,
    count::Count,
    nest::Nest,
}
