//! Shared data: where it lives, the ways to name it, and the accesses to it.

use super::builder::Builder;

/// A shared integer that starts at 0 and only ever holds 0, 1 or 2.
#[derive(Clone)]
pub struct Cell {
    /// An lvalue that is valid in every function.
    pub place: String,
    bit_field: bool,
}

/// What an access does to a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Read,
    Write,
}

impl Builder {
    /// Makes a zeroed object of type `ty` somewhere, and returns an lvalue that is valid in every
    /// function.
    pub fn object(&mut self, stem: &str, ty: &str) -> String {
        let index = self.below(2);
        match self.below(10) {
            0 => format!("{}[{index}]", self.declare(stem, &format!("{ty} @[2];"))),
            1 => self.declare(stem, &format!("struct {{ int before; {ty} field; }} @;")) + ".field",
            2 => {
                let name = self.declare(stem, &format!("{ty} *@;"));
                self.set_up(&format!("{name} = calloc(2, sizeof *{name});"));
                format!("{name}[{index}]")
            }
            3 => {
                let name = self.declare(stem, &format!("struct {{ long tag; {ty} field; }} *@;"));
                self.set_up(&format!("{name} = calloc(1, sizeof *{name});"));
                name + "->field"
            }
            4 => {
                let name = self.declare(stem, &format!("{ty} *@;"));
                self.set_up(&format!("{ty} own_{name} = {{0}}; {name} = &own_{name};"));
                self.shares_main_stack = true;
                format!("(*{name})")
            }
            _ => self.declare(stem, &format!("{ty} @;")),
        }
    }

    pub fn cell(&mut self) -> Cell {
        let bit_field = self.one_in(16);
        let place = if bit_field {
            self.declare("g", "struct { unsigned low : 3, high : 9; } @;") + ".high"
        } else {
            self.object("g", "int")
        };
        Cell { place, bit_field }
    }

    /// Another lvalue for `place`, which has type `ty` and is valid in every function.
    pub fn alias(&mut self, place: &str, ty: &str) -> String {
        match self.below(20) {
            0 => format!("(*({ty} *)same(&{place}))"),
            1 => format!("(*({ty} *)((long)&{place} + 8 - 8))"),
            2 => format!("(&{place} + 1)[-1]"),
            3 => {
                let pointer = self.object("p", "void *");
                self.set_up(&format!("{pointer} = &{place};"));
                format!("(*({ty} *){pointer})")
            }
            4 => {
                let copy = self.declare("p", &format!("{ty} *@;"));
                self.set_up(&format!(
                    "{{ {ty} *p = &{place}; memcpy(&{copy}, &p, sizeof p); }}"
                ));
                format!("(*{copy})")
            }
            5 => {
                let last = self.declare(
                    "last",
                    "void *@(int n, ...) { __builtin_va_list list; __builtin_va_start(list, n);
                     void *p = __builtin_va_arg(list, void *); __builtin_va_end(list); return p; }",
                );
                format!("(*({ty} *){last}(1, (void *)&{place}))")
            }
            _ => place.to_owned(),
        }
    }

    /// A closed statement that uses `cell`.
    pub fn access(&mut self, cell: &Cell, kind: Use) -> String {
        let (place, forms) = if cell.bit_field {
            (cell.place.clone(), 5)
        } else {
            (self.alias(&cell.place, "int"), 8)
        };
        let value = self.below(3);
        let statement = match (kind, self.below(forms)) {
            (Use::Read, 0) => format!("if ({place} == {value}) {{ use(1); }}"),
            (Use::Read, 7) => format!("{{ int copy; memcpy(&copy, &{place}, sizeof copy); }}"),
            (Use::Read, _) => format!("use({place});"),
            (Use::Write, 0) => format!("{place} = !{place};"),
            (Use::Write, 5) => format!("set(&{place}, {value});"),
            (Use::Write, 6) => format!("memset(&{place}, 0, sizeof(int));"),
            (Use::Write, 7) => format!("*(char *)&{place} = {value};"),
            (Use::Write, _) => format!("{place} = {value};"),
        };
        self.disguise(&statement)
    }

    pub fn read(&mut self, cell: &Cell) -> String {
        self.access(cell, Use::Read)
    }

    pub fn write(&mut self, cell: &Cell) -> String {
        self.access(cell, Use::Write)
    }

    pub fn any_use(&mut self) -> Use {
        self.pick([Use::Read, Use::Write, Use::Write])
    }

    pub fn touch(&mut self, cell: &Cell) -> String {
        let kind = self.any_use();
        self.access(cell, kind)
    }

    /// Nothing, or on a slip an access to `cell` where the protocol allows none.
    pub fn stray(&mut self, cell: &Cell) -> String {
        if self.slip() {
            self.touch(cell)
        } else {
            String::new()
        }
    }
}
