//! Initializers, flattened to values at offsets.

use super::Parser;
use super::designator::{Items, Level, Part, Range};
use crate::frontend::ast::{Definition, Entity, InitItem, InitializerId, NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::{Kind, Length, Type};
use crate::ir::Span;

/// How many items the ranges (`[0 ... 9] = 1`) of a whole program may expand to.
pub const MAX_RANGE_ITEMS: u64 = 1 << 22;

impl Parser<'_> {
    /// Runs `rule` within the initializer of a static or an automatic object.
    pub(super) fn initializing<T>(
        &mut self,
        is_static: bool,
        rule: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let outer = std::mem::replace(&mut self.in_static_initializer, is_static);
        let result = rule(self);
        self.in_static_initializer = outer;
        result
    }

    /// initializer = assignment | braces
    ///
    /// `value` is the expression, if it has been read. An array `ty` gets its missing length.
    pub(super) fn initializer(
        &mut self,
        ty: &mut Type,
        value: Option<NodeId>,
    ) -> Checked<InitializerId> {
        let span = self.token.span;
        let open_element = match self.ast.types.array(*ty) {
            Some((element, Length::Unknown)) => Some(element),
            _ => None,
        };
        if self.ast.types.size(open_element.unwrap_or(*ty)).is_none() {
            return Err(Fault::new(
                span,
                "an object without a fixed size cannot be initialized",
            ));
        }
        let whole = Part {
            ty: *ty,
            offset: 0,
            bit_field: None,
        };
        let mut items = Items::default();
        let length = match value {
            None if self.at(Tok::OpenBrace) => self.braces(whole, &mut items)?,
            _ => {
                let value = value.map_or_else(|| self.assignment(), Ok)?;
                self.set(whole, value, &mut items)?;
                self.array_value_length(value)
            }
        };
        if let Some(element) = open_element {
            *ty = self.ast.types.array_of(element, Length::Fixed(length));
        }
        if self.ast.types.size(*ty).is_none() {
            return Err(Fault::new(span, "this array is too large"));
        }
        self.ast.initializers.push(items.list);
        Ok(InitializerId::new(self.ast.initializers.len() - 1))
    }

    /// compound-literal = "(" type-name ")" braces
    pub(super) fn compound_literal(&mut self, mut ty: Type, start: Span) -> Checked<NodeId> {
        let initializer = self.initializer(&mut ty, None)?;
        Ok(self.literal_object(ty, initializer, self.span_from(start)))
    }

    fn literal_object(&mut self, ty: Type, initializer: InitializerId, span: Span) -> NodeId {
        let kind = if self.in_static_initializer || self.function_name().is_none() {
            NodeKind::Entity(self.add_entity(Entity {
                definition: Definition::Object(initializer),
                ..Entity::new(Symbol::COMPOUND_LITERAL, span, ty)
            }))
        } else {
            NodeKind::Literal(
                self.new_local(Symbol::COMPOUND_LITERAL, span, ty),
                initializer,
            )
        };
        self.node(kind, ty, span)
    }

    /// An object of type `ty` that holds `values`, each at its offset.
    pub(super) fn object_of(&mut self, ty: Type, values: &[(u64, NodeId)], span: Span) -> NodeId {
        let items = values.iter().map(|&(offset, value)| InitItem {
            offset,
            ty: self.value_type(value),
            bit_field: None,
            value: Some(value),
        });
        self.ast.initializers.push(items.collect());
        let initializer = InitializerId::new(self.ast.initializers.len() - 1);
        self.literal_object(ty, initializer, span)
    }

    /// braces = "{" (designation? initializer ",")* "}"
    ///
    /// Returns how many elements `whole` has by them.
    fn braces(&mut self, whole: Part, items: &mut Items) -> Checked<u64> {
        self.expect(Tok::OpenBrace)?;
        self.reset(whole, items);
        let mut levels = vec![Level { whole, index: 0 }];
        let mut length = 0;
        while !self.at(Tok::CloseBrace) {
            let start = self.token.span;
            let ranges = self.designation(&mut levels, items)?;
            let is_designated = self.token.span != start;
            let first_item = items.list.len();
            let string_length = self.element(&mut levels, is_designated, items)?;
            for range in ranges.iter().rev() {
                self.repeat(first_item, range, items)?;
                for level in levels.iter_mut().skip(range.level + 1) {
                    level.whole.offset += (range.count - 1) * range.stride;
                }
                levels[range.level].index += range.count - 1;
            }
            length = length.max(string_length.unwrap_or(levels[0].index.saturating_add(1)));
            self.step(&mut levels);
            if !self.eat(Tok::Comma) {
                break;
            }
        }
        self.expect(Tok::CloseBrace)?;
        Ok(length)
    }

    /// Reads the initializer of the next part. If that is a string for the whole array, returns
    /// its length.
    fn element(
        &mut self,
        levels: &mut Vec<Level>,
        is_designated: bool,
        items: &mut Items,
    ) -> Checked<Option<u64>> {
        if self.at(Tok::OpenBrace) {
            match levels.last().and_then(|level| self.enter(level, items)) {
                Some(part) => self.nested(|parser| parser.braces(part, items)).map(drop)?,
                None => {
                    self.advance();
                    self.skip_balanced(Tok::OpenBrace, Tok::CloseBrace)?;
                }
            }
            return Ok(None);
        }
        let value = self.assignment()?;
        if let [
            Level {
                whole,
                index: index @ 0,
            },
        ] = &mut levels[..]
            && !is_designated
            && self.is_string_for(whole.ty, value)
        {
            self.set(*whole, value, items)?;
            *index = u64::MAX;
            return Ok(Some(self.array_value_length(value)));
        }
        // Braces may be left out: the value goes to the first part that can take it. Like gcc,
        // drop one that is left over.
        while let Some(part) = levels.last().and_then(|level| self.enter(level, items)) {
            if self.takes(part.ty, value) {
                self.set(part, value, items)?;
                break;
            }
            levels.push(Level {
                whole: part,
                index: 0,
            });
        }
        Ok(None)
    }

    /// Copies the items from `first_item` on to the other elements of `range`.
    fn repeat(&mut self, first_item: usize, range: &Range, items: &mut Items) -> Checked<()> {
        let mut originals = items.list[first_item..].to_vec();
        if originals.is_empty() {
            return Ok(());
        }
        let added = (range.count - 1).saturating_mul(originals.len() as u64);
        self.range_budget = self.range_budget.checked_sub(added).ok_or_else(|| {
            let cause =
                format!("the ranges in initializers set more than {MAX_RANGE_ITEMS} values");
            Fault::new(self.token.span, cause).way_out("fill the array in a loop")
        })?;
        for (item, original) in items.list[first_item..].iter_mut().zip(&mut originals) {
            // The value is computed once.
            if let Some(value) = item.value.filter(|&value| self.ast[value].has_effects) {
                let mut setup = Vec::new();
                original.value = Some(self.bind(value, &mut setup));
                item.value = setup.pop();
            }
        }
        for shift in (1..range.count).map(|index| index * range.stride) {
            items.list.extend(originals.iter().map(|item| InitItem {
                offset: item.offset + shift,
                ..*item
            }));
        }
        items.end = items.end.saturating_add((range.count - 1) * range.stride);
        Ok(())
    }

    fn is_string_for(&self, ty: Type, value: NodeId) -> bool {
        let types = &self.ast.types;
        let unit = |ty| {
            types
                .array(ty)
                .and_then(|(unit, _)| types.int_kind(unit).and(types.size(unit)))
        };
        self.as_string(value).is_some() && unit(ty).is_some() && unit(ty) == unit(self.ty(value))
    }

    fn array_value_length(&self, value: NodeId) -> u64 {
        match self.ast.types.array(self.ty(value)) {
            Some((_, Length::Fixed(length))) => length,
            _ => 0,
        }
    }

    /// Whether `value` initializes all of an object of type `ty`, and not its first part.
    fn takes(&self, ty: Type, value: NodeId) -> bool {
        match self.ast.types.kind(ty) {
            Kind::Array(..) => self.is_string_for(ty, value),
            Kind::Record(_) => self.ast.types.alike(ty, self.ty(value)),
            Kind::Vector(..) => self.ast.types.is_complex_or_vector(self.ty(value)),
            _ => true,
        }
    }

    /// Braces and strings initialize all of their object, whatever was said of it before.
    fn reset(&self, part: Part, items: &mut Items) {
        if part.offset < items.end && self.ast.types.is_aggregate(part.ty) {
            items.list.push(part.with(None));
        }
    }

    fn set(&mut self, part: Part, mut value: NodeId, items: &mut Items) -> Checked<()> {
        let mut size = self.ast.types.size(part.ty);
        if self.ast.types.array(part.ty).is_some() {
            let is_literal = matches!(
                self.ast[value].kind,
                NodeKind::Entity(_) | NodeKind::Literal(..)
            );
            let is_copy = is_literal && self.ast.types.alike(part.ty, self.ty(value));
            if !is_copy && !self.is_string_for(part.ty, value) {
                return Err(Fault::new(
                    self.span(value),
                    "an array needs braces or a string here",
                ));
            }
            size = size.or(self.ast.types.size(self.ty(value)));
            self.reset(part, items);
        } else {
            value = self.convert(value, part.ty)?;
        }
        if self.in_static_initializer && self.ast[value].has_effects {
            return Err(Fault::new(
                self.span(value),
                "this initializer is not a constant",
            ));
        }
        if part.offset >= items.end && self.as_int(value) == Some(0) && self.in_static_initializer {
            return Ok(());
        }
        items.list.push(part.with(Some(value)));
        items.end = items.end.max(part.offset + size.unwrap_or(0));
        Ok(())
    }
}
