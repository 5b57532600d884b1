//! Thread-specific values.

use std::rc::Rc;

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, undefined};
use crate::explore::machine::{Key, Value, Wait};
use crate::ir::Scalar;
use crate::library::glibc::errno::EAGAIN;
use crate::library::glibc::{PTHREAD_KEYS_MAX, c11};

const KEY: Scalar = Scalar::Unsigned(4);
/// glibc has room in each thread for so many values, and allocates memory for the others.
const KEYS_WITH_ROOM: usize = 32;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "pthread_key_delete" | "tss_delete" => |cpu, args| cpu.delete_key(args),
        _ => return None,
    })
}

impl Cpu<'_> {
    /// Takes the lowest number that is free, as glibc does.
    pub(super) fn create_key(&mut self, args: &Args) -> Flow<Value> {
        let destructor = match args.get(1) {
            Value::Int(0) => None,
            destructor => Some(self.function(destructor)?),
        };
        let keys = &self.state.process.keys;
        let key = keys
            .iter()
            .position(|&key| key == Key::Free)
            .unwrap_or(keys.len());
        self.extra_cost += key as u64 / 16;
        if key >= PTHREAD_KEYS_MAX {
            self.gate(Wait::Sync)?;
            let error = if args.name == "tss_create" {
                c11::THRD_ERROR
            } else {
                EAGAIN
            };
            return Ok(Value::Int(error.into()));
        }
        let at = self.touch(args.get(0), KEY.size(), true, false)?;
        self.gate(Wait::Sync)?;
        self.write(at, KEY, Value::Int(key as i128))?;
        let keys = &mut Rc::make_mut(&mut self.state.process).keys;
        keys.resize(keys.len().max(key + 1), Key::Free);
        keys[key] = Key::Used { destructor };
        Ok(Value::ZERO)
    }

    fn key(&mut self, key: Value) -> Flow<usize> {
        let key = usize::try_from(self.number(key)?).unwrap_or(usize::MAX);
        match self.state.process.keys.get(key) {
            Some(Key::Used { .. }) => Ok(key),
            _ => undefined("a thread-specific key that was not created, or is deleted"),
        }
    }

    fn delete_key(&mut self, args: &Args) -> Flow<Value> {
        let key = self.key(args.get(0))?;
        self.gate(Wait::Sync)?;
        // Using a key is no step of its own, so not every order of the two is explored.
        if self.state.alive > 1 {
            self.rule_out_proof("a key that is deleted while another thread may use it");
        }
        Rc::make_mut(&mut self.state.process).keys[key] = Key::Free;
        self.stack.specifics.remove(&key);
        for stack in self
            .state
            .threads
            .iter_mut()
            .filter_map(|thread| thread.stack.as_mut())
        {
            if stack.specifics.contains_key(&key) {
                let stack = Rc::make_mut(stack);
                stack.specifics.remove(&key);
                stack.outline.take();
            }
        }
        Ok(Value::ZERO)
    }

    pub(super) fn get_specific(&mut self, args: &Args) -> Flow<Value> {
        let key = self.key(args.get(0))?;
        Ok(self
            .stack
            .specifics
            .get(&key)
            .copied()
            .unwrap_or(Value::ZERO))
    }

    pub(super) fn set_specific(&mut self, args: &Args) -> Flow<Value> {
        let key = self.key(args.get(0))?;
        if key >= KEYS_WITH_ROOM && self.machine.allocation_may_fail() {
            self.rule_out_proof("a thread-specific value for which memory may run out");
        }
        match args.get(1) {
            Value::Int(0) => self.stack.specifics.remove(&key),
            value => self.stack.specifics.insert(key, value),
        };
        Ok(Value::ZERO)
    }
}
