//! Reads TOML 1.1 from standard input, and prints it as the tagged JSON of toml-test.
//!
//! The grammar has checked the syntax. `values` decodes and checks ranges, and `tables` refuses what is defined twice.

mod json;
mod tables;
mod values;

use std::io::{self, Read, Write};
use std::process::ExitCode;

use descent_grammars::toml::typed::{self, SyntaxErrors};

fn convert(input: &[u8]) -> Result<String, SyntaxErrors> {
    let tree = typed::parse(input)?;
    let mut text = String::new();
    json::write_table(&mut text, &tables::document(tree.root())?);
    Ok(text + "\n")
}

fn main() -> ExitCode {
    if std::env::args_os().len() > 1 {
        return fail(2, "usage: toml2json < FILE");
    }
    let mut input = Vec::new();
    if let Err(error) = io::stdin().read_to_end(&mut input) {
        return fail(2, format!("standard input: {error}"));
    }
    match convert(&input).map(|json| io::stdout().write_all(json.as_bytes())) {
        Err(errors) => fail(1, errors),
        Ok(Err(error)) if error.kind() != io::ErrorKind::BrokenPipe => fail(2, format!("standard output: {error}")),
        Ok(_) => ExitCode::SUCCESS,
    }
}

fn fail(status: u8, cause: impl std::fmt::Display) -> ExitCode {
    eprintln!("{cause}");
    status.into()
}
