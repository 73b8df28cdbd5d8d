// The ways to consume input that is all in memory: a callback, an iterator, a tree and a locator.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { inspect, TextDecoder } from "node:util";
import { runInNewContext } from "node:vm";
import * as json from "./json.mjs";
import * as names from "./names.mjs";
import * as sums from "./sums.mjs";
import * as udon from "./udon.mjs";

/** @param {json.ParseEvent | names.ParseEvent} event */
function shown(event) {
  return "text" in event ? `${event.type} ${event.text}` : event.type === "Error" ? event.code : event.type;
}

test("a string, bytes, a Buffer and bytes from another realm give the same events", () => {
  const text = '["é😀",1]';
  const bytes = Uint8Array.from(Buffer.from(text));
  const foreign = runInNewContext("Uint8Array.from(bytes)", { bytes });
  for (const input of [text, bytes, bytes.buffer, Buffer.from(`xx${text}yy`).subarray(2, -2), foreign]) {
    assert.deepEqual(JSON.parse(JSON.stringify([...json.events(input)])), [
      { type: "ArrayStart", start: 0, end: 0 },
      { type: "String", start: 2, end: 8, text: "é😀" },
      { type: "Number", start: 10, end: 11, text: "1" },
      { type: "ArrayEnd", start: 12, end: 12 },
    ]);
  }
});

test("content is a view of the input, and is shown when it is logged", () => {
  const bytes = Uint8Array.from(Buffer.from('"ab"'));
  const [event] = json.events(bytes);
  assert.ok(event.type === "String" && event.content.buffer === bytes.buffer);
  assert.equal(inspect(event), "{ type: 'String', start: 1, end: 3, text: 'ab' }");
});

test("text is right in long input of every kind, in any order", () => {
  const pieces = ["a", "é", "語", "😀", "\ufeff", "\ufffd"];
  for (const kinds of [1, 2, 5, 6]) {
    const strings = Array.from({ length: 9000 }, (_, index) => pieces[index % kinds].repeat(index % 23));
    const source = JSON.stringify([...strings, "x".repeat(20000)]);
    for (const input of [source, Buffer.from(source)]) {
      const found = [...json.events(input)].filter((event) => event.type === "String").reverse();
      assert.deepEqual(found.map((event) => event.text).reverse(), JSON.parse(source));
    }
  }
});

test("a wrong argument is refused at once, with its cause", () => {
  const anything = (/** @type {any} */ value) => value;
  assert.throws(() => json.events(anything([1])), /TypeError: the input must be .* not object/);
  assert.throws(() => json.tree(anything(new Uint16Array(1))), /not Uint16Array/);
  assert.throws(() => json.parse("1", anything(null)), /the callback must be a function, not null/);
  assert.throws(() => json.events("1", { entry: anything("constructor") }), /no such entry point: constructor/);
  assert.throws(() => json.events("1", { maxDepth: -1 }), /maxDepth must be/);
  assert.throws(() => new json.Locator("1").index(NaN), /an offset must be/);
});

test("the outcome says how much was read, and what was expected", () => {
  const stopped = json.parse("[1,[2],3]", (event) => shown(event) !== "Number 2");
  assert.deepEqual(stopped, { read: 5, stopped: true, furthestFailure: null });
  const events = sums.events("1+2)3");
  let next = events.next();
  while (!next.done) {
    next = events.next();
  }
  const expected = ["`)`", "`+`", "`_`", "a digit", "a line end"];
  assert.deepEqual(next.value, { read: 3, stopped: false, furthestFailure: { offset: 3, expected } });
});

test("an iterator that has been left gives no more", () => {
  const events = json.events("[1,2]");
  const [first] = events;
  assert.deepEqual([first.type, [...events]], ["ArrayStart", []]);
});

test("a callback can throw, or start another parse", () => {
  assert.throws(() => json.parse("[1]", () => assert.fail("mine")), /mine/);
  /** @type {string[]} */
  const seen = [];
  json.parse('["[2]",3]', (event) => {
    seen.push(...(event.type === "String" ? Array.from(json.events(event.content), shown) : [shown(event)]));
  });
  assert.deepEqual(seen, ["ArrayStart", "ArrayStart", "Number 2", "ArrayEnd", "Number 3", "ArrayEnd"]);
});

test("deep input gives TooDeep, and any limit is safe", () => {
  const codes = (/** @type {json.Tree} */ tree) => tree.errors.map(shown);
  assert.deepEqual(codes(json.tree("[".repeat(1e6))), ["TooDeep"]);
  assert.deepEqual([2, 3].map((maxDepth) => codes(json.tree("[[[]]]", { maxDepth }))), [["TooDeep"], []]);
  const deep = json.tree('[{"a":'.repeat(1e5) + "1" + "}]".repeat(1e5), { maxDepth: Infinity });
  assert.deepEqual([codes(deep), [...json.walk(deep.roots)].length], [[], 300001]);
});

test("a tree is whole even if a bracket is not closed", () => {
  const { roots, errors, read } = udon.tree("|a :k [1 [2");
  const outline = (/** @type {udon.TreeNode} */ node) =>
    `${node.type} ${node.start}..${node.end} ${"children" in node ? node.children.length : 0}`;
  assert.deepEqual(Array.from(udon.walk(roots), outline), [
    "Element 1..11 3",
    "Name 1..2 0",
    "Attr 4..5 0",
    "Array 7..11 3",
    "Integer 7..8 0",
    "Array 10..11 2",
    "Integer 10..11 0",
    "Error 11..11 0",
    "Error 11..11 0",
  ]);
  assert.deepEqual([errors.map((error) => error.code), read], [["UnclosedArray", "UnclosedArray"], 11]);

  const builder = new json.TreeBuilder();
  /** @type {("ArrayStart" | "ArrayEnd" | "ObjectStart" | "ObjectEnd")[]} */
  const types = ["ObjectEnd", "ArrayStart", "ObjectStart", "ArrayEnd", "ArrayStart"];
  types.forEach((type, at) => builder.push({ type, start: at, end: at }));
  assert.deepEqual(builder.finish().roots, [
    { type: "Array", start: 1, end: 3, children: [{ type: "Object", start: 2, end: 3, children: [] }] },
    { type: "Array", start: 4, end: 4, children: [] },
  ]);
});

test("names that mean something to JavaScript are harmless", () => {
  assert.deepEqual(names.ENTRY_POINTS, ["__proto__", "constructor", "toString", "valueOf"]);
  const seen = names.ENTRY_POINTS.map((entry) => Array.from(names.events("__proto__ valueOf", { entry }), shown));
  const words = ["Symbol __proto__", "Uint8Array valueOf"];
  assert.deepEqual(seen, [["ObjectStart", ...words, "ObjectEnd"], words, ["Constructor"], []]);
  assert.deepEqual(Array.from(names.walk(names.tree("a").roots), (node) => node.type), ["Object", "Uint8Array"]);
});

test("a locator agrees with the decoder on any bytes, in any order", () => {
  const pieces = ["61", "0a", "c3a9", "e8aa9e", "f09f9880", "ff", "80", "e8aa61", "f09f9861", "eda080", "c00a"];
  const parts = Array.from({ length: 700 }, (_, at) => Buffer.from(pieces[(at * at + (at >> 2)) % 11], "hex"));
  const bytes = Buffer.concat(parts);
  const locator = new json.Locator(bytes);
  for (let step = 0; step <= parts.length; step++) {
    const before = Buffer.concat(parts.slice(0, (step * 37) % (parts.length + 1)));
    const text = new TextDecoder().decode(before);
    const lines = text.split("\n");
    const column = 1 + before.subarray(before.lastIndexOf(10) + 1).filter((byte) => byte >> 6 !== 2).length;
    const expected = { line: lines.length, column, index: text.length, character: lines[lines.length - 1].length };
    assert.deepEqual(locator.locate(before.length), expected);
    assert.equal(locator.offset(text.length), before.length);
  }
});

test("a locator rounds down to a character, and gives a byte-order mark no column", () => {
  const locator = new json.Locator("\ufeffa😀b");
  assert.deepEqual([3, 6, 8, 99].map((offset) => locator.index(offset)), [1, 2, 4, 5]);
  assert.deepEqual([1, 3, 4, 99].map((index) => locator.offset(index)), [3, 4, 8, 9]);
  assert.deepEqual(locator.locate(8), { line: 1, column: 3, index: 4, character: 4 });
});
