//! Profiles: what sample inputs do in a grammar.

mod usage;

pub use usage::{Runs, Usage};
