//! Sets the cfg `has = "NAME"` for each thing outside the checkout that a test may need, and that is there.
//!
//! A test names what it needs, and is then shown as ignored where that is missing:
//!
//! ```text
//! #[test]
//! #[cfg_attr(not(all(has = "shared", has = "gcc")), ignore = "needs ../shared and gcc")]
//! ```
//!
//! With `CI=true` everything counts as there, so such a test runs and fails.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

const PROGRAMS: &[&str] = &[
    "aarch64-linux-gnu-gcc",
    "bash",
    "chromium",
    "clang",
    "clang++",
    "curl",
    "dot",
    "fish",
    "g++",
    "gcc",
    "i686-linux-gnu-gcc",
    "mypy",
    "node",
    "python3",
    "qemu-aarch64",
    "qemu-i386",
    "qemu-x86_64",
    "ruff",
    "valgrind",
    "zsh",
];

fn main() {
    println!("cargo::rerun-if-env-changed=CI");
    println!("cargo::rerun-if-env-changed=PATH");
    let mut path_folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    path_folders.retain(|folder| folder.is_absolute() && folder.is_dir());
    for program in PROGRAMS {
        declare(program, find_program(program, &path_folders));
    }

    declare("every_target", ["gcc", "node", "python3"].iter().all(|program| find_program(program, &path_folders)));

    let has_lsp_start =
        || Command::new("nvim").args(["--clean", "-es", "+if !has('nvim-0.8') | cquit | endif"]).output();
    declare("nvim", find_program("nvim", &path_folders) && has_lsp_start().is_ok_and(|it| it.status.success()));

    let tests = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo names the crate's folder"));
    declare("shared", find(&tests.join("../../shared/conformance")));
    let has_packages = find(&tests.join("js/node_modules/.package-lock.json"));
    declare("lua-penlight", find_program("luac5.4", &path_folders) && find("/usr/share/lua/5.1/pl".as_ref()));
    declare("node_modules", has_packages && find_program("node", &path_folders));
}

fn declare(name: &str, is_there: bool) {
    println!("cargo::rustc-check-cfg=cfg(has, values({name:?}))");
    if is_there || env::var("CI").as_deref() == Ok("true") {
        println!("cargo::rustc-cfg=has={name:?}");
    }
}

/// While a watched path is missing, cargo runs this script on every build, so it is noticed when it comes.
fn find(path: &Path) -> bool {
    watch(path);
    path.exists()
}

fn find_program(name: &str, folders: &[PathBuf]) -> bool {
    let file_name = format!("{name}{}", env::consts::EXE_SUFFIX);
    if let Some(program) = folders.iter().map(|folder| folder.join(&file_name)).find(|path| path.is_file()) {
        watch(&program);
        return true;
    }
    // Installing it will change one of these.
    for folder in folders {
        watch(folder);
    }
    false
}

fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}
