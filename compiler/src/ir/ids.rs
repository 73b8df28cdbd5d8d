//! The numbers by which one part of the IR names another. Each sort has a type of its own.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        index_vec::define_index_type! {
            $(#[$doc])*
            #[derive(Default)]
            pub struct $name = u32;
            DISABLE_MAX_INDEX_CHECK = true;
            DISPLAY_FORMAT = "{}";
        }
    )*};
}

ids! {
    FunctionId,
    /// A helper that stands for a rule of the run time. See [`crate::runtime`].
    RoutineId,
    /// Counts within one function.
    BlockId,
    /// Counts within one function.
    LocalId,
    RegisterId,
    TypeId,
    EventId,
    ErrorId,
    SlotId,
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
