//! How each target's parsers are built into one program with its driver.

use std::fs;
use std::path::Path;
use std::process::Command;

use descent_compiler::emit::{Options, render};
use descent_compiler::ir::Program;
use descent_compiler::optimise::optimise;
use descent_compiler::targets::Target;

use super::Subject;
use crate::checkout::succeed;

/// A target, with the commands that build and run it.
#[derive(Debug, Clone, Copy)]
pub enum Toolchain {
    Rust { edition: &'static str, opt_level: &'static str },
    C { compiler: &'static str, flags: &'static [&'static str], runner: Option<&'static str> },
    Python,
    JavaScript,
}

pub const RUST: Toolchain = Toolchain::Rust { edition: "2021", opt_level: "0" };
pub const GCC: Toolchain = Toolchain::C { compiler: "gcc", flags: &["-std=c11", "-funsigned-char"], runner: None };
pub const SANITIZED_CLANG: Toolchain = Toolchain::C {
    compiler: "clang",
    flags: &["-std=c11", "-fsigned-char", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    runner: None,
};
pub const NEON_GCC: Toolchain =
    Toolchain::C { compiler: "aarch64-linux-gnu-gcc", flags: &["-std=c11", "-static"], runner: Some("qemu-aarch64") };
/// A test that uses this needs `has = "every_target"`.
pub const EVERY_TARGET: [Toolchain; 4] = [RUST, GCC, Toolchain::Python, Toolchain::JavaScript];
pub const WARNINGS: [&str; 4] = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"];

impl Toolchain {
    pub fn target(self) -> Target {
        let name = match self {
            Toolchain::Rust { .. } => "rust",
            Toolchain::C { .. } => "c",
            Toolchain::Python => "python",
            Toolchain::JavaScript => "js",
        };
        Target::built_in(name).unwrap()
    }

    /// The parsers are called `p0`, `p1` and so on. Gives the command that runs the driver.
    pub(super) fn build(self, subjects: &[Subject], folder: &Path) -> Command {
        let target = self.target();
        for (index, subject) in subjects.iter().enumerate() {
            let mut program = Program { name: format!("p{index}"), ..subject.program.clone() };
            optimise(&mut program, subject.passes, &target.manifest);
            // Only JavaScript's driver reads a companion.
            let stem = matches!(self, Toolchain::JavaScript).then(|| program.name.clone());
            let rendered = render(&target, program, &Options { stem, ..subject.options.clone() }).unwrap();
            for (extension, text) in
                [(target.manifest.extension.clone(), rendered.code)].into_iter().chain(rendered.companions)
            {
                fs::write(folder.join(format!("p{index}.{extension}")), text).unwrap();
            }
        }
        match self {
            Toolchain::Rust { edition, opt_level } => build_rust(subjects, folder, edition, opt_level),
            Toolchain::C { compiler, flags, runner } => build_c(subjects, folder, compiler, flags, runner),
            Toolchain::Python => script(folder, "python3", "driver.py", include_str!("../../../drivers/driver.py")),
            Toolchain::JavaScript => script(folder, "node", "driver.mjs", include_str!("../../../drivers/driver.mjs")),
        }
    }
}

fn build_rust(subjects: &[Subject], folder: &Path, edition: &str, opt_level: &str) -> Command {
    let mut list = String::new();
    for (index, subject) in subjects.iter().enumerate() {
        let code = fs::read_to_string(folder.join(format!("p{index}.rs"))).unwrap();
        let (_, rest) = code.split_once("pub enum Entry {").unwrap();
        let lines = rest.lines().take_while(|line| *line != "}").map(str::trim);
        let entries: Vec<_> = lines.filter_map(|line| line.strip_suffix(',')).collect();
        let mode = if subject.options.no_stream { "whole" } else { "streaming" };
        list += &format!("p{index} {mode} [{}]\n", entries.join(" "));
    }
    let driver = format!("{}\nparsers! {{\n{list}}}\n", include_str!("../../../drivers/driver.rs"));
    fs::write(folder.join("driver.rs"), driver).unwrap();
    let flags = ["--edition", edition, "-C", &format!("opt-level={opt_level}"), "-Dwarnings", "driver.rs"];
    succeed(Command::new("rustc").args(flags).current_dir(folder));
    Command::new(folder.join("driver"))
}

fn build_c(subjects: &[Subject], folder: &Path, compiler: &str, flags: &[&str], runner: Option<&str>) -> Command {
    let (per_parser, main) = include_str!("../../../drivers/driver.c").split_once("/* MAIN */").unwrap();
    let (mut list, mut units) = (String::new(), Vec::new());
    for (index, subject) in subjects.iter().enumerate() {
        let (streams, unit) =
            (u8::from(!subject.options.no_stream), per_parser.replace("PARSER", &format!("p{index}")));
        units.push(format!("run{index}.c"));
        fs::write(folder.join(&units[index]), format!("#define STREAMS {streams}\n{unit}")).unwrap();
        list += &format!("X(p{index}) ");
    }
    fs::write(folder.join("driver.c"), format!("#define PARSERS {list}\n{main}")).unwrap();
    let mut compile = Command::new(compiler);
    succeed(compile.args(flags).args(WARNINGS).args(units).args(["driver.c", "-o", "driver"]).current_dir(folder));
    let executable = folder.join("driver");
    let mut command = Command::new(runner.map_or(executable.as_path(), Path::new));
    command.args(runner.map(|_| &executable));
    command
}

fn script(folder: &Path, interpreter: &str, name: &str, text: &str) -> Command {
    fs::write(folder.join(name), text).unwrap();
    let mut command = Command::new(interpreter);
    command.arg(folder.join(name));
    command
}
