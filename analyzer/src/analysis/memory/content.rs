//! All that one object ever holds.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::analysis::objects::{Kind, Object, Objects};
use crate::digest::{DigestSet, Publisher};
use crate::domain::{Interval, ObjectId, Offsets, Targets, Value};
use crate::ir::{Init, InitValue, Program};

/// `size` bytes at each of `offsets`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub offsets: Offsets,
    pub size: u64,
}

pub struct Content {
    /// What is there at the start, where `initial` says nothing. `None` for uninitialised memory.
    pub background: Option<Value>,
    pub initial: Vec<(Extent, Value)>,
    pub cells: Vec<(Extent, SmallVec<[Writer; 1]>)>,
}

pub struct Writer {
    pub by: Rc<Publisher>,
    pub value: Value,
    pub approved: DigestSet,
    /// In how many evaluations the value has grown, and the last of them.
    growths: u8,
    epoch: u64,
}

const MOST_INITIAL: usize = 256;
const MOST_CELLS: usize = 256;
const MOST_WRITERS: usize = 8;
const GROWTHS_BEFORE_WIDENING: u8 = 2;

impl Extent {
    /// Each byte of `self` on its own.
    pub fn bytes(self) -> Self {
        let within = Offsets::scaled(
            Interval::new(0, i128::from(self.size.min(Offsets::REST)) - 1),
            1,
        );
        Self {
            offsets: self.offsets.plus(within),
            size: 1,
        }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.offsets.overlaps(self.size, other.offsets, other.size)
    }

    /// Whether an access to one is an access to exactly a part of the other, if they overlap.
    pub fn matches(self, other: Self) -> bool {
        self.size == other.size
            && (self == other && self.offsets.stride() == 0
                || self.offsets.aligns_with(other.offsets, self.size))
    }

    /// What a load from `self` gets of `value`, which is stored in `stored`.
    pub fn part_of(self, stored: Self, value: &Value) -> Value {
        match value.scrambled() {
            _ if self.matches(stored) => value.clone(),
            part if self.size < stored.size => Value {
                targets: part.targets.mangled(),
                ..part
            },
            parts => parts,
        }
    }
}

impl Content {
    pub fn new(id: ObjectId, objects: &Objects, program: &Program) -> Self {
        let Object { kind, .. } = *objects.get(id);
        let zero = Value::of(Interval::ZERO);
        let (background, initial) = match kind {
            Kind::Global(global) => match &program.global(global).init {
                Some(init) => (Some(zero), initial_cells(init, objects, program)),
                None => (Some(Value::WILD), Vec::new()),
            },
            Kind::Heap { zeroed: true, .. } | Kind::Key => (Some(zero), Vec::new()),
            Kind::Outside => (Some(Value::WILD), Vec::new()),
            Kind::Library | Kind::Arguments | Kind::Hidden(_) => {
                let size = program.data_model.pointer().size();
                let pointers = Extent {
                    offsets: Offsets::scaled(Interval::new(0, i128::MAX), size as i64),
                    size,
                };
                let inside = Value::pointer(Targets::of(id, Offsets::ZERO));
                (Some(Value::JUNK), vec![(pointers, inside)])
            }
            _ => (None, Vec::new()),
        };
        Self {
            background,
            initial,
            cells: Vec::new(),
        }
    }

    /// What `extent` holds at the start.
    pub fn at_start(&self, extent: Extent) -> Option<Value> {
        let mut value = self.background.clone()?;
        for (stored, initial) in self.initial.iter().filter(|cell| cell.0.overlaps(extent)) {
            if *stored == extent && extent.offsets.stride() == 0 {
                return Some(initial.clone());
            }
            let part = extent.part_of(*stored, initial);
            // The text in the library's memory is no part of the pointers that it may also hold.
            let is_text = extent.size < stored.size
                && stored.offsets.stride() != 0
                && self.background == Some(Value::JUNK);
            value = if is_text { value } else { value.join(&part) };
        }
        Some(value)
    }

    /// The writers of each cell that overlaps `extent`.
    pub fn writers(&self, extent: Extent) -> impl Iterator<Item = (Extent, &Writer)> {
        let cells = self
            .cells
            .iter()
            .filter(move |cell| cell.0.overlaps(extent));
        cells.flat_map(|(stored, writers)| writers.iter().map(move |writer| (*stored, writer)))
    }

    /// Adds a write, and returns its writer if that changed. Values mostly stay within `limit`.
    pub fn add(&mut self, extent: Extent, mut new: Writer, limit: Interval) -> Option<&Writer> {
        let (at, moved) = self.cell_for(extent, &mut new);
        let writers = &mut self.cells[at].1;
        let Some(nearest) = nearest_writer(writers, &new.by) else {
            writers.push(new);
            return writers.last();
        };
        let writer = &mut writers[nearest];
        let widens = writer.growths >= GROWTHS_BEFORE_WIDENING;
        let value = if widens {
            writer.value.widen(&new.value, limit)
        } else {
            writer.value.join(&new.value)
        };
        let by = if writer.by == new.by {
            writer.by.clone()
        } else {
            Rc::new(writer.by.join(&new.by))
        };
        let approved = writer.approved.intersection(new.approved);
        if !moved && (&value, &by, approved) == (&writer.value, &writer.by, writer.approved) {
            return None;
        }
        let growths = writer
            .growths
            .saturating_add(u8::from(writer.epoch != new.epoch));
        *writer = Writer {
            by,
            value,
            approved,
            growths,
            epoch: new.epoch,
        };
        Some(writer)
    }

    /// The cell for a write to `extent`, and whether that had to grow. Once there are too many,
    /// writes of one size share a cell.
    fn cell_for(&mut self, extent: Extent, new: &mut Writer) -> (usize, bool) {
        if let Some(at) = self.cells.iter().position(|cell| cell.0 == extent) {
            return (at, false);
        }
        let shared = self
            .cells
            .iter()
            .skip(MOST_CELLS)
            .position(|cell| cell.0.size == extent.size);
        let Some(at) = shared.map(|at| at + MOST_CELLS) else {
            self.cells.push((extent, SmallVec::new()));
            return (self.cells.len() - 1, false);
        };
        new.approved = DigestSet::none();
        let offsets = &mut self.cells[at].0.offsets;
        let before = std::mem::replace(offsets, offsets.widen(extent.offsets));
        (at, before != *offsets)
    }
}

impl Writer {
    pub const fn new(by: Rc<Publisher>, value: Value, approved: DigestSet, epoch: u64) -> Self {
        Self {
            by,
            value,
            approved,
            growths: 0,
            epoch,
        }
    }
}

/// The writer to add a write by `by` to: its own, or if there are too many the most similar.
fn nearest_writer(writers: &[Writer], by: &Rc<Publisher>) -> Option<usize> {
    if let Some(own) = writers.iter().position(|writer| writer.by == *by) {
        return Some(own);
    }
    let candidates = writers.iter().enumerate().filter(|(_, writer)| {
        writers.len() >= MOST_WRITERS && writer.by.is_alone() == by.is_alone()
    });
    let likeness = |writer: &Writer| {
        (
            writer.by.join(by) == *writer.by,
            writer.by.locks == by.locks,
            writer.by.thread() == by.thread(),
        )
    };
    candidates
        .max_by_key(|(_, writer)| likeness(writer))
        .map(|(at, _)| at)
}

fn initial_cells(init: &[Init], objects: &Objects, program: &Program) -> Vec<(Extent, Value)> {
    let pointer_size = program.data_model.pointer().size();
    let cell = |item: &Init| {
        let extent = |size| Extent {
            offsets: Offsets::at(item.offset as i64),
            size,
        };
        match &item.value {
            InitValue::Int(value, scalar) => {
                (extent(scalar.size()), Value::of(Interval::constant(*value)))
            }
            InitValue::Float(_, scalar) => (extent(scalar.size()), Value::JUNK),
            InitValue::Bytes(bytes) => (extent(bytes.len().max(1) as u64).bytes(), Value::JUNK),
            InitValue::Global(global, offset) => (
                extent(pointer_size),
                Value::pointer(Targets::of(Objects::global(*global), Offsets::at(*offset))),
            ),
            InitValue::Function(function) => (
                extent(pointer_size),
                Value::start_of(objects.function(*function)),
            ),
        }
    };
    if init.len() <= MOST_INITIAL {
        return init.iter().map(cell).collect();
    }
    // A table: one cell for each size of number, of function pointer and of other pointer.
    let mut folded: Vec<((u64, u8), (Extent, Value))> = Vec::new();
    for item in init {
        let (extent, value) = cell(item);
        let class = (
            extent.size,
            u8::from(!value.is_number()) + u8::from(matches!(item.value, InitValue::Function(_))),
        );
        match folded.iter_mut().find(|entry| entry.0 == class) {
            Some((_, cell)) => {
                *cell = (
                    Extent {
                        offsets: cell.0.offsets.join(extent.offsets),
                        ..extent
                    },
                    cell.1.join(&value),
                )
            }
            None => folded.push((class, (extent, value))),
        }
    }
    folded.into_iter().map(|entry| entry.1).collect()
}
