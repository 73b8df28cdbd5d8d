//! Puts a function's graph into a form that can be printed line by line, for any target.
//!
//! | File | Job |
//! |---|---|
//! | `nodes` | The places that control can go to: each block, and the return from each call |
//! | `arms` | Which of those need a label, and which are written where the one way to them leads |
//! | `writer` | A node's operations and exit as statements, whatever the form |
//! | `flat` | The form of arms that go to each other, which suits any function |
//! | `structured` | The form of loops and labelled blocks, for a language with no `goto` |
//! | `scans`, `switches` | The cheapest ways to test for a set of bytes |
//! | `chars` | A table for a set of characters |
//!
//! A layout has *entries*: nodes at which a suspended call is taken up again.

mod arms;
mod chars;
pub mod flat;
mod nodes;
mod scans;
mod statement;
pub mod structured;
mod switches;
mod writer;

pub use chars::CharTable;
pub use nodes::{Node, NodeId, Nodes, isolate_waits};
pub use scans::Scans;
pub use statement::{Statement, Test};
pub use switches::dispatch_table;
