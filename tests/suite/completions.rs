//! The completion scripts, in the shells themselves.

use descent_harness::checkout::{finish, root};

use crate::cli::Folder;

/// What is typed before a tab, and what its last word becomes.
const CASES: &[(&str, &str)] = &[
    ("dia", "diagram"),
    ("help dia", "diagram"),
    ("completions zs", "zsh"),
    ("--vers", "--version"),
    ("diagram --fo", "--format"),
    ("run dat", "data.desc"),
    ("run data.desc inp", "input.txt"),
    ("run data.desc --format tr", "tree"),
    ("run data.desc --format=tr", "--format=tree"),
    ("debug data.desc --after find", "find_runs"),
    ("test data.desc my", "my file.desc"),
    ("generate data.desc -o my", "my file.desc"),
    // The short form of `generate`, in which no subcommand can follow.
    ("dat", "data.desc"),
    ("data.desc --sa", "--safe"),
    ("--safe d", "data.desc"),
    ("--deny w", "warnings"),
    ("data.desc -o inp", "input.txt"),
    ("data.desc -t temp\tmi", "templates/mine"),
];

/// `setup` loads the script, which is in the file `.scripts/_descent`.
fn assert_completes(shell: &str, setup: &str) {
    let files = ["data.desc", "my file.desc", "input.txt", "templates/mine/main.j2", ".home/.keep"];
    let folder = Folder::with(&files.map(|name| (name, &b""[..])));
    folder.write(".scripts/_descent", folder.descent(&format!("completions {shell}"), b"").out.as_bytes());
    let typed: String = CASES.iter().map(|(typed, _)| format!("{typed}\n")).collect();
    let mut driver = folder.command("python3");
    let finished = finish(driver.arg(root().join("tests/drivers/complete.py")).args([shell, setup]), typed.as_bytes());
    assert_eq!((finished.code, finished.out.lines().count()), (Some(0), CASES.len()), "{finished:?}");
    let mut wrong = Vec::new();
    for ((typed, expected), words) in CASES.iter().zip(finished.out.lines()) {
        // Shells differ in whether a folder keeps its slash.
        if !words.replace("/]", "]").ends_with(&format!("[{expected}]")) {
            wrong.push(format!("`{typed}` gave {words}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[cfg_attr(not(all(has = "zsh", has = "python3")), ignore = "needs zsh and python3")]
fn zsh_completes_from_its_function_path_and_when_the_script_is_sourced() {
    assert_completes("zsh", "fpath=($PWD/.scripts $fpath); autoload -U compinit; compinit -uD");
    assert_completes("zsh", "autoload -U compinit; compinit -uD; source .scripts/_descent");
}

#[test]
#[cfg_attr(not(all(has = "bash", has = "python3")), ignore = "needs bash and python3")]
fn bash_completes() {
    assert_completes("bash", "source .scripts/_descent");
}

#[test]
#[cfg_attr(not(all(has = "fish", has = "python3")), ignore = "needs fish and python3")]
fn fish_completes() {
    assert_completes("fish", "source .scripts/_descent");
}
