//! The compiler behind the descent parser generator. It reads no `.desc` text: a reader hands it an [`ast::Grammar`].
//!
//! Most users want the `descent-gen` crate, which has the reader and a small, stable API.

pub mod ast;
pub mod builtins;
pub mod byte_set;
pub mod check;
pub mod diagnostic;
pub mod explore;
mod lint;
pub mod lower;
mod naming;
mod pattern;
pub mod profile;
pub mod rules;
pub mod schema;
pub mod source;
pub mod targets;
mod wording;

// A wildcard arm would let a new kind of operation or exit pass through these unnoticed.
#[deny(clippy::wildcard_enum_match_arm)]
pub mod analysis;
#[deny(clippy::wildcard_enum_match_arm)]
pub mod interpret;
#[deny(clippy::wildcard_enum_match_arm)]
pub mod ir;
#[deny(clippy::wildcard_enum_match_arm)]
mod layout;
#[deny(clippy::wildcard_enum_match_arm)]
pub mod passes;
#[deny(clippy::wildcard_enum_match_arm)]
pub mod render;
#[deny(clippy::wildcard_enum_match_arm)]
pub mod runtime;
#[deny(clippy::wildcard_enum_match_arm)]
pub mod verify;

use diagnostic::Report;
pub use lint::Lints;

/// How deep expressions, groups in a class and continued rows may nest.
pub const MAX_NESTING: usize = 256;

/// A grammar with no errors, and its unoptimised IR.
#[derive(Debug)]
pub struct Compiled {
    pub checked: check::Checked,
    /// Each row is still entered exactly when it is taken. [`Compiled::finished`] is what runs.
    pub program: ir::Program,
    pub map: lower::SourceMap,
}

/// Gives nothing if the grammar has errors; those and its warnings are in the report.
pub fn compile(grammar: &ast::Grammar, report: &mut Report) -> Option<Compiled> {
    compile_with(grammar, Lints::All, report)
}

pub fn compile_with(grammar: &ast::Grammar, lints: Lints, report: &mut Report) -> Option<Compiled> {
    let checked = check::check(grammar, report)?;
    let (program, map) = lower::lower(&checked, None);
    lint::lint(&checked, &program, &map, lints, report);
    (!report.has_errors()).then_some(Compiled { checked, program, map })
}

impl Compiled {
    /// The IR that the passes, the targets and the interpreter start from. The source map holds for it too.
    pub fn finished(&self) -> ir::Program {
        let mut program = self.program.clone();
        lower::drop_idle_waits(&mut program);
        program
    }
}
