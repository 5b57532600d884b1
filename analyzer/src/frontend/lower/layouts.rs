//! The structs and unions in the IR's terms.

use super::signature::class;
use crate::frontend::types::{Field, Kind, Type, Types};
use crate::ir::{Element, Layouts, Member, Record, RecordId};

/// Records and members keep the numbers that they have among the `types`.
pub fn layouts(types: &Types) -> Layouts {
    let records = types.all_records();
    let records: Vec<_> = records
        .map(|(size, members)| Record { size, members })
        .collect();
    let mut owners = vec![RecordId(0); types.all_fields().len()];
    for (index, record) in records.iter().enumerate() {
        owners[record.members.clone()].fill(RecordId::new(index));
    }
    let member = |(field, record): (&Field, _)| Member {
        record,
        name: field.name.map(|name| name.index()),
        offset: field.offset,
        size: types.size(field.ty).unwrap_or(0),
        element: element(types, field.ty),
        is_array: types.array(field.ty).is_some(),
    };
    Layouts {
        records,
        members: types.all_fields().iter().zip(owners).map(member).collect(),
    }
}

pub fn element(types: &Types, ty: Type) -> Element {
    let element = types.dimensions(ty).last().map_or(ty, |inner| inner.0);
    match types.kind(element) {
        Kind::Record(record) => Element::Record(RecordId(record.0)),
        _ if types.size(element).is_none_or(|size| size == 1) => Element::Byte,
        _ => Element::Scalar(class(types, element, false)),
    }
}
