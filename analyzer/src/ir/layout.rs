//! Where the members of each struct lie. No proof depends on this.

use std::ops::Range;

use super::{Class, id_type};

id_type!(
    /// An index into [`Layouts::records`].
    RecordId
);
id_type!(
    /// An index into [`Layouts::members`].
    MemberId
);

#[derive(Clone, Debug, Default)]
pub struct Layouts {
    pub records: Vec<Record>,
    pub members: Vec<Member>,
}

/// A struct or union. Each file has its own copy of those in a common header.
#[derive(Clone, Debug)]
pub struct Record {
    pub size: u64,
    pub members: Range<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// The record that it belongs to.
    pub record: RecordId,
    /// Equal names have equal numbers.
    pub name: Option<usize>,
    pub offset: u64,
    pub size: u64,
    pub element: Element,
    pub is_array: bool,
}

/// The type of an object, or of its elements if it is an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    /// Characters, in which programs keep anything.
    Byte,
    Scalar(Class),
    Record(RecordId),
}

impl Layouts {
    pub fn record(&self, id: RecordId) -> &Record {
        &self.records[id.index()]
    }

    pub fn member(&self, id: MemberId) -> &Member {
        &self.members[id.index()]
    }

    pub fn members_of(&self, id: RecordId) -> &[Member] {
        &self.members[self.record(id).members.clone()]
    }
}
