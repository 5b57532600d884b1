//! The arguments of a call, and how they become the callee's parameters.

use crate::analysis::objects::Kind;
use crate::analysis::program::texts;
use crate::analysis::state::State;
use crate::analysis::transfer::run::Run;
use crate::digest::Write;
use crate::domain::{Interval, Offsets, Value};
use crate::ir::{BinaryOp, Body, Expr, FunctionId, GlobalId, Scalar, VARIADIC_CELL};
use crate::library::Extent;

#[derive(Clone)]
pub struct Argument {
    pub value: Value,
    pub scalar: Scalar,
    /// The size of the array that it is the address of.
    pub array: Option<u64>,
    /// Whether it is the address of a variable or a member, as `&app->device` is.
    pub is_named: bool,
    /// The string literal that it is, with its size.
    pub literal: Option<(GlobalId, u64)>,
}

impl Argument {
    /// Bits from outside that are passed as an integer are not taken for an address.
    pub(super) fn as_pointer(&self) -> Value {
        Value {
            wild: self.value.wild && matches!(self.scalar, Scalar::Pointer(_)),
            ..self.value.clone()
        }
    }
}

/// The arguments of one call. One that is missing reads as junk.
#[derive(Clone, Default)]
pub struct Arguments(pub(super) Vec<Argument>);

impl Arguments {
    pub(super) fn value(&self, index: usize) -> &Value {
        self.0
            .get(index)
            .map_or(const { &Value::JUNK }, |argument| &argument.value)
    }

    /// The argument with `index`, if it is one fixed size.
    pub(super) fn size(&self, index: usize) -> Option<u64> {
        let size = u32::try_from(self.value(index).as_constant()?).ok()?;
        (size > 0).then_some(size.into())
    }

    pub(super) fn literal_size(&self, index: usize) -> Option<u64> {
        Some(self.0.get(index)?.literal?.1)
    }

    /// How many bytes `extent` has, unless it is open.
    pub(super) fn length(&self, extent: &Extent) -> Option<Interval> {
        let Extent::Bytes { factor, arguments } = extent else {
            return None;
        };
        let times =
            |length: Interval, &index: &usize| length.apply(BinaryOp::Mul, self.count(index));
        Some(
            arguments
                .iter()
                .fold(Interval::constant((*factor).into()), times),
        )
    }

    /// The argument with `index` as a number of bytes or elements. A negative one may be huge.
    pub(super) fn count(&self, index: usize) -> Interval {
        let (value, any) = (self.value(index), Interval::new(0, Offsets::REST.into()));
        match value.is_number() && value.number.is_within(any) {
            true => value.number,
            false => any,
        }
    }
}

impl Run<'_, '_> {
    pub(in crate::analysis::transfer) fn arguments(
        &mut self,
        args: &[Expr],
        state: &State,
    ) -> Arguments {
        let argument = |expr: &Expr| {
            let (array, start) = match expr {
                Expr::Array { size, base } => (Some(*size), &**base),
                _ => (None, expr),
            };
            Argument {
                value: self.eval(expr, state).named(&mut self.symbols),
                scalar: self.scalar_of(expr),
                array,
                is_named: matches!(
                    expr,
                    Expr::Global(_) | Expr::Slot(_) | Expr::Field(..) | Expr::Holder(..)
                ),
                literal: self.literal(start),
            }
        };
        Arguments(args.iter().map(argument).collect())
    }

    fn literal(&self, expr: &Expr) -> Option<(GlobalId, u64)> {
        let Expr::Global(id) = *expr else {
            return None;
        };
        let global = self.analyzer.program.global(id);
        texts::bytes_of(global).and(Some((id, global.size?)))
    }

    /// Arguments of pointer type.
    pub(super) fn pointers(&self, values: impl IntoIterator<Item = Value>) -> Arguments {
        let argument = |value| Argument {
            value,
            scalar: self.pointer_type(),
            array: None,
            is_named: false,
            literal: None,
        };
        Arguments(values.into_iter().map(argument).collect())
    }

    /// A value for each parameter, and then the address of the variadic arguments.
    pub(super) fn parameters(
        &mut self,
        body: &Body,
        function: FunctionId,
        arguments: &Arguments,
        state: &mut State,
    ) -> Vec<Value> {
        let convert = |(index, &reg)| match arguments.0.get(index) {
            Some(Argument { value, scalar, .. }) if *scalar != body.register(reg) => {
                self.compute(|it| it.cast(value.clone(), *scalar, body.register(reg)))
            }
            _ => arguments.value(index).clone(),
        };
        let mut values: Vec<Value> = body.params.iter().enumerate().map(convert).collect();
        if body.variadic.is_some() {
            let cells = self.allocate(Kind::Stack(self.span), function);
            for (index, extra) in (0..).zip(arguments.0.iter().skip(body.params.len())) {
                // `vprintf` takes every address in its list for a string, so this one is seen off now.
                if !matches!(extra.scalar, Scalar::Pointer(_)) && !extra.value.is_number() {
                    self.print(&extra.value, state);
                }
                let cell = self
                    .compute(|it| it.offset(&cells, &Value::constant(index), VARIADIC_CELL as i64));
                let place = self.place(&cell, extra.scalar.size());
                self.store(state, &Write::plain(&place, &extra.value), extra.scalar);
            }
            values.push(cells);
        }
        values
    }
}
