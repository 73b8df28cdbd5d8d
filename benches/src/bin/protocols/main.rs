//! HTTP beside httparse and llhttp, and MessagePack beside rmp-serde: instructions and time for one parse.
//!
//! Each parser runs in a process of its own, for a few parses and for more. The difference leaves out what happens once.

mod parsers;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, bail};
use descent_benches::inputs::{load, root};
use xshell::{Shell, cmd};

/// Where Debian's node-llhttp has its C source, and its header.
const LLHTTP: [&str; 2] = ["/usr/share/llhttp", "/usr/share/include/llhttp"];
/// About how many bytes one timed run parses, and of how many runs the fastest counts.
const TIMED_BYTES: usize = 100_000_000;
const ROUNDS: usize = 5;

const SHORT_REQUEST: &str = "GET /ping HTTP/1.1\r\nHost: a.test:801\r\n\r\n";
const BROWSER_REQUEST: &str = "GET /articles/2026/streaming-parsers?ref=front&page=2 HTTP/1.1\r\n\
    Host: www.example.com\r\n\
    Connection: keep-alive\r\n\
    sec-ch-ua: \"Chromium\";v=\"131\", \"Not_A Brand\";v=\"24\"\r\n\
    sec-ch-ua-mobile: ?0\r\n\
    Upgrade-Insecure-Requests: 1\r\n\
    User-Agent: Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36\r\n\
    Accept: text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,*/*;q=0.8\r\n\
    Sec-Fetch-Site: same-origin\r\n\
    Sec-Fetch-Mode: navigate\r\n\
    Referer: https://www.example.com/articles/\r\n\
    Accept-Encoding: gzip, deflate, br, zstd\r\n\
    Accept-Language: en-GB,en;q=0.9\r\n\
    Cookie: session=7f3a9c1e5b2d48f6a0c4e8b1d7f93a52; theme=dark; consent=1\r\n\r\n";

/// A parser's name, and the command that takes a file and a count.
type Contender = (&'static str, Vec<PathBuf>);

fn main() -> Result<()> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => report(true),
        ["--untimed"] => report(false),
        ["repeat", name, file, times] => {
            let (_, run) = parsers::ALL.into_iter().find(|(known, _)| *known == name).context("no such parser")?;
            run(&std::fs::read(file)?, times.parse()?);
            Ok(())
        }
        _ => bail!("usage: protocols [--untimed]"),
    }
}

fn report(is_timed: bool) -> Result<()> {
    let (shell, folder, this) = (Shell::new()?, tempfile::tempdir()?, std::env::current_exe()?);
    shell.change_dir(folder.path());
    let in_rust = |name: &'static str| (name, vec![this.clone(), "repeat".into(), name.into()]);

    let mut http: Vec<Contender> = ["httparse", "Rust, whole", "Rust, stream"].map(in_rust).into();
    http.extend(build_c(&shell)?);
    for request in [BROWSER_REQUEST, SHORT_REQUEST] {
        compare(&shell, "a request", request.as_bytes(), &http, is_timed)?;
    }
    for name in ["canada.json", "citm_catalog.json", "messages.json"] {
        let Some(json) = load(&format!("corpus/json/{name}")) else { continue };
        let converted = rmp_serde::to_vec(&serde_json::from_slice::<serde_json::Value>(&json)?)?;
        compare(&shell, name, &converted, &["rmp-serde", "Rust"].map(in_rust), is_timed)?;
    }
    Ok(())
}

/// llhttp gets SSE 4.2, without which it does not scan by vectors.
fn build_c(shell: &Shell) -> Result<Vec<Contender>> {
    let [source, include] = LLHTTP.map(Path::new);
    if !source.is_dir() {
        eprintln!("skipped: there is no {}", source.display());
        return Ok(Vec::new());
    }
    let options = descent_gen::Options::new().target("c").output(shell.current_dir().join("http.c"));
    descent_gen::Grammar::load(root().join("grammars/http.desc"))?.generate(&options)?;
    shell.write_file("stream.c", include_str!("stream.c"))?;
    let theirs = ["api.c", "http.c", "llhttp.c"].map(|file| source.join(file));
    let vectors = cfg!(target_arch = "x86_64").then_some("-msse4.2");
    cmd!(shell, "cc -O2 stream.c http.c -o ours").quiet().run()?;
    cmd!(shell, "cc -O2 {vectors...} -DLLHTTP -I {include} stream.c {theirs...} -o theirs").quiet().run()?;
    let program = |name| vec![shell.current_dir().join(name)];
    Ok(vec![("llhttp", program("theirs")), ("C, stream", program("ours"))])
}

fn compare(shell: &Shell, title: &str, input: &[u8], contenders: &[Contender], is_timed: bool) -> Result<()> {
    println!("{title} ({} bytes)", input.len());
    shell.write_file("input", input)?;
    for (name, command) in contenders {
        let instructions = (count(shell, command, 3)? - count(shell, command, 1)?) / 2;
        let time = is_timed.then(|| nanoseconds(shell, command, TIMED_BYTES / input.len().max(200))).transpose()?;
        let time = time.map(|time| format!("{time:>12.1} ns")).unwrap_or_default();
        println!("  {name:<14}{instructions:>10} instructions{time}");
    }
    Ok(())
}

fn count(shell: &Shell, command: &[PathBuf], times: usize) -> Result<u64> {
    let times = times.to_string();
    let log = cmd!(shell, "valgrind --tool=callgrind --callgrind-out-file=/dev/null {command...} input {times}")
        .read_stderr()?;
    let number = log.split_once("Collected :").and_then(|(_, rest)| rest.split_whitespace().next());
    Ok(number.context("callgrind gave no count")?.parse()?)
}

fn nanoseconds(shell: &Shell, command: &[PathBuf], times: usize) -> Result<f64> {
    let (program, args) = command.split_first().context("there is no command")?;
    let fastest = |times: usize| -> Result<f64> {
        let (times, mut least) = (times.to_string(), f64::MAX);
        for _ in 0..ROUNDS {
            let start = Instant::now();
            cmd!(shell, "{program} {args...} input {times}").quiet().run()?;
            least = least.min(start.elapsed().as_secs_f64());
        }
        Ok(least)
    };
    Ok((fastest(1 + times)? - fastest(1)?) * 1e9 / times as f64)
}
