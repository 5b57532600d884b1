//! All that one object ever holds.

use std::rc::Rc;

use smallvec::SmallVec;

use super::store::Publication;
use crate::analysis::objects::{Kind, Object, Objects, Start};
use crate::digest::{DigestSet, Lock, Publisher};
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
    cells: Vec<(Extent, SmallVec<[Writer; 1]>)>,
    /// The answers of [`Content::ever`] so far, kept up to date.
    overviews: Vec<(Extent, Value)>,
    /// Where narrow writes start or end.
    cuts: Vec<Offsets>,
    /// All addresses that it ever holds. It is wild if the program itself stores a foreign pointer.
    pub pointees: Value,
}

/// Who can see a published value. One that is overwritten before its lock is released is private.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    Everyone,
    /// Those who do not hold one of the writer's locks.
    Outsiders,
    /// Those who hold the lock, which the writer released with this value in place.
    NextHolder,
}

pub struct Writer {
    pub audience: Audience,
    pub by: Rc<Publisher>,
    pub value: Value,
    pub approved: DigestSet,
    is_opaque: bool,
    /// In how many evaluations the value has grown, and the last of them.
    growths: u8,
    epoch: u64,
}

const MOST_INITIAL: usize = 256;
const MOST_CELLS: usize = 256;
const MOST_CUTS: usize = 64;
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

    /// Whether one of `cuts` lies between two of its bytes.
    fn lies_across(self, cuts: Offsets) -> bool {
        let after_first = self.offsets.plus(Offsets::at(1));
        self.size > 1 && after_first.overlaps(self.size - 1, cuts, 1)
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
        let object @ Object { kind, .. } = objects.get(id);
        let zero = Value::of(Interval::ZERO);
        let (background, initial) = match *kind {
            Kind::Global(global) if let Some(value) = objects.variable(global) => {
                // The program may define such a variable itself, and then the library uses that.
                let init = program.global(global).init.as_deref().unwrap_or_default();
                let own = initial_cells(init, objects, program).into_iter();
                (
                    Some(own.fold(value.clone(), |all, cell| all.join(&cell.1))),
                    Vec::new(),
                )
            }
            Kind::Global(global) => match &program.global(global).init {
                Some(init) => (Some(zero), initial_cells(init, objects, program)),
                None => (Some(Value::WILD), Vec::new()),
            },
            Kind::Heap {
                start: Start::Zeros,
                ..
            }
            | Kind::Key
            | Kind::Keeper => (Some(zero), Vec::new()),
            Kind::Outside => (Some(Value::WILD), Vec::new()),
            _ if object.is_linked() => {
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
        let pointees = initial
            .iter()
            .map(|cell| &cell.1)
            .chain(&background)
            .fold(Value::NONE, |all, value| all.join(value));
        Self {
            background,
            initial,
            cells: Vec::new(),
            overviews: Vec::new(),
            cuts: Vec::new(),
            pointees,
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

    /// All that `extent` ever holds, whoever writes it.
    pub fn ever(&mut self, extent: Extent) -> &Value {
        let at = self
            .overviews
            .iter()
            .position(|overview| overview.0 == extent)
            .unwrap_or_else(|| {
                let start = self.at_start(extent).unwrap_or(Value::JUNK);
                let all = self.writers(extent).fold(start, |all, (stored, writer)| {
                    all.join(&extent.part_of(stored, &writer.value))
                });
                self.overviews.push((extent, all));
                self.overviews.len() - 1
            });
        &self.overviews[at].1
    }

    /// Whether a write may change some bytes of `extent` and leave the others.
    pub fn is_written_in_part(&self, extent: Extent) -> bool {
        self.writers(extent)
            .any(|(stored, _)| !extent.matches(stored))
    }

    /// Adds places where a write starts or ends, and tells whether that tears a pointer.
    pub fn cut(&mut self, mut at: Offsets) -> bool {
        if self.cuts.iter().any(|cut| cut.join(at) == *cut) {
            return false;
        }
        if self.cuts.len() == MOST_CUTS {
            at = self.cuts.pop().map_or(at, |last| last.widen(at));
        }
        self.cuts.push(at);
        let written = self.cells.iter().flat_map(|(stored, writers)| {
            writers.iter().map(move |writer| (stored, &writer.value))
        });
        let initial = self.initial.iter().map(|(stored, value)| (stored, value));
        (written.chain(initial)).any(|(stored, value)| !value.is_number() && stored.lies_across(at))
    }

    /// What becomes of `value` in `extent`. A pointer of which only some bytes are overwritten, as
    /// a tag in its low bits is, still leads into its object, but to any offset.
    pub fn torn(&self, extent: Extent, value: Value) -> Value {
        if value.is_number() || !self.cuts.iter().any(|&cut| extent.lies_across(cut)) {
            return value;
        }
        Value {
            targets: value.targets.mangled(),
            ..value.scrambled()
        }
    }

    pub const fn cell_count(&self) -> usize {
        self.cells.len()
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
    pub fn add(&mut self, extent: Extent, new: Writer, limit: Interval) -> Option<&Writer> {
        let is_foreign = new.value.is_foreign() && !new.is_opaque;
        let addresses = Value {
            wild: is_foreign,
            number: Interval::ANY,
            ..new.value.clone()
        };
        let (cell, at) = self.add_writer(extent, new, limit)?;
        self.pointees = self.pointees.join(&addresses);
        let (stored, writers) = &self.cells[cell];
        for (extent, all) in self
            .overviews
            .iter_mut()
            .filter(|overview| overview.0.overlaps(*stored))
        {
            writers
                .iter()
                .for_each(|writer| *all = all.join(&extent.part_of(*stored, &writer.value)));
        }
        Some(&writers[at])
    }

    fn add_writer(
        &mut self,
        extent: Extent,
        mut new: Writer,
        limit: Interval,
    ) -> Option<(usize, usize)> {
        let (at, moved) = self.cell_for(extent, &mut new);
        let writers = &mut self.cells[at].1;
        let Some(nearest) = nearest_writer(writers, &new) else {
            writers.push(new);
            return Some((at, writers.len() - 1));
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
        let is_opaque = writer.is_opaque && (new.is_opaque || !new.value.is_foreign())
            || new.is_opaque && !writer.value.is_foreign();
        let before = (&writer.value, &writer.by, writer.approved, writer.is_opaque);
        if !moved && (&value, &by, approved, is_opaque) == before {
            return None;
        }
        let growths = writer
            .growths
            .saturating_add(u8::from(writer.epoch != new.epoch));
        *writer = Writer {
            audience: new.audience,
            by,
            value,
            approved,
            is_opaque,
            growths,
            epoch: new.epoch,
        };
        Some((at, nearest))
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
    pub fn new(publication: &Publication, value: Value, epoch: u64) -> Self {
        let Publication {
            audience,
            by,
            approved,
            ..
        } = publication;
        Self {
            audience: *audience,
            by: by.clone(),
            value,
            approved: *approved,
            is_opaque: publication.is_opaque,
            growths: 0,
            epoch,
        }
    }

    /// Whether another thread, which is `reader`, is in the audience.
    pub fn addresses(&self, reader: &Publisher) -> bool {
        match self.audience {
            Audience::Everyone => true,
            audience => {
                Lock::exclude(&reader.locks, &self.by.locks) == (audience == Audience::NextHolder)
            }
        }
    }

    /// Whether `reader` can find the value, be it the writer itself or another thread.
    pub fn is_visible_to(&self, reader: &Publisher) -> bool {
        let may_be_own = self
            .by
            .thread()
            .zip(reader.thread())
            .is_none_or(|(a, b)| a == b);
        reader.can_see(&self.by)
            && (self.addresses(reader) || may_be_own && self.audience == Audience::Outsiders)
    }
}

/// The writer to add `new` to: its own, or if there are too many the most similar.
fn nearest_writer(writers: &[Writer], new: &Writer) -> Option<usize> {
    let by = &new.by;
    let alike = || {
        writers
            .iter()
            .enumerate()
            .filter(|(_, writer)| writer.audience == new.audience)
    };
    if let Some((own, _)) = alike().find(|(_, writer)| writer.by == *by) {
        return Some(own);
    }
    let can_merge = |writer: &Writer| {
        writer.by.is_alone() == by.is_alone()
            && (new.audience != Audience::NextHolder || writer.by.locks == by.locks)
    };
    let likeness = |writer: &Writer| {
        (
            writer.by.covers(by),
            writer.by.locks == by.locks,
            writer.by.thread() == by.thread(),
        )
    };
    let candidates =
        alike().filter(|(_, writer)| writers.len() >= MOST_WRITERS && can_merge(writer));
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
            InitValue::Int(value, scalar) => (
                extent(scalar.size()),
                Value::literal(*value, *scalar).with_term(None),
            ),
            InitValue::Float(_, scalar) => (extent(scalar.size()), Value::JUNK),
            InitValue::Bytes(bytes) => (extent(bytes.len().max(1) as u64).bytes(), Value::JUNK),
            InitValue::Global(global, offset) => (
                extent(pointer_size),
                objects.address_in(*global, *offset).with_term(None),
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
