//! `descent fmt`

mod columns;
mod patterns;

use std::path::Path;

use descent_compiler::Lints;
use descent_gen::internals::{Loaded, decode, load, read, replace_files};
use descent_gen::{Error, Grammar};

use crate::args::Fmt;
use crate::console::{self, Failure, Outcome};
use columns::Indentation;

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
        let diff = console::unified_diff((&name, &old.replace("\r\n", "\n")), ("formatted", &new));
        return console::report(&format!("{name} is not formatted\n{diff}"), false);
    }
    Ok(replace_files(&[(path.to_owned(), formatted)])?)
}

/// The aligned text, if it compiles to the same program as `before`. For a part of a grammar there is none to compare.
pub fn align_keeping_meaning(
    text: &str,
    before: Option<&Grammar>,
    load: impl Fn(&str) -> Option<Loaded>,
) -> Option<String> {
    // The rows of a template take on the indentation of its use, so in rare cases that cannot be changed.
    for indentation in [Indentation::Tidied, Indentation::Kept] {
        let aligned = columns::align(text, indentation);
        let Some(before) = before else { return Some(aligned) };
        let after = Grammar::compile_with(load(&aligned)?, Lints::Errors);
        if after.is_ok_and(|after| after.compiled().program == before.compiled().program) {
            return Some(aligned);
        }
    }
    None
}

/// For a grammar with errors, where nothing could show that another indentation means the same.
pub fn align_keeping_indentation(text: &str) -> String {
    columns::align(text, Indentation::Kept)
}

/// Text with line feeds, in the encoding and with the line ends of the file that it replaces.
pub fn encode_like(old: &[u8], text: &str) -> Vec<u8> {
    let is_crlf = decode(old).is_ok_and(|old| old.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r')));
    in_encoding_of(old, if is_crlf { text.replace('\n', "\r\n") } else { text.to_owned() })
}

/// Text in the encoding of the file that it replaces.
pub fn in_encoding_of(old: &[u8], text: String) -> Vec<u8> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    match old {
        [0xff, 0xfe, ..] => utf16(u16::to_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::to_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => format!("\u{feff}{text}").into_bytes(),
        _ => text.into_bytes(),
    }
}
