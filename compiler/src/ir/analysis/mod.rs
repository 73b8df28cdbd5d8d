//! Facts about the IR that lowering, the lints, the passes and the layout share.

mod alphabet;
pub mod effects;
pub mod liveness;
pub mod lookahead;
