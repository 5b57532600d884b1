//! What is known of the program before any of it is analysed. All of it is cheap to find.

mod call_graph;
mod doubts;
mod plan;
mod shape;
pub mod texts;

pub use call_graph::CallGraph;
pub use plan::{Plan, Treatment};
pub use shape::{Role, Shape};
