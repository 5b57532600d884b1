//! Control flow around a closed statement.

use super::builder::Builder;

impl Builder {
    /// Runs `statement` exactly once, now and then by a detour.
    pub fn disguise(&mut self, statement: &str) -> String {
        match self.below(24) {
            0 | 1 => format!("{}();", self.procedure(statement)),
            2 => {
                let target = self.procedure(statement);
                let pointer = self.declare("hook", &format!("void (*@)(void) = {target};"));
                format!("{pointer}();")
            }
            3 => {
                let target = self.procedure(statement);
                let caller = self.declare("call", "void @(void (*f)(void)) { f(); }");
                format!("{caller}({target});")
            }
            4 => {
                let body = format!("if (depth > 0) {{ @(depth - 1); return; }} {statement}");
                let name = self.declare("descend", &format!("void @(int depth) {{ {body} }}"));
                format!("{name}({});", self.below(3))
            }
            5 => format!("for (int r = 0; r < 2; r++) {{ if (r == 1) {{ {statement} }} }}"),
            6 => format!(
                "switch (1) {{ case 0: break; case 1: use(0); default: {{ {statement} }} }}"
            ),
            _ => statement.to_owned(),
        }
    }

    /// Runs `statement` on one of two paths. It need not be closed.
    pub fn maybe(&mut self, statement: &str) -> String {
        format!("if ({}) {{ {statement} }}", self.choice())
    }

    /// Runs `statement` two times from one place in the code.
    pub fn twice(&mut self, statement: &str) -> String {
        match self.below(4) {
            0 => format!("{0}(); {0}();", self.procedure(statement)),
            1 => {
                let body = format!("if (n > 0) {{ {statement} @(n - 1); }}");
                self.declare("repeat", &format!("void @(int n) {{ {body} }}")) + "(2);"
            }
            _ => format!("for (int r = 0; r < 2; r++) {{ {statement} }}"),
        }
    }

    /// Runs `statement` once, or on a slip not at all, maybe, or twice.
    pub fn exactly_once(&mut self, statement: &str) -> String {
        if !self.slip() {
            return self.disguise(statement);
        }
        match self.below(3) {
            0 => String::new(),
            1 => self.maybe(statement),
            _ => self.twice(statement),
        }
    }

    /// Runs `first` and then `second`, or on a slip the other way round.
    pub fn in_order(&mut self, first: &str, second: &str) -> String {
        self.or_slip(format!("{first} {second}"), [format!("{second} {first}")])
    }

    /// Runs `body`, which need not be closed, for each `i` in `from..to`.
    pub fn for_each(&mut self, from: &str, to: &str, body: &str) -> String {
        match self.below(6) {
            0 => format!("{{ int i = {from}; while (i < {to}) {{ {body} i++; }} }}"),
            1 => format!("for (int i = {to} - 1; i >= {from}; i--) {{ {body} }}"),
            2 => format!("for (int i = {from}; ; i += 1) {{ if (i >= {to}) break; {body} }}"),
            _ => format!("for (int i = {from}; i < {to}; i++) {{ {body} }}"),
        }
    }
}
