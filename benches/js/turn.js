// Times one parser on one file, for compare.js. It takes the mean after a warm-up, so collecting garbage counts too.

import console from "node:console";
import { readFileSync } from "node:fs";
import { performance } from "node:perf_hooks";
import process from "node:process";
import { CONTESTANTS } from "./contestants.js";

const [folder, format, name, file] = process.argv.slice(2);
const { parse, digest } = await CONTESTANTS[format][name](folder);
const text = readFileSync(file, "utf8");

/**
 * The mean time of the parses that fit in so many milliseconds, and of three at least.
 * @param {number} budget
 */
function meanTime(budget) {
  const start = performance.now();
  let count = 0;
  while (count < 3 || performance.now() - start < budget) {
    parse(text);
    count++;
  }
  return (performance.now() - start) / count;
}

meanTime(500);
console.log(JSON.stringify({ milliseconds: meanTime(1000), digest: digest(parse(text)) }));
