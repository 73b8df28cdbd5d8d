//! Where things are, and how to run them.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use descent_gen::Grammar;
use serde_json::Value;

pub const BUNDLED: [&str; 6] = ["c", "csv", "desc", "json", "markdown", "udon"];

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

pub fn bundled_path(name: &str) -> PathBuf {
    root().join(format!("grammars/{name}.desc"))
}

pub fn bundled(name: &str) -> &'static Grammar {
    static LOADED: [OnceLock<Grammar>; BUNDLED.len()] = [const { OnceLock::new() }; BUNDLED.len()];
    LOADED[BUNDLED.iter().position(|known| *known == name).unwrap()]
        .get_or_init(|| Grammar::load(bundled_path(name)).unwrap())
}

/// A path in the folder of public test data beside the checkout. A test that calls this needs `has = "shared"`; see
/// `build.rs`.
pub fn shared(path: &str) -> PathBuf {
    let path = root().join("../shared").join(path);
    let has_data = match std::fs::read_dir(&path) {
        Ok(mut entries) => entries.next().is_some(),
        Err(_) => path.metadata().is_ok_and(|file| file.len() > 0),
    };
    assert!(has_data, "{} is missing or empty; docs/architecture.md says what goes there", path.display());
    path
}

/// The files in a folder and below it that have this extension, sorted.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut found: Vec<_> =
        paths.flat_map(|path| if path.is_dir() { files(&path, extension) } else { vec![path] }).collect();
    found.retain(|path| path.extension().is_some_and(|found| found == extension));
    found.sort();
    found
}

pub fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()))
}

pub fn json_lines(path: &Path) -> Vec<Value> {
    read(path).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .map(|digit| char::from_digit(digit.into(), 16).unwrap())
        .collect()
}

pub fn unhex(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

/// The folder that cargo builds in.
pub fn build_folder() -> PathBuf {
    let exe = std::env::current_exe().unwrap();
    exe.ancestors()
        .find(|folder| folder.ends_with("debug") || folder.ends_with("release"))
        .unwrap()
        .parent()
        .unwrap()
        .to_owned()
}

/// One of the workspace's programs, built if need be.
pub fn program(name: &str) -> Command {
    static BUILT: OnceLock<()> = OnceLock::new();
    BUILT.get_or_init(|| {
        // With the workspace and an example, cargo picks the features that the tests were built with, and reuses that.
        let args = "build -q --workspace --bin descent --bin bootstrap --examples --target-dir".split(' ');
        succeed(Command::new(env!("CARGO")).args(args).arg(build_folder()).current_dir(root()));
    });
    Command::new(build_folder().join("debug").join(name))
}

/// What a process has left behind.
#[derive(Debug, PartialEq)]
pub struct Finished {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn finish(command: &mut Command, input: &[u8]) -> Finished {
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Finished { code: output.status.code(), out, err }
}

/// The standard output of a command that must succeed.
pub fn succeed(command: &mut Command) -> String {
    let Finished { code, out, err } = finish(command, b"");
    assert_eq!(code, Some(0), "{command:?}\n{}\n{}", tail(&out), tail(&err));
    out
}

fn tail(text: &str) -> String {
    text.lines().take(60).collect::<Vec<_>>().join("\n")
}

/// Runs a script of `tests/js/`, which reads JSON and prints JSON. A test that calls this needs `has = "node_modules"`.
pub fn node(script: &str, args: &[&str], input: &Value) -> Value {
    let mut command = Command::new("node");
    command.arg(root().join("tests/js").join(script)).args(args);
    let Finished { code, out, err } = finish(&mut command, input.to_string().as_bytes());
    assert_eq!(code, Some(0), "{command:?}\n{}", tail(&err));
    serde_json::from_str(&out).unwrap()
}
