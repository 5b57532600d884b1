//! Collecting the memory that a call gives to a library with no description.
//!
//! For a proof that is every byte of every object that any chain of addresses leads to. Where the
//! types are [trusted](crate::analysis::trust), a pointer gives only as much as its type says.

use rustc_hash::FxHashMap;

use super::extent::Extent;
use super::loans::{Loan, Use};
use super::store::Store;
use crate::domain::{Offsets, Target, Targets, Value};
use crate::ir::{Class, Referent};

/// Pointers to the bytes that are given so far, for each use.
#[derive(Default)]
pub struct Gifts {
    by_use: [Vec<Value>; 4],
    /// How many objects have been searched for further addresses.
    pub searched: u64,
}

impl Use {
    /// What a library can do with a pointer to `referent`, if it is told no length. The program cannot
    /// make an object of an incomplete type, so such a pointer to one of its own is as good as `void *`.
    pub const fn of(referent: Referent) -> Self {
        match referent {
            Referent::Flat(_) => Self::Write,
            Referent::Linked(_) => Self::Manage,
            Referent::Void | Referent::Incomplete | Referent::Function => Self::Return,
        }
    }
}

impl Gifts {
    /// Gives just the bytes that `pointer` leads to.
    pub fn add(&mut self, usage: Use, pointer: Value) {
        self.by_use[usage as usize].push(pointer);
    }

    /// Gives `size` bytes at `pointer`, or all from there on.
    pub fn give(&mut self, store: &Store, pointer: &Value, usage: Use, size: Option<u64>) {
        let bytes = bytes_at(store, pointer, size);
        let programs = |targets: &Targets| targets.filter(|it| !store.objects.is_librarys(it));
        // A lone pointer is mostly where the call puts a result.
        let word = store.program.data_model.pointer().size();
        let is_result = size == Some(word) && store.trust.is_given();
        if usage == Use::Return || usage == Use::Manage && !is_result {
            self.add(Use::Return, Value::pointer(programs(&pointer.targets)));
        }
        if usage != Use::Return {
            self.add(usage, Value::pointer(programs(&bytes)));
        }
        // A library knows its own objects, whatever type it has handed them out with.
        let own = bytes.filter(|target| store.objects.is_librarys(target));
        self.add(Use::Manage, Value::pointer(own));
        // A pointer of unknown origin that the library cannot look into is mostly a number.
        if pointer.is_foreign() && (usage == Use::Manage || !store.trust.is_taken()) {
            self.add(Use::Manage, Value::WILD);
        }
    }

    /// The same for text. What one library has handed out as text is no handle for the next, and
    /// does not link the two.
    pub fn give_text(&mut self, store: &mut Store, pointer: &Value, usage: Use, size: Option<u64>) {
        let own = pointer.targets.filter(|it| store.objects.is_librarys(it));
        self.add(usage, Value::pointer(store.handles(own.objects()).roots));
        let others = Value {
            targets: pointer.targets.filter(|it| !store.objects.is_librarys(it)),
            ..pointer.clone()
        };
        self.give(store, &others, usage, size);
    }

    /// Gives what the addresses in `size` bytes at `pointer` lead to.
    pub fn give_behind(&mut self, store: &mut Store, pointer: &Value, size: Option<u64>) {
        let bytes = bytes_at(store, pointer, size);
        self.give_contents(store, &bytes);
    }

    fn give_contents(&mut self, store: &mut Store, bytes: &[Target]) {
        let mut found = FxHashMap::<_, Vec<Value>>::default();
        for &Target { object, offsets } in bytes {
            if !store.objects.get(object).is_memory() {
                continue;
            }
            self.searched += 1;
            // What unknown code has stored there is its own business.
            let may_be_wild = store.holds_foreign_pointers(object);
            for (class, mut address) in store.addresses_in(object, Extent::new(offsets, 1)) {
                address.wild &= may_be_wild;
                let referent = match class {
                    Class::Pointer { referent, .. } if store.trust.is_taken() => Some(referent),
                    _ => None,
                };
                found.entry(referent).or_default().push(address);
            }
        }
        for (referent, addresses) in found {
            let size = match referent {
                Some(Referent::Linked(size) | Referent::Flat(size @ 9..)) => Some(size.into()),
                _ => None,
            };
            let pointer = &Value::join_all(addresses);
            match referent.map_or(Use::Manage, Use::of) {
                Use::Write => self.give_text(store, pointer, Use::Write, size),
                usage => self.give(store, pointer, usage, size),
            }
        }
    }

    /// Takes out what has been given so far.
    pub fn take(&mut self) -> Loan {
        Loan(std::mem::take(&mut self.by_use).map(Value::join_all))
    }

    /// `loan`, with all that the library finds through it.
    pub fn complete(&mut self, store: &mut Store, mut loan: Loan) -> Loan {
        let mut open = loan.of(Use::Manage).targets.clone();
        while !open.is_empty() {
            self.give_contents(store, &open);
            let grown = loan.join(&self.take());
            let searched = &loan.of(Use::Manage).targets;
            open = (grown.of(Use::Manage).targets)
                .filter(|target| searched.offsets_in(target.object) != Some(target.offsets));
            loan = grown;
        }
        loan
    }
}

/// Each of `size` bytes at `pointer`. Without trust that is the whole object.
fn bytes_at(store: &Store, pointer: &Value, size: Option<u64>) -> Targets {
    let is_part = !pointer.is_number() && store.trust.is_taken();
    let all = Extent::EVERYTHING.bytes().offsets;
    let part = Extent::new(Offsets::ZERO, size.unwrap_or(Offsets::REST)).bytes();
    let bytes = |target: &Target| match is_part && !store.objects.is_librarys(target) {
        true => (target.offsets.plus(part.offsets)).within(all.low(), all.high()),
        false => Some(all),
    };
    pointer.targets.map(bytes)
}
