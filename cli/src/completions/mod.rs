//! `descent completions`
//!
//! clap_complete writes the scripts, but cannot express that the first word is a subcommand or else the start of
//! `generate`'s arguments. In zsh it would take that word for the grammar, and never complete a subcommand. So it is not
//! told of that grammar, and for each shell a few lines beside this file supply the short form.

use clap::{Command, CommandFactory, ValueEnum};
use clap_complete::Shell;

use crate::args::Cli;
use crate::console::{self, Outcome};

pub fn run(shell: Shell) -> Outcome {
    let mut command = without_positionals(&Cli::command());
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "descent", &mut script);
    let script = String::from_utf8_lossy(&script);

    let subcommands: Vec<_> = command.get_subcommands().map(Command::get_name).collect();
    let shells: Vec<_> = Shell::value_variants().iter().map(Shell::to_string).collect();
    let fill =
        |text: &str| text.replace("@SUBCOMMANDS@", &subcommands.join(" ")).replace("@SHELLS@", &shells.join(" "));
    console::print(&match shell {
        Shell::Bash => format!("{script}\n{}", fill(include_str!("short_form.bash"))),
        Shell::Fish => format!("{script}\n{}", fill(include_str!("short_form.fish"))),
        // zsh loads the script as the function `_descent`, so ours takes that name.
        Shell::Zsh => {
            let renamed = format!("{}\n_descent_subcommand() {{", fill(include_str!("short_form.zsh")));
            script.replacen("_descent() {", &renamed, 1)
        }
        _ => script.into_owned(),
    })
}

fn without_positionals(command: &Command) -> Command {
    Command::new("descent")
        .version(env!("CARGO_PKG_VERSION"))
        .args(command.get_arguments().filter(|argument| !argument.is_positional()).cloned())
        .subcommands(command.get_subcommands().cloned())
}
