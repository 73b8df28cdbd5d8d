//! Reads `.desc` text: the generated reader gives events, and a thin fold makes the AST from them.

mod cells;
mod decode;
mod files;
/// The parser that `grammars/desc.desc` gives.
#[rustfmt::skip]
pub mod generated;
mod lines;
mod patterns;
mod rules;
mod syntax;
mod values;

pub use decode::{MAX_SIZE, decode};
pub use files::{Loaded, load, load_with, read};
pub use lines::{indentation, is_declaration};

use generated::Parser;

/// The reader for one file's text.
pub fn parser(text: &str) -> Parser<'_> {
    // Each level of an expression takes a call for each level of precedence.
    Parser::new(text.as_bytes()).max_depth(16 * descent_compiler::syntax::MAX_NESTING)
}
