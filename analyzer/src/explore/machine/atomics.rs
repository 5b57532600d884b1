//! Atomic loads, stores and read-modify-writes.
//!
//! Without a [`History`](super::History) they act on memory like other accesses. With one, they
//! first pick their position among the stores of their location, and only the last is in memory.

use smallvec::SmallVec;

use super::cpu::{Cpu, Flow, unmodelled};
use super::history::{MOST_STORES, Operation};
use super::{Atomic, AtomicId, Byte, Event, Model, Pointer, Touch, Value, Wait};
use crate::ir::{Access, BinaryOp, CompareOp, Expr, Order, RmwOp, Scalar};

/// What an operation needs of its position.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Read,
    /// Room for a store after it.
    Room,
    /// Room, if the store there has this value in this type.
    RoomAfter(Scalar, Value),
}

/// An operation that has passed the gate, and has its position.
struct Begun {
    id: AtomicId,
    touch: Touch,
    /// `None` if no history keeps the location.
    position: Option<usize>,
    /// The store at the position, if that is not the last.
    older: Option<(Scalar, Value)>,
    source: Option<AtomicId>,
    has_room: bool,
}

impl Cpu<'_> {
    pub(super) fn atomic_load(&mut self, access: &Access, order: Order) -> Flow<Value> {
        let begun = self.begin(access, order, Need::Read, true)?;
        let value = self.value_at(&begun, access.scalar)?;
        self.complete(&begun, order, true, None).and(Ok(value))
    }

    pub(super) fn atomic_store(&mut self, access: &Access, order: Order, new: Value) -> Flow<()> {
        let begun = self.begin(access, order, Need::Room, false)?;
        self.complete(&begun, order, false, Some((access.scalar, new)))
    }

    pub(super) fn modify(&mut self, access: &Access, op: RmwOp, operand: &Expr) -> Flow<Value> {
        let (scalar, order) = (access.scalar, access.order.unwrap_or(Order::SeqCst));
        let operand = self.eval(operand)?;
        let begun = self.begin(access, order, Need::Room, true)?;
        let old = self.value_at(&begun, scalar)?;
        let new = match op {
            RmwOp::Exchange => operand,
            RmwOp::Add => self.wrapping(BinaryOp::Add, scalar, old, operand),
            RmwOp::Sub => self.wrapping(BinaryOp::Sub, scalar, old, operand),
            RmwOp::And => self.wrapping(BinaryOp::And, scalar, old, operand),
            RmwOp::Or => self.wrapping(BinaryOp::Or, scalar, old, operand),
            RmwOp::Xor => self.wrapping(BinaryOp::Xor, scalar, old, operand),
            RmwOp::Nand => {
                let both = self.wrapping(BinaryOp::And, scalar, old, operand);
                self.complement(scalar, both)
            }
        };
        self.complete(&begun, order, true, Some((scalar, new)))?;
        Ok(old)
    }

    /// Returns what it found, and whether it has stored `new`.
    pub(super) fn compare_exchange(
        &mut self,
        access: &Access,
        [expected, new]: [&Expr; 2],
        weak: bool,
        failure: Order,
    ) -> Flow<(Value, bool)> {
        let (expected, new) = (self.eval(expected)?, self.eval(new)?);
        // It compares representations, which matters for floating-point numbers.
        let (bits, expected) = match access.scalar {
            Scalar::Float(size) => (Scalar::Unsigned(size), representation(expected, size)),
            scalar => (scalar, expected),
        };
        let success = access.order.unwrap_or(Order::SeqCst);
        // A `seq_cst` order closes some positions. Only a proof asks what is open to the other one.
        let bound = match (success, self.world.covers_all()) {
            (Order::SeqCst, true) => failure,
            (_, false) if matches!(failure, Order::SeqCst | Order::Unclear) => failure,
            _ => success,
        };
        let begun = self.begin(access, bound, Need::RoomAfter(bits, expected), true)?;
        let found = self.value_at(&begun, bits)?;
        let old = self.value_at(&begun, access.scalar)?;
        let done = begun.has_room
            && self.is_open(&begun, success)
            && self.test(CompareOp::Eq, bits, found, expected)?
            && !(weak && self.fails()?);
        let order = if done { success } else { failure };
        self.complete(&begun, order, true, done.then_some((access.scalar, new)))?;
        Ok((old, done))
    }

    fn begin(&mut self, access: &Access, order: Order, need: Need, reads: bool) -> Flow<Begun> {
        let address = self.address(&access.address)?;
        let touch = self.locate(address, access.size(), need != Need::Read, true)?;
        let is_shared = self.is_contended(touch.at.object);
        if self.state.is_covering() {
            // Others may ignore a store for as long as they like, so only a load has to wait.
            if is_shared && (reads || !self.world.is_eager(Wait::Atomic)) {
                self.gate(Wait::Atomic)?;
            }
        } else if is_shared {
            self.pending.touches.push(touch);
            self.pending.is_atomic_instruction = true;
            if let Need::RoomAfter(scalar, expected) = need {
                self.pending.expected = Some((scalar, expected));
            }
            self.gate(Wait::Atomic)?;
        }
        self.stack.atomics = self.stack.atomics.wrapping_add(1);
        let mut begun = Begun {
            id: AtomicId {
                thread: self.id,
                number: self.stack.atomics,
            },
            touch,
            position: None,
            older: None,
            source: None,
            has_room: true,
        };
        if self.history_of(touch.at.object).is_some() {
            let held = self.read(touch.at, access.scalar)?;
            self.pick_position(&mut begun, (access.scalar, held), order, need)?;
        }
        Ok(begun)
    }

    fn pick_position(
        &mut self,
        begun: &mut Begun,
        held: (Scalar, Value),
        order: Order,
        need: Need,
    ) -> Flow<()> {
        let at = begun.touch.at;
        let history = self.state.history.as_mut();
        if history.is_some_and(|history| !history.open_location(at, held)) {
            self.rule_out_proof("atomic accesses of different sizes to the same bytes");
        }
        let history = self.state.history.as_ref();
        let Some((history, location)) = history.and_then(|all| Some((all, all.location(at)?)))
        else {
            return Ok(());
        };
        if location.stores.len() > MOST_STORES {
            return unmodelled("more stores to one atomic variable than it keeps for slow readers");
        }
        if let Some(update) = location.forgotten_by.filter(|_| need != Need::Room) {
            self.world.misses_store_taken_by(update);
        }
        let floor = history.floor(self.id, location, order);
        let stores = location.stores.iter().enumerate().skip(floor);
        let stores: SmallVec<[_; 4]> = stores
            .map(|(position, store)| (store.id, store.value, !location.is_taken(position)))
            .collect();
        let mut options = SmallVec::<[_; 8]>::new();
        for &(id, value, has_room) in &stores {
            options.push((id, has_room || self.does_without_room(need, value)));
        }
        self.extra_cost += options.len() as u64 / 2;
        let last = options.len() - 1;
        let has_choice = options[..last].iter().any(|option| option.1);
        let rank = match has_choice {
            true => self.world.pick_store(begun.id, &options),
            false => last,
        };
        let (source, value, has_room) = stores[rank];
        (begun.position, begun.source) = (Some(floor + rank), Some(source));
        (begun.older, begun.has_room) = ((rank < last).then_some(value), has_room);
        Ok(())
    }

    /// Whether the operation may take a position that holds `value` and leaves no room for a store.
    fn does_without_room(&mut self, need: Need, value: (Scalar, Value)) -> bool {
        match need {
            Need::Read => true,
            Need::Room => false,
            // A weak one may fail even on the value that it expects.
            Need::RoomAfter(..) if self.world.covers_all() && self.is_weak_exchange() => true,
            Need::RoomAfter(scalar, expected) => {
                let found = self.reinterpret(value, scalar);
                match self.compare(CompareOp::Eq, scalar, found, expected) {
                    Value::Int(is_equal) => is_equal == 0,
                    _ => self.world.covers_all(),
                }
            }
        }
    }

    fn is_weak_exchange(&self) -> bool {
        let kind = self
            .machine
            .program
            .instr(self.point)
            .map(|instr| &instr.kind);
        matches!(
            kind,
            Some(crate::ir::InstrKind::CompareExchange { weak: true, .. })
        )
    }

    /// Whether the position is also open to an operation with this order.
    fn is_open(&self, begun: &Begun, order: Order) -> bool {
        let (Some(history), Some(position)) = (&self.state.history, begun.position) else {
            return true;
        };
        let location = history.location(begun.touch.at);
        location.is_none_or(|location| history.floor(self.id, location, order) <= position)
    }

    fn value_at(&mut self, begun: &Begun, scalar: Scalar) -> Flow<Value> {
        match begun.older {
            Some(value) => Ok(self.reinterpret(value, scalar)),
            None => self.read(begun.touch.at, scalar),
        }
    }

    /// The bytes of a value, read in another type of the same size.
    fn reinterpret(&mut self, (from, value): (Scalar, Value), to: Scalar) -> Value {
        let size = from.size() as usize;
        let bytes: SmallVec<[Byte; 8]> = (0..size).map(|at| Byte::of(value, at, size)).collect();
        self.decode(&bytes, to)
    }

    fn complete(
        &mut self,
        begun: &Begun,
        order: Order,
        reads: bool,
        writes: Option<(Scalar, Value)>,
    ) -> Flow<()> {
        let at: Pointer = begun.touch.at;
        if let Some((scalar, value)) = writes.filter(|_| begun.older.is_none()) {
            self.write(at, scalar, value)?;
        }
        if !self.state.has_company() {
            return Ok(());
        }
        let touch = Touch {
            write: writes.is_some(),
            ..begun.touch
        };
        if order != Order::SeqCst && self.state.memory.is_shared(at.object) {
            self.world.meets_weak_order(self.site());
        }
        if let Some(position) = begun.position {
            let operation = Operation {
                id: begun.id,
                at,
                position,
                order,
                reads,
                writes,
            };
            self.enter_history(&operation, touch);
        }
        self.observe(Event::Atomic(Atomic {
            id: begun.id,
            touch,
            order,
            reads,
            source: begun.source,
            is_stale: begun.older.is_some(),
        }));
        Ok(())
    }

    fn enter_history(&mut self, operation: &Operation, touch: Touch) {
        if let Some(history) = &mut self.state.history {
            history.begin(operation);
        }
        self.check(touch);
        let Some(history) = &mut self.state.history else {
            return;
        };
        history.complete(operation);
        // Another thread may read an address here even after it has been overwritten.
        if history.model != Model::Sequential {
            let location = history.location(operation.at);
            let before = location.and_then(|location| location.stores.first());
            let values = [before.map(|store| store.value), operation.writes];
            for (_, value) in values.into_iter().flatten() {
                self.publish(value);
            }
        }
        if let Some(history) = &mut self.state.history
            && operation.reads
            && operation.writes.is_some()
            && !self.world.keeps_stores_taken_by(self.point)
        {
            history.forget_taken(operation.at, self.point);
        }
    }
}

/// The bits of a floating-point value.
fn representation(value: Value, size: u8) -> Value {
    match (value, size) {
        (Value::Float(number), 4) => Value::Int((number as f32).to_bits().into()),
        (Value::Float(number), 8) => Value::Int(number.to_bits().into()),
        _ => Value::Unknown,
    }
}
