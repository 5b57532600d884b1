//! C's types. A [`Type`] is a small handle into the program's one table of [`Types`].

mod basic;
mod compatible;
mod layout;
mod record;

use rustc_hash::FxHashMap;

pub use basic::{FloatKind, IntKind};
pub use layout::{Member, Packing};
use record::Record;
pub use record::{Field, FieldPath};

use super::lex::Symbol;
use crate::ir::{DataModel, id_type};

id_type!(RecordId);
id_type!(FieldId);
id_type!(
    /// An object with automatic storage, by its index in its function.
    LocalId
);

/// An index into [`Types`], above three bits of qualifiers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Type(u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers(u32);

impl Qualifiers {
    pub const NONE: Self = Self(0);
    pub const CONST: Self = Self(1);
    pub const VOLATILE: Self = Self(2);
    pub const ATOMIC: Self = Self(4);

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Type {
    pub const VOID: Self = Self::at(0);
    pub const BOOL: Self = Self::integer(IntKind::Bool);
    pub const CHAR: Self = Self::integer(IntKind::Char);
    pub const INT: Self = Self::integer(IntKind::Int);
    pub const UNSIGNED: Self = Self::integer(IntKind::UInt);
    pub const DOUBLE: Self = Self::float(FloatKind::Double);

    const fn at(index: usize) -> Self {
        Self((index as u32) << 3)
    }

    const fn index(self) -> usize {
        (self.0 >> 3) as usize
    }

    pub const fn integer(kind: IntKind) -> Self {
        Self::at(1 + kind as usize)
    }

    pub const fn float(kind: FloatKind) -> Self {
        Self::at(1 + IntKind::ALL.len() + kind as usize)
    }

    pub const fn unqualified(self) -> Self {
        Self::at(self.index())
    }

    pub const fn qualified(self, qualifiers: Qualifiers) -> Self {
        Self(self.0 | qualifiers.0)
    }

    pub const fn qualifiers(self) -> Qualifiers {
        Qualifiers(self.0 & 7)
    }

    /// The qualifiers that the members of an object of this type inherit.
    pub const fn inherited(self) -> Qualifiers {
        Qualifiers(self.0 & 3)
    }

    pub const fn is_atomic(self) -> bool {
        self.0 & Qualifiers::ATOMIC.0 != 0
    }

    pub const fn is_const(self) -> bool {
        self.0 & Qualifiers::CONST.0 != 0
    }

    /// Whether an object of this type keeps its first value.
    pub const fn is_immutable(self) -> bool {
        self.inherited().0 == Qualifiers::CONST.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Void,
    /// Enumerations too.
    Int(IntKind),
    Float(FloatKind),
    Complex(Type),
    Vector(Type, u32),
    Pointer(Type),
    /// The element's `const` and `volatile` are those of the array's own [`Type`].
    Array(Type, Length),
    Function(Signature),
    Record(RecordId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Fixed(u64),
    Unknown,
    /// Held in a local of its own, from where the declarator was reached.
    Variable(LocalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    pub result: Type,
    first_parameter: u32,
    parameter_count: u32,
    pub variadic: bool,
    pub prototyped: bool,
}

impl Signature {
    /// That of `result f()`.
    pub const fn unprototyped(result: Type) -> Self {
        Self {
            result,
            first_parameter: 0,
            parameter_count: 0,
            variadic: false,
            prototyped: false,
        }
    }
}

#[derive(Clone, Copy)]
struct Entry {
    kind: Kind,
    /// The logarithm of the alignment that an attribute has set.
    align: Option<u8>,
    is_enum: bool,
    /// The bits of an integer type, if they are fewer than its size holds.
    width: Option<u8>,
    /// The pointer to the unqualified type, or `void` until it is first needed.
    pointer: Type,
}

pub struct Types {
    pub data_model: DataModel,
    entries: Vec<Entry>,
    parameters: Vec<Type>,
    records: Vec<Record>,
    fields: Vec<Field>,
    indexed_fields: FxHashMap<(RecordId, Symbol), FieldId>,
}

impl Types {
    pub fn new(data_model: DataModel) -> Self {
        let mut types = Self {
            data_model,
            entries: Vec::with_capacity(2048),
            parameters: Vec::with_capacity(2048),
            records: Vec::with_capacity(128),
            fields: Vec::with_capacity(512),
            indexed_fields: FxHashMap::default(),
        };
        let integers = IntKind::ALL.map(Kind::Int);
        let floats = FloatKind::ALL.map(Kind::Float);
        for kind in [Kind::Void].into_iter().chain(integers).chain(floats) {
            types.add(kind);
        }
        types
    }

    pub fn add(&mut self, kind: Kind) -> Type {
        self.entries.push(Entry {
            kind,
            align: None,
            is_enum: false,
            width: None,
            pointer: Type::VOID,
        });
        Type::at(self.entries.len() - 1)
    }

    pub fn kind(&self, ty: Type) -> Kind {
        self.entries[ty.index()].kind
    }

    pub fn pointer_to(&mut self, target: Type) -> Type {
        let known = self.entries[target.index()].pointer;
        if known != Type::VOID && self.kind(known) == Kind::Pointer(target) {
            return known;
        }
        let pointer = self.add(Kind::Pointer(target));
        self.entries[target.index()].pointer = pointer;
        pointer
    }

    pub fn array_of(&mut self, element: Type, length: Length) -> Type {
        let bare = Type(element.0 & !element.inherited().0);
        self.add(Kind::Array(bare, length))
            .qualified(element.inherited())
    }

    /// `ty` with exactly this alignment, a power of two.
    pub fn aligned(&mut self, ty: Type, align: u32) -> Type {
        self.entries.push(Entry {
            align: Some(align.trailing_zeros() as u8),
            pointer: Type::VOID,
            ..self.entries[ty.index()]
        });
        Type::at(self.entries.len() - 1).qualified(ty.qualifiers())
    }

    /// The type of a bit-field that is too wide to be promoted to `int`. gcc computes in its width:
    /// with `unsigned long n : 40`, `n + 1` wraps at 2^40.
    pub fn narrowed(&mut self, ty: Type, width: u32) -> Type {
        self.entries.push(Entry {
            width: Some(width as u8),
            pointer: Type::VOID,
            ..self.entries[ty.index()]
        });
        Type::at(self.entries.len() - 1).qualified(ty.qualifiers())
    }

    /// The width of a [narrowed](Self::narrowed) type.
    pub fn width(&self, ty: Type) -> Option<u32> {
        self.entries[ty.index()].width.map(u32::from)
    }

    /// The signature of a prototype, still without its result.
    pub fn prototype(&mut self, parameters: &[Type], variadic: bool) -> Signature {
        let first_parameter = self.parameters.len() as u32;
        self.parameters.extend_from_slice(parameters);
        Signature {
            result: Type::VOID,
            first_parameter,
            parameter_count: parameters.len() as u32,
            variadic,
            prototyped: true,
        }
    }

    pub fn parameters(&self, signature: Signature) -> &[Type] {
        &self.parameters[signature.first_parameter as usize..][..signature.parameter_count as usize]
    }

    pub fn new_enum(&mut self) -> Type {
        let ty = self.add(Kind::Int(IntKind::UInt));
        self.entries[ty.index()].is_enum = true;
        ty
    }

    pub fn define_enum(&mut self, ty: Type, underlying: IntKind) {
        self.entries[ty.index()].kind = Kind::Int(underlying);
    }

    pub fn pointee(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            Kind::Pointer(target) => Some(target),
            _ => None,
        }
    }

    /// The element type and length, if `ty` is an array.
    pub fn array(&self, ty: Type) -> Option<(Type, Length)> {
        match self.kind(ty) {
            Kind::Array(element, length) => Some((element.qualified(ty.inherited()), length)),
            _ => None,
        }
    }

    /// The element type and length of each dimension, outermost first.
    pub fn dimensions(&self, ty: Type) -> impl Iterator<Item = (Type, Length)> {
        std::iter::successors(self.array(ty), |&(element, _)| self.array(element))
    }

    pub fn is_variable_length(&self, ty: Type) -> bool {
        self.dimensions(ty)
            .any(|(_, length)| matches!(length, Length::Variable(_)))
    }

    pub fn signature(&self, ty: Type) -> Option<Signature> {
        match self.kind(ty) {
            Kind::Function(signature) => Some(signature),
            _ => None,
        }
    }

    pub fn int_kind(&self, ty: Type) -> Option<IntKind> {
        match self.kind(ty) {
            Kind::Int(kind) => Some(kind),
            _ => None,
        }
    }

    pub fn is_void(&self, ty: Type) -> bool {
        matches!(self.kind(ty), Kind::Void)
    }

    pub fn is_complex_or_vector(&self, ty: Type) -> bool {
        matches!(self.kind(ty), Kind::Complex(_) | Kind::Vector(..))
    }

    /// Whether a value of this type is handled by its address.
    pub fn is_aggregate(&self, ty: Type) -> bool {
        matches!(self.kind(ty), Kind::Record(_) | Kind::Array(..)) || self.is_complex_or_vector(ty)
    }
}
