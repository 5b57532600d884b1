//! Clocks and sleeping.
//!
//! In a proof a clock can show any time. In a search all clocks follow one counter, which moves on
//! when a thread sleeps, when a wait times out, and by a chosen step whenever it is read. That is
//! always possible, since any thread may be held up for any time.

use std::rc::Rc;

use super::{Args, Function};
use crate::explore::arithmetic::limits;
use crate::explore::machine::Value;
use crate::explore::machine::cpu::{Cpu, Flow, Stop};
use crate::ir::{CompareOp, Scalar};
use crate::library::glibc::errno::EINVAL;

const SECOND: i128 = 1_000_000_000;
const MICROSECOND: i128 = 1_000;
/// How long the machine has been running when the program starts.
const UPTIME: i128 = 1000 * SECOND;
/// The date at that point, unless `time` is the first to ask for it.
const USUAL_DATE: i128 = 1_700_000_000 * SECOND;
/// A search sets the date no later than this, so as not to overflow programs that work today.
const LATEST_SECOND: i128 = 2_000_000_000;
/// Linux counts nanoseconds in 63 bits.
const LATEST_POSSIBLE_SECOND: i128 = i64::MAX as i128 / SECOND;

const REALTIME: i128 = 0;
const MONOTONIC: i128 = 1;
const PROCESS_TIME: i128 = 2;

/// All times are in nanoseconds. An *instant* counts from the start of the program.
#[derive(Clone, Debug, Default)]
pub struct Clock {
    pub elapsed: i128,
    /// The instant at which an alarm is due.
    pub alarm: Option<i128>,
    /// The date at the start, once the program has asked for it.
    start_date: Option<i128>,
    /// What `time` has last returned. It is an input, and is left open until it has to be settled.
    open_second: Option<Value>,
}

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "time" => |cpu, args| cpu.time(args),
        "clock_gettime" => |cpu, args| {
            let clock = cpu.number(args.get(0))?;
            cpu.put_time(clock, args.get(1), 1).and(Ok(Value::ZERO))
        },
        "timespec_get" => |cpu, args| match args.get(1) {
            Value::Int(1) => cpu
                .put_time(REALTIME, args.get(0), 1)
                .and(Ok(Value::Int(1))),
            _ => args.refuse(),
        },
        "gettimeofday" => |cpu, args| match args.get(1) {
            Value::Int(0) => cpu
                .put_time(REALTIME, args.get(0), MICROSECOND)
                .and(Ok(Value::ZERO)),
            _ => args.refuse(),
        },
        "clock_getres" => |cpu, args| cpu.resolution(args),
        "clock" => |cpu, _| cpu.count(cpu.long_type(), MICROSECOND),
        "ia32_rdtsc" => |cpu, _| cpu.count(Scalar::Unsigned(8), 1),
        "sleep" => |cpu, args| cpu.sleep_for(args.get(0), SECOND),
        "usleep" => |cpu, args| cpu.sleep_for(args.get(0), MICROSECOND),
        "nanosleep" => |cpu, args| match cpu.sleep(args.get(0), None)? {
            true => Ok(Value::ZERO),
            false => cpu.fail_with(EINVAL),
        },
        "thrd_sleep" => |cpu, args| {
            Ok(Value::Int(if cpu.sleep(args.get(0), None)? {
                0
            } else {
                -2
            }))
        },
        "clock_nanosleep" => |cpu, args| {
            let clock @ (REALTIME | MONOTONIC) = cpu.number(args.get(0))? else {
                return args.refuse();
            };
            let is_absolute = cpu.number(args.get(1))? & 1 != 0;
            let is_valid = cpu.sleep(args.get(2), is_absolute.then_some(clock))?;
            Ok(Value::Int(if is_valid { 0 } else { EINVAL.into() }))
        },
        _ => return None,
    })
}

impl Cpu<'_> {
    fn clock(&mut self) -> &mut Clock {
        &mut Rc::make_mut(&mut self.state.outside).clock
    }

    pub(super) fn now(&mut self) -> Flow<i128> {
        if let Some(second) = self.state.outside.clock.open_second {
            let date = self.number(second)? * SECOND;
            let clock = self.clock();
            let start_date = *clock.start_date.get_or_insert(date - clock.elapsed);
            clock.open_second = None;
            self.advance_clock(date - start_date)?;
        }
        Ok(self.state.outside.clock.elapsed)
    }

    pub(super) fn advance_clock(&mut self, instant: i128) -> Flow<()> {
        let instant = instant.min(LATEST_POSSIBLE_SECOND / 2 * SECOND);
        if instant > self.now()? {
            self.clock().elapsed = instant;
        }
        let clock = &self.state.outside.clock;
        if clock.alarm.is_some_and(|alarm| alarm <= clock.elapsed) {
            self.clock().alarm = None;
            self.nudge_again();
        }
        Ok(())
    }

    /// What a clock shows at the start of the program.
    fn origin(&mut self, clock: i128) -> Flow<i128> {
        self.now()?;
        Ok(match clock {
            REALTIME | 5 => *self.clock().start_date.get_or_insert(USUAL_DATE),
            MONOTONIC | 4 | 6 | 7 => UPTIME,
            PROCESS_TIME | 3 => 0,
            _ => return super::unmodelled("a clock that is not simulated"),
        })
    }

    /// The seconds and nanoseconds of a `struct timespec`, which is not touched.
    fn read_time(&mut self, address: Value) -> Flow<[Value; 2]> {
        let long = self.long_type();
        let at = self.locate(address, 2 * long.size(), false, false)?.at;
        Ok([
            self.read(at, long)?,
            self.read(at.plus(long.size() as usize), long)?,
        ])
    }

    fn duration(&mut self, address: Value) -> Flow<i128> {
        let [seconds, nanoseconds] = self.read_time(address)?;
        Ok(self.number(seconds)? * SECOND + self.number(nanoseconds)?)
    }

    /// The instant at which a clock shows the time at `address`.
    pub(super) fn deadline(&mut self, clock: i128, address: Value) -> Flow<i128> {
        let instant = self.duration(address)? - self.origin(clock)?;
        Ok(instant.clamp(0, LATEST_POSSIBLE_SECOND / 2 * SECOND))
    }

    /// A wait has timed out, so the time limit that is its last argument has passed. Which clock
    /// that is on shows in its size: the machine has not been running since 1970.
    pub(super) fn pass_deadline(&mut self, args: &Args) -> Flow<()> {
        let is_timed = args.name.contains("timed") || args.name.contains("clock");
        let Some(&limit) = args
            .values
            .last()
            .filter(|_| is_timed && !self.world.covers_all())
        else {
            return Ok(());
        };
        if self
            .read_time(limit)
            .unwrap_or([Value::Unknown; 2])
            .contains(&Value::Unknown)
        {
            return Ok(());
        }
        let (time, date) = (self.duration(limit)?, self.origin(REALTIME)?);
        let clock = if time >= date { REALTIME } else { MONOTONIC };
        let instant = self.deadline(clock, limit)?;
        self.advance_clock(instant)
    }

    /// Asks for the two parts of a time. In a search the first only chooses how far the clock moves
    /// on: from a microsecond to four seconds.
    fn tick(&mut self) -> Flow<[Value; 2]> {
        let long = self.long_type();
        let seconds = self.setting(long, 0, LATEST_POSSIBLE_SECOND.min(limits(long).1))?;
        let fraction = self.setting(long, 0, SECOND - 1)?;
        if !self.world.covers_all() {
            let instant = self.now()? + (MICROSECOND << (2 * (self.number(seconds)? % 12)));
            self.advance_clock(instant)?;
        }
        Ok([seconds, fraction])
    }

    /// Stores seconds, and the rest in some unit.
    fn put_time(&mut self, clock: i128, address: Value, unit: i128) -> Flow<()> {
        let long = self.long_type();
        let at = self.touch(address, 2 * long.size(), true, false)?;
        self.gate_access()?;
        let [mut seconds, mut fraction] = self.tick()?;
        if !self.world.covers_all() {
            let time = self.origin(clock)? + self.now()?;
            (seconds, fraction) = (Value::Int(time / SECOND), Value::Int(time % SECOND / unit));
        } else if !(0..8).contains(&clock) {
            self.rule_out_proof("a clock that may not exist");
        } else if unit > 1 {
            fraction = self.world.imagine_number(long, 0, SECOND / unit - 1);
        }
        self.write(at, long, seconds)?;
        self.write(at.plus(long.size() as usize), long, fraction)
    }

    fn resolution(&mut self, args: &Args) -> Flow<Value> {
        let (clock, long) = (self.number(args.get(0))?, self.long_type());
        self.consult("the resolution of a clock");
        self.origin(clock)?;
        if args.get(1) != Value::ZERO {
            let at = self.touch(args.get(1), 2 * long.size(), true, false)?;
            self.gate_access()?;
            let is_coarse = matches!(clock, 5 | 6);
            let nanoseconds = Value::Int(if is_coarse { SECOND / 250 } else { 1 });
            self.write(at, long, Value::ZERO)?;
            self.write(at.plus(long.size() as usize), long, nanoseconds)?;
        }
        Ok(Value::ZERO)
    }

    /// The time since the start, in some unit.
    fn count(&mut self, scalar: Scalar, unit: i128) -> Flow<Value> {
        self.tick()?;
        match self.world.covers_all() {
            true => Ok(self.imagine(scalar)),
            false => Ok(Value::Int(scalar.wrap(self.now()? / unit))),
        }
    }

    fn time(&mut self, args: &Args) -> Flow<Value> {
        let wide = args.result.filter(|&result| result == Scalar::Signed(8));
        let scalar = wide.unwrap_or(self.long_type());
        let copy = match args.get(0) {
            Value::Int(0) => None,
            address => Some(self.touch(address, scalar.size(), true, false)?),
        };
        self.gate_access()?;
        let second = match self.world.covers_all() {
            true => self.input(scalar, 0, limits(scalar).1)?,
            false => self.next_second(scalar)?,
        };
        if let Some(at) = copy {
            self.write(at, scalar, second)?;
        }
        Ok(second)
    }

    /// Any second from now on. Only a saved schedule can insist on an earlier one, as if the date
    /// was set.
    fn next_second(&mut self, scalar: Scalar) -> Flow<Value> {
        let now = self.now()?;
        let second = self.input(scalar, 0, LATEST_SECOND)?;
        if let Some(start_date) = self.state.outside.clock.start_date {
            let earliest = Value::Int((start_date + now) / SECOND);
            let is_later = self.compare(CompareOp::Ge, scalar, second, earliest);
            self.decide(is_later, Some(true))?;
        }
        self.clock().open_second = Some(second);
        Ok(second)
    }

    fn sleep_for(&mut self, amount: Value, unit: i128) -> Flow<Value> {
        if !self.world.covers_all() && amount != Value::Unknown {
            let instant = self.now()? + Scalar::Unsigned(4).wrap(self.number(amount)?) * unit;
            self.sleep_until(instant)?;
        }
        Ok(Value::ZERO)
    }

    /// An alarm that is due first goes off before the sleep begins.
    fn sleep_until(&mut self, instant: i128) -> Flow<()> {
        match self.state.outside.clock.alarm {
            Some(alarm)
                if alarm <= instant && !self.state.thread(self.id).interrupts.has_overslept =>
            {
                self.advance_clock(alarm)?;
                self.state.thread_mut(self.id).interrupts.has_overslept = true;
                Err(Stop::Again)
            }
            _ => {
                self.state.thread_mut(self.id).interrupts.has_overslept = false;
                self.advance_clock(instant)
            }
        }
    }

    /// Sleeps for the time at `address`, or until a clock shows it. Returns whether that time is
    /// valid.
    fn sleep(&mut self, address: Value, clock: Option<i128>) -> Flow<bool> {
        let (long, unsigned) = (self.long_type(), self.pointer_type());
        self.touch(address, 2 * long.size(), false, false)?;
        self.gate_access()?;
        let [seconds, nanoseconds] = self.read_time(address)?;
        let nanoseconds = self.convert(unsigned, nanoseconds);
        if self.test(CompareOp::Lt, long, seconds, Value::ZERO)?
            || self.test(CompareOp::Ge, unsigned, nanoseconds, Value::Int(SECOND))?
        {
            return Ok(false);
        }
        if !self.world.covers_all() {
            let instant = match clock {
                Some(clock) => self.deadline(clock, address)?,
                None => self.now()? + self.duration(address)?,
            };
            self.sleep_until(instant)?;
        }
        Ok(true)
    }
}
