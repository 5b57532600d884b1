//! Structs and unions, and finding their members.

use std::ops::Range;

use super::{FieldId, Kind, RecordId, Symbol, Type, Types};
use crate::ir::BitField;

/// The members of a record with more than this many are found by hashing.
const MAX_SEARCHED_FIELDS: usize = 64;

pub type FieldPath = smallvec::SmallVec<[FieldId; 4]>;

/// A struct or union.
pub struct Record {
    pub is_union: bool,
    /// A parameter of this union's type is passed as its first member.
    pub transparent: bool,
    /// `None` until it is defined.
    pub(super) size: Option<u64>,
    pub(super) align: u32,
    /// gcc can hold it in a register, and on i386 aligns it as it would an integer of its size,
    /// unless it is just a pair of `float`s.
    pub(super) fits_register: bool,
    pub(super) is_float_pair: bool,
    pub(super) user_aligned: bool,
    pub(super) holds_pointers: bool,
    pub(super) fields: Range<u32>,
}

#[derive(Clone, Copy)]
pub struct Field {
    /// `None` for an anonymous struct or union.
    pub name: Option<Symbol>,
    pub ty: Type,
    /// For a bit-field, that of its run.
    pub offset: u64,
    pub align: u32,
    pub bit_field: Option<BitField>,
    /// Nothing follows it in its record.
    pub is_last: bool,
}

impl Types {
    pub fn new_record(&mut self, is_union: bool) -> Type {
        self.records.push(Record {
            is_union,
            transparent: false,
            size: None,
            align: 1,
            fits_register: false,
            is_float_pair: false,
            user_aligned: false,
            holds_pointers: false,
            fields: 0..0,
        });
        self.add(Kind::Record(RecordId::new(self.records.len() - 1)))
    }

    pub fn record(&self, ty: Type) -> Option<&Record> {
        match self.kind(ty) {
            Kind::Record(id) => Some(&self.records[id.index()]),
            _ => None,
        }
    }

    pub fn make_transparent(&mut self, ty: Type) {
        if let Kind::Record(id) = self.kind(ty) {
            let record = &mut self.records[id.index()];
            record.transparent = record.is_union;
        }
    }

    /// The type in which a parameter of type `ty` is passed.
    pub fn passed_as(&self, ty: Type) -> Type {
        let transparent = self.record(ty).is_some_and(|record| record.transparent);
        let first = self.fields(ty).next().filter(|_| transparent);
        first.map_or(ty, |field| self.field(field).ty)
    }

    /// The members of `ty`, without unnamed bit-fields; none if it is not a record.
    pub fn fields(&self, ty: Type) -> impl ExactSizeIterator<Item = FieldId> + use<> {
        let range = self.record(ty).map_or(0..0, |record| record.fields.clone());
        range.map(FieldId)
    }

    pub fn nth_field(&self, ty: Type, index: u64) -> Option<FieldId> {
        let mut fields = self.record(ty)?.fields.clone();
        fields.nth(usize::try_from(index).ok()?).map(FieldId)
    }

    /// The size of each record, and where its fields stand among [all](Self::all_fields).
    pub fn all_records(&self) -> impl Iterator<Item = (u64, Range<usize>)> {
        self.records.iter().map(|record| {
            let fields = record.fields.start as usize..record.fields.end as usize;
            (record.size.unwrap_or(0), fields)
        })
    }

    pub fn all_fields(&self) -> &[Field] {
        &self.fields
    }

    pub fn field(&self, id: FieldId) -> Field {
        self.fields[id.index()]
    }

    /// Appends the way to the member `name`, through anonymous members. False if there is none.
    pub fn find_field(&self, ty: Type, name: Symbol, path: &mut FieldPath) -> bool {
        if let Kind::Record(id) = self.kind(ty)
            && let Some(&field) = self.indexed_fields.get(&(id, name))
        {
            path.push(field);
            return true;
        }
        self.fields(ty).any(|id| match &self.fields[id.index()] {
            field if field.name == Some(name) => {
                path.push(id);
                true
            }
            field if field.name.is_none() => {
                path.push(id);
                self.find_field(field.ty, name, path) || path.pop().is_none()
            }
            _ => false,
        })
    }

    pub(super) fn index_fields(&mut self, id: RecordId) {
        let fields = self.records[id.index()].fields.clone();
        if fields.len() > MAX_SEARCHED_FIELDS {
            let named =
                |index: u32| Some(((id, self.fields[index as usize].name?), FieldId(index)));
            self.indexed_fields.extend(fields.filter_map(named));
        }
    }
}
