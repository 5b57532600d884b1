//! The `__builtin_ia32_*` functions, of which `<immintrin.h>` makes its intrinsics.
//!
//! There are thousands, and nothing declares them. One that takes a vector computes some value from
//! its operands, and touches memory only through a pointer among them. Its result counts as a
//! `long long` until it is converted to a vector, as the headers do at once.

use super::Parser;
use crate::frontend::ast::{Assembly, NodeId, NodeKind, Statement, StatementsId};
use crate::frontend::error::Checked;
use crate::frontend::is_listed;
use crate::frontend::lex::Symbol;
use crate::frontend::types::{IntKind, Kind, Type};
use crate::ir::{Order, Span};

const RESULT: Type = Type::integer(IntKind::LongLong);
/// Those that compute a value, and take no vector.
const ON_SCALARS: &str = "vec_init_* crc32* bsr* rol* ror* pdep_* pext_* bzhi_* bextr* lzcnt_* tzcnt_* \
    cvtmask2* broadcastm* kand* kor* kxor* kxnor* knot* kadd* kshift* kunpck* kmov* ktest* stmxcsr";
/// Those that take a pointer, and no vector.
const ON_POINTERS: &str = "vbroadcast* addcarryx_* sbb_* rdrand* rdseed* rdtscp";

impl Parser<'_> {
    /// `None` if `name`, which has lost its `ia32_`, is left to the library table.
    pub(super) fn intrinsic(
        &mut self,
        name: &str,
        arguments: &[NodeId],
        span: Span,
    ) -> Checked<Option<NodeId>> {
        let types = &self.ast.types;
        let is_vector = |&node: &NodeId| matches!(types.kind(self.ty(node)), Kind::Vector(..));
        let is_pointer = |&node: &NodeId| types.pointee(self.ty(node)).is_some();
        let (has_vector, has_pointer) = (
            arguments.iter().any(is_vector),
            arguments.iter().any(is_pointer),
        );
        if arguments
            .iter()
            .any(|&node| types.size(self.ty(node)).is_none_or(|size| size > 64))
        {
            return Ok(None);
        }
        Ok(Some(match (name, arguments) {
            ("mfence", []) => self.fence(Order::SeqCst, span),
            ("lfence" | "sfence", []) => self.fence(Order::Unclear, span),
            (
                "emms" | "femms" | "vzeroupper" | "vzeroall" | "clflush" | "clflushopt" | "clwb"
                | "prefetch",
                _,
            ) => {
                let nothing = self.nothing(span);
                self.hinted(nothing, arguments, span)
            }
            (_, &[vector, index]) if name.starts_with("vec_ext_") && is_vector(&vector) => {
                let lane = self.subscript(vector, index, span)?;
                self.rvalue(lane, span)
            }
            ("loadhps" | "loadlps" | "loadhpd" | "loadlpd", &[vector, pointer]) => {
                let half = self.deref_as(pointer, RESULT, span)?;
                self.opaque(&[vector, half], RESULT, span)
            }
            ("storehps" | "storelps", &[pointer, vector]) => {
                let (target, half) = (
                    self.deref_as(pointer, RESULT, span)?,
                    self.opaque(&[vector], RESULT, span),
                );
                self.assign(target, half, span)?
            }
            ("lddqu" | "lddqu256" | "movntdqa" | "movntdqa256" | "movntdqa512", &[pointer]) => {
                let bits = name
                    .trim_start_matches(char::is_alphabetic)
                    .parse()
                    .unwrap_or(128);
                let ty = self.ast.types.add(Kind::Vector(RESULT, bits / 64));
                let whole = self.deref_as(pointer, ty, span)?;
                self.rvalue(whole, span)
            }
            (_, &[pointer, value]) if name.starts_with("movnt") => {
                let target = self.deref_as(pointer, self.value_type(value), span)?;
                self.assign(target, value, span)?
            }
            _ if has_pointer && (has_vector || is_listed(ON_POINTERS, name)) => {
                self.touching_memory(arguments, span)
            }
            _ if !has_pointer && (has_vector || is_listed(ON_SCALARS, name)) => {
                self.opaque(arguments, RESULT, span)
            }
            _ => return Ok(None),
        }))
    }

    /// A masked access, a gather or the like. As inline assembly does, it may read and write all
    /// that its operands reach.
    fn touching_memory(&mut self, arguments: &[NodeId], span: Span) -> NodeId {
        let mut arguments = arguments.to_vec();
        let mut setup = Vec::from_iter(self.bind_in_any_order(&mut arguments, span));
        let arguments: Vec<_> = arguments
            .iter()
            .map(|&argument| self.bind(argument, &mut setup))
            .collect();
        let address = self.void_pointer();
        let inputs = arguments.iter().map(|&argument| {
            match self.ast.types.is_aggregate(self.ty(argument)) {
                true => self.opaque(&[argument], RESULT, span),
                false => argument,
            }
        });
        let inputs = inputs.collect();
        let loaded = self.new_local(Symbol::TEMPORARY, span, address);
        let loaded = self.local(loaded, span);
        let assembly = Assembly {
            span,
            inputs,
            outputs: vec![(loaded, false)],
            ..Assembly::default()
        };
        let statements = StatementsId::new(self.ast.statements.len());
        self.ast
            .statements
            .push(vec![Statement::Assembly(Box::new(assembly))]);
        setup.push(self.node(NodeKind::Statements(statements, None), Type::VOID, span));
        let result = self.opaque(&[&arguments[..], &[loaded]].concat(), RESULT, span);
        self.sequence(&setup, result, span)
    }

    /// `node` as a vector of type `ty`, if it is the result of one of these functions.
    pub(super) fn as_untyped_result(&mut self, node: NodeId, ty: Type) -> Option<NodeId> {
        let (span, is_vector) = (
            self.span(node),
            matches!(self.ast.types.kind(ty), Kind::Vector(..)),
        );
        if !is_vector || self.shape(ty).is_none() || self.ty(node) != RESULT {
            return None;
        }
        let kind = match self.ast[node].kind {
            NodeKind::Opaque(operands) => NodeKind::Opaque(operands),
            NodeKind::Comma(first, result) => {
                NodeKind::Comma(first, self.as_untyped_result(result, ty)?)
            }
            _ => return None,
        };
        Some(self.node(kind, ty, span))
    }
}
