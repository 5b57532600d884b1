//! Which part of an object an initializer is at, and the designators that choose another.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::frontend::ast::{InitItem, NodeId};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::Tok;
use crate::frontend::types::{FieldPath, Kind, Length, Type};
use crate::ir::BitField;

/// An object or a part of one.
#[derive(Clone, Copy)]
pub struct Part {
    pub ty: Type,
    pub offset: u64,
    pub bit_field: Option<BitField>,
}

impl Part {
    pub fn with(self, value: Option<NodeId>) -> InitItem {
        InitItem {
            offset: self.offset,
            ty: self.ty,
            bit_field: self.bit_field,
            value,
        }
    }
}

/// An aggregate that is being filled, and which of its parts is next.
pub struct Level {
    pub whole: Part,
    pub index: u64,
}

#[derive(Default)]
pub struct Items {
    pub list: Vec<InitItem>,
    /// Nothing at or past this offset has been set.
    pub end: u64,
    /// The member of each union so far, by the union's offset and type.
    pub union_members: FxHashMap<(u64, Type), u64>,
}

/// A designator that names `count` elements, `stride` bytes apart.
pub struct Range {
    pub level: usize,
    pub count: u64,
    pub stride: u64,
}

impl Parser<'_> {
    /// The part that `level` is at. Turning to another member of a union forgets the earlier one.
    pub(super) fn enter(&self, level: &Level, items: &mut Items) -> Option<Part> {
        let whole = level.whole;
        let part = self.part(level)?;
        if self
            .ast
            .types
            .record(whole.ty)
            .is_some_and(|record| record.is_union)
        {
            let earlier = items
                .union_members
                .insert((whole.offset, whole.ty), level.index);
            if earlier.is_some_and(|index| index != level.index) {
                items.list.push(whole.with(None));
            }
        }
        Some(part)
    }

    fn part(&self, &Level { whole, index }: &Level) -> Option<Part> {
        let types = &self.ast.types;
        let element = |ty, length: u64| {
            let offset = types
                .size(ty)?
                .checked_mul(index)
                .filter(|_| index < length)?;
            Some((ty, offset, None))
        };
        let (ty, offset, bit_field) = match types.kind(whole.ty) {
            Kind::Array(ty, Length::Fixed(length)) => element(ty, length)?,
            Kind::Array(ty, _) => element(ty, u64::MAX)?,
            Kind::Vector(ty, length) => element(ty, length.into())?,
            Kind::Record(_) => {
                let field = types.field(types.nth_field(whole.ty, index)?);
                (field.ty, field.offset, field.bit_field)
            }
            _ => return (index == 0).then_some(whole),
        };
        let offset = whole
            .offset
            .checked_add(offset)
            .filter(|&offset| offset < 1 << 62)?;
        Some(Part {
            ty,
            offset,
            bit_field,
        })
    }

    /// Moves past the part that has been set, and out of the inner aggregates that are full.
    pub(super) fn step(&self, levels: &mut Vec<Level>) {
        while let [outer @ .., level] = &mut levels[..] {
            let is_union = self
                .ast
                .types
                .record(level.whole.ty)
                .is_some_and(|record| record.is_union);
            level.index = if is_union {
                u64::MAX
            } else {
                level.index.saturating_add(1)
            };
            if outer.is_empty() || self.part(level).is_some() {
                return;
            }
            levels.pop();
        }
    }

    /// designation = ("." name | "[" constant ("..." constant)? "]")+ "="? | name ":"
    pub(super) fn designation(
        &mut self,
        levels: &mut Vec<Level>,
        items: &mut Items,
    ) -> Checked<Vec<Range>> {
        let mut ranges = Vec::new();
        if self.at(Tok::Identifier) && self.peek().kind == Tok::Colon {
            levels.truncate(1);
            self.designate_member(levels, items)?;
            self.advance();
        } else if self.at(Tok::Dot) || self.at(Tok::OpenBracket) {
            levels.truncate(1);
            loop {
                match self.advance().kind {
                    Tok::Dot => self.designate_member(levels, items)?,
                    _ => ranges.extend(self.designate_elements(levels)?),
                }
                if !self.at(Tok::Dot) && !self.at(Tok::OpenBracket) {
                    break;
                }
                self.descend(levels, items);
            }
            self.eat(Tok::Assign);
        }
        Ok(ranges)
    }

    fn descend(&self, levels: &mut Vec<Level>, items: &mut Items) {
        let whole = levels.last().and_then(|level| self.enter(level, items));
        levels.extend(whole.map(|whole| Level { whole, index: 0 }));
    }

    fn designate_member(&mut self, levels: &mut Vec<Level>, items: &mut Items) -> Checked<()> {
        let name = self.expect(Tok::Identifier)?;
        let path: FieldPath = self.field_path(levels[levels.len() - 1].whole.ty, name)?;
        for (step, field) in path.into_iter().enumerate() {
            if step > 0 {
                self.descend(levels, items);
            }
            if let Some(level) = levels.last_mut()
                && let Some(first) = self.ast.types.fields(level.whole.ty).next()
            {
                level.index = field.0.wrapping_sub(first.0).into();
            }
        }
        Ok(())
    }

    fn designate_elements(&mut self, levels: &mut [Level]) -> Checked<Option<Range>> {
        let span = self.token.span;
        let first = self.integer_constant()?;
        let last = if self.eat(Tok::Ellipsis) {
            self.integer_constant()?
        } else {
            first
        };
        self.expect(Tok::CloseBracket)?;
        let level = levels.len() - 1;
        let whole = levels[level].whole;
        let index = u64::try_from(last).unwrap_or(u64::MAX);
        let is_valid = self.ast.types.array(whole.ty).is_some() && (0..=last).contains(&first);
        let Some(element) = self.part(&Level { whole, index }).filter(|_| is_valid) else {
            return Err(Fault::new(
                span,
                "the initialized object has no such element",
            ));
        };
        levels[level].index = first as u64;
        Ok((first < last).then(|| Range {
            level,
            count: (last - first) as u64 + 1,
            stride: self.ast.types.size(element.ty).unwrap_or(0),
        }))
    }
}
