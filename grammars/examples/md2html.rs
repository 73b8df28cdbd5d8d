//! Renders a Markdown file, or standard input, as HTML. With `--unsafe`, raw HTML and every URL pass through.

use std::io::{self, Read, Write};
use std::process::ExitCode;

use descent_grammars::markdown::{to_html, to_trusted_html};

fn main() -> ExitCode {
    let (flags, paths): (Vec<_>, Vec<_>) =
        std::env::args_os().skip(1).partition(|arg| arg == "--safe" || arg == "--unsafe");
    let (name, bytes) = match &paths[..] {
        [path] if path != "-" => (path.to_string_lossy(), std::fs::read(path)),
        [] | [_] => {
            let mut bytes = Vec::new();
            ("standard input".into(), io::stdin().read_to_end(&mut bytes).map(|_| bytes))
        }
        _ => return fail("usage", "md2html [--safe|--unsafe] [FILE]"),
    };
    if matches!(bytes.as_deref(), Ok([0xff, 0xfe, ..] | [0xfe, 0xff, ..])) {
        return fail(&name, "this is UTF-16; save it as UTF-8");
    }
    let render = if flags == ["--unsafe"] { to_trusted_html } else { to_html };
    match bytes.map(|bytes| io::stdout().write_all(render(&String::from_utf8_lossy(&bytes)).as_bytes())) {
        Err(error) => fail(&name, error),
        Ok(Err(error)) if error.kind() != io::ErrorKind::BrokenPipe => fail("standard output", error),
        Ok(_) => ExitCode::SUCCESS,
    }
}

fn fail(subject: &str, cause: impl std::fmt::Display) -> ExitCode {
    eprintln!("{subject}: {cause}");
    2.into()
}
