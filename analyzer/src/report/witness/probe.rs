//! Makes a witness's constraints part of the program, so that passing one is a call like any other.
//!
//! A constraint is C over the variables in scope, and only the front end can read that. So its text
//! is put into the preprocessed program, as a *probe* that changes no value:
//!
//! ```c
//! PROBE(x == 5); y = x;                               // an assumption before `y = x;`
//! if (PROBE(a < b)) ...                               // a branching
//! x = ({ __auto_type r = f(); PROBE(r == 5); r; });   // the return from `f`
//! ```
//!
//! `PROBE(c)` is `((c) ? yes() : no())`, where these return 1 and 0. A constraint that could have an
//! effect is refused, so the probed program has no execution that the program itself lacks.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::syntax::{CONTROL_KEYWORDS, Syntax, Token};
use crate::frontend;
use crate::ir::{Instr, InstrKind, Program, Span};

const DEFINITIONS: &str =
    "static int __witness_yes(void) { return 1; } static int __witness_no(void) { return 0; } ";
const OUTCOMES: [&str; 2] = ["__witness_no()", "__witness_yes()"];
const VALUE: &str = "__witness_value";

/// Text to put around a part of the program. The outcomes of the probe are in `after`.
#[derive(PartialEq, Eq)]
struct Probe {
    around: Range<usize>,
    before: String,
    after: String,
}

fn probe_of(condition: &str) -> String {
    format!("(({condition}{}", end_of_probe())
}

fn end_of_probe() -> String {
    format!(") ? {} : {})", OUTCOMES[1], OUTCOMES[0])
}

/// The probes for one program. Each method gives the index of its probe.
pub(super) struct Probes<'a> {
    program: &'a Program,
    syntax: OnceCell<Syntax<'a>>,
    all: Vec<Probe>,
}

impl<'a> Probes<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self {
            program,
            syntax: OnceCell::new(),
            all: Vec::new(),
        }
    }

    fn syntax(&self) -> &Syntax<'a> {
        self.syntax
            .get_or_init(|| Syntax::new(self.program.sources.all()))
    }

    fn tokens_that(&self, is_wanted: impl Fn(usize, &Token) -> bool) -> Vec<(usize, Span)> {
        let tokens = self.syntax().tokens().iter().enumerate();
        let span = |token: &Token| Span {
            start: token.offset as u32,
            end: (token.offset + token.text.len()) as u32,
        };
        let wanted = tokens.filter(|(index, token)| is_wanted(*index, token));
        wanted.map(|(index, token)| (index, span(token))).collect()
    }

    /// The index and span of each token before which an assumption can stand.
    pub fn statements(&self) -> Vec<(usize, Span)> {
        let (syntax, tokens) = (self.syntax(), self.syntax().tokens());
        let heads =
            (1..tokens.len()).filter(|&open| CONTROL_KEYWORDS.contains(&tokens[open - 1].text));
        let mut is_in_head = vec![false; tokens.len()];
        for open in heads {
            is_in_head[open..=syntax.closing(open).unwrap_or(open)].fill(true);
        }
        self.tokens_that(|index, token| {
            token.statement == index && !is_in_head[index] && token.text != "else"
        })
    }

    /// The same for the tokens that branch.
    pub fn branchings(&self) -> Vec<(usize, Span)> {
        self.tokens_that(|_, token| token.text == "?" || CONTROL_KEYWORDS.contains(&token.text))
    }

    /// For `condition` before the statement that starts with this token.
    pub fn assumption(&mut self, token: usize, condition: &str) -> Result<usize, String> {
        let (tokens, probe) = (self.syntax().tokens(), probe_of(&harmless(condition)?));
        let at = tokens[token].offset;
        let after = match tokens[..token].last().map(|before| before.text) {
            // The body of an `if` or a loop must stay one statement.
            Some(")" | "else" | "do" | ":") => format!("if ({probe}, 0) ; else "),
            _ => format!("{probe}; "),
        };
        Ok(self.add(at..at, String::new(), after))
    }

    /// For `condition`, in which `\result` stands for the value of the call.
    pub fn result(&mut self, call: Span, condition: &str) -> Result<usize, String> {
        self.value(
            call.start as usize..call.end as usize,
            &condition.replace("\\result", VALUE),
        )
    }

    fn value(&mut self, around: Range<usize>, condition: &str) -> Result<usize, String> {
        let after = format!("); {}; {VALUE}; }})", probe_of(&harmless(condition)?));
        Ok(self.add(around, format!("({{ __auto_type {VALUE} = (0, "), after))
    }

    /// For the branching at this token. Also gives the outcome that stands for `value`.
    pub fn branching(&mut self, token: usize, value: &str) -> Result<(usize, bool), String> {
        let tokens = self.syntax().tokens();
        let condition = self.condition(token).filter(|range| !range.is_empty());
        let condition = condition.ok_or("the branching there has no condition")?;
        let last = &tokens[condition.end - 1];
        let around = tokens[condition.start].offset..last.offset + last.text.len();
        if tokens[token].text == "switch" {
            let condition = match value.trim() {
                "default" => {
                    self.cases(token)
                        .iter()
                        .map(|case| format!("{VALUE} != ({case}) && "))
                        .collect::<String>()
                        + "1"
                }
                value => format!("{VALUE} == ({})", harmless(value)?),
            };
            return Ok((self.value(around, &condition)?, true));
        }
        let side = value.trim().to_lowercase().parse();
        let side = side.map_err(|_| "its constraint is neither true nor false")?;
        Ok((self.add(around, "((".to_owned(), end_of_probe()), side))
    }

    /// The tokens of the controlling expression of the branching at `token`.
    fn condition(&self, token: usize) -> Option<Range<usize>> {
        let (syntax, tokens) = (self.syntax(), self.syntax().tokens());
        if tokens[token].text == "?" {
            // In `a ?: b`, the condition is also a value.
            return (tokens.get(token + 1)?.text != ":")
                .then(|| start_of_condition(tokens, token)..token);
        }
        let inner = token + 2..syntax.closing(token + 1)?;
        if tokens[token].text != "for" {
            return Some(inner);
        }
        match inner
            .filter(|&index| tokens[index].text == ";")
            .collect::<Vec<_>>()[..]
        {
            [first, second] => Some(first + 1..second),
            _ => None,
        }
    }

    /// The text of the constant of each `case` of the `switch` at `token`.
    fn cases(&self, token: usize) -> Vec<&'a str> {
        let (syntax, tokens) = (self.syntax(), self.syntax().tokens());
        let end_of = |switch: usize| syntax.closing(syntax.closing(switch + 1)? + 1);
        let (mut cases, mut index, end) = (Vec::new(), token + 1, end_of(token).unwrap_or(token));
        while index < end {
            match tokens[index].text {
                "switch" => index = end_of(index).unwrap_or(end),
                "case" => {
                    let colon = tokens[index..].iter().find(|token| token.text == ":");
                    let constant = tokens[index + 1].offset..colon.map_or(0, |colon| colon.offset);
                    cases.extend(self.program.sources.all().get(constant));
                }
                _ => {}
            }
            index += 1;
        }
        cases
    }

    fn add(&mut self, around: Range<usize>, before: String, after: String) -> usize {
        let probe = Probe {
            around,
            before,
            after,
        };
        self.all
            .iter()
            .position(|known| *known == probe)
            .unwrap_or_else(|| {
                self.all.push(probe);
                self.all.len() - 1
            })
    }

    /// The program with the probes in it, if there are any.
    pub fn insert(self) -> Result<Option<Probed>, String> {
        if self.all.is_empty() {
            return Ok(None);
        }
        let sources = &self.program.sources;
        let [file] = sources.files().collect::<Vec<_>>()[..] else {
            return Err(
                "the witness has constraints, which are followed only in a program of one file"
                    .to_owned(),
            );
        };
        // At one offset, what ends there comes first, the innermost first; then a probe that is
        // around nothing; then what starts there, the outermost first.
        let mut pieces = vec![(
            (self.syntax().tokens()[0].offset, 0, 0, 0),
            DEFINITIONS,
            None,
        )];
        for (index, probe) in self.all.iter().enumerate() {
            let (Range { start, end }, order) = (probe.around.clone(), index as i64);
            let length = (end - start) as i64;
            pieces.push(((start, 2, -length, -order), &probe.before, None));
            pieces.push((
                (end, i32::from(length == 0), length, order),
                &probe.after,
                Some(index),
            ));
        }
        pieces.sort_by_key(|piece| piece.0);
        let (mut text, mut copied) = (String::new(), 0);
        let (mut insertions, mut outcomes) = (Vec::new(), vec![[0; 2]; self.all.len()]);
        for ((offset, ..), piece, probe) in pieces {
            text += &sources.all()[std::mem::replace(&mut copied, offset)..offset];
            if let Some(probe) = probe {
                outcomes[probe] = OUTCOMES.map(|call| text.len() + piece.rfind(call).unwrap_or(0));
            }
            insertions.push((text.len()..text.len() + piece.len(), offset));
            text += piece;
        }
        text += &sources.all()[copied..];
        let program = frontend::load_text(&file.to_string_lossy(), &text, self.program.data_model);
        let program = program
            .map_err(|error| format!("a constraint of the witness is no C there: {error}"))?;
        Ok(Some(Probed {
            program,
            insertions,
            outcomes,
        }))
    }
}

/// The index of the first token of the condition before the `?` at `question`.
fn start_of_condition(tokens: &[Token], question: usize) -> usize {
    let (mut depth, statement) = (0_usize, tokens[question].statement);
    let before = (statement..question)
        .rev()
        .find(|&index| match tokens[index].text {
            ")" | "]" | "}" => {
                depth += 1;
                false
            }
            "(" | "[" | "{" => depth.checked_sub(1).map(|outer| depth = outer).is_none(),
            "," | "?" | ":" | "return" => depth == 0,
            _ => depth == 0 && is_assignment(tokens, index),
        });
    before.map_or(statement, |index| index + 1)
}

/// Whether the token is the `=` of an assignment, and not part of a comparison.
fn is_assignment(tokens: &[Token], index: usize) -> bool {
    let touching = |distance: isize| {
        let token = tokens.get(index.checked_add_signed(distance)?)?;
        (tokens[index].offset.checked_add_signed(distance) == Some(token.offset))
            .then_some(token.text)
    };
    let is_comparison = match [-2, -1, 1].map(touching) {
        [Some("<"), Some("<"), _] | [Some(">"), Some(">"), _] => false,
        [_, Some("=" | "!" | "<" | ">"), _] | [.., Some("=")] => true,
        _ => false,
    };
    tokens[index].text == "=" && !is_comparison
}

/// `condition` on one line, unless it could have an effect or reach out of its parentheses.
fn harmless(condition: &str) -> Result<String, String> {
    const TYPE_ENDS: [&str; 8] = [
        "*", "char", "short", "int", "long", "unsigned", "float", "double",
    ];
    let condition = condition
        .trim()
        .trim_end_matches(';')
        .replace(char::is_control, " ");
    let whole = format!("({condition})");
    let syntax = Syntax::new(&whole);
    let tokens = syntax.tokens();
    let has_effect = |index: usize| {
        let is_cast = index > 1
            && tokens[index - 1].text == ")"
            && TYPE_ENDS.contains(&tokens[index - 2].text);
        matches!(tokens[index].text, "{" | "}" | ";" | "\\" | "\"" | "'")
            || is_assignment(tokens, index)
            || (syntax.opens_call(index) && !is_cast)
            || tokens[index].statement != 0
    };
    let banned = ["++", "--", "//", "/*", "#", "<%", "%:"];
    let is_harmless = !banned.iter().any(|text| condition.contains(text))
        && syntax.closing(0) == Some(tokens.len() - 1)
        && !(0..tokens.len()).any(has_effect);
    match is_harmless {
        true => Ok(condition),
        false => Err("its constraint is not one expression without effects or calls".to_owned()),
    }
}

/// All instructions of a program.
pub(super) fn instrs(program: &Program) -> impl Iterator<Item = &Instr> {
    let bodies = program
        .functions
        .iter()
        .filter_map(|function| function.body.as_ref());
    bodies
        .flat_map(|body| &body.blocks)
        .flat_map(|block| &block.instrs)
}

/// A program with probes.
pub(super) struct Probed {
    pub program: Program,
    /// The bytes of its text that were put in, each with the offset in the original, in order.
    insertions: Vec<(Range<usize>, usize)>,
    /// For each probe, where its calls of `no` and of `yes` start.
    outcomes: Vec<[usize; 2]>,
}

impl Probed {
    /// The span of the call that a probe makes if its condition has the value `side`.
    pub fn outcome(&self, probe: usize, side: bool) -> Option<Span> {
        let start = self.outcomes[probe][usize::from(side)];
        let mut calls =
            instrs(&self.program).filter(|instr| matches!(instr.kind, InstrKind::Call(_)));
        Some(calls.find(|call| call.span.start as usize == start)?.span)
    }

    /// Its spans for these of the original. What a probe itself reads is among them for none.
    pub fn moved(&self, originals: &[Span]) -> Rc<[Span]> {
        let spans = instrs(&self.program).flat_map(|instr| match instr.kind {
            InstrKind::Copy { source_span, .. } => [instr.span, source_span],
            _ => [instr.span; 2],
        });
        let is_moved = |span: &Span| {
            let [start, end] =
                [span.start, span.end].map(|offset| self.original(offset as usize) as u32);
            start < end && originals.contains(&Span { start, end })
        };
        spans.filter(is_moved).collect()
    }

    fn original(&self, offset: usize) -> usize {
        let after = self
            .insertions
            .partition_point(|(inserted, _)| inserted.start <= offset);
        match self.insertions[..after].last() {
            Some((inserted, original)) => original + offset.saturating_sub(inserted.end),
            None => offset,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_expression_without_effects_is_a_constraint() {
        for condition in [
            "x == 5;",
            "a[i] <= p->n && !(b != (int)(c >= 1))",
            "s == ';' ? 1 : sizeof(x)",
        ] {
            assert!(harmless(condition).is_ok(), "{condition}");
        }
        for condition in [
            "x = 5",
            "x <<= 1",
            "x+=1",
            "x++",
            "f(x)",
            "(*f)(x)",
            "a[0](x)",
            "({ 1; })",
            "1) + (1",
            "(1",
            "1 // x",
            "1\n#define x",
            "\"",
            "1; x",
            "x : f (1)",
            "(int){1}",
        ] {
            assert!(harmless(condition).is_err(), "{condition}");
        }
    }

    #[test]
    fn the_condition_of_a_question_mark_starts_after_what_binds_less_tightly() {
        for text in [
            "a = S == f(b, c) ? 1 : 2;",
            "g(a, S[b ] <= 1 ? 1 : 2);",
            "return S ? 1 : 2;",
            "a <<= S ? 1 : 2;",
        ] {
            let syntax = Syntax::new(text);
            let question = syntax
                .tokens()
                .iter()
                .position(|token| token.text == "?")
                .unwrap();
            assert_eq!(
                syntax.tokens()[start_of_condition(syntax.tokens(), question)].text,
                "S"
            );
        }
    }
}
