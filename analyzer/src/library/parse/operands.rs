//! What clauses are about: pointers, and the memory that they point to.

use smallvec::SmallVec;

use super::{Parsed, Parser};
use crate::library::description::{Extent, Memory, Pointer};
use crate::library::glibc::Opaque;

/// More bytes than any object has.
const ANY_LENGTH: u64 = 1 << 48;

impl Parser {
    /// The name of a parameter.
    pub(super) fn argument(&mut self) -> Parsed<usize> {
        let mut parameters = self.parameters.iter();
        let position = |name| parameters.position(|parameter| parameter.name == name);
        self.words.word_that("a parameter", position)
    }

    /// `pointer {| pointer}`
    pub(super) fn pointers(&mut self) -> Parsed<Pointer> {
        let mut all = vec![self.pointer()?];
        while self.words.eat("|") {
            all.push(self.pointer()?);
        }
        Ok(match all.len() {
            1 => all.remove(0),
            _ => Pointer::Either(all),
        })
    }

    /// `argument | ... | number | @state | @@state | $variable | word | word(operands)`
    fn pointer(&mut self) -> Parsed<Pointer> {
        if let Some((name, argument)) = &self.binding
            && self.words.eat(name)
        {
            return Ok(argument.clone());
        }
        if let Ok(index) = self.argument() {
            return Ok(Pointer::Argument(index));
        }
        if self.words.eat("...") {
            return Ok(Pointer::Rest);
        }
        let mut ahead = self.words;
        if let Ok(number) = ahead.number() {
            self.words = ahead;
            return Ok(Pointer::Number(number));
        }
        let named = [
            ("@@", Pointer::ThreadState as fn(_) -> _),
            ("@", Pointer::State),
            ("$", Pointer::Variable),
        ];
        if let Some((_, pointer)) = named.into_iter().find(|sign| self.words.eat(sign.0)) {
            return self.words.word().map(pointer);
        }
        let start = self.words;
        let inner = |parser: &mut Self| parser.in_brackets(Self::pointers).map(Box::new);
        Ok(match self.words.word()? {
            "null" => Pointer::Null,
            "arguments" => Pointer::ProgramArguments,
            "constant" => Pointer::Constant,
            "new" => Pointer::New { linked: false },
            "new_linked" => Pointer::New { linked: true },
            "received" => Pointer::Received,
            "unknown" => Pointer::Unknown,
            "load" => Pointer::Load(Box::new(self.in_brackets(Self::memory)?)),
            "within" => self.in_brackets(Self::within)?,
            "reach" => Pointer::Reach(inner(self)?),
            "kept" => Pointer::Kept(inner(self)?),
            "handle" => Pointer::Handle(inner(self)?),
            _ => return Err(start.error("a parameter or another pointer")),
        })
    }

    /// `pointers [by argument]`
    fn within(&mut self) -> Parsed<Pointer> {
        let start = Box::new(self.pointers()?);
        let step = self.words.eat("by").then(|| self.argument());
        Ok(Pointer::Within(start, step.transpose()?))
    }

    /// `pointers | pointers[] | pointers[...] | pointers[factor {* factor}]`
    ///
    /// With no brackets it is one object of the type that the parameter is declared to point to.
    pub(super) fn memory(&mut self) -> Parsed<Memory> {
        let at = self.pointers()?;
        let item = match at {
            Pointer::Argument(index) => self.parameters[index].item,
            _ => None,
        };
        let (mut factor, mut arguments) = (item, SmallVec::new());
        if self.words.eat("[") {
            factor = None;
            if self.words.eat("...") {
                factor = Some(ANY_LENGTH);
                self.words.expect("]")?;
            } else if !self.words.eat("]") {
                factor = self.product(item, &mut arguments)?;
                self.words.expect("]")?;
            }
        }
        let extent = factor.map_or(Extent::Open, |factor| Extent::Bytes { factor, arguments });
        Ok(Memory { at, extent })
    }

    /// `factor {* factor}`, where a factor is `number | argument | item | word | type`. The result
    /// is the product of the constant ones, unless the size of an `item` is needed and unknown.
    fn product(
        &mut self,
        item: Option<u64>,
        arguments: &mut SmallVec<[usize; 2]>,
    ) -> Parsed<Option<u64>> {
        let factor = if let Ok(argument) = self.argument() {
            arguments.push(argument);
            Some(1)
        } else if self.words.eat("item") {
            item
        } else if self.words.eat("word") {
            Some(self.model.pointer().size())
        } else if let Ok(opaque) = self.words.word_that("", opaque_type) {
            self.description.object.get_or_insert(opaque);
            Some(opaque.size(self.model).into())
        } else {
            Some(self.words.word_that("a size", |word| word.parse().ok())?)
        };
        let rest = match self.words.eat("*") {
            true => self.product(item, arguments)?,
            false => Some(1),
        };
        Ok(factor.zip(rest).map(|(a, b)| a.saturating_mul(b)))
    }

    /// `( item )`
    pub(super) fn in_brackets<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.words.expect("(")?;
        let inside = item(self)?;
        self.words.expect(")")?;
        Ok(inside)
    }
}

fn opaque_type(name: &str) -> Option<Opaque> {
    Some(match name {
        "pthread_mutex_t" => Opaque::Mutex,
        "pthread_mutexattr_t" => Opaque::MutexAttributes,
        "pthread_cond_t" => Opaque::Condition,
        "pthread_condattr_t" => Opaque::ConditionAttributes,
        "pthread_rwlock_t" => Opaque::RwLock,
        "pthread_rwlockattr_t" => Opaque::RwLockAttributes,
        "pthread_spinlock_t" => Opaque::SpinLock,
        "pthread_barrier_t" => Opaque::Barrier,
        "pthread_barrierattr_t" => Opaque::BarrierAttributes,
        "pthread_once_t" => Opaque::Once,
        "pthread_attr_t" => Opaque::ThreadAttributes,
        "sem_t" => Opaque::Semaphore,
        "jmp_buf" => Opaque::JumpBuffer,
        "sigset_t" => Opaque::SignalSet,
        _ => return None,
    })
}
