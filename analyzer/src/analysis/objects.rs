//! The abstract objects: what each stands for, and how many instances it has.

use rustc_hash::FxHashMap;

use super::calls::format;
use crate::digest::ThreadId;
use crate::domain::{Cell, ObjectId, Offsets, Place, Set, Target, Targets, Value};
use crate::ir::{Body, FunctionId, GlobalId, Point, Program, SlotId, Span, id_type};

id_type!(
    /// A chain of calls from the function of a unit.
    Context
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Outside,
    AtomicSection,
    /// Memory that the C library hands out.
    Library,
    /// Any string literal, other than a format that must be looked at.
    Text,
    /// `argv` and its strings.
    Arguments,
    Errno,
    /// State that the C library keeps without a lock.
    Hidden(&'static str),
    Global(GlobalId),
    Function(FunctionId),
    Thread(ThreadId),
    Slot(FunctionId, SlotId),
    /// From `alloca`, a variable-length array, or the variadic arguments of a call.
    Stack(Span),
    Heap {
        span: Span,
        allocator: FunctionId,
        zeroed: bool,
    },
    /// Each thread's value for a key.
    Key,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Instances {
    One,
    OnePerThread,
    Many,
}

#[derive(Clone, Copy, Debug)]
pub struct Object {
    pub kind: Kind,
    pub size: Option<u64>,
    pub instances: Instances,
    pub read_only: bool,
}

/// The library may repeat a call that the program itself makes once, so the instances count too.
type Allocation = (Option<(ThreadId, Context)>, Point, FunctionId, Instances);

pub struct Objects {
    all: Vec<Object>,
    first_function: usize,
    /// By global.
    is_text: Vec<bool>,
    /// The first slot of each frame; the others follow it.
    frames: FxHashMap<(ThreadId, Context), ObjectId>,
    allocations: FxHashMap<Allocation, ObjectId>,
    threads: FxHashMap<ThreadId, ObjectId>,
    hidden: FxHashMap<&'static str, ObjectId>,
}

const SPECIAL: [(Kind, Instances); 6] = [
    (Kind::Outside, Instances::Many),
    (Kind::AtomicSection, Instances::One),
    (Kind::Library, Instances::Many),
    (Kind::Arguments, Instances::Many),
    (Kind::Errno, Instances::OnePerThread),
    (Kind::Text, Instances::Many),
];
pub const LIBRARY: ObjectId = ObjectId(2);
pub const ARGUMENTS: ObjectId = ObjectId(3);
pub const ERRNO: ObjectId = ObjectId(4);
const TEXT: ObjectId = ObjectId(5);

impl Object {
    pub const fn new(kind: Kind, instances: Instances) -> Self {
        Self {
            kind,
            size: None,
            instances,
            read_only: matches!(kind, Kind::Text),
        }
    }

    pub const fn is_memory(&self) -> bool {
        !matches!(self.kind, Kind::Function(_) | Kind::Thread(_))
    }

    /// Whether every thread can reach it from the start.
    pub fn is_static(&self) -> bool {
        match self.kind {
            Kind::Global(_) => self.instances == Instances::One,
            kind => matches!(
                kind,
                Kind::Outside
                    | Kind::AtomicSection
                    | Kind::Library
                    | Kind::Text
                    | Kind::Arguments
                    | Kind::Hidden(_)
            ),
        }
    }
}

impl Objects {
    pub(super) fn new(program: &Program) -> Self {
        let special = SPECIAL.map(|(kind, instances)| Object::new(kind, instances));
        let globals = program
            .globals
            .iter()
            .enumerate()
            .map(|(index, global)| Object {
                kind: Kind::Global(GlobalId::new(index)),
                size: global.size.filter(|&size| size > 0),
                instances: if global.thread_local {
                    Instances::OnePerThread
                } else {
                    Instances::One
                },
                read_only: global.read_only,
            });
        let functions = (0..program.functions.len())
            .map(|index| Object::new(Kind::Function(FunctionId::new(index)), Instances::One));
        Self {
            all: special
                .into_iter()
                .chain(globals)
                .chain(functions)
                .collect(),
            first_function: SPECIAL.len() + program.globals.len(),
            is_text: program.globals.iter().map(format::is_plain_text).collect(),
            frames: FxHashMap::default(),
            allocations: FxHashMap::default(),
            threads: FxHashMap::default(),
            hidden: FxHashMap::default(),
        }
    }

    pub fn get(&self, id: ObjectId) -> &Object {
        &self.all[id.index()]
    }

    pub(super) fn is_single(&self, id: ObjectId) -> bool {
        self.get(id).instances == Instances::One
    }

    pub(super) const fn global(global: GlobalId) -> ObjectId {
        ObjectId::new(SPECIAL.len() + global.index())
    }

    /// The address `offset` bytes into `global`. There are too many strings to tell them apart.
    pub(super) fn address_in(&self, global: GlobalId, offset: i64) -> Value {
        if self.is_text[global.index()] {
            return Value::pointer(Targets::of(TEXT, Offsets::at(offset)));
        }
        let place = Place::at(
            Cell {
                object: Self::global(global),
                offset,
            },
            1,
        );
        Value::pointer(place.targets).with_term(place.address)
    }

    pub(super) const fn function(&self, function: FunctionId) -> ObjectId {
        ObjectId::new(self.first_function + function.index())
    }

    pub(super) fn functions_in(&self, targets: &Targets) -> Set<FunctionId> {
        let functions = targets
            .objects()
            .filter_map(|object| match self.get(object).kind {
                Kind::Function(function) => Some(function),
                _ => None,
            });
        functions.collect()
    }

    /// The offsets of `target` that lie in its object.
    pub(super) fn in_bounds(&self, target: &Target) -> Option<Offsets> {
        let object = Some(self.get(target.object)).filter(|object| object.is_memory())?;
        target.offsets.within(
            0,
            object.size.unwrap_or(Offsets::REST).min(Offsets::REST) as i64 - 1,
        )
    }

    pub(super) fn frame(
        &mut self,
        key: (ThreadId, Context),
        function: FunctionId,
        body: &Body,
        instances: Instances,
    ) -> ObjectId {
        *self.frames.entry(key).or_insert_with(|| {
            let first = ObjectId::new(self.all.len());
            self.all
                .extend(body.slots.iter().enumerate().map(|(index, slot)| Object {
                    size: Some(slot.size).filter(|&size| size > 0),
                    ..Object::new(Kind::Slot(function, SlotId::new(index)), instances)
                }));
            first
        })
    }

    /// The object that `callee` makes at `point`, in one context or with none in all.
    pub(super) fn allocation(
        &mut self,
        context: Option<(ThreadId, Context)>,
        point: Point,
        callee: FunctionId,
        object: Object,
    ) -> ObjectId {
        *self
            .allocations
            .entry((context, point, callee, object.instances))
            .or_insert_with(|| add(&mut self.all, object))
    }

    pub(super) fn thread(&mut self, thread: ThreadId) -> ObjectId {
        *self.threads.entry(thread).or_insert_with(|| {
            add(
                &mut self.all,
                Object::new(Kind::Thread(thread), Instances::Many),
            )
        })
    }

    pub(super) fn hidden(&mut self, name: &'static str) -> ObjectId {
        *self.hidden.entry(name).or_insert_with(|| {
            add(
                &mut self.all,
                Object::new(Kind::Hidden(name), Instances::One),
            )
        })
    }
}

fn add(all: &mut Vec<Object>, object: Object) -> ObjectId {
    all.push(object);
    ObjectId::new(all.len() - 1)
}
