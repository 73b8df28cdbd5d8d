//! The compiler behind the descent parser generator. It reads no `.desc` text: a reader hands it an [`ast::Grammar`].
//!
//! Most users want the `descent-gen` crate, which has the reader and a small, stable API.

pub mod analysis;
pub mod ast;
pub mod byte_set;
pub mod check;
pub mod diagnostic;
pub mod explore;
pub mod interpret;
pub mod ir;
pub mod layout;
mod lint;
pub mod lower;
pub mod passes;
pub mod render;
pub mod source;

use diagnostic::Report;

/// How deep expressions, groups in a class and continued rows may nest.
pub const MAX_NESTING: usize = 256;

/// A grammar with no errors, and its unoptimised IR.
#[derive(Debug)]
pub struct Compiled {
    pub checked: check::Checked,
    pub program: ir::Program,
    pub map: lower::SourceMap,
}

/// Gives nothing if the grammar has errors; those and its warnings are in the report.
pub fn compile(grammar: &ast::Grammar, report: &mut Report) -> Option<Compiled> {
    let checked = check::check(grammar, report)?;
    let (program, map) = lower::lower(&checked, None);
    lint::lint(&checked, &program, &map, report);
    (!report.has_errors()).then_some(Compiled { checked, program, map })
}
