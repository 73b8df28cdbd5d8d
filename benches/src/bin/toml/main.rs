//! `toml.desc` beside the crate toml_parser, on the TOML files that it is given.
//!
//! With no argument it takes this workspace's lock file, and the lock files and manifests of the crates that cargo has
//! unpacked.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use descent_benches::inputs::root;
use descent_grammars::toml::{Event, Parser, typed};
use toml_parser::{ParseError, Source, parser};

/// It says whether the text is valid.
type Parse = fn(&str) -> bool;

const PARSERS: [(&str, Parse); 3] = [("events", events), ("tree", tree), ("toml_parser", peer)];

fn events(text: &str) -> bool {
    let (mut sum, mut is_valid) = (0, true);
    Parser::new(text.as_bytes()).parse(|event| {
        sum += event.span().end;
        is_valid &= !matches!(event, Event::Error { .. });
    });
    black_box(sum);
    is_valid
}

fn tree(text: &str) -> bool {
    black_box(typed::parse(text)).is_ok()
}

/// It does less: UTF-8 is checked before it, and strings, numbers and comments only when they are decoded.
fn peer(text: &str) -> bool {
    let (mut sum, mut error) = (0, None::<ParseError>);
    let tokens = Source::new(text).lex().into_vec();
    parser::parse_document(&tokens, &mut |event: parser::Event| sum += event.span().end(), &mut error);
    black_box(sum);
    error.is_none()
}

/// The files with this name, at most `depth` folders down.
fn find(folder: &Path, name: &str, depth: usize) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        if path.ends_with(name) {
            found.push(path);
        } else if depth > 0 {
            found.extend(find(&path, name, depth - 1));
        }
    }
    found
}

fn read(paths: &[PathBuf]) -> Result<Vec<String>> {
    paths.iter().map(|path| fs::read_to_string(path).with_context(|| path.display().to_string())).collect()
}

fn inputs(paths: &[String]) -> Result<Vec<(String, Vec<String>)>> {
    if !paths.is_empty() {
        return paths.iter().map(|path| Ok((path.clone(), read(&[path.into()])?))).collect();
    }
    let home = env::var_os("CARGO_HOME").map(PathBuf::from).or(env::home_dir().map(|home| home.join(".cargo")));
    let crates = home.context("cargo has no home")?.join("registry/src");
    let mut inputs = vec![("this Cargo.lock".to_owned(), read(&[root().join("Cargo.lock")])?)];
    for name in ["Cargo.lock", "Cargo.toml", "Cargo.toml.orig"] {
        let mut texts = read(&find(&crates, name, 2))?;
        // Cargo also reads TOML 1.1.
        texts.retain(|text| events(text));
        inputs.push((format!("{} of {name}", texts.len()), texts));
    }
    Ok(inputs)
}

/// The best time of each parser. They take turns, so that a noisy moment hits all alike.
fn best_times(texts: &[String]) -> [f64; PARSERS.len()] {
    let (mut best, start) = ([f64::MAX; PARSERS.len()], Instant::now());
    while start.elapsed() < Duration::from_secs(2) {
        for (best, (_, parse)) in best.iter_mut().zip(PARSERS) {
            let turn = Instant::now();
            black_box(texts.iter().all(|text| parse(black_box(text))));
            *best = best.min(turn.elapsed().as_secs_f64());
        }
    }
    best
}

fn main() -> Result<()> {
    let args: Vec<_> = env::args().skip(1).collect();
    println!("| Input | KiB | Events, MiB/s | Typed tree | toml_parser | Events are this many times as fast |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (input, texts) in inputs(&args)? {
        for (name, parse) in PARSERS {
            ensure!(texts.iter().all(|text| parse(text)), "{name} refuses {input}");
        }
        let size = texts.iter().map(String::len).sum::<usize>();
        let [events, tree, peer] = best_times(&texts).map(|time| size as f64 / time / f64::from(1 << 20));
        println!("| {input} | {} | {events:.0} | {tree:.0} | {peer:.0} | {:.2} |", size >> 10, events / peer);
    }
    Ok(())
}
