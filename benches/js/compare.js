// Times generated JavaScript beside Peggy, Lezer and Papa Parse, and prints a table.
//
//     npm ci --prefix benches/js && node benches/js/compare.js [FILE.json|FILE.csv]…
//
// The default is the corpus in ../shared. `DESCENT` can name a program to use in place of `cargo run`. Each parser has
// a process of its own for each file, so that none inherits another's heap or compiled code, and they take turns.

import { execFileSync } from "node:child_process";
import console from "node:console";
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, extname, join } from "node:path";
import process from "node:process";
import { fileURLToPath, URL } from "node:url";
import { CONTESTANTS } from "./contestants.js";

const TURNS = 3;
const root = fileURLToPath(new URL("../..", import.meta.url));

function corpus() {
  const folders = Object.keys(CONTESTANTS).map((format) => join(root, "../shared/corpus", format));
  return folders.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
}

/** @param {string} folder */
function generate(folder) {
  const cargo = ["cargo", "run", "-q", "--manifest-path", join(root, "Cargo.toml"), "-p", "descent-cli", "--"];
  const [program, ...args] = process.env.DESCENT ? [process.env.DESCENT] : cargo;
  for (const format of Object.keys(CONTESTANTS)) {
    const [grammar, output] = [join(root, `grammars/${format}.desc`), join(folder, `${format}.mjs`)];
    execFileSync(program, [...args, "generate", grammar, "-t", "js", "-o", output], { stdio: "inherit" });
  }
}

/**
 * For each parser, the milliseconds of its best turn.
 * @param {string} folder
 * @param {string} file
 */
function measure(folder, file) {
  const format = extname(file).slice(1);
  const best = new Map(Object.keys(CONTESTANTS[format]).map((name) => [name, Infinity]));
  const digests = new Set();
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [name, before] of best) {
      const args = [join(root, "benches/js/turn.js"), folder, format, name, file];
      const { milliseconds, digest } = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
      best.set(name, Math.min(before, milliseconds));
      digests.add(digest);
    }
  }
  if (digests.size > 1) {
    throw new Error(`the parsers disagree on ${file}`);
  }
  return best;
}

const folder = mkdtempSync(join(tmpdir(), "descent-js-"));
try {
  generate(folder);
  console.log("| Input | Parser | MB/s | descent is this many times as fast |\n|---|---|--:|--:|");
  for (const file of process.argv.length > 2 ? process.argv.slice(2) : corpus()) {
    const times = measure(folder, file);
    for (const [name, milliseconds] of times) {
      const speed = (statSync(file).size / milliseconds / 1000).toFixed(0);
      const ratio = (milliseconds / Number(times.get("descent"))).toFixed(2);
      const cells = name === "descent" ? [basename(file), name, speed, ""] : ["", name, speed, ratio];
      console.log(`| ${cells.join(" | ")} |`);
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
