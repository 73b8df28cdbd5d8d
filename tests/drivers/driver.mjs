// Runs the jobs of `src/lab` on generated JavaScript parsers.

import { Buffer } from "node:buffer";
import process from "node:process";
import { text as readAll } from "node:stream/consumers";

/**
 * What all generated modules have in common.
 * @typedef {{ type: string, start: number, end: number, code?: string, content?: Uint8Array, text?: string }} AnyEvent
 * @typedef {{ offset: number, expected: string[] } | null} Failure
 */

/** @param {AnyEvent} event */
function show({ type, start, end, code, content, text }) {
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
 * Events are shown only at the end, and each chunk is wiped, so content has to outlast what it came from.
 * @param {any} parser
 * @param {Buffer} data
 * @param {number[]} sizes
 * @param {boolean} showsCalls
 */
function streamed(parser, data, sizes, showsCalls) {
  /** @type {(AnyEvent | string)[]} */
  const lines = [];
  for (let fed = 0, turn = 0; fed < data.length; turn++) {
    const chunk = Buffer.from(data.subarray(fed, fed + sizes[turn % sizes.length]));
    const before = lines.length;
    parser.feed(chunk, (/** @type {AnyEvent} */ event) => lines.push(event));
    fed += chunk.fill(0).length;
    if (showsCalls && lines.length > before) {
      lines.push(`fed ${fed}\n`);
    }
  }
  const all = lines.concat(parser.finish()).map((line) => (typeof line === "string" ? line : show(line)));
  return all.join("") + ending(parser.offset, parser.furthestFailure);
}

/** @type {any[]} */
const modules = [];

/** @param {string} line */
async function run(line) {
  const [index, entryNumber, how, count, maxBuffer, sizes, digits] = line.split(" ");
  const module = (modules[Number(index)] ??= await import(`./p${index}.mjs`));
  const data = Buffer.from(digits.slice(1), "hex");
  const options = { entry: module.ENTRY_POINTS[Number(entryNumber)], maxBuffer: Number(maxBuffer) || undefined };
  if (how === "i") {
    return Array.from(module.events(data, options), show).join("");
  }
  if (how === "c") {
    return streamed(new module.StreamingParser(options), data, sizes.split(",").map(Number), count === "0");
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
