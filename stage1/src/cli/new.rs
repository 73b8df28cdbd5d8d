//! `descent new`, and the text of a new case

use std::path::Path;

use descent_compiler::interpret::quote_content;
use descent_compiler::runtime::Executable;
use descent_gen::Error;
use descent_gen::internals::replace_files;

use crate::console::{self, Failure, Outcome};

pub const GRAMMAR: &str = include_str!("starter.desc");
const CASES: &str = include_str!("starter.test");

pub fn run(path: &Path) -> Outcome {
    let has_extension = path.extension().is_some_and(|extension| extension == "desc");
    let stem = if has_extension { path.file_stem() } else { path.file_name() };
    let stem = stem.unwrap_or_default().to_string_lossy();
    let name = stem.replace('-', "_");
    if !name.starts_with(|first: char| first.is_ascii_alphabetic())
        || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    {
        return Err(Failure::Usage(format!(
            "`{stem}` is no name for a parser: use a letter, then letters, digits, `_` or `-`"
        )));
    }
    let files = [
        (path.with_extension("desc"), GRAMMAR.replace("|parser starter", &format!("|parser {name}"))),
        (path.with_extension("test"), CASES.to_owned()),
    ];
    if let Some((existing, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Failure::Usage(format!("{} already exists", existing.display())));
    }
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder).map_err(Error::io(path))?;
    }
    replace_files(&files)?;
    let [grammar, cases] = files.map(|(path, _)| path.display().to_string());
    console::print(&format!("wrote {grammar} and {cases}; now try `descent test {grammar}`\n"))
}

/// A case for a test file, with the events that the input gives now.
pub fn case(name: &str, program: &Executable, entry: usize, input: &[u8]) -> String {
    let mut lines = vec![format!("=== {name}")];
    if entry != 0 {
        lines.push(format!("entry /{}", program.entries[entry].name));
    }
    let pieces = input.split_inclusive(|&byte| byte == b'\n').chain(input.is_empty().then_some(input));
    lines.extend(pieces.map(|piece| format!("input {}", quote_content(piece))));
    lines.extend(console::event_lines(program, entry, input));
    console::join_lines(&lines)
}
