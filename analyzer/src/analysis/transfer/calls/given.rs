//! What a function with no description has been given: the memory that its arguments reach.
//!
//! For a proof that is every byte of every object that any chain of addresses leads to. Where the
//! types are [trusted](crate::analysis::trust), `open(&app.device)` is given one member, and
//! `set_context(handle, app)` can only hand `app` back, since a `void *` tells it no size.

use rustc_hash::FxHashMap;

use super::arguments::Argument;
use crate::analysis::memory::{Extent, Loan, Use};
use crate::analysis::transfer::run::Run;
use crate::domain::{Offsets, Target, Value};
use crate::ir::{Class, Pointee, Referent, Scalar};

/// Pointers to bytes that are given, for each use.
pub(super) type Gifts = [Vec<Value>; 4];

/// What a library can do with a pointer to `referent`, if it is told no length. The program cannot
/// make an object of an incomplete type, so such a pointer to one of its own is as good as `void *`.
const fn use_of(referent: Referent) -> Use {
    match referent {
        Referent::Flat(..=8) => Use::Write,
        Referent::Flat(_) | Referent::Linked(_) => Use::Manage,
        Referent::Void | Referent::Incomplete | Referent::Function => Use::Return,
    }
}

impl Run<'_, '_> {
    /// Gives `argument` for a parameter that is declared as a pointer to `pointee`, if it is.
    /// The call `has_length` if another argument may say how much there is.
    pub(super) fn give_argument(
        &mut self,
        argument: &Argument,
        pointee: Option<Pointee>,
        has_length: bool,
        gifts: &mut Gifts,
    ) {
        let mut pointer = argument.as_pointer();
        let is_const = pointee.is_some_and(|pointee| pointee.is_const);
        if !pointer.may_be_address() {
            return;
        }
        let referent = pointee.map_or(Referent::Void, |pointee| pointee.referent);
        let (usage, size) = if !self.analyzer.trust.is_taken() {
            // What an earlier call has handed back may be something that it only got to read.
            if !is_const {
                pointer = pointer.join(&self.resolved(&pointer));
            }
            // A stream leads to the buffer that the program has given it.
            let kept = self.kept(&Value::pointer(pointer.targets.clone()));
            self.give(&kept, Use::Manage, None, gifts);
            (Use::Manage, None)
        } else if matches!(argument.scalar, Scalar::Pointer(_)) {
            let member = pointee.and_then(|pointee| pointee.size);
            let member = member.filter(|&size| size > 1 && (argument.is_named || !has_length));
            let word = Some(self.pointer_type().size());
            let is_word = |object| {
                self.objects()
                    .get(object)
                    .size
                    .is_some_and(|size| Some(size) <= word)
            };
            let is_buffer =
                has_length || argument.array.is_some() || pointer.targets.objects().all(is_word);
            match use_of(referent) {
                Use::Return if is_buffer && referent == Referent::Void => {
                    if !has_length || matches!(self.result_type(), Some(Scalar::Pointer(_))) {
                        self.give(&pointer, Use::Return, None, gifts);
                    }
                    (Use::Write, argument.array)
                }
                // One of `...` may be a string.
                Use::Return if pointee.is_none() => {
                    self.give(&pointer, Use::Read, None, gifts);
                    (Use::Return, None)
                }
                usage => (usage, argument.array.or(member)),
            }
        } else {
            return;
        };
        // What a constant object points to need not be constant.
        if is_const && usage == Use::Manage {
            let bytes = self.bytes_at(&pointer, size);
            self.give_contents(&bytes.targets, gifts);
        }
        let allowed = if is_const { Use::Read } else { usage };
        if usage == Use::Write {
            pointer = self.give_text(pointer, allowed, gifts);
        }
        self.give(&pointer, allowed, size, gifts);
    }

    /// Text that one library has handed out is no handle for the next, and does not link the two.
    /// Gives that part of `pointer`, and returns the rest.
    fn give_text(&mut self, pointer: Value, usage: Use, gifts: &mut Gifts) -> Value {
        let roots = self.handles_among(&pointer.targets).roots.clone();
        gifts[usage as usize].push(Value::pointer(roots));
        Value {
            targets: (pointer.targets).filter(|target| !self.is_from_library(target)),
            ..pointer
        }
    }

    /// Gives `size` bytes at `pointer`, or all from there on.
    pub(super) fn give(
        &mut self,
        pointer: &Value,
        usage: Use,
        size: Option<u64>,
        gifts: &mut Gifts,
    ) {
        let bytes = self.bytes_at(pointer, size);
        // A library knows its own objects, whatever type it has handed them out with.
        let own = bytes.targets.filter(|target| self.is_from_library(target));
        let others = |value: &Value| value.targets.filter(|target| !self.is_from_library(target));
        let is_result = size == Some(self.pointer_type().size()) && self.analyzer.trust.is_given();
        if usage == Use::Return || usage == Use::Manage && !is_result {
            gifts[Use::Return as usize].push(Value::pointer(others(pointer)));
        }
        if usage != Use::Return {
            gifts[usage as usize].push(Value::pointer(others(&bytes)));
        }
        gifts[Use::Manage as usize].push(Value::pointer(own));
        // A pointer of unknown origin that the library cannot look into is mostly a number.
        if pointer.is_foreign() && (usage == Use::Manage || !self.analyzer.trust.is_taken()) {
            gifts[Use::Manage as usize].push(Value::WILD);
        }
    }

    /// A pointer to each of `size` bytes at `pointer`. Without trust it is to the whole object.
    fn bytes_at(&self, pointer: &Value, size: Option<u64>) -> Value {
        let is_part = !pointer.is_number() && self.analyzer.trust.is_taken();
        let all = Extent::EVERYTHING.bytes().offsets;
        let part = Extent::new(Offsets::ZERO, size.unwrap_or(Offsets::REST))
            .bytes()
            .offsets;
        Value::pointer(pointer.targets.map(|target| {
            match is_part && !self.is_from_library(target) {
                true => target.offsets.plus(part).within(all.low(), all.high()),
                false => Some(all),
            }
        }))
    }

    /// Gives what the addresses in `bytes` lead to.
    fn give_contents(&mut self, bytes: &[Target], gifts: &mut Gifts) {
        let mut found = FxHashMap::<_, Vec<Value>>::default();
        for &Target { object, offsets } in bytes {
            if !self.objects().get(object).is_memory() {
                continue;
            }
            self.spend(1);
            // What unknown code has stored there is its own business.
            let may_be_wild = self.analyzer.store.holds_foreign_pointers(object);
            for (class, mut address) in self
                .analyzer
                .store
                .addresses_in(object, Extent::new(offsets, 1))
            {
                address.wild &= may_be_wild;
                let referent = match class {
                    Class::Pointer { referent, .. } if self.analyzer.trust.is_taken() => {
                        Some(referent)
                    }
                    _ => None,
                };
                found.entry(referent).or_default().push(address);
            }
        }
        for (referent, addresses) in found {
            let size = match referent {
                Some(Referent::Linked(size)) => Some(size.into()),
                _ => None,
            };
            let usage = referent.map_or(Use::Manage, use_of);
            let mut pointer = Value::join_all(addresses);
            if usage == Use::Write {
                pointer = self.give_text(pointer, usage, gifts);
            }
            self.give(&pointer, usage, size, gifts);
        }
    }

    /// The `gifts`, with all that the library finds through them.
    pub(super) fn complete(&mut self, gifts: Gifts) -> Loan {
        let direct = Loan(gifts.map(Value::join_all));
        let key = direct.0.clone().map(|value| value.targets);
        if let Some(known) = self
            .memos
            .current(&self.analyzer.store)
            .completions
            .get(&key)
        {
            return direct.join(known);
        }
        let mut loan = Loan(key.clone().map(Value::pointer));
        let mut open = loan.of(Use::Manage).targets.clone();
        while !open.is_empty() {
            let mut gifts = Gifts::default();
            self.give_contents(&open, &mut gifts);
            let grown = loan.join(&Loan(gifts.map(Value::join_all)));
            let searched = &loan.of(Use::Manage).targets;
            open = (grown.of(Use::Manage).targets)
                .filter(|target| searched.offsets_in(target.object) != Some(target.offsets));
            loan = grown;
        }
        direct.join(self.memos.completions.entry(key).or_insert(loan))
    }
}
