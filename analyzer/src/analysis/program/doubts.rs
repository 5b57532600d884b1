//! Names that the program does not define, and when they rule out a proof.
//!
//! A function that a system header declares belongs to a library, and is assumed to touch only what
//! it is given. One that only the program declares is far more likely to stand in a file that the
//! user forgot, and to use the program's globals by name.

use super::call_graph::CallGraph;
use crate::ir::{FunctionId, Span};
use crate::library::{self, Builtin, Description};
use crate::options::Options;

impl CallGraph<'_> {
    /// Why a call of `function`, which has no body, rules out a proof.
    pub fn doubt_about(
        &self,
        function: FunctionId,
        description: Option<&Description>,
        options: &Options,
    ) -> Option<String> {
        let declared = self.program.function(function);
        let (name, model) = (&declared.name, self.program.data_model);
        match description {
            Some(description) if description.is_standard => None,
            None if library::operation_named(name, model).is_some()
                && !options.names_library(name) =>
            {
                Some(format!(
                    "`{name}` does not have the type of the C library's function"
                ))
            }
            None if library::is_undescribed(name, declared.span, self.program) => {
                Some(format!("the C library's `{name}` is not modelled"))
            }
            _ => missing(name, "body", declared.in_system_header, options),
        }
    }

    /// What rules out a proof wherever it is used, in a program that `has_threads` or has none.
    pub fn doubts(&self, options: &Options, has_threads: bool) -> Vec<(Span, String)> {
        let program = self.program;
        let variables = self.foreign_variables().iter().filter_map(|&global| {
            let global = program.global(global);
            let name = &global.name;
            let doubt = match library::is_undescribed(name, global.span, program) {
                true => Some(format!("the C library's `{name}` is not modelled")),
                false => missing(name, "definition", global.in_system_header, options),
            };
            Some((global.span, doubt?))
        });
        let allocators = (0..)
            .map(FunctionId)
            .zip(&program.functions)
            .filter(|&(id, function)| {
                let allocates = |operation| {
                    use Builtin::*;
                    matches!(
                        operation,
                        Malloc { .. } | Calloc | Realloc | PosixMemalign | Free
                    )
                };
                function.replaces_library
                    && (has_threads || self.may_start_threads(id))
                    && !options.sv_comp
                    && library::operation_named(&function.name, program.data_model)
                        .is_some_and(allocates)
            });
        let allocators = allocators.map(|(_, function)| {
            let name = &function.name;
            (
                function.span,
                format!("the C library's calls of the program's own `{name}` are not modelled"),
            )
        });
        variables.chain(allocators).collect()
    }
}

/// The doubt about a name that lacks its `part`, unless it is known to be a library's.
fn missing(name: &str, part: &str, in_system_header: bool, options: &Options) -> Option<String> {
    (!in_system_header && !options.assumes_library(name)).then(|| {
        format!(
            "`{name}` has no {part}, and no system header declares it; \
             add its file, or pass --assume-library {name}"
        )
    })
}
