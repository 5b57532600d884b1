//! What each argument gives to a function with no description.
//!
//! For a proof that is all that it reaches. Where the types are [trusted](crate::analysis::trust),
//! `open(&app.device)` is given one member, and `set_context(handle, app)` can only hand `app`
//! back, since a `void *` tells it no size.

use super::arguments::Argument;
use crate::analysis::memory::{Gifts, Loan, Use};
use crate::analysis::transfer::run::Run;
use crate::domain::Value;
use crate::ir::{Pointee, Referent, Scalar};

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
        let (usage, size) = if !self.analyzer.trust.is_taken() {
            // What an earlier call has handed back may be something that it only got to read.
            if !is_const {
                pointer = pointer.join(&self.resolved(&pointer));
            }
            // A stream leads to the buffer that the program has given it.
            let kept = self.kept(&Value::pointer(pointer.targets.clone()));
            gifts.give(&self.analyzer.store, &kept, Use::Manage, None);
            (Use::Manage, None)
        } else if matches!(argument.scalar, Scalar::Pointer(_)) {
            self.use_by_type(argument, pointee, has_length, gifts)
        } else {
            return;
        };
        let store = &mut self.analyzer.store;
        // What a constant object points to need not be constant.
        if is_const && usage == Use::Manage {
            gifts.give_behind(store, &pointer, size);
        }
        let allowed = if is_const { Use::Read } else { usage };
        match usage {
            Use::Write => gifts.give_text(store, &pointer, allowed, size),
            _ => gifts.give(store, &pointer, allowed, size),
        }
    }

    /// The main use of `argument`, and how many bytes it is for. Any second use is added to `gifts`.
    fn use_by_type(
        &self,
        argument: &Argument,
        pointee: Option<Pointee>,
        has_length: bool,
        gifts: &mut Gifts,
    ) -> (Use, Option<u64>) {
        let (store, pointer) = (&self.analyzer.store, &argument.as_pointer());
        let referent = pointee.map_or(Referent::Void, |pointee| pointee.referent);
        let member = pointee.and_then(|pointee| pointee.size);
        let member = member.filter(|&size| size > 1 && (argument.is_named || !has_length));
        let word = self.pointer_type().size();
        let is_word = |object| (store.objects.get(object).size).is_some_and(|size| size <= word);
        let is_buffer =
            has_length || argument.array.is_some() || pointer.targets.objects().all(is_word);
        match Use::of(referent) {
            Use::Return if is_buffer && referent == Referent::Void => {
                if !has_length || matches!(self.result_type(), Some(Scalar::Pointer(_))) {
                    gifts.give(store, pointer, Use::Return, None);
                }
                (Use::Write, argument.array)
            }
            // One of `...` may be a string.
            Use::Return if pointee.is_none() => {
                gifts.give(store, pointer, Use::Read, None);
                (Use::Return, None)
            }
            usage => (usage, argument.array.or(member)),
        }
    }

    /// The `gifts`, with all that the library finds through them.
    pub(super) fn complete(&mut self, mut gifts: Gifts) -> Loan {
        let (direct, store) = (gifts.take(), &mut self.analyzer.store);
        let key = direct.0.clone().map(|value| value.targets);
        let known = self.memos.current(store).completions.entry(key);
        let all = known
            .or_insert_with_key(|key| gifts.complete(store, Loan(key.clone().map(Value::pointer))));
        let all = direct.join(all);
        self.spend(gifts.searched);
        all
    }
}
