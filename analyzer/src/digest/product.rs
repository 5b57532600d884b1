//! The registered digests and their pointwise product.

use super::holdings::Holdings;
use super::{
    Action, Base, Create, Digest, DigestSet, Effects, Ego, Lock, Split, Thread, Way, Write,
};
use crate::assumption::Assumption;
use crate::domain::{Place, Set, Unifier};

/// How many of the registered digests, from the first on, are the paper's.
pub(super) const PAPER_DIGESTS: usize = 7;

/// A digest with its place in the product.
pub(super) trait Registered: Digest {
    const INDEX: usize;

    fn of(product: &Product) -> &Self;

    fn stamp_of(stamps: &Stamps) -> &Self::Stamp;

    fn notes(ledger: &Ledger) -> &Set<Self::Note>;

    fn ledger_of(note: Self::Note) -> Ledger;
}

macro_rules! register {
    ($($module:ident::$digest:ident,)*) => {
        $(use super::$module::$digest;)*

        enum Index { $($digest,)* }

        /// Each digest's name and the digests that it builds on.
        pub(super) const REGISTRY: &[(&str, &[&str])] = &[$(($digest::NAME, $digest::NEEDS),)*];

        /// The value of every digest. One that is not in the solve keeps its initial value.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Product { pub holdings: Holdings, $($module: $digest,)* }

        /// What one access records of every digest.
        #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
        pub struct Stamps { $($module: <$digest as Digest>::Stamp,)* }

        /// The notes of every digest.
        #[derive(Clone, Debug, Default)]
        pub struct Ledger { $($module: Set<<$digest as Digest>::Note>,)* }

        $(impl Registered for $digest {
            const INDEX: usize = Index::$digest as usize;

            fn of(product: &Product) -> &Self {
                &product.$module
            }

            fn stamp_of(stamps: &Stamps) -> &Self::Stamp {
                &stamps.$module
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
                Self { holdings: Holdings::default(), $($module: match ego.digest::<$digest>() {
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
                Self { holdings: ego.product.holdings.clone(), $($module: ego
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
                Stamps { $($module: ego
                    .digest::<$digest>()
                    .map(|digest| digest.stamp(place, ego))
                    .unwrap_or_default(),)* }
            }

            pub fn observe(&self, thread: &Thread, observed: &Self, solved: DigestSet) -> Self {
                Self { holdings: self.holdings.clone(), $($module: if solved.has($digest::INDEX) {
                    self.$module.observe(thread, &observed.$module)
                } else {
                    $digest::default()
                },)* }
            }

            pub fn locks(&self) -> Set<Lock> {
                Set::new()$(.union(&self.$module.locks()))*
            }

            pub fn split(&self, other: &Self) -> Split {
                self.holdings.split(&other.holdings)$(.max(self.$module.split(&other.$module)))*
            }

            pub fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
                Self {
                    holdings: self.holdings.join(&other.holdings, unifier),
                    $($module: self.$module.join(&other.$module, unifier),)*
                }
            }

            pub fn portable(&self) -> Self {
                Self { holdings: self.holdings.portable(), $($module: self.$module.portable(),)* }
            }

            pub fn resume(&self, exit: &Self, effects: &Effects) -> Self {
                Self {
                    holdings: self.holdings.resume(&exit.holdings, effects),
                    $($module: self.$module.resume(&exit.$module, effects),)*
                }
            }
        }

        impl Stamps {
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

impl DigestSet {
    pub(crate) const L: Self = Self::only(Lockset::INDEX);
    pub(crate) const FR: Self = Self::only(Fresh::INDEX);
}

impl Stamps {
    /// The mutexes that L knows to be held.
    pub fn mutexes(&self) -> &Set<Lock> {
        Lockset::stamp_of(self)
    }
}

impl Product {
    /// Whether it is known that no thread has been created at `site` so far.
    pub fn is_first_at(&self, site: super::Site, solved: DigestSet) -> bool {
        solved.has(History::INDEX) && !self.thread_id.has_created(site)
    }
}
