//! Trust in the program's types, which only ever shortens a list of alarms.
//!
//! The analysis itself knows no types: an address survives any cast, union or copy of bytes. That
//! has a price in a large program. Once a `char *` seems to run past its buffer, it seems to read
//! the pointers behind that, which then seem to be in every string. Soon each pointer leads
//! everywhere, and every line is accused.
//!
//! So the first solve *trusts* the types. An address is then only found by a load of a type that
//! fits its store, and a library only follows the pointers whose types it knows. Every such
//! decision goes through [`Trust::is_taken`]. If none was made, the result holds for any program.
//! If one was, the result proves nothing, and a proof needs a second solve without trust.

use std::cell::Cell;
use std::rc::Rc;

/// Copies share their record.
#[derive(Clone)]
pub struct Trust {
    is_given: bool,
    has_mattered: Rc<Cell<bool>>,
}

impl Trust {
    pub fn new(is_given: bool) -> Self {
        Self {
            is_given,
            has_mattered: Rc::default(),
        }
    }

    /// Whether the caller may leave out what only a program that puns its types can do. Ask this
    /// last, when there is something to leave out.
    pub fn is_taken(&self) -> bool {
        self.has_mattered.set(self.is_given);
        self.is_given
    }

    /// Whether it is worth looking for something to leave out.
    pub const fn is_given(&self) -> bool {
        self.is_given
    }

    /// Whether anything has been left out.
    pub fn has_mattered(&self) -> bool {
        self.has_mattered.get()
    }
}
