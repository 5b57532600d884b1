//! FR: the heap memory that the ego thread has allocated and not yet given away.
//!
//! An access to such memory races with nothing: no other thread has its address. An allocation
//! stays fresh until an address of its abstract object is shared, or is stored in memory that is
//! shared and not fresh itself. What is stored in fresh memory leaves together with that.
//!
//! An address that travels through a relaxed atomic orders nothing, so in a program that does
//! this, only memory that is never shared counts.

use super::{Action, Digest, Effects, Ego, Shortcut, Way, Write};
use crate::domain::{ObjectId, Place, Set, Symbol, Term, Translation, Unifier, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fresh(Set<Allocation>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Allocation {
    /// The symbol that pointers into it are counted from.
    base: Symbol,
    objects: Set<ObjectId>,
    /// The objects of the fresh allocations that may point to it.
    holders: Set<ObjectId>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RelaxedAddress;

const MOST_ALLOCATIONS: usize = 16;

impl Fresh {
    fn find(&self, pointer: Option<Term>) -> Option<&Allocation> {
        let base = pointer?.base();
        self.0
            .iter()
            .find(|allocation| Some(allocation.base) == base)
    }

    fn allocate(&self, pointer: &Value) -> Option<Self> {
        let (base, objects) = (pointer.term?.base()?, pointer.targets.objects().collect());
        let all = Self(self.0.with(Allocation {
            base,
            objects,
            holders: Set::new(),
        }));
        Some(if all.0.len() > MOST_ALLOCATIONS {
            all.release(&all.0[0].objects)
        } else {
            all
        })
    }

    /// Without the allocations of `objects`, and those that they hold.
    fn release(&self, objects: &Set<ObjectId>) -> Self {
        let leaves = |allocation: &Allocation| {
            allocation.objects.meets(objects) || allocation.holders.meets(objects)
        };
        let leaving = self.0.iter().filter(|allocation| leaves(allocation));
        let more = leaving.fold(objects.clone(), |all, allocation| {
            all.union(&allocation.objects)
        });
        let rest = Self(self.0.filter(|allocation| !leaves(allocation)));
        if more == *objects {
            rest
        } else {
            rest.release(&more)
        }
    }

    fn store(&self, write: &Write, ego: &mut Ego) -> Self {
        if self.0.is_empty() {
            return self.clone();
        }
        let stored: Set<ObjectId> = write.value.targets.objects().collect();
        if let Some(holder) = self.find(write.place.pointer) {
            // What the stored objects hold goes with them, even where they are not fresh.
            let held = |allocation: &Allocation| {
                let inside = allocation.objects.meets(&stored) || allocation.holders.meets(&stored);
                let holders = if inside {
                    allocation.holders.union(&holder.objects)
                } else {
                    allocation.holders.clone()
                };
                Allocation {
                    holders,
                    ..allocation.clone()
                }
            };
            return Self(self.0.iter().map(held).collect());
        }
        let shared = write
            .place
            .targets
            .objects()
            .any(|object| ego.base.is_shared(object));
        if shared {
            self.release(&stored)
        } else {
            self.clone()
        }
    }

    /// Without the allocations that `forgotten` objects hold: nobody would notice when those leave.
    fn without_orphans_of(&self, forgotten: &Set<ObjectId>) -> Self {
        let orphans = self.0.iter().filter(|fresh| fresh.holders.meets(forgotten));
        self.release(
            &orphans
                .flat_map(|fresh| fresh.objects.iter().copied())
                .collect(),
        )
    }

    /// The objects of the allocations that are not among `kept`.
    fn dropped(&self, kept: &[Option<Symbol>]) -> impl Iterator<Item = ObjectId> {
        let dropped = self
            .0
            .iter()
            .filter(|allocation| !kept.contains(&Some(allocation.base)));
        dropped.flat_map(|allocation| allocation.objects.iter().copied())
    }
}

impl Digest for Fresh {
    const NAME: &'static str = "FR";
    const IN_PAPER: bool = true;
    const SHORTCUT: Option<Shortcut> = Some(Shortcut::PrivateMemory);

    /// Whether the accessed memory is fresh.
    type Stamp = bool;
    type Note = RelaxedAddress;

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::Allocate { pointer } => self.allocate(pointer).unwrap_or_else(|| self.clone()),
            Action::Share { targets } => self.release(&targets.objects().collect()),
            Action::Write(write) if !write.value.is_number() => {
                if !write.releases() {
                    ego.note::<Self>(RelaxedAddress);
                }
                self.store(write, ego)
            }
            Action::Load {
                value,
                order: Some(order),
                ..
            } if !value.is_number() && !order.acquires() => {
                ego.note::<Self>(RelaxedAddress);
                self.clone()
            }
            _ => self.clone(),
        }
    }

    /// Leaving shares no address; a thread's result is shared by an action of its own.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        if self.0.is_empty() && other.0.is_empty() {
            return Self::default();
        }
        let (mut merged, mut lefts, mut rights) = (Vec::new(), Vec::new(), Vec::new());
        for origin in unifier.origins(self.0.iter().map(|allocation| allocation.base)) {
            let (left, right) = (self.find(origin.left), other.find(origin.right));
            if left.is_some() != origin.left.is_some() || right.is_some() != origin.right.is_some()
            {
                continue;
            }
            let Some((a, b)) = left.or(right).zip(right.or(left)) else {
                continue;
            };
            let (objects, holders) = (a.objects.union(&b.objects), a.holders.union(&b.holders));
            merged.push(Allocation {
                base: origin.merged,
                objects,
                holders,
            });
            lefts.push(left.map(|allocation| allocation.base));
            rights.push(right.map(|allocation| allocation.base));
        }
        let forgotten: Set<ObjectId> = self.dropped(&lefts).chain(other.dropped(&rights)).collect();
        Self(merged.into_iter().collect()).without_orphans_of(&forgotten)
    }

    fn translate(&self, translation: &mut Translation) -> Self {
        let (mut kept, mut forgotten) = (Vec::<Allocation>::new(), Set::new());
        for allocation in self.0.iter() {
            let is_new = |base: &Symbol| kept.iter().all(|other| other.base != *base);
            match translation.base(allocation.base).filter(is_new) {
                Some(base) => kept.push(Allocation {
                    base,
                    ..allocation.clone()
                }),
                None => forgotten = forgotten.union(&allocation.objects),
            }
        }
        Self(kept.into_iter().collect()).without_orphans_of(&forgotten)
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        let mut all = self
            .0
            .iter()
            .flat_map(|fresh| fresh.objects.iter().chain(fresh.holders.iter()));
        all.any(|&object| effects.moved.may_contain(object))
    }

    fn stamp(&self, place: &Place, ego: &mut Ego) -> bool {
        let never_shared = !place
            .targets
            .objects()
            .any(|object| ego.base.is_shared(object));
        let not_yet = self.find(place.pointer).is_some();
        never_shared || not_yet && ego.notes::<Self>().is_empty()
    }

    fn may_race(a: &bool, b: &bool) -> bool {
        !a && !b
    }
}
