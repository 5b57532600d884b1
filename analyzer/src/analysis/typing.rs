//! Which struct each object holds, for a solve that [trusts](super::trust) the types.
//!
//! A `void *` container or a library hands back every pointer that it was ever given, so `p` in
//! `p->next` seems to lead to objects of many types. Only those count that have a member `next`
//! there. A variable has its declared type. A block of the heap has the type of the first struct
//! that it is used as, if every allocation of it has asked for just the size of that.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::key::{Agenda, Key};
use super::objects::{Kind, Object};
use crate::domain::{Interval, ObjectId, Offsets, Set, Target, Targets};
use crate::ir::{Element, Layouts, Member, MemberId, Program, RecordId};

pub struct Typing<'p> {
    program: &'p Program,
    agenda: Agenda,
    blocks: FxHashMap<ObjectId, Block>,
    /// The sizes of the structs that the program has used each object as.
    uses: FxHashMap<ObjectId, Set<u64>>,
    seats: FxHashMap<(RecordId, MemberId), Seats>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    OfSize(u64),
    Holding(RecordId),
    /// Its size varies, so it may hold anything.
    Raw,
}

/// Where in some record a struct with a certain member can start.
#[derive(Default)]
struct Seats {
    declared: Vec<Offsets>,
    /// The member then lies in an array of characters.
    in_bytes: Vec<Offsets>,
}

/// The search through one record ends after so many members.
const MOST_MEMBERS: usize = 4_096;

impl<'p> Typing<'p> {
    pub fn new(program: &'p Program, agenda: Agenda) -> Self {
        Self {
            program,
            agenda,
            blocks: FxHashMap::default(),
            uses: FxHashMap::default(),
            seats: FxHashMap::default(),
        }
    }

    /// Notes an allocation of `object`, with its size if that is constant.
    pub fn allocate(&mut self, object: ObjectId, size: Option<u64>) {
        let new = size.map_or(Block::Raw, Block::OfSize);
        let block = self.blocks.entry(object).or_insert(new);
        let known = match *block {
            Block::OfSize(size) => size,
            Block::Holding(record) => self.program.layouts.record(record).size,
            Block::Raw => return,
        };
        if size != Some(known) {
            *block = Block::Raw;
            self.agenda.changed(&Key::Type(object));
        }
    }

    /// The type of `object`, if it has one, and its size.
    fn element_of(&self, id: ObjectId, object: &Object) -> Option<(Element, u64)> {
        let element = match object.kind {
            Kind::Global(global) => self.program.global(global).element,
            Kind::Slot(function, slot) => {
                let body = self.program.function(function).body.as_ref()?;
                body.slot(slot).element
            }
            Kind::Heap { .. } => match *self.blocks.get(&id)? {
                Block::Holding(record) => {
                    let size = self.program.layouts.record(record).size;
                    return Some((Element::Record(record), size));
                }
                _ => return None,
            },
            _ => return None,
        };
        Some((element, object.size?))
    }

    /// Those offsets of `target`, which lies in `object`, at which a struct with `member` can start.
    pub fn fit(&mut self, target: &Target, object: &Object, member: MemberId) -> Option<Offsets> {
        let layouts = &self.program.layouts;
        let wanted = layouts.member(member);
        let size = self.size_of_holder(member);
        let is_start = target.offsets == Offsets::ZERO;
        if let Some(block) = self.blocks.get_mut(&target.object)
            && is_start
            && *block == Block::OfSize(size)
        {
            *block = Block::Holding(wanted.record);
        }
        let (record, whole) = match self.element_of(target.object, object) {
            // Strings and `argv` hold no structs.
            None if matches!(object.kind, Kind::Text(_) | Kind::Arguments) => return None,
            None | Some((Element::Byte, _)) => return Some(target.offsets),
            Some((Element::Record(record), whole)) => (record, whole),
            Some((element, _)) => {
                let is_first = wanted.offset == 0 && wanted.element == element;
                return Some(target.offsets).filter(|_| is_first);
            }
        };
        // A block of the right size may have been used as another struct first.
        if is_start && (record == wanted.record || object.size.is_none() && whole == size) {
            return Some(target.offsets);
        }
        let seats = self.seats.entry((record, member));
        let seats = seats.or_insert_with(|| seats_in(layouts, record, wanted));
        let is_exact = target.offsets.stride() == 0;
        let all = (seats.declared.iter()).chain(seats.in_bytes.iter().filter(|_| is_exact));
        let elements = starts(whole, layouts.record(record).size);
        let fitting = all.filter_map(|seat| common(target.offsets, seat.plus(elements)));
        let fitting = fitting.reduce(Offsets::join);
        if fitting != Some(target.offsets) && object.size.is_none() {
            self.agenda.read(Key::Type(target.object));
        }
        fitting
    }

    /// Notes that the program uses `targets` as a struct with `member`.
    pub fn note_use(&mut self, targets: &Targets, member: MemberId) {
        let size = self.size_of_holder(member);
        for object in targets.objects() {
            let sizes = self.uses.entry(object).or_default();
            if !sizes.contains(&size) {
                *sizes = sizes.with(size);
                self.agenda.changed(&Key::Type(object));
            }
        }
    }

    /// Whether `object` is declared as a struct with `member`, or [used](Self::note_use) as one.
    pub fn is_known_with(&self, id: ObjectId, object: &Object, member: MemberId) -> bool {
        self.is_struct_of(self.size_of_holder(member), id, object) == Some(true)
    }

    /// Whether `object` is declared or used as a struct of `size` bytes, if as any.
    pub fn is_struct_of(&self, size: u64, id: ObjectId, object: &Object) -> Option<bool> {
        self.agenda.read(Key::Type(id));
        let is_record = matches!(self.element_of(id, object), Some((Element::Record(_), _)));
        let declared = is_record.then_some(object.size == Some(size));
        declared.max(self.uses.get(&id).map(|sizes| sizes.contains(&size)))
    }

    fn size_of_holder(&self, member: MemberId) -> u64 {
        let layouts = &self.program.layouts;
        layouts.record(layouts.member(member).record).size
    }

    /// The arrays among the members of the struct in `object`, if it holds just one.
    pub fn arrays(&self, id: ObjectId, object: &Object) -> Option<Vec<Range<i64>>> {
        let layouts = &self.program.layouts;
        let (Element::Record(record), whole) = self.element_of(id, object)? else {
            return None;
        };
        let mut arrays = Vec::new();
        let is_complete = for_each_member(layouts, record, &mut |member, holders| {
            let start = holders.low() + member.offset as i64;
            if member.is_array && holders.stride() == 0 {
                arrays.push(start..start + member.size as i64);
            }
        });
        (is_complete && whole == layouts.record(record).size).then_some(arrays)
    }
}

/// Where the elements of an array of `whole` bytes start.
fn starts(whole: u64, element: u64) -> Offsets {
    let count = (whole / element.max(1)).max(1);
    Offsets::scaled(Interval::new(0, i128::from(count) - 1), element as i64)
}

/// Covers the offsets that are in both.
fn common(a: Offsets, b: Offsets) -> Option<Offsets> {
    let (sparse, dense) = if a.stride() >= b.stride() {
        (a, b)
    } else {
        (b, a)
    };
    let within = sparse.within(dense.low(), dense.high());
    within.filter(|within| within.overlaps(1, dense, 1))
}

/// Calls `visit` on each member at any depth, with the offsets of the structs that it belongs to.
/// False if there are too many.
fn for_each_member(
    layouts: &Layouts,
    record: RecordId,
    visit: &mut impl FnMut(&Member, Offsets),
) -> bool {
    let (mut open, mut count) = (vec![(record, Offsets::ZERO)], 0);
    while let Some((record, at)) = open.pop().filter(|_| count < MOST_MEMBERS) {
        for member in layouts.members_of(record) {
            count += 1;
            visit(member, at);
            if let Element::Record(inner) = member.element {
                let elements = starts(member.size, layouts.record(inner).size);
                let first = at.plus(Offsets::at(member.offset as i64));
                open.push((inner, first.plus(elements)));
            }
        }
    }
    count < MOST_MEMBERS
}

/// Programs cast between structs that begin alike. So any struct will do that has a member of the
/// same name at the same offset, or a first member of the same type.
fn seats_in(layouts: &Layouts, record: RecordId, wanted: &Member) -> Seats {
    let mut seats = Seats::default();
    let is_complete = for_each_member(layouts, record, &mut |member, holders| {
        let is_same = member.name == wanted.name
            || member.offset == 0 && (member.element, member.size) == (wanted.element, wanted.size);
        if member.offset == wanted.offset && is_same {
            seats.declared.push(holders);
        }
        if member.is_array && member.element == Element::Byte {
            let first = Offsets::at(member.offset as i64 - wanted.offset as i64);
            let bytes = starts(member.size, 1);
            seats.in_bytes.push(holders.plus(first).plus(bytes));
        }
    });
    seats
        .declared
        .extend((!is_complete).then_some(Offsets::UNKNOWN));
    seats
}
