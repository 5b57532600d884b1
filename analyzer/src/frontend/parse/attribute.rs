//! GNU and C23 attributes. Each is honoured, known to be harmless, or rules out a proof.

use std::borrow::Cow;

use super::Parser;
use super::scope::{Binding, Namespace};
use crate::frontend::ast::EntityId;
use crate::frontend::build::is_harmless_optimization;
use crate::frontend::error::{Checked, Fault, quoted};
use crate::frontend::is_listed;
use crate::frontend::lex::{Symbol, Tok, literal};
use crate::frontend::types::{FloatKind, Kind, Type};
use crate::ir::Caveat;

/// What `aligned` means without an argument.
const BIGGEST_ALIGNMENT: u32 = 16;
const MAX_ALIGNMENT: u32 = 1 << 28;
const DEFAULT_PRIORITY: u32 = 65535;

/// These steer diagnostics, optimisation or the calling convention, or promise what the code must
/// keep anyway. The most frequent come first.
const HARMLESS: &str = "nothrow leaf nonnull const pure malloc alloc_size alloc_align access format \
    format_arg warn_unused_result deprecated unused used artificial target visibility regparm \
    noinline noclone noipa no_icf flatten hot cold may_alias nonstring sentinel returns_nonnull \
    fallthrough nodiscard maybe_unused unavailable warning error assume assume_aligned \
    designated_init warn_if_not_aligned warn_unused counted_by strict_flex_array fd_arg* \
    null_terminated_string_arg tainted_args unsequenced reproducible likely unlikely musttail \
    cdecl stdcall fastcall thiscall sseregparm ms_abi sysv_abi force_align_arg_pointer \
    no_caller_saved_registers preserve_* gcc_struct common nocommon tls_model retain \
    externally_visible no_reorder noplt nocf_check cf_check indirect_* function_return \
    target_clones simd no_sanitize* no_address_safety_analysis disable_sanitizer_instrumentation \
    no_instrument_function no_profile_instrument_function no_split_stack no_stack_* stack_protect \
    zero_call_used_regs patchable_function_entry uninitialized nodebug min_vector_width optnone \
    minsize no_builtin nomerge noescape annotate availability diagnose_if flag_enum \
    enum_extensibility analyzer_noreturn ownership_* align_value \
    capability lockable scoped_lockable guarded_* pt_guarded_* acquire_* acquired_* release_* \
    requires_* try_acquire_* assert_* exclusive_* shared_lock* shared_trylock_function \
    unlock_function locks_excluded lock_returned no_thread_safety_analysis";
/// These change what the program does. The compiler ignores a name that it does not know, so
/// beside any other attribute a race can still be confirmed.
const UNMODELLED: &str = "ifunc ms_struct scalar_storage_order naked interrupt copy symver noinit \
    persistent hardbool overloadable ext_vector_type address_space enable_if pass_object_size";

#[derive(Clone, Copy, Default)]
pub struct Attributes {
    pub aligned: Option<u32>,
    pub mode: Option<Symbol>,
    pub vector_size: Option<u32>,
    pub cleanup: Option<EntityId>,
    /// With its priority.
    pub constructor: Option<u32>,
    pub destructor: Option<u32>,
    pub alias: Option<Symbol>,
    /// The `asm` label.
    pub label: Option<Symbol>,
    pub section: Option<Symbol>,
    pub gnu_inline: bool,
    pub always_inline: bool,
    pub returns_twice: bool,
    pub packed: bool,
    pub weak: bool,
    pub weak_reference: bool,
    pub no_return: bool,
    pub transparent_union: bool,
}

fn without_underscores(name: &str) -> &str {
    let inner = name
        .strip_prefix("__")
        .and_then(|name| name.strip_suffix("__"));
    inner.unwrap_or(name)
}

impl Parser<'_> {
    pub(super) fn at_standard_attribute(&mut self) -> bool {
        self.at(Tok::OpenBracket) && self.peek().kind == Tok::OpenBracket
    }

    /// attributes = ("__attribute__" "((" attribute-list "))" | "[[" attribute-list "]]")*
    #[inline]
    pub(super) fn attributes(&mut self, found: &mut Attributes) -> Checked<()> {
        while self.at(Tok::Attribute) || self.at_standard_attribute() {
            self.attribute_list(found)?;
        }
        Ok(())
    }

    pub(super) fn skip_attributes(&mut self) -> Checked<()> {
        self.attributes(&mut Attributes::default())
    }

    fn attribute_list(&mut self, found: &mut Attributes) -> Checked<()> {
        let (open, close) = match self.eat(Tok::Attribute) {
            true => (Tok::OpenParen, Tok::CloseParen),
            false => (Tok::OpenBracket, Tok::CloseBracket),
        };
        self.expect(open)?;
        self.expect(open)?;
        loop {
            if self.token.symbol != Symbol::TEMPORARY {
                self.attribute(found)?;
            }
            if !self.eat(Tok::Comma) {
                break;
            }
        }
        self.expect(close)?;
        self.expect(close).map(drop)
    }

    /// attribute = (word "::")? word ("(" arguments ")")?
    fn attribute(&mut self, found: &mut Attributes) -> Checked<()> {
        let mut word = self.advance();
        if self.eat(Tok::Colon) {
            self.expect(Tok::Colon)?;
            word = self
                .expect(Tok::Identifier)
                .or_else(|_| self.expect(Tok::Const))?;
        }
        let name = without_underscores(self.spelling(word.symbol));
        match name {
            "packed" => found.packed = true,
            "weak" => found.weak = true,
            "weakref" => found.weak_reference = true,
            "noreturn" | "_Noreturn" => found.no_return = true,
            "transparent_union" => found.transparent_union = true,
            "constructor" => found.constructor = Some(DEFAULT_PRIORITY),
            "destructor" => found.destructor = Some(DEFAULT_PRIORITY),
            "gnu_inline" => found.gnu_inline = true,
            "always_inline" => found.always_inline = true,
            "returns_twice" => found.returns_twice = true,
            "aligned" | "vector_size" | "mode" | "alias" | "cleanup" | "section" | "optimize" => {}
            _ if is_listed(HARMLESS, name) => {}
            _ => self.ast.caveats.push(Caveat {
                reason: format!("the attribute {}", quoted(name)),
                span: Some(word.span),
                doubts_executions: is_listed(UNMODELLED, name),
            }),
        }
        if self.eat(Tok::OpenParen) && !self.eat(Tok::CloseParen) {
            if self.attribute_argument(name, found)? {
                self.expect(Tok::CloseParen)?;
            } else {
                self.skip_balanced(Tok::OpenParen, Tok::CloseParen)?;
            }
        } else if name == "aligned" {
            found.aligned = found.aligned.max(Some(BIGGEST_ALIGNMENT));
        }
        Ok(())
    }

    /// False, with nothing read, if the argument does not matter.
    fn attribute_argument(&mut self, name: &str, found: &mut Attributes) -> Checked<bool> {
        let span = self.token.span;
        match name {
            "aligned" => found.aligned = found.aligned.max(self.alignment()?),
            "vector_size" => found.vector_size = self.alignment()?,
            "mode" => found.mode = Some(self.expect(Tok::Identifier)?.symbol),
            "constructor" => found.constructor = Some(self.integer_constant()? as u32),
            "destructor" => found.destructor = Some(self.integer_constant()? as u32),
            "alias" | "weakref" => found.alias = Some(self.quoted_name()?),
            "cleanup" => {
                let name = self.expect(Tok::Identifier)?.symbol;
                match self.scopes.lookup(Namespace::Ordinary, name) {
                    Some(Binding::Entity(function)) => found.cleanup = Some(function),
                    Some(Binding::Value(_)) => {
                        self.refuse_program(span, "a nested function as a cleanup");
                    }
                    _ => return Err(self.misused(name, span, "is not a function")),
                }
            }
            "section" => found.section = Some(self.quoted_name()?),
            "optimize" => {
                while !self.at(Tok::CloseParen) && !self.at(Tok::End) {
                    self.advance();
                }
                let options = self.lexer.text(self.span_from(span));
                if !is_harmless_optimization(options) {
                    self.refuse_program(span, format!("the optimisation {}", quoted(options)));
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A constant power of two, or 0 for none.
    pub(super) fn alignment(&mut self) -> Checked<Option<u32>> {
        let span = self.token.span;
        match u32::try_from(self.integer_constant()?) {
            Ok(0) => Ok(None),
            Ok(align @ ..=MAX_ALIGNMENT) if align.is_power_of_two() => Ok(Some(align)),
            _ => Err(Fault::new(span, "this is not a power of two up to 2^28")),
        }
    }

    /// A linker's name in string literals. Headers put an empty prefix in front of it.
    pub(super) fn quoted_name(&mut self) -> Checked<Symbol> {
        let mut name = Cow::Borrowed("");
        loop {
            let piece = self.expect(Tok::String)?.span;
            name += literal::split_quoted(self.lexer.text(piece)).1;
            if !self.at(Tok::String) {
                return Ok(self.lexer.names.intern_joined(name));
            }
        }
    }

    /// `ty` as the `mode` and `vector_size` attributes change it.
    pub(super) fn resized(&mut self, ty: Type, attributes: &Attributes) -> Checked<Type> {
        let span = self.token.span;
        let mut resized = ty.unqualified();
        if let Some(mode) = attributes.mode {
            let changed = self.in_mode(resized, without_underscores(self.spelling(mode)));
            resized = changed.ok_or_else(|| self.misused(mode, span, "is no mode of this type"))?;
        }
        if let Some(size) = attributes.vector_size {
            let lane = self
                .ast
                .types
                .scalar(resized)
                .map(|lane| lane.size() as u32);
            let lane = lane.filter(|&lane| size.is_multiple_of(lane));
            let lane = lane.ok_or_else(|| Fault::new(span, "no vector has this type and size"))?;
            resized = self.ast.types.add(Kind::Vector(resized, size / lane));
        }
        Ok(resized.qualified(ty.qualifiers()))
    }

    fn in_mode(&mut self, ty: Type, mode: &str) -> Option<Type> {
        let types = &mut self.ast.types;
        let integer = |size| match types.kind(ty) {
            Kind::Int(kind) => types
                .integer_of_size(size, kind.is_signed())
                .map(Type::integer),
            _ => Some(ty).filter(|_| types.size(ty) == Some(size)),
        };
        let float = |letter: u8| match letter {
            b'H' => Some(Type::float(FloatKind::Float16)),
            b'S' => Some(Type::float(FloatKind::Float)),
            b'D' => Some(Type::DOUBLE),
            b'X' => Some(Type::float(FloatKind::LongDouble)),
            b'T' => Some(Type::float(FloatKind::Float128)),
            _ => None,
        };
        match mode.as_bytes() {
            b"QI" | b"byte" => integer(1),
            b"HI" => integer(2),
            b"SI" => integer(4),
            b"DI" => integer(8),
            b"TI" => integer(16),
            b"word" | b"pointer" | b"unwind_word" => integer(types.data_model.pointer().size()),
            &[letter, b'F'] => float(letter),
            &[letter, b'C'] => Some(types.add(Kind::Complex(float(letter)?))),
            [b'V', b'1'..=b'9', ..] => {
                let (lanes, lane) = mode[1..].split_at_checked(mode.len() - 3)?;
                let lanes = lanes.parse::<u8>().ok().filter(|n| n.is_power_of_two())?;
                let lane = self.in_mode(ty, lane)?;
                Some(self.ast.types.add(Kind::Vector(lane, lanes.into())))
            }
            _ => None,
        }
    }
}
