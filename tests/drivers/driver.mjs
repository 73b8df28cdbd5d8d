// Runs the jobs of `harness/src/lab` on generated JavaScript parsers.

import { Buffer } from "node:buffer";
import { readFile } from "node:fs/promises";
import process from "node:process";
import { text as readAll } from "node:stream/consumers";
import { URL } from "node:url";

/**
 * What all generated modules have in common.
 * @typedef {{ code?: string, content?: Uint8Array, text?: string, value?: number | bigint }} Details
 * @typedef {{ type: string, start: number, end: number } & Details} AnyEvent
 * @typedef {{ offset: number, expected: string[] } | null} Failure
 */

/**
 * The types of the current parser whose values are floats. Only its declarations tell them from integers.
 * @type {string[]}
 */
let floats = [];

/**
 * @param {string} type
 * @param {number | bigint} value
 */
function bitsOf(type, value) {
  const bytes = Buffer.alloc(8);
  if (floats.includes(type)) {
    bytes.writeDoubleBE(Number(value));
  } else if (Object.is(value, -0) || Number.isSafeInteger(Number(value)) !== (typeof value === "number")) {
    throw new Error(`${type} has ${value} as a ${typeof value}`);
  } else {
    bytes.writeBigUInt64BE(BigInt.asUintN(64, BigInt(value)));
  }
  return bytes.toString("hex");
}

/** @param {AnyEvent} event */
function show({ type, start, end, code, content, text, value }) {
  if (value !== undefined) {
    return `${type} #${bitsOf(type, value)} ${start} ${end}\n`;
  }
  const bytes = content && Buffer.from(content.buffer, content.byteOffset, content.length);
  if (bytes && bytes.toString() !== text) {
    throw new Error(`${type} at ${start} has the bytes ${bytes.toString("hex")}, but the text ${JSON.stringify(text)}`);
  }
  return `${type} ${code ?? (bytes ? `x${bytes.toString("hex")}` : "-")} ${start} ${end}\n`;
}

/**
 * @param {number} read
 * @param {Failure} failure
 */
function ending(read, failure) {
  const expected = failure?.expected.length ? ` ${failure.offset} ${failure.expected.join(",")}` : "";
  return `read ${read}${expected}\n`;
}

/**
 * Asks for a pause at each event with an empty span.
 * @param {any} parser
 * @param {Buffer} rest
 * @param {number} end
 * @param {(AnyEvent | string)[]} lines
 */
function feedWithPauses(parser, rest, end, lines) {
  const take = (/** @type {AnyEvent} */ event) => lines.push(event) > 0 && event.start < event.end;
  for (let fed; (fed = parser.feedToPause(rest, take)).isPaused; ) {
    rest = rest.subarray(fed.used);
    lines.push(`paused ${end - rest.length}\n`);
  }
}

/**
 * Events are shown only at the end, and each chunk is wiped, so content has to outlast what it came from.
 * @param {any} parser
 * @param {Buffer} data
 * @param {number[]} sizes
 * @param {"calls" | "pauses" | "events"} shown
 */
function streamed(parser, data, sizes, shown) {
  /** @type {(AnyEvent | string)[]} */
  const lines = [];
  for (let fed = 0, turn = 0; fed < data.length; turn++) {
    const chunk = Buffer.from(data.subarray(fed, fed + sizes[turn % sizes.length]));
    const before = lines.length;
    fed += chunk.length;
    if (shown === "pauses") {
      feedWithPauses(parser, chunk, fed, lines);
    } else {
      parser.feed(chunk, (/** @type {AnyEvent} */ event) => lines.push(event));
    }
    chunk.fill(0);
    if (shown === "calls" && lines.length > before) {
      lines.push(`fed ${fed}\n`);
    }
  }
  const all = lines.concat(parser.finish()).map((line) => (typeof line === "string" ? line : show(line)));
  return all.join("") + ending(parser.offset, parser.furthestFailure);
}

/** @type {{ module: any, floats: string[] }[]} */
const parsers = [];

/** @param {string} index */
async function load(index) {
  const declarations = await readFile(new URL(`p${index}.d.mts`, import.meta.url), "utf8");
  const floats = Array.from(declarations.matchAll(/FloatEvent<"(\w+)">/g), ([, type]) => type);
  return { module: await import(`./p${index}.mjs`), floats };
}

/** @param {string} line */
async function run(line) {
  const [index, entryNumber, how, count, maxBuffer, sizes, digits] = line.split(" ");
  const loaded = (parsers[Number(index)] ??= await load(index));
  const { module } = loaded;
  floats = loaded.floats;
  const data = Buffer.from(digits.slice(1), "hex");
  const options = { entry: module.ENTRY_POINTS[Number(entryNumber)], maxBuffer: Number(maxBuffer) || undefined };
  if (how === "i") {
    return Array.from(module.events(data, options), show).join("");
  }
  if (how !== "w") {
    const shown = how === "p" ? "pauses" : count === "0" ? "calls" : "events";
    return streamed(new module.StreamingParser(options), data, sizes.split(",").map(Number), shown);
  }
  /** @type {string[]} */
  const lines = [];
  const take = (/** @type {AnyEvent} */ event) => lines.push(show(event)) !== Number(count);
  const { read, stopped, furthestFailure } = module.parse(data, take, options);
  return lines.join("") + (stopped ? `stopped ${read}\n` : ending(read, furthestFailure));
}

for (const job of (await readAll(process.stdin)).split("\n").slice(0, -1)) {
  process.stdout.write(`${await run(job)}done\n`);
}
