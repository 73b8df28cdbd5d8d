//! A grammar as it was written, the texts that it came from, and what can be said about them.

pub mod ast;
pub mod diagnostic;
pub mod source;

/// How deep expressions, groups in a class and continued rows may nest.
pub const MAX_NESTING: usize = 256;
