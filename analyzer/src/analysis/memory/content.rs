//! All that one object ever holds.

use std::rc::Rc;

use smallvec::SmallVec;

use super::extent::Extent;
use super::store::Publication;
use crate::analysis::objects::{Kind, Object, Objects, Start, library_offsets};
use crate::analysis::trust::Trust;
use crate::digest::{DigestSet, Lock, Publisher};
use crate::domain::{Interval, ObjectId, Offsets, Targets, Value};
use crate::ir::{Class, Init, InitValue, Program, Referent};

pub struct Content {
    /// What is there at the start, where `initial` says nothing. `None` for uninitialised memory.
    pub background: Option<Value>,
    pub initial: Vec<(Extent, Value)>,
    cells: Vec<(Extent, SmallVec<[Writer; 1]>)>,
    /// The answers of [`Content::ever`] so far, kept up to date.
    overviews: Vec<(Extent, Value)>,
    /// Where narrow writes start or end, and whether each is known to go to this very place.
    cuts: Vec<(Offsets, bool)>,
    /// The addresses that each cell ever holds.
    pub addresses: Vec<(Extent, Value)>,
    /// All of those together. It is only wild if the program itself stores a foreign pointer.
    pub pointees: Value,
    trust: Trust,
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
    /// Whether a thread that reads the value is ordered after all that came before.
    pub releases: bool,
    /// In how many evaluations the value has grown, and the last of them.
    growths: u8,
    epoch: u64,
}

const MOST_INITIAL: usize = 256;
const MOST_CELLS: usize = 256;
const MOST_WALKS: usize = 2;
const MOST_RANGES: usize = 32;
const MOST_OVERVIEWS: usize = 128;
const MOST_CUTS: usize = 64;
const MOST_WRITERS: usize = 8;
const GROWTHS_BEFORE_WIDENING: u8 = 2;

impl Content {
    pub fn new(id: ObjectId, objects: &Objects, program: &Program, trust: Trust) -> Self {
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
                let pointers = Extent::new(
                    Offsets::scaled(Interval::new(0, i128::MAX), size as i64),
                    size,
                );
                let offsets = if object.is_foreign() {
                    library_offsets()
                } else {
                    Offsets::ZERO
                };
                let inside = Value::pointer(Targets::of(id, offsets));
                (Some(Value::JUNK), vec![(pointers, inside)])
            }
            _ => (None, Vec::new()),
        };
        let everywhere = background
            .iter()
            .map(|value| (Extent::EVERYTHING.bytes(), value.clone()));
        let mut addresses: Vec<_> = initial.iter().cloned().chain(everywhere).collect();
        addresses.retain(|cell| cell.1.may_be_address());
        let pointees = Value::join_all(addresses.iter().map(|cell| &cell.1));
        Self {
            background,
            initial,
            cells: Vec::new(),
            overviews: Vec::new(),
            cuts: Vec::new(),
            addresses,
            pointees,
            trust,
        }
    }

    /// What `extent` holds at the start.
    pub fn at_start(&self, extent: Extent) -> Option<Value> {
        let mut value = self.background.clone()?;
        if value.may_be_address() && extent.class == Class::Number && self.trust.is_taken() {
            value = Value::JUNK;
        }
        for (stored, initial) in self.initial.iter().filter(|cell| cell.0.overlaps(extent)) {
            if stored.coincides(extent) {
                return Some(initial.clone());
            }
            // The text in the library's memory is no part of the pointers that it may also hold.
            let is_text = extent.size < stored.size
                && stored.offsets.stride() != 0
                && self.background == Some(Value::JUNK);
            if !is_text {
                value = value.join(&extent.part_of(*stored, initial, &self.trust));
            }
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
                    all.join(&extent.part_of(stored, &writer.value, &self.trust))
                });
                if self.overviews.len() == MOST_OVERVIEWS {
                    self.overviews.clear();
                }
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
    pub fn cut(&mut self, mut at: Offsets, is_certain: bool) -> bool {
        let is_certain = is_certain && self.cuts.len() < MOST_CUTS;
        let covers = |cut: &(Offsets, bool)| cut.0.join(at) == cut.0 && cut.1 >= is_certain;
        if self.cuts.iter().any(covers) {
            return false;
        }
        if self.cuts.len() == MOST_CUTS {
            at = self.cuts.pop().map_or(at, |last| last.0.widen(at));
        }
        self.cuts.push((at, is_certain));
        (self.addresses.iter()).any(|(stored, value)| !value.is_number() && stored.lies_across(at))
    }

    /// Whether only some of the bytes of a pointer in `extent` may be overwritten, as they are by a
    /// tag in its low bits. It then still leads into its object, but to any offset.
    pub fn is_torn(&self, extent: Extent, is_only_target: bool) -> bool {
        let mut cuts = self.cuts.iter().filter(|cut| extent.lies_across(cut.0));
        cuts.any(|&(_, is_certain)| {
            is_certain && is_only_target && extent.offsets.stride() == 0 || !self.trust.is_taken()
        })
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

    /// Adds a write. Values mostly stay within `limit`. If that changes anything, the result is the
    /// cell, its writer, and whether the object has come to hold new addresses.
    pub fn add(
        &mut self,
        extent: Extent,
        new: Writer,
        limit: Interval,
    ) -> Option<(Extent, &Writer, bool)> {
        let is_foreign =
            (new.value.is_foreign() || new.value.wild && extent.size == 1) && !new.is_opaque;
        let (cell, at, has_grown) = self.add_writer(extent, new, limit)?;
        let (stored, writers) = (self.cells[cell].0, &self.cells[cell].1);
        let changed = if has_grown {
            0..writers.len()
        } else {
            at..at + 1
        };
        let values = writers[changed.clone()].iter().map(|writer| &writer.value);
        let addresses = Value::join_all(values).join(&Value::JUNK);
        let has_new_addresses = self.add_addresses(stored, addresses, is_foreign);
        let writers = &self.cells[cell].1;
        let overviews = self.overviews.iter_mut();
        for (extent, all) in overviews.filter(|overview| overview.0.overlaps(stored)) {
            for writer in &writers[changed.clone()] {
                *all = all.join(&extent.part_of(stored, &writer.value, &self.trust));
            }
        }
        Some((stored, &writers[at], has_new_addresses))
    }

    fn add_addresses(&mut self, stored: Extent, addresses: Value, is_foreign: bool) -> bool {
        if !addresses.may_be_address() {
            return false;
        }
        let turns_foreign = is_foreign && !self.pointees.wild;
        self.pointees = Value {
            targets: self.pointees.targets.join(&addresses.targets),
            wild: self.pointees.wild || is_foreign,
            ..Value::JUNK
        };
        let Some((_, known)) = self.addresses.iter_mut().find(|cell| cell.0 == stored) else {
            self.addresses.push((stored, addresses));
            return true;
        };
        let all = known.join(&addresses);
        std::mem::replace(known, all) != *known || turns_foreign
    }

    /// If anything changes: the cell, the writer in it, and whether the cell covers more offsets.
    fn add_writer(
        &mut self,
        extent: Extent,
        mut new: Writer,
        limit: Interval,
    ) -> Option<(usize, usize, bool)> {
        let (at, moved) = self.cell_for(extent, &mut new);
        let writers = &mut self.cells[at].1;
        let Some(nearest) = nearest_writer(writers, &new) else {
            writers.push(new);
            return Some((at, writers.len() - 1, moved));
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
        let releases = writer.releases && new.releases;
        let before = (
            &writer.value,
            &writer.by,
            writer.approved,
            writer.is_opaque,
            writer.releases,
        );
        if !moved && (&value, &by, approved, is_opaque, releases) == before {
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
            releases,
            growths,
            epoch: new.epoch,
        };
        Some((at, nearest, moved))
    }

    /// The cell for a write to `extent`, and whether that had to grow. Once there are too many,
    /// writes of one size and class share a cell.
    fn cell_for(&mut self, extent: Extent, new: &mut Writer) -> (usize, bool) {
        if let Some(at) = self.cells.iter().position(|cell| cell.0 == extent) {
            return (at, false);
        }
        let is_alike = |cell: &Extent| (cell.size, cell.class) == (extent.size, extent.class);
        let alike = || {
            self.cells
                .iter()
                .map(|cell| cell.0)
                .enumerate()
                .filter(|cell| is_alike(&cell.1))
        };
        // A pointer that walks an array covers more of it in each evaluation.
        let stride = extent.offsets.stride();
        let is_in_step = |(_, cell): &(usize, Extent)| {
            stride != 0
                && cell.offsets.stride() == stride
                && cell.offsets.join(extent.offsets).stride() == stride
        };
        let is_walk = |(_, cell): &(usize, Extent)| {
            cell.offsets.low() == extent.offsets.low()
                || cell.offsets.high() == extent.offsets.high()
        };
        let shared = (alike().filter(is_in_step).filter(is_walk).nth(MOST_WALKS))
            .or_else(|| alike().filter(is_in_step).nth(MOST_RANGES))
            .or_else(|| alike().find(|cell| cell.0 >= MOST_CELLS));
        let Some((at, _)) = shared else {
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
            releases: publication.releases,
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
        let (mine, theirs) = (&writer.by, by);
        (
            // One that covers it already does not change, and so wakes nobody.
            mine.covers(theirs),
            mine.locks == theirs.locks,
            mine.thread() == theirs.thread(),
            mine.outlook == theirs.outlook,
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
        let extent = |size| Extent::new(Offsets::at(item.offset as i64), size);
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
                Extent {
                    class: Class::Pointer {
                        referent: Referent::Function,
                        is_member: false,
                    },
                    ..extent(pointer_size)
                },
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
