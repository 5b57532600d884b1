//! Where a semaphore, barrier or mutex may lie, coarsely enough to be kept in a note.

use crate::domain::{Cell, ObjectId, Targets};

/// A synchronisation object, or with no offset any that lies in the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    object: ObjectId,
    offset: Option<i64>,
}

impl Spot {
    pub(super) fn all_in(targets: &Targets) -> impl Iterator<Item = Self> {
        targets.iter().map(|target| Self {
            object: target.object,
            offset: target.offsets.as_constant(),
        })
    }

    pub(super) fn meets(self, other: Self) -> bool {
        let same_offset = self.offset.zip(other.offset).is_none_or(|(a, b)| a == b);
        self.object == other.object && same_offset
            || [self.object, other.object].contains(&ObjectId::OUTSIDE)
    }

    /// The cell that it is, if its object exists once.
    pub(super) fn cell(self) -> Option<Cell> {
        Some(Cell {
            object: self.object,
            offset: self.offset?,
        })
    }
}

impl From<Cell> for Spot {
    fn from(cell: Cell) -> Self {
        Self {
            object: cell.object,
            offset: Some(cell.offset),
        }
    }
}
