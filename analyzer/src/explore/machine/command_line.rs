//! The arguments of `main`: the user's own, small ones that a search makes up, or any at all.
//!
//! Without a test input, `argc` is an input, and so is a *code* for each word. A code from
//! [`ZERO_CODE`] on stands for a number, and a lower one for a word that the program seems to
//! expect. A proof does not spell the words out. Each is an *opaque word*, which can be printed,
//! compared and converted to a number, with every result that some text would give.

use std::rc::Rc;

use super::cpu::{Cpu, Flow};
use super::{Byte, Executable, Memory, Object, Origin, Pointer, Value};
use crate::explore::Text;
use crate::explore::libc::PROGRAM_NAME;
use crate::ir::{BinaryOp, Call, CompareOp, Expr, InitValue, InstrKind, Program, Scalar};

/// The most words on a command line that a search makes up, with the program's name.
const MOST_WORDS: i128 = 4;
/// The code of the word `0`. The codes of the digits are their characters.
const ZERO_CODE: i128 = b'0' as i128;
const CODE: Scalar = Scalar::Signed(8);
const MOST_EXPECTED: usize = 32;

const WORD: Origin = Origin::Runtime("a word of the command line");
const OPAQUE_WORD: Origin = Origin::Runtime("a text from outside");
/// An opaque word that may lie in a buffer of its thread, which the library overwrites or frees.
pub(super) const FLEETING_WORD: Origin = Origin::Runtime("a text that `strerror` has built");
/// An opaque word has as many unknown bytes as Linux allows in one, and then its number.
const OPAQUE_SIZE: usize = 1 << 17;

/// The arguments of a run, after the program's name.
#[derive(Clone, Debug)]
pub enum CommandLine {
    Words(Vec<Text>),
    /// `main` looks only at `argc`, which is this.
    Count(Value),
}

impl CommandLine {
    /// Where only their number matters, each word is `x`.
    pub fn words(&self) -> Vec<String> {
        const MOST_SHOWN: i128 = 64;
        match *self {
            Self::Words(ref words) => words.iter().map(Text::to_string).collect(),
            Self::Count(Value::Int(count)) if count <= MOST_SHOWN => {
                vec!["x".to_owned(); count as usize - 1]
            }
            Self::Count(Value::Int(count)) => vec![format!("(any {} words)", count - 1)],
            Self::Count(_) => Vec::new(),
        }
    }
}

impl Cpu<'_> {
    /// `argc`, `argv` and `envp`.
    pub(super) fn main_arguments(&mut self) -> Flow<[Value; 3]> {
        let executable = self.machine.executable;
        let [uses_count, uses_words, uses_environment] = executable.main_uses;
        let environment = executable.linked.global("sim_environment");
        let environment = environment.map(|id| Pointer::to(Memory::static_object(id.index())));
        if uses_environment || executable.linked.shows_world() {
            self.consult("the environment");
        }
        let input = &executable.setup.input;
        let (count, words) = if input.is_given() {
            self.spell_out(input.arguments.clone())?
        } else if uses_words && self.world.covers_all() {
            self.any_words()?
        } else if uses_words {
            let words = self.invent_words()?;
            self.spell_out(words)?
        } else if uses_count {
            (self.any_count()?, Value::Unknown)
        } else {
            (Value::Unknown, Value::Unknown)
        };
        Ok([
            count,
            words,
            environment.map_or(Value::Unknown, Value::from),
        ])
    }

    fn note_command_line(&mut self, line: CommandLine) {
        Rc::make_mut(&mut self.state.outside).command_line = Some(Rc::new(line));
    }

    /// `argc`, if there can be up to `most` words. C allows there to be none, not even a name.
    fn word_count(&mut self, most: i128) -> Flow<Value> {
        let least = (!self.world.covers_all()).into();
        let most = if self.world.is_inventive() { most } else { 1 };
        self.setting(Scalar::INT, least, most)
    }

    fn any_count(&mut self) -> Flow<Value> {
        let count = self.word_count(i32::MAX.into())?;
        if !self.world.covers_all() {
            self.note_command_line(CommandLine::Count(count));
        }
        Ok(count)
    }

    fn invent_words(&mut self) -> Flow<Vec<Text>> {
        let count = self.word_count(MOST_WORDS)?;
        let expected = &self.machine.expected_words;
        let mut words = Vec::new();
        for _ in 1..self.number(count)? {
            let code = self.setting(CODE, ZERO_CODE - expected.len() as i128, largest_code())?;
            let is_number = self.test(CompareOp::Ge, CODE, code, Value::Int(ZERO_CODE))?;
            let number = self.number(code)? - ZERO_CODE;
            words.push(match is_number {
                true => Text::from(&number.to_string()),
                false => expected[!number as usize].clone(),
            });
        }
        Ok(words)
    }

    fn spell_out(&mut self, words: Vec<Text>) -> Flow<(Value, Value)> {
        let name = match self.machine.executable.linked.global("sim_program_name") {
            Some(id) => Pointer::to(Memory::static_object(id.index())),
            None => self.word(PROGRAM_NAME.as_bytes())?,
        };
        let mut pointers = vec![name];
        for word in &words {
            pointers.push(self.word(&word.0)?);
        }
        self.note_command_line(CommandLine::Words(words));
        let count = Value::Int(pointers.len() as i128);
        Ok((count, self.word_array(&pointers, true)?))
    }

    fn word(&mut self, text: &[u8]) -> Flow<Pointer> {
        let word = self.runtime_object(WORD, text.len() + 1)?;
        let bytes: Vec<_> = text.iter().copied().map(Byte::known).collect();
        self.write_bytes(word, &bytes).and(Ok(word))
    }

    /// An array that is not `is_whole` lacks the null pointer, so reading on is a fault.
    fn word_array(&mut self, words: &[Pointer], is_whole: bool) -> Flow<Value> {
        let scalar = self.pointer_type();
        let size = scalar.size() as usize;
        let length = words.len() + usize::from(is_whole);
        let array = self.runtime_object(Origin::Runtime("`argv`"), length * size)?;
        for (index, &word) in words.iter().enumerate() {
            self.write(array.plus(index * size), scalar, word.into())?;
        }
        Ok(array.into())
    }

    fn runtime_object(&mut self, origin: Origin, size: usize) -> Flow<Pointer> {
        let object = Object {
            zeroed: true,
            ..Object::new(origin, size as u32)
        };
        self.allocate(object).map(Pointer::to)
    }

    /// Tries each short command line, and for all longer ones their start.
    fn any_words(&mut self) -> Flow<(Value, Value)> {
        let count = self.word_count(i32::MAX.into())?;
        let is_short = self.test(CompareOp::Le, Scalar::INT, count, Value::Int(MOST_WORDS))?;
        let known = match is_short {
            true => self.number(count)?,
            false => MOST_WORDS + 1,
        };
        let mut words = Vec::new();
        for index in 0..known {
            let word = self.opaque_word()?;
            if index > 0 {
                let code = self.setting(CODE, ZERO_CODE + i128::from(i32::MIN), largest_code())?;
                let number = self.wrapping(BinaryOp::Sub, CODE, code, Value::Int(ZERO_CODE));
                self.write(word.plus(OPAQUE_SIZE), CODE, number)?;
            }
            words.push(word);
        }
        Ok((count, self.word_array(&words, is_short)?))
    }

    /// A text of which nothing is known. A write to it is a fault, since its size is not known
    /// either.
    pub(super) fn opaque_word(&mut self) -> Flow<Pointer> {
        self.unknown_text(OPAQUE_WORD)
    }

    pub(super) fn unknown_text(&mut self, origin: Origin) -> Flow<Pointer> {
        let object = Object {
            read_only: true,
            ..Object::new(origin, OPAQUE_SIZE as u32 + CODE.size() as u32)
        };
        self.allocate(object).map(Pointer::to)
    }

    /// Whether a text that a function is about to read is an opaque word.
    pub(super) fn is_opaque(&mut self, address: Value) -> bool {
        let at = address.as_pointer();
        let Some(object) = at.and_then(|at| self.state.memory.get(at.object)) else {
            return false;
        };
        let is_fleeting = object.origin == FLEETING_WORD;
        let is_opaque = is_fleeting || object.origin == OPAQUE_WORD;
        if is_fleeting && object.shared {
            self.doubt_fleeting_word();
        }
        is_opaque
    }

    /// Notes a read of such a word that other threads can reach.
    pub(super) fn doubt_fleeting_word(&mut self) {
        self.rule_out_proof("a shared result of `strerror`, which its thread may overwrite");
    }

    /// Any value of the type, as the conversion of an opaque word. Where a search could spell that
    /// word, it is the word's own number, so that a race which needs it can be replayed. That number
    /// is what `atoi` gives, and any other conversion may differ from it.
    pub(super) fn opaque_number(
        &mut self,
        word: Pointer,
        scalar: Scalar,
        base: i128,
    ) -> Flow<Value> {
        let own = self.read(Pointer::to(word.object).plus(OPAQUE_SIZE), CODE)?;
        let has_own = word.offset == 0 && own != Value::Unknown;
        if has_own && ((scalar, base) == (Scalar::INT, 10) || self.world.imagines()) {
            return Ok(self.convert(scalar, own));
        }
        Ok(self.imagine(scalar))
    }
}

fn largest_code() -> i128 {
    ZERO_CODE + i128::from(i32::MAX)
}

/// The words that a program may want on its command line: the options that it gives to `getopt`,
/// the literals that it compares with, and the name of a file.
pub(super) fn expected_words(executable: &Executable) -> Vec<Text> {
    if !executable.main_uses[1] {
        return Vec::new();
    }
    let program = &*executable.linked.program;
    let bodies = executable
        .linked
        .own_functions()
        .iter()
        .flat_map(|function| &function.body);
    let instrs = bodies
        .flat_map(|body| &body.blocks)
        .flat_map(|block| &block.instrs);
    let mut words = vec![Text::from("input")];
    for instr in instrs {
        let InstrKind::Call(Call {
            callee: Expr::Function(callee),
            args,
            ..
        }) = &instr.kind
        else {
            continue;
        };
        let literals = args.iter().filter_map(|arg| literal(program, arg));
        let found: Vec<Vec<u8>> = match program.function(*callee).name.as_str() {
            "getopt" | "getopt_long" => (literals.flatten())
                .filter(|letter| letter.is_ascii_alphanumeric())
                .map(|&letter| vec![b'-', letter])
                .collect(),
            "strcmp" | "strncmp" | "strcasecmp" => literals.map(<[u8]>::to_vec).collect(),
            _ => continue,
        };
        for word in found.into_iter().map(Text) {
            if words.len() < MOST_EXPECTED && !words.contains(&word) {
                words.push(word);
            }
        }
    }
    words
}

fn literal<'p>(program: &'p Program, expr: &Expr) -> Option<&'p [u8]> {
    match expr {
        Expr::Array { base: inner, .. } | Expr::Cast { value: inner, .. } => {
            literal(program, inner)
        }
        Expr::Global(id) => match &program.global(*id).init.as_ref()?.first()?.value {
            InitValue::Bytes(bytes) => bytes.split(|&byte| byte == 0).next(),
            _ => None,
        },
        _ => None,
    }
}
