//! Tokens and keywords.

use super::Symbol;
use crate::ir::{BinaryOp, CompareOp, Span};

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Tok,
    /// The spelling of an identifier or keyword.
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tok {
    Identifier,
    Number,
    Character,
    String,
    End,
    /// A directive that only the preprocessor understands.
    Directive,
    /// A character that starts no token.
    Stray,
    /// A comment, string or character constant that does not end.
    Unclosed,

    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Semicolon,
    Comma,
    Colon,
    Question,
    Dot,
    Arrow,
    Ellipsis,
    Bang,
    Tilde,
    Increment,
    Decrement,
    AndAnd,
    OrOr,
    Assign,
    Binary(BinaryOp),
    Compound(BinaryOp),
    Compare(CompareOp),

    Alignas,
    Atomic,
    Attribute,
    Auto,
    AutoType,
    Bool,
    Char,
    Complex,
    Const,
    Double,
    Enum,
    Extern,
    Float,
    Inline,
    Int,
    Int128,
    Long,
    Noreturn,
    Restrict,
    Short,
    Signed,
    Static,
    Struct,
    ThreadLocal,
    Typedef,
    Typeof,
    TypeofUnqual,
    Union,
    Unsigned,
    Void,
    Volatile,

    Alignof,
    /// `__alignof__`, which gives the preferred alignment where `_Alignof` gives the least.
    GnuAlignof,
    Asm,
    Break,
    Case,
    Continue,
    Default,
    Do,
    Else,
    Extension,
    For,
    Generic,
    Goto,
    If,
    Imag,
    Label,
    Real,
    Return,
    Sizeof,
    StaticAssert,
    Switch,
    While,
}

impl Tok {
    pub const STAR: Self = Self::Binary(BinaryOp::Mul);

    /// Whether this keyword can be among a declaration's specifiers.
    pub fn is_specifier(self) -> bool {
        use Tok::*;
        matches!(self, Auto | Extern | Static | ThreadLocal | Typedef)
            || matches!(self, Alignas | Attribute | Inline | Noreturn)
            || matches!(self, Atomic | Const | Restrict | Volatile)
            || matches!(self, Bool | Char | Short | Int | Long | Int128)
            || matches!(self, Signed | Unsigned | Float | Double | Complex | Void)
            || matches!(
                self,
                Enum | Struct | Union | Typeof | TypeofUnqual | AutoType
            )
    }

    /// How a message asks for this token.
    pub fn description(self) -> &'static str {
        match self {
            Self::Identifier => "a name",
            Self::String => "a string",
            Self::OpenParen => "`(`",
            Self::CloseParen => "`)`",
            Self::CloseBracket => "`]`",
            Self::OpenBrace => "`{`",
            Self::CloseBrace => "`}`",
            Self::Semicolon => "`;`",
            Self::Comma => "`,`",
            Self::Colon => "`:`",
            Self::Assign => "`=`",
            Self::While => "`while`",
            _ => "another token",
        }
    }
}

/// Each keyword with its spellings.
pub(super) const KEYWORDS: &[(Tok, &[&str])] = &[
    (Tok::Alignas, &["_Alignas"]),
    (Tok::Alignof, &["_Alignof"]),
    (Tok::Asm, &["asm", "__asm", "__asm__"]),
    (Tok::Atomic, &["_Atomic"]),
    (Tok::Attribute, &["__attribute", "__attribute__"]),
    (Tok::Auto, &["auto", "register"]),
    (Tok::AutoType, &["__auto_type"]),
    (Tok::Bool, &["_Bool"]),
    (Tok::Break, &["break"]),
    (Tok::Case, &["case"]),
    (Tok::Char, &["char"]),
    (Tok::Complex, &["_Complex", "__complex", "__complex__"]),
    (Tok::Const, &["const", "__const", "__const__"]),
    (Tok::Continue, &["continue"]),
    (Tok::Default, &["default"]),
    (Tok::Do, &["do"]),
    (Tok::Double, &["double"]),
    (Tok::Else, &["else"]),
    (Tok::Enum, &["enum"]),
    (Tok::Extension, &["__extension__"]),
    (Tok::Extern, &["extern"]),
    (Tok::Float, &["float"]),
    (Tok::For, &["for"]),
    (Tok::Generic, &["_Generic"]),
    (Tok::GnuAlignof, &["__alignof", "__alignof__"]),
    (Tok::Goto, &["goto"]),
    (Tok::If, &["if"]),
    (Tok::Imag, &["__imag", "__imag__"]),
    (Tok::Inline, &["inline", "__inline", "__inline__"]),
    (Tok::Int, &["int"]),
    (Tok::Int128, &["__int128"]),
    (Tok::Label, &["__label__"]),
    (Tok::Long, &["long"]),
    (Tok::Noreturn, &["_Noreturn"]),
    (Tok::Real, &["__real", "__real__"]),
    (Tok::Restrict, &["restrict", "__restrict", "__restrict__"]),
    (Tok::Return, &["return"]),
    (Tok::Short, &["short"]),
    (Tok::Signed, &["signed", "__signed", "__signed__"]),
    (Tok::Sizeof, &["sizeof"]),
    (Tok::Static, &["static"]),
    (Tok::StaticAssert, &["_Static_assert"]),
    (Tok::Struct, &["struct"]),
    (Tok::Switch, &["switch"]),
    (Tok::ThreadLocal, &["_Thread_local", "__thread"]),
    (Tok::Typedef, &["typedef"]),
    (Tok::Typeof, &["typeof", "__typeof", "__typeof__"]),
    (Tok::TypeofUnqual, &["__typeof_unqual__"]),
    (Tok::Union, &["union"]),
    (Tok::Unsigned, &["unsigned"]),
    (Tok::Void, &["void"]),
    (Tok::Volatile, &["volatile", "__volatile", "__volatile__"]),
    (Tok::While, &["while"]),
];

/// The punctuator that `text` starts with, and its length.
pub(super) fn punctuator(text: &[u8]) -> (Tok, usize) {
    use {BinaryOp::*, CompareOp::*};
    let operator = |op, length| match text.get(length) {
        Some(b'=') => (Tok::Compound(op), length + 1),
        _ => (Tok::Binary(op), length),
    };
    match text {
        [b'(', ..] => (Tok::OpenParen, 1),
        [b')', ..] => (Tok::CloseParen, 1),
        [b'[', ..] => (Tok::OpenBracket, 1),
        [b']', ..] => (Tok::CloseBracket, 1),
        [b'{', ..] => (Tok::OpenBrace, 1),
        [b'}', ..] => (Tok::CloseBrace, 1),
        [b';', ..] => (Tok::Semicolon, 1),
        [b',', ..] => (Tok::Comma, 1),
        [b'?', ..] => (Tok::Question, 1),
        [b'~', ..] => (Tok::Tilde, 1),
        [b':', b'>', ..] => (Tok::CloseBracket, 2),
        [b':', ..] => (Tok::Colon, 1),
        [b'.', b'.', b'.', ..] => (Tok::Ellipsis, 3),
        [b'.', ..] => (Tok::Dot, 1),
        [b'!', b'=', ..] => (Tok::Compare(Ne), 2),
        [b'!', ..] => (Tok::Bang, 1),
        [b'=', b'=', ..] => (Tok::Compare(Eq), 2),
        [b'=', ..] => (Tok::Assign, 1),
        [b'+', b'+', ..] => (Tok::Increment, 2),
        [b'+', ..] => operator(Add, 1),
        [b'-', b'-', ..] => (Tok::Decrement, 2),
        [b'-', b'>', ..] => (Tok::Arrow, 2),
        [b'-', ..] => operator(Sub, 1),
        [b'*', ..] => operator(Mul, 1),
        [b'/', ..] => operator(Div, 1),
        [b'%', b'>', ..] => (Tok::CloseBrace, 2),
        [b'%', b':', ..] => (Tok::Directive, 2),
        [b'%', ..] => operator(Rem, 1),
        [b'^', ..] => operator(Xor, 1),
        [b'&', b'&', ..] => (Tok::AndAnd, 2),
        [b'&', ..] => operator(And, 1),
        [b'|', b'|', ..] => (Tok::OrOr, 2),
        [b'|', ..] => operator(Or, 1),
        [b'<', b'<', ..] => operator(Shl, 2),
        [b'<', b'=', ..] => (Tok::Compare(Le), 2),
        [b'<', b':', ..] => (Tok::OpenBracket, 2),
        [b'<', b'%', ..] => (Tok::OpenBrace, 2),
        [b'<', ..] => (Tok::Compare(Lt), 1),
        [b'>', b'>', ..] => operator(Shr, 2),
        [b'>', b'=', ..] => (Tok::Compare(Ge), 2),
        [b'>', ..] => (Tok::Compare(Gt), 1),
        _ => (Tok::Stray, 1),
    }
}
