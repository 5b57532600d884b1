//! `rand` and `random`.
//!
//! A proof takes any result, and so does a search under `--sv-comp`, where these functions stand
//! for inputs. Any other search gets glibc's own sequence for the seed. A schedule of version 1
//! brings a sequence of its own, which C allows as long as no seed can have been used twice.

use std::rc::Rc;

use super::Function;
use crate::explore::machine::Value;
use crate::explore::machine::cpu::{Cpu, Flow, unmodelled};
use crate::ir::Scalar;

const DEGREE: usize = 31;
const SEPARATION: usize = 3;

/// Each word is the sum of the 31st and the 3rd before it.
#[derive(Clone, Debug)]
pub struct Generator {
    words: [u32; DEGREE],
    oldest: usize,
}

impl Generator {
    fn new(seed: u32) -> Self {
        let mut words = [seed.max(1); DEGREE];
        for index in 1..DEGREE {
            let product = 16807 * i64::from(words[index - 1] as i32);
            words[index] = product.rem_euclid(i32::MAX.into()) as u32;
        }
        let mut generator = Self {
            words,
            oldest: SEPARATION,
        };
        (0..10 * DEGREE).for_each(|_| _ = generator.next());
        generator
    }

    fn next(&mut self) -> u32 {
        let recent = self.words[(self.oldest + DEGREE - SEPARATION) % DEGREE];
        let word = self.words[self.oldest].wrapping_add(recent);
        self.words[self.oldest] = word;
        self.oldest = (self.oldest + 1) % DEGREE;
        word >> 1
    }
}

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "rand" | "random" => |cpu, _| cpu.random(),
        "srand" | "srandom" => |cpu, args| cpu.seed(args.get(0)),
        _ => return None,
    })
}

impl Cpu<'_> {
    fn takes_any_random_number(&self) -> bool {
        self.machine.sv_comp || self.world.covers_all()
    }

    fn seed(&mut self, seed: Value) -> Flow<Value> {
        self.gate_access()?;
        if !self.takes_any_random_number() {
            if self.machine.executable.setup.has_free_random
                && self.state.outside.generator.is_some()
            {
                return unmodelled("a second seed, which may repeat the numbers so far");
            }
            let generator = Generator::new(self.number(seed)? as u32);
            self.extra_cost += 64;
            Rc::make_mut(&mut self.state.outside).generator = Some(Rc::new(generator));
        }
        Ok(Value::ZERO)
    }

    fn random(&mut self) -> Flow<Value> {
        self.gate_access()?;
        if self.takes_any_random_number() {
            return self.input(Scalar::INT, 0, i32::MAX.into());
        }
        let generator = &mut Rc::make_mut(&mut self.state.outside).generator;
        let generator = generator.get_or_insert_with(|| Rc::new(Generator::new(1)));
        let number = Value::Int(Rc::make_mut(generator).next().into());
        if self.machine.executable.setup.has_free_random {
            return self.input(Scalar::INT, 0, i32::MAX.into());
        }
        // The script of a race that a proof has met holds an answer here.
        self.setting(Scalar::INT, 0, i32::MAX.into())
            .and(Ok(number))
    }
}
