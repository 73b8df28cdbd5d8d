//! Profiles: how often sample inputs take each row of a grammar, and how long their runs are.
//!
//! | File | Job |
//! |---|---|
//! | `sites` | The blocks that are counted, each with a name from the grammar |
//! | `record` | Counts them in the interpreter |
//! | `text` | The file |
//! | `apply` | Gives every block of a program what follows for it, which the passes and the layout then read |
//!
//! Invariant: a profile only picks among ways that give the same events, so a wrong one costs time and nothing else.

mod apply;
mod record;
mod sites;
mod text;

pub use apply::Misfit;
use indexmap::IndexMap;
pub use record::Recorder;

use crate::ir::Runs;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Profile {
    /// The calls of each function, and how often each row was taken. A function that was never called lists no rows.
    counts: IndexMap<String, u64>,
    runs: IndexMap<String, Runs>,
}
