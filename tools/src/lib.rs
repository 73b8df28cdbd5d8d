//! The tools around a descent grammar, as a library. It prints nothing: the program `descent` does that.
//!
//! Its API may change in any release.

pub mod diagram;
pub mod editor;
pub mod fix;
pub mod format;
pub mod import;
pub mod index;
pub mod parses;
pub mod serving;
pub mod test_files;
pub mod text;
pub mod tree;
