//! Operators and casts on abstract values. They know nothing of the state or of the program.

use rustc_hash::FxHashMap;

use super::effect::Effect;
use crate::analysis::memory::Reach;
use crate::analysis::objects::Objects;
use crate::analysis::trust::Trust;
use crate::domain::{Interval, Offsets, Symbol, SymbolKind, Symbols, Target, Targets, Term, Value};
use crate::ir::{BinaryOp, Scalar};

/// The symbol for each result of an operation that is not linear, within one round of a loop.
pub type Results = FxHashMap<(BinaryOp, Scalar, Term, Term), Symbol>;

pub struct Arithmetic<'a> {
    pub objects: &'a Objects,
    pub trust: &'a Trust,
    pub pointer: Scalar,
    pub symbols: &'a mut Symbols,
    pub results: &'a mut Results,
    /// The addresses that have been turned into numbers, and the reverse.
    pub effects: Vec<Effect>,
}

/// The value's term as a constant, or failing that its only number.
fn constant_factor(value: &Value) -> Option<i64> {
    value
        .term
        .and_then(|term| term.as_constant())
        .or_else(|| value.as_constant()?.try_into().ok())
}

/// The term of `a op b` over the integers.
fn linear(op: BinaryOp, a: &Value, b: &Value) -> Option<Term> {
    let is_literal = |value: &Value| value.term.is_some_and(|term| term.as_constant().is_some());
    match op {
        BinaryOp::Add => a.term?.plus_times(&b.term?, 1),
        BinaryOp::Sub => a.term?.minus(&b.term?),
        BinaryOp::Mul if is_literal(a) || constant_factor(b).is_none() => {
            b.term?.times(constant_factor(a)?)
        }
        BinaryOp::Mul => a.term?.times(constant_factor(b)?),
        BinaryOp::Shl => a
            .term?
            .times(1 << constant_factor(b).filter(|by| (0..31).contains(by))?),
        _ => None,
    }
}

impl Arithmetic<'_> {
    /// A number from a library may be a handle or an address, but mostly not once it has been
    /// computed with.
    pub fn as_number(&self, value: Value) -> Value {
        let targets = value
            .targets
            .filter(|target| !self.objects.is_librarys(target));
        if targets.len() == value.targets.len() || !self.trust.is_taken() {
            return value;
        }
        let number = if value.number.is_empty() {
            Interval::ANY
        } else {
            value.number
        };
        Value {
            targets,
            number,
            ..value
        }
    }

    /// `base + index * stride`
    pub fn offset(&mut self, base: &Value, index: &Value, stride: i64) -> Value {
        let scalar = self.pointer;
        let range = if index.is_number() {
            index.number
        } else {
            Interval::ANY
        };
        if range.is_empty() {
            return Value::NONE;
        }
        let bytes = range.apply(BinaryOp::Mul, Interval::constant(stride.into()));
        let exact = base.number.apply(BinaryOp::Add, bytes);
        let mut targets = base.targets.plus(Offsets::scaled(range, stride));
        // The distance between two objects leads from one to the other.
        if !index.is_number() && (base.is_number() || !self.trust.is_taken()) {
            targets = targets.join(&index.targets.mangled());
        }
        let stays_exact = !targets.is_empty() || exact.is_within(Interval::of(scalar));
        let term = base
            .term
            .zip(index.term)
            .and_then(|(base, index)| base.plus_times(&index, stride));
        Value {
            number: exact.wrapped(scalar),
            targets,
            wild: base.wild,
            term: term.filter(|_| stays_exact && index.is_number()),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, scalar: Scalar, a: &Value, b: &Value) -> Value {
        if !a.is_number() || !b.is_number() {
            let (a, b) = (&self.as_number(a.clone()), &self.as_number(b.clone()));
            return match a.is_number() && b.is_number() {
                true => self.binary(op, scalar, a, b),
                false => self.binary_on_addresses(op, scalar, a, b),
            };
        }
        let (range, wild) = (Interval::of(scalar), a.wild || b.wild);
        if !Interval::tracks(scalar) {
            return Value {
                wild,
                ..Value::JUNK
            };
        }
        let exact = a.number.apply(op, b.number);
        // Signed overflow is undefined. Shifting into the sign bit is too common to rule out.
        let cannot_wrap =
            scalar.is_signed() && op != BinaryOp::Shl && !exact.meet(range).is_empty();
        let (number, term) = if cannot_wrap || exact.is_within(range) {
            (exact.meet(range), linear(op, a, b))
        } else {
            (exact.wrapped(scalar), None)
        };
        let number = term
            .and_then(|term| term.as_constant())
            .map_or(number, |value| Interval::constant(value.into()));
        let term = term.or_else(|| match number.as_constant() {
            Some(value) => value.try_into().ok().map(Term::constant),
            None => self.result_symbol((op, scalar, a.term?, b.term?)),
        });
        Value {
            wild,
            term,
            ..Value::of(number)
        }
    }

    /// The same operation on the same terms has the same result, as in `m[h % n]` and `a[h % n]`.
    fn result_symbol(&mut self, operation: (BinaryOp, Scalar, Term, Term)) -> Option<Term> {
        let symbol = self
            .results
            .entry(operation)
            .or_insert_with(|| self.symbols.fresh(SymbolKind::Number));
        Some((*symbol).into())
    }

    fn binary_on_addresses(&mut self, op: BinaryOp, scalar: Scalar, a: &Value, b: &Value) -> Value {
        let pointer_size = self.pointer.size();
        let signed = |value: &Value| value.clone().fitted(Scalar::Signed(pointer_size as u8));
        let is_whole = scalar.size() == pointer_size && !scalar.is_float();
        let keeps_address =
            !scalar.is_float() && matches!(op, BinaryOp::And | BinaryOp::Or | BinaryOp::Xor);
        let result = match op {
            BinaryOp::Add if is_whole && a.is_number() => self.offset(b, &signed(a), 1),
            BinaryOp::Add if is_whole && b.is_number() => self.offset(a, &signed(b), 1),
            BinaryOp::Sub if is_whole && b.is_number() => self.offset(a, &signed(b), -1),
            BinaryOp::Sub if is_whole && self.lie_in_one_object(a, b, scalar) => Value::JUNK,
            // Tags and alignment keep an address, but hashes and distances do not.
            _ if !keeps_address && self.trust.is_taken() => Value::JUNK,
            _ => {
                let targets = a.targets.join(&b.targets);
                self.effects
                    .push(Effect::Spread(targets.clone(), Reach::Exposed));
                Value {
                    targets: targets.mangled(),
                    wild: a.wild || b.wild,
                    ..Value::JUNK
                }
            }
        };
        Value {
            wild: a.wild || b.wild,
            ..result.fitted(scalar)
        }
    }

    /// Whether `a - b` is a distance within an object, which leads to nothing new. C requires that
    /// of a `ptrdiff_t`, but as integers any two addresses can be subtracted.
    fn lie_in_one_object(&self, a: &Value, b: &Value, scalar: Scalar) -> bool {
        let base = |value: &Value| value.term?.base();
        let is_single = |target: Target| self.objects.is_single(target.object);
        !a.is_number()
            && a.targets
                .objects()
                .all(|object| b.targets.offsets_in(object).is_some())
            && (scalar.is_signed() && b.targets.len() == 1
                || b.targets.only().is_some_and(is_single)
                || base(a).is_some() && base(a) == base(b)
                || scalar.is_signed() && self.trust.is_taken())
    }

    pub fn cast(&mut self, value: Value, from: Scalar, to: Scalar) -> Value {
        let is_small = to.size() == 1 || to.is_float();
        let value = if is_small {
            self.as_number(value)
        } else {
            value
        };
        let keeps_bits = !from.is_float() && !to.is_float();
        if !value.is_number() && (to.size() < from.size() || !keeps_bits) {
            let is_memory = |target: &Target| self.objects.get(target.object).is_memory();
            let narrowed = if keeps_bits && to.size() >= self.pointer.size() {
                value.targets.clone()
            } else if value.targets.iter().all(is_memory) && self.trust.is_taken() {
                Targets::NONE
            } else {
                value.targets.mangled()
            };
            self.effects
                .push(Effect::Spread(value.targets.clone(), Reach::Exposed));
            return Value {
                targets: narrowed,
                ..value.scrambled()
            }
            .fitted(to);
        }
        if !keeps_bits {
            return Value {
                wild: value.wild,
                ..Value::of(Interval::of(to))
            };
        }
        let becomes_pointer =
            matches!(to, Scalar::Pointer(_)) && !matches!(from, Scalar::Pointer(_));
        let forges =
            becomes_pointer && value.is_number() && !value.number.is_within(Interval::NULL_PAGE);
        // Such a pointer is mostly a number in disguise, as a thread's argument or a key.
        let forges = forges && (value.wild || !self.trust.is_taken());
        if forges {
            self.effects.push(Effect::Forge);
        }
        Value {
            wild: value.wild || forges,
            ..value.fitted(to)
        }
    }
}
