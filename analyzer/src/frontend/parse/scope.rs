//! What each name means where the parser stands.

use super::Parser;
use crate::frontend::ast::{EntityId, NodeId};
use crate::frontend::lex::Symbol;
use crate::frontend::types::{FloatKind, IntKind, Kind, Length, LocalId, Member, Packing, Type};
use crate::ir::{DataModel, Span};

#[derive(Clone, Copy)]
pub enum Binding {
    /// A typedef, or what a tag names.
    Type(Type),
    Local(LocalId),
    Entity(EntityId),
    /// An enumerator, or a function nested in another: each use is a copy of the node.
    Value(NodeId),
}

#[derive(Clone, Copy)]
pub enum Namespace {
    Ordinary,
    Tag,
}

/// The depth of file scope. The compiler's own names lie outside it, so programs can reuse them.
const FILE_DEPTH: usize = 1;

/// One more than an index into `Scopes::declared`, or 0.
type Link = u32;

#[derive(Clone, Copy, Default)]
struct Meanings {
    innermost: [Link; 2],
    /// One more than the unit's entity that has linkage under this name, in scope or not.
    linked: u32,
}

struct Declared {
    name: Symbol,
    namespace: Namespace,
    binding: Binding,
    shadowed: Link,
}

/// Indexed by symbol, so that a lookup hashes nothing.
pub struct Scopes {
    meanings: Vec<Meanings>,
    declared: Vec<Declared>,
    /// Where each open scope starts in `declared`.
    starts: Vec<Link>,
    linked_names: Vec<Symbol>,
}

impl Scopes {
    pub fn new() -> Self {
        Self {
            meanings: Vec::with_capacity(2048),
            declared: Vec::with_capacity(2048),
            starts: Vec::new(),
            linked_names: Vec::with_capacity(1024),
        }
    }

    pub fn enter(&mut self) {
        self.starts.push(self.declared.len() as Link);
    }

    pub fn leave(&mut self) {
        let start = self.starts.pop().unwrap_or_default() as usize;
        for gone in self.declared.drain(start..).rev() {
            self.meanings[gone.name.index()].innermost[gone.namespace as usize] = gone.shadowed;
        }
    }

    /// The tags and enumerators that the innermost scope declares.
    pub fn types_here(&self) -> Vec<(Namespace, Symbol, Binding)> {
        let start = self.starts.last().map_or(0, |&start| start as usize);
        let here = self.declared[start..]
            .iter()
            .filter(|entry| !matches!(entry.binding, Binding::Local(_)));
        here.map(|entry| (entry.namespace, entry.name, entry.binding))
            .collect()
    }

    pub fn leave_unit(&mut self) {
        self.leave();
        for name in self.linked_names.drain(..) {
            self.meanings[name.index()].linked = 0;
        }
    }

    pub fn at_file_scope(&self) -> bool {
        self.starts.len() == FILE_DEPTH
    }

    fn link(&self, namespace: Namespace, name: Symbol) -> Link {
        let meanings = self.meanings.get(name.index());
        meanings.map_or(0, |meanings| meanings.innermost[namespace as usize])
    }

    pub fn lookup(&self, namespace: Namespace, name: Symbol) -> Option<Binding> {
        let index = self.link(namespace, name).checked_sub(1)?;
        Some(self.declared[index as usize].binding)
    }

    /// Looks only in the innermost scope.
    pub fn lookup_here(&self, namespace: Namespace, name: Symbol) -> Option<Binding> {
        let is_here = self.link(namespace, name) > *self.starts.last()?;
        self.lookup(namespace, name).filter(|_| is_here)
    }

    pub fn is_predeclared(&self, name: Symbol) -> bool {
        (1..=self.starts[0]).contains(&self.link(Namespace::Ordinary, name))
    }

    pub fn typedef(&self, name: Symbol) -> Option<Type> {
        match self.lookup(Namespace::Ordinary, name)? {
            Binding::Type(ty) => Some(ty),
            _ => None,
        }
    }

    pub fn bind(&mut self, namespace: Namespace, name: Symbol, binding: Binding) {
        let link = self.declared.len() as Link + 1;
        let innermost = &mut self.meanings_of(name).innermost[namespace as usize];
        let shadowed = std::mem::replace(innermost, link);
        self.declared.push(Declared {
            name,
            namespace,
            binding,
            shadowed,
        });
    }

    pub fn linked(&self, name: Symbol) -> Option<EntityId> {
        Some(EntityId(
            self.meanings.get(name.index())?.linked.checked_sub(1)?,
        ))
    }

    pub fn set_linked(&mut self, name: Symbol, entity: EntityId) {
        self.meanings_of(name).linked = entity.0 + 1;
        self.linked_names.push(name);
    }

    fn meanings_of(&mut self, name: Symbol) -> &mut Meanings {
        if name.index() >= self.meanings.len() {
            self.meanings.resize(name.index() + 64, Meanings::default());
        }
        &mut self.meanings[name.index()]
    }
}

impl Parser<'_> {
    /// Declares the compiler's own types, and the words that C23 adds.
    pub(super) fn predeclare(&mut self) {
        self.va_list = self.va_list_type();
        let types = [
            ("__builtin_va_list", self.va_list),
            ("__builtin_sysv_va_list", self.va_list),
            (
                "__builtin_ms_va_list",
                self.ast.types.pointer_to(Type::CHAR),
            ),
            ("__int128_t", Type::integer(IntKind::Int128)),
            ("__uint128_t", Type::integer(IntKind::UInt128)),
            ("__float80", Type::float(FloatKind::LongDouble)),
            ("__float128", Type::float(FloatKind::Float128)),
            ("_Float16", Type::float(FloatKind::Float16)),
            ("_Float32", Type::float(FloatKind::Float32)),
            ("_Float32x", Type::float(FloatKind::Float32x)),
            ("_Float64", Type::float(FloatKind::Float64)),
            ("_Float64x", Type::float(FloatKind::Float64x)),
            ("_Float128", Type::float(FloatKind::Float128)),
            ("_Decimal32", self.decimal_type(IntKind::UInt)),
            ("_Decimal64", self.decimal_type(IntKind::ULongLong)),
            ("_Decimal128", self.decimal_type(IntKind::UInt128)),
            ("bool", Type::BOOL),
        ];
        let void_pointer = self.void_pointer();
        let values = [
            ("false", 0, Type::BOOL),
            ("true", 1, Type::BOOL),
            ("nullptr", 0, void_pointer),
        ];
        let values = values
            .map(|(name, value, ty)| (name, Binding::Value(self.int(value, ty, Span::default()))));
        let types = types.map(|(name, ty)| (name, Binding::Type(ty)));
        for (name, binding) in types.into_iter().chain(values) {
            let name = self.lexer.names.intern(name);
            self.scopes.bind(Namespace::Ordinary, name, binding);
        }
    }

    /// Like a vector, a decimal floating number can be stored and copied, and no more.
    pub(super) fn decimal_type(&mut self, bits: IntKind) -> Type {
        self.ast.types.add(Kind::Vector(Type::integer(bits), 1))
    }

    /// A pointer on i386, and an array of one struct of three words on x86-64.
    fn va_list_type(&mut self) -> Type {
        let types = &mut self.ast.types;
        let cursor = types.pointer_to(Type::CHAR);
        if types.data_model == DataModel::Ilp32 {
            return cursor;
        }
        let word = Member {
            name: Some(Symbol::TEMPORARY),
            ty: cursor,
            width: None,
            aligned: None,
            packed: false,
        };
        let record = types.new_record(false);
        types.define_record(record, &[word; 3], Packing::default());
        types.array_of(record, Length::Fixed(1))
    }
}
