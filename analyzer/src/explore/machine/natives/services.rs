//! What the interpreter does for the library's C. prelude.c declares these functions.

use std::rc::Rc;

use super::strings::UNLIMITED;
use super::threads::handle;
use super::{Args, Function};
use crate::explore::libc;
use crate::explore::machine::cpu::{Cpu, Flow, Stop, undefined, unmodelled};
use crate::explore::machine::{
    Channel, Event, Object, Origin, Pointer, Symbol, ThreadId, Value, Wait,
};
use crate::ir::Scalar;

const DONE: Flow<Value> = Ok(Value::ZERO);

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        // These end the run with a noun phrase, or add a verb phrase to its story.
        "sim_unmodelled" => |cpu, args| unmodelled(cpu.phrase(args)?),
        "sim_undefined" => |cpu, args| undefined(cpu.phrase(args)?),
        "sim_tell" => |cpu, args| {
            let phrase = cpu.phrase(args)?;
            cpu.observe(Event::Failure(phrase));
            DONE
        },
        // Zeroed memory of the library's own, which never runs out.
        "sim_new" => |cpu, args| {
            let size = cpu.object_size(args.get(0))?;
            cpu.internal_object(size).map(Value::from)
        },
        "sim_delete" => |cpu, args| {
            if let Some(at) = args.get(0).as_pointer() {
                cpu.state.memory.release(at.object);
            }
            DONE
        },
        // Counts as a write of some state that the program must not use in two threads at once.
        "sim_use" => |cpu, args| match cpu.machine.sv_comp {
            true => DONE,
            false => cpu.touch(args.get(0), 1, true, false).and(DONE),
        },
        // Reads an `int` as the kernel does, which is no access of the program.
        "sim_peek" => |cpu, args| {
            let at = cpu
                .locate(args.get(0), Scalar::INT.size(), false, false)?
                .at;
            cpu.read(at, Scalar::INT)
        },
        "sim_take" => |cpu, args| cpu.take_flag(args),
        "sim_give" => |cpu, args| cpu.give_flag(args),
        "sim_doze" => |cpu, args| cpu.doze(args),
        "sim_rouse" => |cpu, args| {
            let thread = cpu.named_thread(args.get(0))?;
            cpu.state.thread_mut(thread).asleep = false;
            DONE
        },
        // Picks one of so many facts about the world. The first is the plainest.
        "sim_invent" => |cpu, args| {
            let is_free = cpu.world.is_inventive() && !cpu.machine.has_test_input();
            let last = if is_free {
                cpu.number(args.get(0))? - 1
            } else {
                0
            };
            let choice = cpu.setting(Scalar::INT, 0, last)?;
            cpu.number(choice).map(Value::Int)
        },
        "sim_refers_to" => |cpu, args| {
            let name = cpu.phrase(args)?;
            Ok(cpu.machine.executable.linked.refers_to(name).into())
        },

        "sim_now" => |cpu, _| cpu.now().map(Value::Int),
        "sim_deadline" => |cpu, args| {
            let clock = cpu.number(args.get(0))?;
            cpu.deadline(clock, args.get(1)).map(Value::Int)
        },
        "sim_sleep_until" => |cpu, args| {
            let time = cpu.number(args.get(0))?;
            cpu.advance_clock(time).and(DONE)
        },
        "sim_set_alarm" => |cpu, args| {
            let time = Some(cpu.number(args.get(0))?).filter(|&time| time >= 0);
            Rc::make_mut(&mut cpu.state.outside).clock.alarm = time;
            DONE
        },

        "sim_thread_number" => |cpu, args| Ok(Value::Int(cpu.named_thread(args.get(0))?.0.into())),
        "sim_is_alive" => |cpu, args| {
            let thread = cpu.named_thread(args.get(0))?;
            Ok(cpu.is_alive(thread).into())
        },
        "sim_nudge" => |cpu, args| {
            let thread = cpu.named_thread(args.get(0))?;
            cpu.nudge(thread, args.get(1) != Value::ZERO);
            DONE
        },
        "sim_end_thread" => |cpu, args| cpu.exit_thread(args.get(0)).and(Err(Stop::Again)),
        "sim_signal_mask" => {
            |cpu, _| Ok(Value::Int(cpu.state.thread(cpu.id).interrupts.mask.into()))
        }
        "sim_signal_mask_of" => |cpu, args| {
            let thread = cpu.named_thread(args.get(0))?;
            Ok(Value::Int(cpu.state.thread(thread).interrupts.mask.into()))
        },
        "sim_set_signal_mask" => |cpu, args| {
            cpu.state.thread_mut(cpu.id).interrupts.mask = cpu.number(args.get(0))? as u64;
            DONE
        },
        "sim_thread_for_signal" => |cpu, args| cpu.thread_for_signal(args),

        "sim_watch_streams" => |cpu, _| cpu.watch_streams().and(DONE),
        "sim_is_plain_input" => |cpu, args| Ok(cpu.is_plain_input(args.get(0)).into()),
        "sim_next_character" => |cpu, _| cpu.next_character(),
        "sim_count_fields" => {
            |cpu, args| Ok(Value::Int(cpu.integer_fields(args.get(0))?.len() as i128))
        }
        "sim_field_fails" => |cpu, args| cpu.field_fails(args.get(0) == Value::ZERO),
        "sim_fill_field" => |cpu, args| cpu.fill_field(args),
        "sim_format" => |cpu, args| cpu.format_for_library(args),
        "sim_scan" => |cpu, args| cpu.scan_for_library(args),

        "sim_map" => |cpu, args| cpu.map(args.get(0)),
        "sim_protect" => |cpu, args| cpu.protect(args),
        "sim_unmap" => |cpu, args| cpu.unmap(args),
        _ => return None,
    })
}

impl Cpu<'_> {
    /// The first argument, which is a literal of the library's text.
    fn phrase(&mut self, args: &Args) -> Flow<&'static str> {
        let text = self.text(args.get(0), UNLIMITED)?;
        let phrase = libc::quote(&String::from_utf8_lossy(&text));
        phrase.map_or_else(|| args.refuse(), Ok)
    }

    pub(super) fn internal_object(&mut self, size: u32) -> Flow<Pointer> {
        let object = Object {
            zeroed: true,
            shared: true,
            internal: true,
            ..Object::new(Origin::Runtime("the library's own memory"), size)
        };
        self.allocate(object).map(Pointer::to)
    }

    /// Waits until an `int` is not zero, and clears it. A lock is a flag that is set while it is
    /// free.
    fn take_flag(&mut self, args: &Args) -> Flow<Value> {
        let flag = self.pointer(args.get(0))?;
        self.gate(Wait::Flag(flag))?;
        self.acquire(Channel::Object(flag));
        self.write(flag, Scalar::INT, Value::ZERO).and(DONE)
    }

    fn give_flag(&mut self, args: &Args) -> Flow<Value> {
        let flag = self.pointer(args.get(0))?;
        self.gate(Wait::Release)?;
        self.release(Channel::Object(flag));
        self.write(flag, Scalar::INT, Value::Int(1)).and(DONE)
    }

    /// Lets other threads run. Until the flag is set, a search prefers them to this one.
    fn doze(&mut self, args: &Args) -> Flow<Value> {
        let flag = self.pointer(args.get(0))?;
        self.state.thread_mut(self.id).asleep = !self.state.allows(self.id, Wait::Flag(flag));
        self.gate(Wait::Sync)?;
        self.state.thread_mut(self.id).asleep = false;
        DONE
    }

    fn named_thread(&mut self, handle: Value) -> Flow<ThreadId> {
        match self.recover(handle) {
            Value::Symbol(Symbol::Thread(thread)) => Ok(thread),
            _ => undefined("a handle of no thread"),
        }
    }

    fn is_alive(&self, thread: ThreadId) -> bool {
        !self.state.allows(self.id, Wait::Join(thread))
    }

    /// The first thread that does not block a signal, as Linux prefers the main thread; or else
    /// null.
    fn thread_for_signal(&mut self, args: &Args) -> Flow<Value> {
        let bit = 1 << (self.number(args.get(0))? - 1).clamp(0, 63);
        let takes_it =
            |&id: &ThreadId| self.state.thread(id).interrupts.mask & bit == 0 && self.is_alive(id);
        Ok(self
            .state
            .thread_ids()
            .find(takes_it)
            .map_or(Value::ZERO, handle))
    }
}
