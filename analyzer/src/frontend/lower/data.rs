//! The initial content of static objects.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::sections::LinkerSet;
use super::{Assembler, unsupported};
use crate::frontend::ast::{
    Definition, Entity, EntityId, FunctionBody, InitItem, NodeId, NodeKind,
};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::Symbol;
use crate::frontend::types::Length;
use crate::ir::{BinaryOp, BitField, Expr, Global, Init, InitValue, InstrKind, Scalar};

/// How many initializers of constant objects one object may be put together from.
const MAX_INCLUSIONS: u32 = 100_000;

/// The parts of an object that are not zero, by offset.
struct Image {
    parts: BTreeMap<u64, InitValue>,
    pointer: Scalar,
    /// Where the last initialized part ends, which a flexible array member puts past the type's.
    end: u64,
    inclusions: u32,
}

impl Image {
    fn length(&self, value: &InitValue) -> u64 {
        match value {
            InitValue::Int(_, scalar) | InitValue::Float(_, scalar) => scalar.size(),
            InitValue::Bytes(bytes) => bytes.len() as u64,
            InitValue::Global(..) | InitValue::Function(_) => self.pointer.size(),
        }
    }

    /// Sets `size` bytes to zero. Of a string, only those are lost.
    fn clear(&mut self, offset: u64, size: u64) {
        let end = offset.saturating_add(size);
        self.end = self.end.max(end);
        while let Some((&start, last)) = self.parts.range(..end).next_back()
            && start + self.length(last) > offset
            && size > 0
        {
            if let Some(InitValue::Bytes(mut bytes)) = self.parts.remove(&start) {
                let tail = bytes.split_off(bytes.len().min((end - start) as usize));
                bytes.truncate(offset.saturating_sub(start) as usize);
                let pieces = [(start, bytes), (end, tail)]
                    .into_iter()
                    .filter(|piece| !piece.1.is_empty());
                self.parts
                    .extend(pieces.map(|(at, bytes)| (at, InitValue::Bytes(bytes))));
            }
        }
    }

    fn set(&mut self, offset: u64, value: InitValue) {
        self.clear(offset, self.length(&value));
        let is_zero = match &value {
            InitValue::Int(value, _) => *value == 0,
            InitValue::Float(value, _) => value.to_bits() == 0,
            InitValue::Bytes(bytes) => bytes.iter().all(|&byte| byte == 0),
            InitValue::Global(..) | InitValue::Function(_) => false,
        };
        if !is_zero {
            self.parts.insert(offset, value);
        }
    }

    fn set_bits(&mut self, offset: u64, field: BitField, value: i128) {
        let mut run = match self.parts.remove(&offset) {
            Some(InitValue::Bytes(run)) => run,
            _ => Vec::new(),
        };
        run.resize(field.run_size as usize, 0);
        for bit in 0..field.width {
            let position = field.bit_offset.saturating_add(bit);
            if let Some(byte) = run.get_mut(position as usize / 8) {
                *byte =
                    *byte & !(1 << (position % 8)) | ((value >> bit & 1) as u8) << (position % 8);
            }
        }
        self.set(offset, InitValue::Bytes(run));
    }
}

impl Assembler<'_> {
    /// The size and the initial content of an object.
    pub(super) fn content(&mut self, entity: &Entity) -> Checked<(Option<u64>, Option<Vec<Init>>)> {
        let (ast, types) = (self.context.ast, &self.context.ast.types);
        let mut size = types.size(entity.ty);
        let mut image = Image {
            parts: BTreeMap::new(),
            pointer: types.data_model.pointer(),
            end: 0,
            inclusions: 0,
        };
        match entity.definition {
            // An array that no declaration gives a length has one element.
            Definition::Tentative => {
                if let Some((element, Length::Unknown)) = types.array(entity.ty) {
                    size = types.size(element);
                }
            }
            Definition::String(string) => image.set(0, InitValue::Bytes(ast[string].to_vec())),
            Definition::Object(items) => self.paint(&ast[items], 0, &mut image)?,
            // A declaration may understate an object that lies outside the program.
            _ => return Ok((size.filter(|&size| size > 0), None)),
        }
        let parts = image
            .parts
            .into_iter()
            .map(|(offset, value)| Init { offset, value });
        Ok((size.map(|size| size.max(image.end)), Some(parts.collect())))
    }

    pub(super) fn linker_set(&mut self, set: &LinkerSet) -> Checked<Global> {
        let ast = self.context.ast;
        let mut init = Vec::new();
        for &(member, start) in &set.members {
            let parts = self.content(&ast[member])?.1.into_iter().flatten();
            init.extend(parts.map(|Init { offset, value }| Init {
                offset: start + offset,
                value,
            }));
        }
        let members = || set.members.iter().map(|&(member, _)| &ast[member]);
        Ok(Global {
            name: format!("section {}", self.context.names.spelling(set.name)),
            span: ast[set.members[0].0].span,
            size: Some(set.size),
            element: crate::ir::Element::Byte,
            align: members()
                .map(|member| ast.types.preferred_align(member.ty))
                .fold(1, u32::max),
            thread_local: false,
            external: false,
            in_system_header: false,
            read_only: members().all(|member| member.ty.is_immutable()),
            init: Some(init),
        })
    }

    fn paint(&mut self, items: &[InitItem], base: u64, image: &mut Image) -> Checked<()> {
        let types = &self.context.ast.types;
        for item in items {
            let offset = base.saturating_add(item.offset).min(1 << 62);
            match item.value {
                None => image.clear(offset, types.size(item.ty).unwrap_or(0)),
                Some(value) if types.is_aggregate(item.ty) => {
                    self.paint_aggregate(value, types.size(item.ty), offset, image)?;
                }
                Some(value) => match (self.scalar_value(value)?, item.bit_field) {
                    (Some(InitValue::Int(value, _)), Some(field)) => {
                        image.set_bits(offset, field, value)
                    }
                    (Some(value), None) => image.set(offset, value),
                    _ => self.refuse_initializer(value),
                },
            }
        }
        Ok(())
    }

    fn paint_aggregate(
        &mut self,
        mut value: NodeId,
        size: Option<u64>,
        offset: u64,
        image: &mut Image,
    ) -> Checked<()> {
        let ast = self.context.ast;
        while let NodeKind::Cast(inner) = ast[value].kind {
            value = inner;
        }
        let source = match ast[value].kind {
            NodeKind::Entity(id) => ast[id],
            NodeKind::Local(_) => return Err(self.not_constant(value)),
            _ => {
                self.refuse_initializer(value);
                return Ok(());
            }
        };
        let is_constant = source.ty.is_immutable() || source.name == Symbol::COMPOUND_LITERAL;
        image.inclusions += 1;
        match source.definition {
            Definition::String(string) => {
                let length = ast[string]
                    .len()
                    .min(size.map_or(usize::MAX, |size| size as usize));
                image.set(offset, InitValue::Bytes(ast[string][..length].to_vec()));
            }
            Definition::Object(items) if is_constant && image.inclusions < MAX_INCLUSIONS => {
                image.clear(offset, size.unwrap_or(0));
                self.paint(&ast[items], offset, image)?;
            }
            _ => return Err(self.not_constant(value)),
        }
        Ok(())
    }

    fn not_constant(&self, value: NodeId) -> Fault {
        Fault::new(
            self.context.ast[value].span,
            "this initializer is not a constant",
        )
    }

    fn refuse_initializer(&mut self, value: NodeId) {
        let span = self.context.ast[value].span;
        self.caveats
            .push(unsupported("this initializer of a static object", span));
    }

    /// `None` for a constant that the IR cannot hold.
    fn scalar_value(&mut self, value: NodeId) -> Checked<Option<InitValue>> {
        let nowhere = FunctionBody::default();
        let mut builder = Builder::new(self.context, &nowhere);
        let expr = builder.value(value);
        let mut emitted = builder.blocks.iter().flat_map(|block| &block.instrs);
        if emitted
            .clone()
            .any(|instr| matches!(instr.kind, InstrKind::Unsupported(_)))
        {
            return Ok(None);
        }
        if emitted.any(|instr| matches!(instr.kind, InstrKind::Load(..))) {
            return Err(self.not_constant(value));
        }
        Ok(match expr {
            Expr::Int(value, scalar) => Some(InitValue::Int(value, scalar)),
            Expr::Float(value, scalar) => Some(InitValue::Float(value, scalar)),
            _ => match address(&expr, builder.pointer()) {
                Some((&Expr::Global(id), offset)) => {
                    let (global, start) = self.reach_global(EntityId(id.0));
                    Some(InitValue::Global(global, offset.wrapping_add(start as i64)))
                }
                Some((&Expr::Function(id), 0)) => {
                    Some(InitValue::Function(self.reach_function(EntityId(id.0))))
                }
                _ => None,
            },
        })
    }
}

/// `expr` as a base plus a constant number of bytes.
fn address(expr: &Expr, pointer: Scalar) -> Option<(&Expr, i64)> {
    let integer = |expr: &Expr| match *expr {
        Expr::Int(value, _) => Some(Scalar::Signed(pointer.size() as u8).wrap(value) as i64),
        _ => None,
    };
    let (inner, step) = match expr {
        Expr::Field(base, offset) => (&**base, *offset),
        Expr::Array { base, .. } => (&**base, 0),
        Expr::Index {
            base,
            index,
            stride,
        } => (&**base, integer(index)?.wrapping_mul(*stride)),
        Expr::Cast { to, value, .. } if to.size() == pointer.size() && !to.is_float() => {
            (&**value, 0)
        }
        Expr::Binary(BinaryOp::Add, _, operands) => match &**operands {
            [step @ Expr::Int(..), base] | [base, step] => (base, integer(step)?),
        },
        Expr::Binary(BinaryOp::Sub, _, operands) => {
            (&operands[0], integer(&operands[1])?.wrapping_neg())
        }
        _ => return Some((expr, 0)),
    };
    let (base, offset) = address(inner, pointer)?;
    Some((base, offset.wrapping_add(step)))
}
