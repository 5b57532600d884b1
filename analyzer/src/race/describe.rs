//! The user's names for objects, threads and mutexes.

use super::{AccessSite, Memory, MemoryKind, ThreadSite};
use crate::analysis::{Accesses, Kind, Recorded};
use crate::digest::Lock;
use crate::domain::Cell;
use crate::ir::{Program, Span};
use crate::library::LockMode;

pub struct Names<'a> {
    pub program: &'a Program,
    pub accesses: &'a Accesses,
}

impl Names<'_> {
    pub fn memory(&self, cell: Cell) -> Memory {
        let program = self.program;
        let (kind, name, span) = match self.accesses.objects.get(cell.object).kind {
            Kind::Global(global) => {
                let global = program.global(global);
                (
                    if global.thread_local {
                        MemoryKind::ThreadLocal
                    } else {
                        MemoryKind::Global
                    },
                    &*global.name,
                    Some(global.span),
                )
            }
            Kind::Slot(function, slot) if let Some(body) = &program.function(function).body => (
                MemoryKind::Local,
                &*body.slot(slot).name,
                Some(body.slot(slot).span),
            ),
            Kind::Stack(span) => (MemoryKind::Local, "stack memory", Some(span)),
            Kind::Heap {
                span, allocator, ..
            } => (
                MemoryKind::Heap,
                &*program.function(allocator).name,
                Some(span),
            ),
            Kind::Hidden(name) => (MemoryKind::Library, name, None),
            Kind::BehindVariable(global) => {
                (MemoryKind::Library, &*program.global(global).name, None)
            }
            Kind::Constant => (MemoryKind::Library, "library memory", None),
            Kind::Arguments => (MemoryKind::Library, "argv", None),
            Kind::Errno => (MemoryKind::ThreadLocal, "errno", None),
            Kind::AtomicSection => (MemoryKind::Library, "atomic section", None),
            _ => (MemoryKind::Unknown, "unknown memory", None),
        };
        // The library's memory has no layout that a user would know.
        Memory {
            span,
            kind,
            name: name.to_owned(),
            offset: if span.is_some() {
                cell.offset.max(0) as u64
            } else {
                0
            },
        }
    }

    pub fn access(&self, access: &Recorded) -> AccessSite {
        let (thread, function, created_at) = &self.accesses.threads[&access.thread];
        AccessSite {
            span: access.span,
            point: access.point,
            is_write: access.mode.writes,
            is_atomic: access.mode.atomic,
            thread: ThreadSite {
                function: self.program.function(*function).name.clone(),
                created_at: *created_at,
                unique: thread.unique,
            },
            locks: self.accesses.stamps[access.stamps]
                .mutexes
                .iter()
                .map(|lock| self.lock(lock))
                .collect(),
        }
    }

    fn lock(&self, lock: &Lock) -> String {
        let name = self
            .member_name(lock.cell)
            .unwrap_or_else(|| self.offset_name(lock.cell));
        if lock.mode == LockMode::Shared {
            format!("{name} (for reading)")
        } else {
            name
        }
    }

    /// What a call that locks the mutex calls it, unless that could also be another mutex.
    fn member_name(&self, cell: Cell) -> Option<String> {
        let calls = &self.accesses.lock_calls;
        let name_in = |call: &(Cell, Span)| member_in(self.program.sources.text(call.1));
        let name = calls
            .iter()
            .filter(|call| call.0 == cell)
            .find_map(name_in)?;
        calls
            .iter()
            .all(|call| call.0 == cell || name_in(call) != Some(name))
            .then(|| name.to_owned())
    }

    fn offset_name(&self, cell: Cell) -> String {
        let Memory {
            mut name,
            kind,
            span,
            offset,
        } = self.memory(cell);
        if let (MemoryKind::Heap, Some(span)) = (kind, span) {
            name = format!(
                "({name} at line {})",
                self.program.sources.locate(span).line
            );
        }
        if offset == 0 {
            name
        } else {
            format!("{name}+{offset}")
        }
    }
}

/// The `queue->lock` of `lock(&queue->lock)`, if the first argument has such a simple form.
fn member_in(call: &str) -> Option<&str> {
    let argument = call.split_once('&')?.1.split([',', ')']).next()?.trim();
    let is_simple = argument
        .chars()
        .all(|c| c.is_alphanumeric() || "_$.->[]".contains(c));
    (is_simple && argument.contains(['.', '>', '['])).then_some(argument)
}

#[cfg(test)]
mod tests {
    use super::member_in;

    #[test]
    fn a_member_is_named_as_in_the_call() {
        assert_eq!(
            member_in("pthread_mutex_lock(& queue->lock)"),
            Some("queue->lock")
        );
        assert_eq!(
            member_in("mtx_timedlock(&pool.m[2], &until)"),
            Some("pool.m[2]")
        );
        assert_eq!(member_in("pthread_mutex_lock(&(a + 1)->m)"), None);
        assert_eq!(member_in("pthread_mutex_lock(m)"), None);
    }
}
