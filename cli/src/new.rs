//! `descent new`

use std::path::Path;

use descent_gen::Error;
use descent_gen::output::replace_files;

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
