//! A recursive-descent parser that checks types as it goes. Its functions are named for the rules
//! of C's grammar, and it accepts what gcc 12 only warns about.

mod assembly;
mod atomic;
mod atomic_access;
mod attribute;
mod builtin;
mod builtin_math;
mod call;
mod cleanup;
mod complex;
mod constant;
mod conversion;
mod declaration;
mod declarator;
mod designator;
mod entity;
mod expression;
mod function;
mod initializer;
mod intrinsic;
mod jump;
mod lanes;
mod linkage;
mod lvalue;
mod node;
mod operator;
mod primary;
mod prototype;
mod scope;
mod specifier;
mod statement;
mod tag;

use super::ast::{Ast, NodeId};
use super::build::Dialect;
use super::error::{Checked, Fault, quoted};
use super::lex::{Lexer, Names, Symbol, Tok, Token};
use super::types::{IntKind, Type, Types};
use super::{MAX_NESTING, Settings};
use crate::ir::{Caveat, Span};

pub struct Parser<'a> {
    settings: Settings,
    /// That of the current unit.
    dialect: Dialect,
    lexer: Lexer<'a>,
    token: Token,
    peeked: Option<Token>,
    /// Where the token before `token` ends.
    previous_end: u32,
    nesting: u16,
    ast: Ast,
    scopes: scope::Scopes,
    function: function::State,
    /// Assignments of variable array lengths, which their declaration or expression will take.
    lengths: Vec<NodeId>,
    in_static_initializer: bool,
    /// The greatest depth of a node since the innermost statement expression began.
    deepest: u16,
    /// How many more items the ranges in initializers may expand to.
    range_budget: u64,
    va_list: Type,
}

impl<'a> Parser<'a> {
    pub fn new(program: &'a str, settings: Settings) -> Self {
        let mut parser = Self {
            settings,
            dialect: Dialect::default(),
            lexer: Lexer::new(program),
            token: Token {
                kind: Tok::End,
                symbol: Symbol::TEMPORARY,
                span: Span::default(),
            },
            peeked: None,
            previous_end: 0,
            nesting: 0,
            ast: Ast::new(Types::new(settings.data_model)),
            scopes: scope::Scopes::new(),
            function: function::State::default(),
            lengths: Vec::new(),
            in_static_initializer: false,
            deepest: 0,
            range_budget: initializer::MAX_RANGE_ITEMS,
            va_list: Type::VOID,
        };
        parser.predeclare();
        parser
    }

    /// translation-unit = external-declaration*
    pub fn unit(&mut self, text: Span, dialect: Dialect) -> Checked<()> {
        let first = self.ast.entities.len();
        self.dialect = dialect;
        self.lexer.start_unit(text);
        self.advance();
        self.scopes.enter();
        while !self.at(Tok::End) {
            self.refuse_parallel_pragma();
            self.external_declaration()?;
        }
        self.refuse_parallel_pragma();
        self.ast.caveats.append(&mut self.lexer.directives.caveats);
        self.finish_linkage(first);
        self.ast.units.push((text, first..self.ast.entities.len()));
        self.scopes.leave_unit();
        Ok(())
    }

    /// One that no statement has taken, such as `threadprivate`, is about a declaration.
    fn refuse_parallel_pragma(&mut self) {
        if std::mem::take(&mut self.lexer.directives.parallel) {
            self.refuse_program(self.token.span, "an OpenMP or OpenACC pragma");
        }
    }

    /// Records something that is not modelled, and matters whether or not its code is reached.
    fn refuse_program(&mut self, span: Span, what: impl Into<String>) {
        self.ast.caveats.push(Caveat {
            reason: what.into(),
            span: Some(span),
            doubts_executions: true,
        });
    }

    /// Plain `char`.
    fn char_type(&self) -> Type {
        match self.dialect.unsigned_char {
            true => Type::integer(IntKind::PlainUChar),
            false => Type::CHAR,
        }
    }

    /// The program, its names, and where its line markers are.
    pub fn finish(self) -> (Ast, Names<'a>, Vec<u32>) {
        (self.ast, self.lexer.names, self.lexer.directives.markers)
    }

    fn advance(&mut self) -> Token {
        let next = self.peeked.take().unwrap_or_else(|| self.lexer.next());
        self.previous_end = self.token.span.end;
        std::mem::replace(&mut self.token, next)
    }

    fn peek(&mut self) -> Token {
        *self.peeked.get_or_insert_with(|| self.lexer.next())
    }

    fn at(&self, kind: Tok) -> bool {
        self.token.kind == kind
    }

    #[inline]
    fn eat(&mut self, kind: Tok) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    fn expect(&mut self, kind: Tok) -> Checked<Token> {
        if self.at(kind) {
            Ok(self.advance())
        } else {
            Err(self.expected(kind.description()))
        }
    }

    fn parenthesized<T>(&mut self, rule: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.expect(Tok::OpenParen)?;
        let result = rule(self)?;
        self.expect(Tok::CloseParen)?;
        Ok(result)
    }

    /// Skips to just past the `close` that matches an `open` already read.
    fn skip_balanced(&mut self, open: Tok, close: Tok) -> Checked<()> {
        let mut depth = 1;
        while depth > 0 {
            match self.token.kind {
                Tok::End | Tok::Directive | Tok::Stray | Tok::Unclosed => {
                    return Err(self.expected(close.description()));
                }
                kind if kind == open => depth += 1,
                kind if kind == close => depth -= 1,
                _ => {}
            }
            self.advance();
        }
        Ok(())
    }

    /// From `start` to the last token read.
    fn span_from(&self, start: Span) -> Span {
        Span {
            start: start.start,
            end: self.previous_end,
        }
    }

    fn spelling(&self, name: Symbol) -> &'a str {
        self.lexer.names.spelling(name)
    }

    /// Every cycle of the grammar passes through here.
    #[inline]
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.nesting == MAX_NESTING {
            return Err(too_deep(self.token.span));
        }
        self.nesting += 1;
        let result = rule(self);
        self.nesting -= 1;
        result
    }

    #[cold]
    fn expected(&self, what: &str) -> Fault {
        let Token { kind, span, .. } = self.token;
        let text = self.lexer.text(span);
        match kind {
            Tok::Unclosed if text.starts_with("/*") => {
                Fault::new(span, "this comment does not end").way_out("close it with `*/`")
            }
            Tok::Unclosed => Fault::new(span, "this quote is not closed on its line"),
            Tok::Stray | Tok::Directive => Fault::new(span, format!("stray {}", quoted(text)))
                .way_out("remove it, or check that this is a C source file"),
            Tok::End => Fault::new(span, format!("expected {what}, but the file ends")),
            _ => Fault::new(span, format!("expected {what}, found {}", quoted(text))),
        }
    }

    /// A fault that says `complaint` of a name.
    #[cold]
    fn misused(&self, name: Symbol, span: Span, complaint: &str) -> Fault {
        Fault::new(span, format!("{} {complaint}", quoted(self.spelling(name))))
    }
}

fn too_deep(span: Span) -> Fault {
    Fault::new(span, format!("nested more than {MAX_NESTING} levels deep"))
        .way_out("split it into several statements or declarations")
}
