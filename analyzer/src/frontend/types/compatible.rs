//! When two types are compatible, and what their composite is.

use super::{Kind, Length, Signature, Type, Types};

/// Typedefs can build types whose comparison takes exponential time. Past so many steps, two
/// types count as compatible.
const MAX_STEPS: u32 = 10_000;

impl Types {
    pub fn compatible(&self, a: Type, b: Type) -> bool {
        self.compare(a, b, &mut MAX_STEPS.clone())
    }

    /// Whether the types are compatible apart from their own qualifiers.
    pub fn alike(&self, a: Type, b: Type) -> bool {
        self.compatible(a.unqualified(), b.unqualified())
    }

    fn compare(&self, a: Type, b: Type, steps: &mut u32) -> bool {
        if a == b || *steps == 0 {
            return true;
        }
        *steps -= 1;
        let both_enums = self.entries[a.index()].is_enum && self.entries[b.index()].is_enum;
        if a.qualifiers() != b.qualifiers() || both_enums {
            return false;
        }
        match (self.kind(a), self.kind(b)) {
            (Kind::Pointer(a), Kind::Pointer(b)) => self.compare(a, b, steps),
            (Kind::Array(_, Length::Fixed(m)), Kind::Array(_, Length::Fixed(n))) if m != n => false,
            (Kind::Array(a, _), Kind::Array(b, _)) => self.compare(a, b, steps),
            (Kind::Function(a), Kind::Function(b)) => self.compare_signatures(a, b, steps),
            (a, b) => a == b,
        }
    }

    fn compare_signatures(&self, a: Signature, b: Signature, steps: &mut u32) -> bool {
        if !self.compare(a.result, b.result, steps) {
            return false;
        }
        let (these, those) = (self.parameters(a), self.parameters(b));
        let is_transparent = |ty| self.passed_as(ty) != ty;
        !(a.prototyped && b.prototyped)
            || a.variadic == b.variadic
                && these.len() == those.len()
                && (these.iter().zip(those)).all(|(&a, &b)| {
                    self.compare(a, b, steps) || is_transparent(a) || is_transparent(b)
                })
    }

    /// Of two compatible types, the one that says more.
    pub fn composite(&self, old: Type, new: Type) -> Type {
        match self.kind(new) {
            Kind::Array(_, Length::Unknown) => old,
            Kind::Function(signature) if !signature.prototyped => old,
            _ => new,
        }
    }
}
