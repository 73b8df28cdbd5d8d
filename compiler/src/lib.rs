//! The compiler behind the descent parser generator. It reads no `.desc` text: a reader hands it a grammar's syntax.
//!
//! Most users want the `descent-gen` crate, which has the reader and a small, stable API.

// A module imports only those above it. In the later ones, a wildcard arm would let a new kind of operation or exit pass
// unnoticed.

pub mod base;

pub mod syntax;

pub mod resolve;

pub mod plan;

#[deny(clippy::wildcard_enum_match_arm)]
pub mod ir;

pub mod lower;

pub mod targets;

#[deny(clippy::wildcard_enum_match_arm)]
pub mod optimise;

#[deny(clippy::wildcard_enum_match_arm)]
pub mod interpret;

pub mod profile;

#[deny(clippy::wildcard_enum_match_arm)]
pub mod emit;

pub mod lint;

pub use lint::Lints;
use syntax::diagnostic::Report;

/// What each stage has made of a grammar with no errors.
#[derive(Debug)]
pub struct Compiled {
    pub resolved: resolve::Resolved,
    pub plan: plan::Plan,
    /// The unoptimised IR, in which each row is still entered exactly when it is taken. [`Compiled::finished`] is what runs.
    pub program: ir::Program,
    pub map: lower::SourceMap,
}

/// Gives nothing if the grammar has errors; those and its warnings are in the report.
pub fn compile(grammar: &syntax::ast::Grammar, lints: Lints, report: &mut Report) -> Option<Compiled> {
    let mut resolved = resolve::resolve(grammar, report)?;
    let plan = plan::plan(&mut resolved, report)?;
    let (program, map) = lower::lower(&resolved, &plan, None);
    lint::lint(&resolved, &plan, &program, &map, lints, report);
    (!report.has_errors()).then_some(Compiled { resolved, plan, program, map })
}

impl Compiled {
    /// The IR that the passes, the targets and the interpreter start from. The source map holds for it too.
    pub fn finished(&self) -> ir::Program {
        let mut program = self.program.clone();
        lower::drop_idle_waits(&mut program);
        program
    }
}
