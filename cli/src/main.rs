//! The `descent` command.

mod args;
mod completions;
mod console;
mod debug;
mod diagram;
mod diff;
mod explain;
mod fix;
mod fmt;
mod generate;
mod import;
mod lsp;
mod new;
mod play;
mod profile;
mod run;
mod test;
mod validate;

use std::process::ExitCode;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use console::{Failure, Outcome};

/// Templates make and drop many small values.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let Cli { command, generate } = Cli::parse();
    let Some(command) = command.or(generate.map(Command::Generate)) else {
        Cli::command().error(clap::error::ErrorKind::MissingRequiredArgument, "no grammar was given").exit()
    };
    match dispatch(command) {
        Ok(()) | Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Found) => 1.into(),
        Err(Failure::Usage(message)) => {
            console::note(&format!("error: {message}\n"));
            2.into()
        }
    }
}

fn dispatch(command: Command) -> Outcome {
    match command {
        Command::Generate(args) => generate::run(&args),
        Command::Profile(args) => profile::run(&args),
        Command::Validate(args) => validate::run(&args),
        Command::Debug(args) => debug::run(&args),
        Command::Run(args) => run::run(&args),
        Command::Test(args) => test::run(&args),
        Command::Diff(args) => diff::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Fix(args) => fix::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Diagram(args) => diagram::run(&args),
        Command::Import(args) => import::run(&args),
        Command::Lsp(args) => lsp::run(&args),
        Command::Play(args) => play::run(&args),
        Command::New { name } => new::run(&name),
        Command::Completions { shell } => completions::run(shell),
    }
}
