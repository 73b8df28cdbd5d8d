//! `descent fmt`

use std::path::Path;

use descent_gen::Error;
use descent_gen::output::replace_files;
use descent_gen::reader::{load, read};
use descent_tools::format::{align_keeping_meaning, encode_like};
use descent_tools::text::unified_diff;

use crate::args::Fmt;
use crate::console::{self, Failure, Outcome};

pub fn run(args: &Fmt) -> Outcome {
    console::for_each_file(&args.grammars, |path| format_file(path, args.check))
}

fn format_file(path: &Path, check: bool) -> Outcome {
    // It is read only once, as it may be a pipe.
    let bytes = read(path).map_err(Error::io(path))?;
    let loaded = load(path, Some(&bytes)).map_err(Error::io(path))?;
    let old = loaded.report.sources.text(0).to_owned();
    let before = if loaded.is_part() && !loaded.report.has_errors() { None } else { Some(console::compile(loaded)?) };
    let load = |text: &str| load(path, Some(text.as_bytes())).ok();
    let Some(new) = align_keeping_meaning(&old, before.as_ref(), load) else {
        return Err(Failure::Usage(format!("{}: formatting would change what the grammar means", path.display())));
    };
    let formatted = encode_like(&bytes, &new);
    if formatted == bytes {
        return Ok(());
    }
    if check {
        let name = path.to_string_lossy();
        let diff = unified_diff((&name, &old.replace("\r\n", "\n")), ("formatted", &new));
        return console::report(&format!("{name} is not formatted\n{diff}"), false);
    }
    Ok(replace_files(&[(path.to_owned(), formatted)])?)
}
