//! Byte-exact memory that is cheap to copy: a copy shares all that it has not written.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use super::protection::{Protection, Protections};
use super::sync::SyncObject;
use super::{Byte, ObjectId, Pointer};
use crate::ir::{FunctionId, GlobalId, SlotId, Span};

const PAGE: usize = 16;
const CHUNK: usize = 16;
/// The most pages and objects of one execution, which keeps it to a few hundred megabytes.
const CAPACITY: u32 = 1 << 20;

/// Where an object comes from, for its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Global(GlobalId),
    Slot(FunctionId, SlotId),
    /// `malloc` and its like, which `free` accepts.
    Heap(Span),
    /// `alloca` or a variable-length array.
    Stack(Span),
    /// `mmap`
    Mapping(Span),
    /// Memory of the runtime, with its description.
    Runtime(&'static str),
    /// The state that libc keeps for the functions of this name.
    Hidden(&'static str),
}

#[derive(Clone, Debug)]
pub struct Page {
    pub bytes: [Byte; PAGE],
    /// A hash of the bytes, kept for whoever computes one until the page is written.
    pub hash: Cell<Option<u128>>,
}

#[derive(Clone, Debug)]
pub struct Object {
    pub origin: Origin,
    pub size: u32,
    /// Whether the bytes on no page are zero, or else unknown.
    pub zeroed: bool,
    pub read_only: bool,
    /// Whether a second thread may have its address. Accesses to other objects need no schedule.
    pub shared: bool,
    /// Whether it is the library's own business, so that accesses to it never race.
    pub internal: bool,
    /// Its address is a multiple of this power of two.
    pub alignment: u32,
    pub pages: BTreeMap<u32, Rc<Page>>,
    /// The locks and the like in the object, by offset.
    pub syncs: BTreeMap<i32, SyncObject>,
    pub protections: Protections,
}

impl Object {
    pub fn new(origin: Origin, size: u32) -> Self {
        Self {
            origin,
            size,
            zeroed: false,
            read_only: false,
            shared: false,
            internal: false,
            alignment: 1,
            pages: BTreeMap::new(),
            syncs: BTreeMap::new(),
            protections: Protections::default(),
        }
    }

    pub fn fill(&self) -> Byte {
        if self.zeroed {
            Byte::ZERO
        } else {
            Byte::UNKNOWN
        }
    }

    pub fn holds(&self, offset: i32, size: u64) -> bool {
        offset >= 0
            && size <= u64::from(self.size).saturating_sub(offset as u64)
            && offset as u32 <= self.size
    }

    pub fn read(&self, offset: i32, mut bytes: &mut [Byte]) {
        let mut at = offset as usize;
        while !bytes.is_empty() {
            let start = at % PAGE;
            let (part, rest) = bytes.split_at_mut(bytes.len().min(PAGE - start));
            match self.pages.get(&((at / PAGE) as u32)) {
                Some(page) => part.copy_from_slice(&page.bytes[start..start + part.len()]),
                None => part.fill(self.fill()),
            }
            at += part.len();
            bytes = rest;
        }
    }

    /// The number in so many bytes, if they are at most eight, on one page, and all known.
    pub fn known_bits(&self, offset: i32, size: u64) -> Option<u64> {
        let (page, start) = (offset as usize / PAGE, offset as usize % PAGE);
        let page = self.pages.get(&(page as u32)).filter(|_| size <= 8)?;
        let mut bytes = page.bytes.get(start..start + size as usize)?.iter().rev();
        bytes.try_fold(0, |bits, byte| match *byte {
            Byte::Bits { value, known: 0xff } => Some(bits << 8 | u64::from(value)),
            _ => None,
        })
    }

    pub fn byte(&self, offset: i32) -> Byte {
        let mut byte = [Byte::UNKNOWN];
        self.read(offset, &mut byte);
        byte[0]
    }

    /// Returns how many pages it had to make or copy.
    pub fn write(&mut self, offset: i32, mut bytes: &[Byte]) -> u32 {
        let (mut at, mut made, fill) = (offset as usize, 0, self.fill());
        while !bytes.is_empty() {
            let start = at % PAGE;
            let (part, rest) = bytes.split_at(bytes.len().min(PAGE - start));
            let page = self.pages.entry((at / PAGE) as u32).or_insert_with(|| {
                made += 1;
                Rc::new(Page {
                    bytes: [fill; PAGE],
                    hash: Cell::new(None),
                })
            });
            made += u32::from(Rc::strong_count(page) > 1);
            let page = Rc::make_mut(page);
            page.bytes[start..start + part.len()].copy_from_slice(part);
            page.hash.set(None);
            at += part.len();
            bytes = rest;
        }
        made
    }

    fn pointees(&self) -> impl Iterator<Item = ObjectId> {
        let bytes = self.pages.values().flat_map(|page| &page.bytes);
        bytes.filter_map(|byte| byte.pointee())
    }
}

#[derive(Clone, Debug, Default)]
struct Entry {
    generation: u32,
    object: Option<Rc<Object>>,
    /// The next free entry, if this one is free.
    next_free: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Memory {
    chunks: Vec<Rc<[Entry; CHUNK]>>,
    entries: u32,
    first_free: Option<u32>,
    /// The objects before this index are there from the start, and never die.
    statics: u32,
    /// The static objects that may differ from how they started.
    changed: Rc<BTreeSet<u32>>,
    /// The pages and objects that are alive.
    used: u32,
    /// The pages and objects made or copied so far, as a measure of work and of unshared room.
    pub made: u64,
}

impl Memory {
    pub fn with_statics(objects: impl Iterator<Item = Object>) -> Self {
        let mut memory = Self::default();
        for object in objects {
            memory.allocate(object);
        }
        memory.statics = memory.entries;
        memory
    }

    pub fn static_object(index: usize) -> ObjectId {
        ObjectId {
            index: index as u32,
            generation: 0,
        }
    }

    pub fn is_static(&self, id: ObjectId) -> bool {
        id.index < self.statics
    }

    pub fn changed_statics(&self) -> impl Iterator<Item = ObjectId> {
        (self.changed.iter()).map(|&index| Self::static_object(index as usize))
    }

    pub fn is_full(&self) -> bool {
        self.used > CAPACITY
    }

    /// The work that a copy takes, in steps.
    pub fn copy_cost(&self) -> u64 {
        self.chunks.len() as u64 / 4
    }

    fn entry(&mut self, index: u32) -> &mut Entry {
        &mut Rc::make_mut(&mut self.chunks[index as usize / CHUNK])[index as usize % CHUNK]
    }

    pub fn allocate(&mut self, object: Object) -> ObjectId {
        let index = self.first_free.unwrap_or(self.entries);
        if index == self.entries {
            self.entries += 1;
            if (index as usize).is_multiple_of(CHUNK) {
                self.chunks.push(Rc::default());
            }
        }
        self.made += 1;
        self.used += 1 + object.pages.len() as u32;
        let entry = self.entry(index);
        entry.object = Some(Rc::new(object));
        let generation = entry.generation;
        self.first_free = entry.next_free.take();
        ObjectId { index, generation }
    }

    pub fn release(&mut self, id: ObjectId) {
        let Some(object) = self.get(id) else {
            return;
        };
        self.used -= 1 + object.pages.len() as u32;
        *self.entry(id.index) = Entry {
            generation: id.generation.wrapping_add(1),
            object: None,
            next_free: self.first_free,
        };
        self.first_free = Some(id.index);
    }

    /// The object, unless its life has ended.
    pub fn get(&self, id: ObjectId) -> Option<&Object> {
        let entry = &self.chunks.get(id.index as usize / CHUNK)?[id.index as usize % CHUNK];
        let object = entry.object.as_deref()?;
        (entry.generation == id.generation).then_some(object)
    }

    /// The object that has this place in the table now, or will have it next.
    pub fn id_at(&self, index: u32) -> Option<ObjectId> {
        let generation =
            self.chunks.get(index as usize / CHUNK)?[index as usize % CHUNK].generation;
        Some(ObjectId { index, generation })
    }

    fn get_mut(&mut self, id: ObjectId) -> Option<&mut Object> {
        self.get(id)?;
        if self.is_static(id) && !self.changed.contains(&id.index) {
            Rc::make_mut(&mut self.changed).insert(id.index);
        }
        let chunk = Rc::make_mut(&mut self.chunks[id.index as usize / CHUNK]);
        let object = chunk[id.index as usize % CHUNK].object.as_mut()?;
        if Rc::strong_count(object) > 1 {
            self.made += 1 + (object.pages.len() / 16 + object.syncs.len() / 4) as u64;
        }
        Some(Rc::make_mut(object))
    }

    pub fn is_shared(&self, id: ObjectId) -> bool {
        self.get(id).is_some_and(|object| object.shared)
    }

    /// Writes bytes that are known to lie in a live object.
    pub fn write(&mut self, at: Pointer, bytes: &[Byte]) {
        let Some(object) = self.get_mut(at.object) else {
            return;
        };
        let pages = object.pages.len();
        let made = object.write(at.offset, bytes);
        let (shared, added) = (object.shared, object.pages.len() - pages);
        self.made += u64::from(made);
        self.used += added as u32;
        if shared {
            for pointee in bytes.iter().filter_map(|byte| byte.pointee()) {
                self.share(pointee);
            }
        }
    }

    /// Notes that another thread may reach the object, and so all that it points to.
    pub fn share(&mut self, id: ObjectId) {
        let is_private = |memory: &Self, id| memory.get(id).is_some_and(|object| !object.shared);
        if !is_private(self, id) {
            return;
        }
        let mut work = vec![id];
        while let Some(id) = work.pop() {
            if is_private(self, id)
                && let Some(object) = self.get_mut(id)
            {
                object.shared = true;
                work.extend(object.pointees());
            }
        }
    }

    pub fn protect(&mut self, id: ObjectId, bytes: Range<u32>, protection: Protection) {
        if let Some(object) = self.get_mut(id) {
            object.protections.set(bytes, protection);
        }
    }

    pub fn sync(&self, at: Pointer) -> Option<&SyncObject> {
        self.get(at.object)?.syncs.get(&at.offset)
    }

    pub fn set_sync(&mut self, at: Pointer, sync: Option<SyncObject>) {
        if let Some(object) = self.get_mut(at.object) {
            match sync {
                Some(sync) => object.syncs.insert(at.offset, sync),
                None => object.syncs.remove(&at.offset),
            };
        }
    }
}
