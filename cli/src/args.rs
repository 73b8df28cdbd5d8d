//! The command line's syntax.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use descent_tools::parses::setting;

/// Turns a .desc grammar into a fast recursive-descent parser.
///
/// `descent [FLAGS] GRAMMAR` is short for `descent generate [FLAGS] GRAMMAR`.
#[derive(Parser)]
#[command(name = "descent", version, args_conflicts_with_subcommands = true, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub generate: Option<Generate>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the parser for a grammar
    Generate(Generate),
    /// Count what sample inputs do in a grammar, for `generate --profile`
    Profile(crate::profile::Profile),
    /// Report a grammar's errors and warnings
    Validate(Validate),
    /// Show the reader's events, the AST or the IR; by default all three
    Debug(Debug),
    /// Interpret a grammar on some input and print the events
    Run(Run),
    /// Run the cases in the test file beside a grammar
    Test(Test),
    /// Show how two grammars differ in their events and their code
    Diff(Diff),
    /// Say of each rule whether it scans, chooses by a byte or backtracks, and why
    Explain(crate::explain::Args),
    /// Mend the errors that can be mended with no change to what a grammar means
    Fix(crate::fix::Args),
    /// Align the columns of grammars
    Fmt(Fmt),
    /// Draw a rule, a function's states, or the call graph
    Diagram(Diagram),
    /// Translate a pest grammar
    Import(crate::import::Args),
    /// Answer an editor over standard input and output, as a language server
    Lsp(crate::lsp::Args),
    /// Serve a page on which to try a grammar
    Play(crate::play::Args),
    /// Write a starter grammar and its test file
    New {
        /// The parser's name, with a folder before it if you like
        name: PathBuf,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Deny {
    Warnings,
}

#[derive(Args)]
pub struct Generate {
    /// The .desc file
    pub grammar: PathBuf,
    /// Write to this file, whole or not at all, in place of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// rust, c, python, js, or a folder of templates
    #[arg(short, long, default_value = "rust", value_hint = ValueHint::DirPath)]
    pub target: PathBuf,
    /// Tune the parser by a file that `descent profile` wrote; the events stay the same
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub profile: Option<PathBuf>,
    /// Make the parser log each row that it takes to standard error
    #[arg(long)]
    pub trace: bool,
    /// Write nothing; show a diff and exit 1 if the output file is stale
    #[arg(long, requires = "output")]
    pub check: bool,
    /// Add a main that prints the events of a file as JSON lines
    #[arg(long)]
    pub main: bool,
    /// Use no unsafe code and no vector instructions
    #[arg(long)]
    pub safe: bool,
    /// Leave the streaming parser out
    #[arg(long)]
    pub no_stream: bool,
    /// Use only core and alloc
    #[arg(long)]
    pub no_std: bool,
    /// 0 runs no optimiser passes
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=3))]
    pub level: u8,
    /// Treat warnings as errors
    #[arg(long, value_name = "WHAT")]
    pub deny: Option<Deny>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum TextOrJson {
    Text,
    Json,
}

#[derive(Args)]
pub struct Validate {
    /// The .desc file
    pub grammar: PathBuf,
    /// Treat warnings as errors
    #[arg(long, value_name = "WHAT")]
    pub deny: Option<Deny>,
    /// json prints one diagnostic a line to standard output
    #[arg(long, default_value = "text")]
    pub format: TextOrJson,
}

#[derive(Args)]
pub struct Debug {
    /// The .desc file
    pub grammar: PathBuf,
    /// Show the reader's events
    #[arg(long)]
    pub tokens: bool,
    /// Show the AST
    #[arg(long)]
    pub ast: bool,
    /// Show the IR
    #[arg(long)]
    pub ir: bool,
    /// Show the IR as it is after the last run of this pass
    #[arg(long, value_name = "PASS", value_parser = descent_compiler::optimise::names())]
    pub after: Option<String>,
    /// json prints one document: the stage, or an object of several
    #[arg(long, default_value = "text")]
    pub format: TextOrJson,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EventFormat {
    Events,
    Json,
    Tree,
}

#[derive(Args)]
pub struct Run {
    /// The .desc file
    pub grammar: PathBuf,
    /// The file to parse; by default, or with -, standard input
    pub input: Option<PathBuf>,
    /// How events are printed
    #[arg(long, default_value = "events")]
    pub format: EventFormat,
    /// Log each row that is taken to standard error
    #[arg(long)]
    pub trace: bool,
    /// Feed the parser this many bytes at a time
    #[arg(long, value_name = "N")]
    pub chunk: Option<std::num::NonZeroUsize>,
    /// Start with this entry point
    #[arg(long, value_name = "FUNCTION")]
    pub entry: Option<String>,
    /// Give a PUBLIC variable its first value
    #[arg(long, value_name = "NAME=N", value_parser = setting)]
    pub set: Vec<(String, i64)>,
}

#[derive(Args)]
pub struct Test {
    /// The .desc files. The cases of NAME.desc are in NAME.test
    #[arg(required = true)]
    pub grammars: Vec<PathBuf>,
    /// Record what each case gives now as what it should give
    #[arg(long)]
    pub bless: bool,
    /// List the rows that no case takes, each with an input that would
    #[arg(long)]
    pub coverage: bool,
}

#[derive(Args)]
pub struct Diff {
    /// The grammar before the change
    pub old: PathBuf,
    /// The grammar after it
    pub new: PathBuf,
    /// Files to parse with both. With none, descent searches for a short input on which they differ
    pub inputs: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Fmt {
    /// The .desc files
    #[arg(required = true)]
    pub grammars: Vec<PathBuf>,
    /// Write nothing; show a diff and exit 1 if a file is not formatted
    #[arg(long)]
    pub check: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DiagramFormat {
    Mermaid,
    Dot,
    Svg,
}

#[derive(Args)]
pub struct Diagram {
    /// The .desc file
    pub grammar: PathBuf,
    /// Draw this rule or function in place of the call graph
    #[arg(long, value_name = "FUNCTION")]
    pub function: Option<String>,
    /// The language of the picture
    #[arg(long, default_value = "mermaid")]
    pub format: DiagramFormat,
}
