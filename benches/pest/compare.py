"""Compares imported pest grammars with pest_derive: how fast they build the tree, and how long they take to compile.

Each parser is a program of its own, in a package under target/. The grammars and most inputs are those of pest's crates.
"""

import argparse
import json
import re
import resource
import shutil
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PACKAGE = ROOT / "target" / "pest-compare"
TIMED_ROUNDS = 300

MANIFEST = """
[package]
name = "pest-compare"
version = "0.0.0"
edition = "2024"

[dependencies]
pest = "2"
pest_derive = "2"

[workspace]
"""

PEST_PROGRAM = """
#[derive(pest_derive::Parser)]
#[grammar = "{name}.pest"]
struct Derived;

fn nodes(input: &str, counts: bool) -> usize {{
    let pairs = black_box(<Derived as pest::Parser<_>>::parse(Rule::{entry}, input).unwrap());
    if counts {{ pairs.flatten().filter(|pair| pair.as_rule() != Rule::EOI).count() }} else {{ 0 }}
}}
"""

DESCENT_PROGRAM = """
#[path = "../{name}.rs"]
mod imported;

fn nodes(input: &str, counts: bool) -> usize {{
    fn size(node: imported::Node) -> usize {{
        1 + node.children().map(size).sum::<usize>()
    }}
    let tree = black_box(imported::Parser::new(input.as_bytes()).tree());
    if counts {{ tree.roots().map(size).sum() }} else {{ 0 }}
}}
"""


@dataclass
class Case:
    name: str
    grammar: Path
    entry: str
    sample: Path


def run(*command: str | Path, folder: Path = PACKAGE) -> subprocess.CompletedProcess[str]:
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if finished.returncode != 0:
        raise SystemExit(f"{command} failed:\n{finished.stderr}")
    return finished


def cpu_seconds(*command: str | Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(*command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def cases() -> list[Case]:
    host = run("rustc", "--print", "host-tuple", folder=ROOT).stdout.strip()
    metadata = run("cargo", "metadata", "--format-version", "1", "--filter-platform", host, folder=ROOT).stdout
    folders = {package["name"]: Path(package["manifest_path"]).parent for package in json.loads(metadata)["packages"]}
    crate = folders["pest_grammars"]
    grammars = crate / "src" / "grammars"
    return [
        Case("json", grammars / "json.pest", "json", crate / "benches" / "data.json"),
        Case("toml", grammars / "toml.pest", "toml", crate / "tests" / "examples.toml"),
        Case("http", grammars / "http.pest", "http", crate / "benches" / "requests.http"),
        Case("sql", grammars / "sql.pest", "Command", HERE / "query.sql"),
        Case("meta", folders["pest_meta"] / "src" / "grammar.pest", "grammar_rules", grammars / "sql.pest"),
    ]


def build(program: str, source: str) -> float:
    """Gives the CPU seconds of a release build."""
    (PACKAGE / "src" / "bin" / f"{program}.rs").write_text(source)
    return cpu_seconds("cargo", "build", "--release", "--target-dir", "target", "--bin", program)


def measure(program: str, sample: Path, in_instructions: bool) -> tuple[int, float]:
    """Gives the nodes of the tree, and the instructions or nanoseconds that it takes to build."""
    command = [PACKAGE / "target" / "release" / program, sample]
    if not in_instructions:
        nodes, nanoseconds = run(*command, str(TIMED_ROUNDS)).stdout.split()
        return int(nodes), float(nanoseconds)
    counts = []
    for rounds in ("0", "2"):
        finished = run("valgrind", "--tool=callgrind", f"--callgrind-out-file={program}.out", *command, rounds)
        counts.append(int(re.findall(r"Collected : (\d+)", finished.stderr)[0]))
    return int(finished.stdout.split()[0]), (counts[1] - counts[0]) / 2


def compare(case: Case, descent: Path, in_instructions: bool) -> float:
    """Prints the case's row, and gives how many times as fast descent is."""
    name, harness = case.name, (HERE / "harness.rs").read_text()
    shutil.copyfile(case.grammar, PACKAGE / "src" / f"{name}.pest")
    run(descent, "import", case.grammar, "--entry", case.entry, "-o", f"src/{name}.desc")
    generating = cpu_seconds(descent, f"src/{name}.desc", "-o", f"src/{name}.rs")
    our_build = build(f"{name}_descent", harness + DESCENT_PROGRAM.format(name=name))
    their_build = build(f"{name}_pest", harness + PEST_PROGRAM.format(name=name, entry=case.entry))

    our_nodes, ours = measure(f"{name}_descent", case.sample, in_instructions)
    their_nodes, theirs = measure(f"{name}_pest", case.sample, in_instructions)
    if our_nodes != their_nodes:
        raise SystemExit(f"{name}: descent gives {our_nodes} nodes, and pest {their_nodes}")
    size = case.sample.stat().st_size
    speed = f"{theirs / size:.1f} | {ours / size:.1f} | {theirs / ours:.1f}"
    print(f"| {name} | {speed} | {their_build:.1f} s | {generating:.1f} + {our_build:.1f} s |", flush=True)
    return theirs / ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the grammars to compare; by default, all")
    parser.add_argument("--descent", type=Path, default=ROOT / "target" / "release" / "descent")
    parser.add_argument("--instructions", action="store_true", help="count with valgrind in place of timing")
    args = parser.parse_args()

    (PACKAGE / "src" / "bin").mkdir(parents=True, exist_ok=True)
    (PACKAGE / "Cargo.toml").write_text(MANIFEST)
    shutil.copyfile(ROOT / "Cargo.lock", PACKAGE / "Cargo.lock")
    # pest's own crates are built here, so that they count for neither side.
    build("empty", "fn main() {}")

    unit = "instructions" if args.instructions else "ns"
    print(f"| Grammar | pest, {unit} a byte | descent | Ratio | pest_derive's build | Generating + descent's build |")
    print("|---|--:|--:|--:|--:|--:|", flush=True)
    chosen = [case for case in cases() if not args.names or case.name in args.names]
    ratios = [compare(case, args.descent.resolve(), args.instructions) for case in chosen]
    print(f"\nThe median ratio is {statistics.median(ratios):.1f}, and the least {min(ratios):.1f}.")


if __name__ == "__main__":
    main()
