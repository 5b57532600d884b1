//! The part of a fingerprint that comes from memory.

use std::hash::Hash;

use smallvec::SmallVec;

use super::{Fingerprinter, Walk, number};
use crate::explore::exhaust::hash::WideHasher;
use crate::explore::machine::{Byte, Object, ObjectId, Origin, Page, SyncObject, ThreadId};

/// The hash of a page that is as if it had not been written.
const BLANK: u128 = 0;
/// A bit of a page's hash.
const HAS_SYMBOLS: u128 = 1;

/// Hashes all of a page but which symbols it holds.
fn page_hash(page: &Page, fill: Byte) -> u128 {
    if page.bytes.iter().all(|&byte| byte == fill) {
        return BLANK;
    }
    let mut hasher = WideHasher::default();
    let mut flag = 0;
    for bytes in page.bytes.chunks(2) {
        hasher.word(bytes.iter().fold(0, |word, byte| match *byte {
            Byte::Bits { value, known } => word << 32 | u64::from(value) << 8 | u64::from(known),
            Byte::Part { index, size, .. } => {
                flag = HAS_SYMBOLS;
                word << 32 | 1 << 16 | u64::from(index) << 8 | u64::from(size)
            }
        }));
    }
    hasher.value() << 1 | flag
}

impl Walk<'_, '_> {
    pub(super) fn object_id(&mut self, id: ObjectId) {
        if self.state.memory.is_static(id) {
            return self.word(u64::from(id.index) << 1);
        }
        let Fingerprinter {
            objects,
            numbers,
            work,
            ..
        } = &mut *self.kept;
        let index = id.index as usize;
        let number = if self.state.memory.get(id).is_none() {
            // Several dead objects can have had one index.
            *work += objects.len() as u64 / 16;
            number(objects, id)
        } else {
            numbers.resize(numbers.len().max(index + 1), 0);
            if objects.get(numbers[index] as usize) != Some(&id) {
                numbers[index] = objects.len() as u32;
                objects.push(id);
            }
            numbers[index].into()
        };
        self.word(number << 1 | 1);
    }

    pub(super) fn object(&mut self, object: Option<&Object>) {
        let Some(object) = object else {
            return self.word(0u8);
        };
        self.kept.work += 1 + (object.pages.len() + object.syncs.len()) as u64;
        let is_heap = matches!(object.origin, Origin::Heap(_));
        let flags = [true, object.zeroed, object.read_only, is_heap];
        let shape = u64::from(object.alignment.trailing_zeros()) << 32 | u64::from(object.size);
        self.word(
            flags
                .iter()
                .fold(shape, |word, &flag| word << 1 | u64::from(flag)),
        );
        for (&index, page) in &object.pages {
            self.page(index, page, object.fill());
        }
        if !object.protections.is_empty() {
            object.protections.hash(&mut self.hasher);
        }
        self.word(!(object.syncs.len() as u64));
        for (&offset, sync) in &object.syncs {
            self.word(offset as u32);
            self.sync(sync);
        }
    }

    fn page(&mut self, index: u32, page: &Page, fill: Byte) {
        let hash = page.hash.get().unwrap_or_else(|| page_hash(page, fill));
        page.hash.set(Some(hash));
        if hash == BLANK {
            return;
        }
        self.word(index);
        self.hasher.wide(hash);
        if hash & HAS_SYMBOLS == 0 {
            return;
        }
        self.kept.work += 1;
        let mut previous = None;
        for (at, byte) in page.bytes.iter().enumerate() {
            if let Byte::Part { symbol, .. } = *byte
                && previous.replace(symbol) != Some(symbol)
            {
                self.word((at as u64) << 40);
                self.symbol(symbol);
            }
        }
    }

    fn sync(&mut self, sync: &SyncObject) {
        std::mem::discriminant(sync).hash(&mut self.hasher);
        match sync {
            SyncObject::Lock(lock) => {
                let kind = lock.kind.map_or(0, |kind| kind as u8 + 1);
                let robustness = lock.robustness.map_or(0, |robustness| robustness as u8 + 1);
                let [exclusive, has_ceiling] = [lock.exclusive, lock.has_ceiling].map(u8::from);
                self.word(u64::from_le_bytes([
                    kind,
                    robustness,
                    exclusive,
                    has_ceiling,
                    lock.opaque as u8,
                    0,
                    0,
                    0,
                ]));
                self.thread_set(&lock.holders);
            }
            SyncObject::Semaphore(count) => self.word(*count),
            SyncObject::Barrier { count, arrived } => {
                self.word(*count);
                self.thread_set(arrived);
            }
            SyncObject::Once { done } => self.word(*done),
            SyncObject::Condition => {}
            SyncObject::Destroyed(opaque) => self.word(*opaque as u8),
        }
    }

    fn thread_set(&mut self, threads: &[ThreadId]) {
        let numbers = threads
            .iter()
            .map(|&thread| number(&mut self.kept.threads, thread));
        let mut numbers: SmallVec<[u64; 4]> = numbers.collect();
        numbers.sort_unstable();
        self.kept.work += numbers.len() as u64 / 4;
        self.count(numbers.len());
        numbers.into_iter().for_each(|number| self.word(number));
    }
}
