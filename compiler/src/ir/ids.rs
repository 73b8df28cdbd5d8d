//! The numbers by which one part of the IR names another. Each sort has a type of its own.

use crate::base::ids;
pub use crate::plan::schema::EventTypeId;
pub use crate::syntax::ast::{FunctionId, LocalId, SlotId};

ids! {
    /// A helper that stands for a rule of the run time. See [`crate::lower::runtime`].
    RoutineId,
    /// Counts within one function.
    BlockId,
    RegisterId,
    EventId,
    ErrorId,
    BufferId,
    ArrayId,
    CharSetId,
    ExpectationId,
    TraceId,
}

impl BlockId {
    /// Where every function starts. No exit leads there.
    pub const FIRST: BlockId = BlockId::from_raw_unchecked(0);
}
