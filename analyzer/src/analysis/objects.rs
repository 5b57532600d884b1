//! The abstract objects: what each stands for, and how many instances it has.

use rustc_hash::FxHashMap;

use super::contexts::Context;
use super::program::texts::Text;
use crate::digest::ThreadId;
use crate::domain::{Cell, Interval, ObjectId, Offsets, Place, Set, Target, Targets, Value};
use crate::ir::{Body, FunctionId, GlobalId, Point, Program, SlotId, Span};
use crate::library::{self, Pointer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Outside,
    AtomicSection,
    /// Memory that the C library hands out, and nobody changes.
    Constant,
    /// Any string literal, other than a format that must be looked at.
    Text(Text),
    /// `argv` and its strings.
    Arguments,
    Errno,
    /// State that the C library keeps.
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
        start: Start,
    },
    /// Each thread's value for a key.
    Key,
    /// What a library's variable points to.
    BehindVariable(GlobalId),
    /// The pointers that the library has kept with some other object.
    Keeper,
}

/// What a new block of the heap holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Junk,
    Zeros,
    /// The library's own data, with pointers into the block itself.
    Linked,
    /// The same, from a function with no description. It may also lead to all that the library
    /// has been given along with it.
    Foreign,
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
type Allocation = ((ThreadId, Context), Point, FunctionId, Instances);

/// A call in one thread.
type Allocator = (ThreadId, Point, FunctionId);

pub struct Objects {
    all: Vec<Object>,
    first_function: usize,
    /// By global.
    texts: Vec<Option<Text>>,
    /// The variables of libraries, with their values at the start.
    variables: FxHashMap<GlobalId, Value>,
    /// The first slot of each frame; the others follow it.
    frames: FxHashMap<(ThreadId, Context), ObjectId>,
    allocations: FxHashMap<Allocation, ObjectId>,
    /// How many of those each call has made, and the one that further contexts share.
    sites: FxHashMap<Allocator, (usize, Option<ObjectId>)>,
    threads: FxHashMap<ThreadId, ObjectId>,
    hidden: FxHashMap<&'static str, ObjectId>,
    keepers: FxHashMap<Option<ObjectId>, ObjectId>,
}

const SPECIAL: [(Kind, Instances); 7] = [
    (Kind::Outside, Instances::Many),
    (Kind::AtomicSection, Instances::One),
    (Kind::Constant, Instances::Many),
    (Kind::Arguments, Instances::Many),
    (Kind::Errno, Instances::OnePerThread),
    (Kind::Text(Text::Plain), Instances::Many),
    (Kind::Text(Text::WithAddresses), Instances::Many),
];
pub const CONSTANT: ObjectId = ObjectId(2);
pub const ARGUMENTS: ObjectId = ObjectId(3);
pub const ERRNO: ObjectId = ObjectId(4);
const FIRST_TEXT: ObjectId = ObjectId(5);

/// Further than any member lies from the start of its struct.
pub const BEYOND_MEMBERS: i64 = 1 << 40;

/// The offsets of a pointer that a function with no description hands out. It may point anywhere,
/// so they are no constant. But they are far apart, so that adding a member's offset leaves a trace.
pub fn library_offsets() -> Offsets {
    Offsets::scaled(Interval::new(0, 1), BEYOND_MEMBERS)
}

impl Object {
    pub const fn new(kind: Kind, instances: Instances) -> Self {
        Self {
            kind,
            size: None,
            instances,
            read_only: matches!(kind, Kind::Text(_) | Kind::Constant),
        }
    }

    pub const fn is_memory(&self) -> bool {
        !matches!(self.kind, Kind::Function(_) | Kind::Thread(_))
    }

    /// Whether the library has laid it out, with pointers that lead back into it.
    pub const fn is_linked(&self) -> bool {
        self.is_foreign()
            || matches!(
                self.kind,
                Kind::Constant
                    | Kind::Arguments
                    | Kind::Hidden(_)
                    | Kind::Heap {
                        start: Start::Linked,
                        ..
                    }
            )
    }

    pub const fn is_foreign(&self) -> bool {
        matches!(
            self.kind,
            Kind::BehindVariable(_)
                | Kind::Heap {
                    start: Start::Foreign,
                    ..
                }
        )
    }

    /// Whether it is a global that is not thread-local, and may be written.
    pub fn is_common_variable(&self) -> bool {
        matches!(self.kind, Kind::Global(_)) && self.is_static() && !self.read_only
    }

    /// Whether every thread can reach it from the start.
    pub fn is_static(&self) -> bool {
        match self.kind {
            Kind::Global(_) | Kind::Hidden(_) => self.instances != Instances::OnePerThread,
            kind => matches!(
                kind,
                Kind::Outside
                    | Kind::AtomicSection
                    | Kind::Constant
                    | Kind::Text(_)
                    | Kind::Arguments
                    | Kind::Keeper
                    | Kind::BehindVariable(_)
            ),
        }
    }
}

impl Objects {
    pub(in crate::analysis) fn new(program: &Program, sv_comp: bool) -> Self {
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
        let model = program.data_model;
        let mut objects = Self {
            all: special
                .into_iter()
                .chain(globals)
                .chain(functions)
                .collect(),
            first_function: SPECIAL.len() + program.globals.len(),
            texts: program
                .globals
                .iter()
                .map(|global| Text::of(global, model))
                .collect(),
            variables: FxHashMap::default(),
            frames: FxHashMap::default(),
            allocations: FxHashMap::default(),
            sites: FxHashMap::default(),
            threads: FxHashMap::default(),
            hidden: FxHashMap::default(),
            keepers: FxHashMap::default(),
        };
        for (index, global) in program.globals.iter().enumerate() {
            if let Some(variable) = library::describe_variable(global, model) {
                let initial = variable
                    .initial
                    .map(|initial| objects.fixed_pointer(&initial));
                let initial = initial.unwrap_or(Value::JUNK).with_term(None);
                objects.variables.insert(GlobalId::new(index), initial);
            } else if global.init.is_none() && !sv_comp {
                let kind = Kind::BehindVariable(GlobalId::new(index));
                let own = add(&mut objects.all, Object::new(kind, Instances::Many));
                let initial = Value {
                    targets: Targets::of(own, library_offsets()),
                    ..Value::JUNK
                };
                objects.variables.insert(GlobalId::new(index), initial);
            }
        }
        objects
    }

    pub fn get(&self, id: ObjectId) -> &Object {
        &self.all[id.index()]
    }

    /// Whether this stands for whatever a function with no description has come up with: its own
    /// object, or any that it has been given along with that.
    pub(in crate::analysis) fn is_librarys(&self, target: &Target) -> bool {
        self.get(target.object).is_foreign()
    }

    pub(in crate::analysis) fn is_single(&self, id: ObjectId) -> bool {
        self.get(id).instances == Instances::One
    }

    pub(in crate::analysis) const fn global(global: GlobalId) -> ObjectId {
        ObjectId::new(SPECIAL.len() + global.index())
    }

    /// The address `offset` bytes into `global`. There are too many strings to tell them apart.
    pub(in crate::analysis) fn address_in(&self, global: GlobalId, offset: i64) -> Value {
        if let Some(text) = self.texts[global.index()] {
            let object = ObjectId(FIRST_TEXT.0 + text as u32);
            return Value::pointer(Targets::of(object, Offsets::at(offset)));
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

    pub(in crate::analysis) const fn function(&self, function: FunctionId) -> ObjectId {
        ObjectId::new(self.first_function + function.index())
    }

    pub(in crate::analysis) fn functions_in(&self, targets: &Targets) -> Set<FunctionId> {
        let functions = targets
            .objects()
            .filter_map(|object| match self.get(object).kind {
                Kind::Function(function) => Some(function),
                _ => None,
            });
        functions.collect()
    }

    /// The offsets of `target` that lie in its object.
    pub(in crate::analysis) fn in_bounds(&self, target: &Target) -> Option<Offsets> {
        let object = Some(self.get(target.object)).filter(|object| object.is_memory())?;
        target.offsets.within(
            0,
            object.size.unwrap_or(Offsets::REST).min(Offsets::REST) as i64 - 1,
        )
    }

    pub(in crate::analysis) fn frame(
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

    /// The object that `callee` makes at `point` in one context. If a thread has `most` such
    /// objects already, all further contexts share one.
    pub(in crate::analysis) fn allocation(
        &mut self,
        context: (ThreadId, Context),
        point: Point,
        callee: FunctionId,
        object: Object,
        most: usize,
    ) -> ObjectId {
        let key = (context, point, callee, object.instances);
        *self.allocations.entry(key).or_insert_with(|| {
            if object.instances != Instances::Many {
                return add(&mut self.all, object);
            }
            // The objects of libraries are seldom told apart for long, since calls link them.
            let most = if object.is_foreign() { 1 } else { most };
            let (count, common) = self.sites.entry((context.0, point, callee)).or_default();
            *count += 1;
            match *count > most {
                true => *common.get_or_insert_with(|| add(&mut self.all, object)),
                false => add(&mut self.all, object),
            }
        })
    }

    pub(in crate::analysis) fn thread(&mut self, thread: ThreadId) -> ObjectId {
        *self.threads.entry(thread).or_insert_with(|| {
            add(
                &mut self.all,
                Object::new(Kind::Thread(thread), Instances::Many),
            )
        })
    }

    pub(in crate::analysis) fn hidden(
        &mut self,
        name: &'static str,
        instances: Instances,
    ) -> ObjectId {
        let object = Object::new(Kind::Hidden(name), instances);
        *self
            .hidden
            .entry(name)
            .or_insert_with(|| add(&mut self.all, object))
    }

    /// What the C library keeps for each thread.
    pub(in crate::analysis) fn thread_states(&self) -> Set<ObjectId> {
        let hidden = self.hidden.values().copied();
        let is_own = |&id: &ObjectId| self.get(id).instances == Instances::OnePerThread;
        hidden.filter(is_own).chain([ERRNO]).collect()
    }

    /// The object for what is kept with `holder`, or with no holder for all that is kept.
    pub(in crate::analysis) fn keeper(&mut self, holder: Option<ObjectId>) -> ObjectId {
        let object = Object::new(Kind::Keeper, Instances::Many);
        *self
            .keepers
            .entry(holder)
            .or_insert_with(|| add(&mut self.all, object))
    }

    /// The value that the library gives `global` at the start, if it is a library's.
    pub(in crate::analysis) fn variable(&self, global: GlobalId) -> Option<&Value> {
        self.variables.get(&global)
    }

    /// What `global` points to, if it belongs to a library with no description.
    pub(in crate::analysis) fn behind(&self, global: GlobalId) -> Option<ObjectId> {
        let object = self.variable(global)?.targets.only()?.object;
        self.get(object).is_foreign().then_some(object)
    }

    /// The value of a description's pointer, as far as that does not depend on a call.
    pub(in crate::analysis) fn fixed_pointer(&mut self, pointer: &Pointer) -> Value {
        match pointer {
            Pointer::Number(number) => Value::constant(*number),
            Pointer::Null => Value::constant(0),
            Pointer::State(name) => Value::address_of(self.hidden(name, Instances::One)),
            Pointer::ThreadState(name) => {
                Value::address_of(self.hidden(name, Instances::OnePerThread))
            }
            Pointer::ProgramArguments => Value::start_of(ARGUMENTS),
            Pointer::Constant => Value::start_of(CONSTANT),
            Pointer::Within(start, _) => {
                let start = self.fixed_pointer(start).with_term(None);
                let rest = Offsets::scaled(Interval::new(0, Offsets::REST.into()), 1);
                Value {
                    targets: start.targets.plus(rest),
                    ..start
                }
            }
            Pointer::Either(choices) => choices.iter().fold(Value::NONE, |all, choice| {
                all.join(&self.fixed_pointer(choice))
            }),
            _ => Value::WILD,
        }
    }
}

fn add(all: &mut Vec<Object>, object: Object) -> ObjectId {
    all.push(object);
    ObjectId::new(all.len() - 1)
}
