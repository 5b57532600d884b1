//! Sizes, alignments and the layout of records, as gcc has them for i386 and x86-64.

use super::{Field, Kind, Length, Symbol, Type, Types};
use crate::ir::{BitField, DataModel};

/// A member as it is declared.
#[derive(Clone, Copy)]
pub struct Member {
    pub name: Option<Symbol>,
    pub ty: Type,
    pub width: Option<u32>,
    pub aligned: Option<u32>,
    pub packed: bool,
}

/// What a record's attributes and `#pragma pack` say of its layout.
#[derive(Clone, Copy, Default)]
pub struct Packing {
    pub packed: bool,
    pub aligned: Option<u32>,
    pub pack: Option<u32>,
    /// That of `-fpack-struct=N`, which unlike the pragma also acts on bit-fields of width zero.
    pub pack_flag: Option<u32>,
}

impl Types {
    /// `None` if the type is incomplete, of variable length, or too large for an object.
    pub fn size(&self, ty: Type) -> Option<u64> {
        match self.kind(ty) {
            Kind::Array(element, Length::Fixed(length)) => {
                let size = self.size(element)?.checked_mul(length)?;
                (size <= self.max_size()).then_some(size)
            }
            Kind::Complex(part) => Some(2 * self.size(part)?),
            Kind::Vector(element, length) => Some(u64::from(length) * self.size(element)?),
            Kind::Record(id) => self.records[id.index()].size,
            _ => Some(self.scalar(ty)?.size()),
        }
    }

    fn max_size(&self) -> u64 {
        (1 << (self.data_model.pointer().bits() - 1)) - 1
    }

    /// The alignment of a variable, which `__alignof__` gives.
    pub fn preferred_align(&self, ty: Type) -> u32 {
        let natural = match (self.entries[ty.index()].align, self.kind(ty)) {
            (Some(logarithm), _) => 1 << logarithm,
            (_, Kind::Array(element, _)) => self.preferred_align(element.unqualified()),
            (_, Kind::Complex(part)) => self.preferred_align(part),
            (_, Kind::Record(id)) => self.records[id.index()].align,
            _ => match self.size(ty) {
                Some(12) => 4,
                size => size.unwrap_or(1) as u32,
            },
        };
        match ty.is_atomic().then(|| self.size(ty)) {
            Some(Some(size @ (2 | 4 | 8 | 16))) => natural.max(size as u32),
            _ => natural,
        }
    }

    /// The alignment of a member, which `_Alignof` gives. On i386 it is at most 4 for `double`,
    /// `long long` and what the compiler holds like them.
    pub fn align(&self, ty: Type) -> u32 {
        let preferred = self.preferred_align(ty);
        let element = self
            .dimensions(ty)
            .last()
            .map_or(ty, |(element, _)| element);
        if self.data_model != DataModel::Ilp32 || element.is_atomic() || self.is_user_aligned(ty) {
            return preferred;
        }
        match self.kind(element) {
            Kind::Record(_) if !self.fits_register(element) || self.is_float_pair(element) => {
                preferred
            }
            Kind::Vector(lane, _) if self.int_kind(lane).is_none() => preferred,
            _ if preferred == 8 => 4,
            _ => preferred,
        }
    }

    fn fits_register(&self, ty: Type) -> bool {
        matches!(self.size(ty), Some(0 | 1 | 2 | 4 | 8))
            && match self.kind(ty) {
                Kind::Array(element, _) => self.fits_register(element),
                Kind::Record(id) => self.records[id.index()].fits_register,
                _ => true,
            }
    }

    pub fn holds_pointers(&self, ty: Type) -> bool {
        match self.kind(self.dimensions(ty).last().map_or(ty, |inner| inner.0)) {
            Kind::Record(id) => self.records[id.index()].holds_pointers,
            kind => matches!(kind, Kind::Pointer(_)),
        }
    }

    fn is_float_pair(&self, ty: Type) -> bool {
        match self.kind(ty) {
            Kind::Record(id) => self.records[id.index()].is_float_pair,
            Kind::Array(element, Length::Fixed(1)) => self.is_float_pair(element),
            Kind::Complex(part) | Kind::Vector(part, _) => self.int_kind(part).is_none(),
            _ => false,
        }
    }

    fn is_user_aligned(&self, ty: Type) -> bool {
        self.entries[ty.index()].align.is_some()
            || match self.kind(ty) {
                Kind::Array(element, _) => self.is_user_aligned(element),
                Kind::Record(id) => self.records[id.index()].user_aligned,
                _ => false,
            }
    }

    /// Lays out the record `ty`. `None` if it is too large.
    pub fn define_record(&mut self, ty: Type, members: &[Member], packing: Packing) -> Option<()> {
        let Kind::Record(id) = self.kind(ty) else {
            return None;
        };
        let is_union = self.records[id.index()].is_union;
        let first = self.fields.len();
        let mut align = packing.aligned.unwrap_or(1);
        let mut user_aligned = packing.aligned.is_some();
        let mut end = 0u128;
        let mut run: Option<Run> = None;
        for member in members {
            let (start, member_align) = self.place(member, packing, if is_union { 0 } else { end });
            let size = u128::from(self.size(member.ty).unwrap_or(0));
            let stop = start + member.width.map_or(8 * size, u128::from);
            end = end.max(stop);
            align = align.max(member_align);
            // gcc forgets an `aligned` that asks for less than an ordinary member has anyway.
            let is_ordinary = !member.packed && !packing.packed && member.width.is_none();
            let least = if is_ordinary {
                self.preferred_align(member.ty)
            } else {
                1
            };
            user_aligned |= member.aligned >= Some(least) || self.is_user_aligned(member.ty);
            if is_union || member.width.is_none_or(|width| width == 0) {
                self.close_run(run.take());
            }
            self.add_field(member, start, member_align, &mut run);
        }
        self.close_run(run);
        let count = self.fields.len() - first;
        for (index, field) in self.fields[first..].iter_mut().enumerate() {
            field.is_last = is_union || index + 1 == count;
        }
        let size = u64::try_from(end.div_ceil(8).next_multiple_of(align.into())).ok()?;
        let size = Some(size).filter(|&size| size <= self.max_size())?;
        let fills = |member: &Member| self.size(member.ty) == Some(size);
        let is_float_pair = !is_union
            && members
                .iter()
                .any(|member| fills(member) && self.is_float_pair(member.ty));
        let fits_register = members.iter().all(|member| self.fits_register(member.ty));
        let holds_pointers = members.iter().any(|member| self.holds_pointers(member.ty));
        let record = &mut self.records[id.index()];
        record.holds_pointers = holds_pointers;
        record.size = Some(size);
        record.align = align;
        (record.fits_register, record.is_float_pair) = (fits_register, is_float_pair);
        record.user_aligned = user_aligned;
        record.fields = first as u32..self.fields.len() as u32;
        self.index_fields(id);
        Some(())
    }

    /// The first bit of `member` at or after `free`, and the alignment that it asks of its record.
    fn place(&self, member: &Member, packing: Packing, free: u128) -> (u128, u32) {
        let round_up = |bit: u128, align: u32| bit.next_multiple_of(8 * u128::from(align));
        let capped = |align: u32| packing.pack.map_or(align, |pack| align.min(pack));
        let packed = member.packed || packing.packed;
        let natural = self.align(member.ty);
        let asked = member.aligned.unwrap_or(1);
        let Some(width) = member.width else {
            let align = capped(if packed { asked } else { natural.max(asked) });
            return (round_up(free, align), align);
        };
        if width == 0 {
            let align = natural
                .max(asked)
                .min(packing.pack_flag.unwrap_or(u32::MAX));
            return (round_up(free, align), 1);
        }
        let mut start = member.aligned.map_or(free, |a| round_up(free, capped(a)));
        if !packed && packing.pack.is_none() {
            // It may not touch more aligned units than an object of its type does.
            let unit = 8 * u128::from(natural);
            let size = 8 * u128::from(self.size(member.ty).unwrap_or(0));
            if (start % unit + u128::from(width)).div_ceil(unit) > size / unit {
                start = round_up(start, natural);
            }
        }
        // Such a bit-field becomes a `long long`, which `aligned` exempts from i386's cap.
        let is_whole =
            width == 64 && free.is_multiple_of(64) && member.aligned.is_some() && !packed;
        let align = match member.name {
            None => 1,
            Some(_) if is_whole => capped(asked.max(8)),
            Some(_) if packed && packing.pack.is_none() => asked,
            Some(_) => capped(natural.max(asked)),
        };
        (start, align)
    }

    fn add_field(&mut self, member: &Member, start: u128, align: u32, run: &mut Option<Run>) {
        let mut field = Field {
            name: member.name,
            ty: member.ty,
            offset: (start / 8) as u64,
            align,
            bit_field: None,
            is_last: false,
        };
        if let Some(width @ 1..) = member.width {
            let run = run.get_or_insert(Run {
                first_field: self.fields.len(),
                offset: field.offset,
                bits: 0,
            });
            let bit_offset = (start - 8 * u128::from(run.offset)) as u32;
            run.bits = bit_offset.saturating_add(width);
            field.offset = run.offset;
            field.bit_field = Some(BitField {
                run_size: 0,
                bit_offset,
                width,
            });
        }
        if member.name.is_some() || member.width.is_none() {
            self.fields.push(field);
        }
    }

    fn close_run(&mut self, run: Option<Run>) {
        let Some(run) = run else { return };
        let fields = self.fields[run.first_field..].iter_mut();
        for bit_field in fields.filter_map(|field| field.bit_field.as_mut()) {
            bit_field.run_size = run.bits.div_ceil(8);
        }
    }
}

/// Adjacent bit-fields of non-zero width.
struct Run {
    first_field: usize,
    offset: u64,
    bits: u32,
}
