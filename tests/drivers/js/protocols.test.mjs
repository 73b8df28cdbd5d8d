// What a server needs: numbers, fragments, variables, pauses and prefixes.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import * as http from "./http.mjs";
import * as msgpack from "./msgpack.mjs";

/** @param {http.ParseEvent} event */
function shown(event) {
  return event.type === "Error" ? event.code : event.type === "Body" ? `Body ${event.text}` : event.type;
}

test("an integer is a number while that is exact, and a BigInt beyond", () => {
  const items = "cf001fffffffffffff cf0020000000000000 cfffffffffffffffff d38000000000000000 ff ca80000000";
  const { roots } = msgpack.tree(Buffer.from(items.replaceAll(" ", ""), "hex"), { entry: "values" });
  const values = roots.map((node) => ("value" in node ? node.value : node.type));
  assert.deepEqual(values, [2 ** 53 - 1, 2n ** 53n, 2n ** 64n - 1n, -(2n ** 63n), -1, -0]);
});

test("a body comes as its bytes do, and is not kept", () => {
  const parser = new http.StreamingParser({ maxBuffer: 0 });
  parser.feed("POST / HTTP/1.1\r\nContent-Length: 6\r\n\r\n");
  const pieces = ["ab", "c", "def"].map((chunk) => parser.feed(chunk).map(shown));
  assert.deepEqual(pieces, [["Body ab"], ["Body c"], ["Body def", "MessageEnd"]]);
});

test("a pause hands back exactly the bytes after the head, however long that is", () => {
  for (const length of [1, 900, 5000]) {
    const head = `GET /${"a".repeat(length)} HTTP/1.1\r\nUpgrade: other\r\n\r\n`;
    const parser = new http.StreamingParser();
    const fed = parser.feedToPause(Buffer.from(head + "\xff".repeat(9000)), (event) => event.type !== "HeadEnd");
    assert.deepEqual([fed, parser.offset], [{ used: head.length, isPaused: true }, head.length]);
    assert.deepEqual(parser.finish().map(shown), ["MessageEnd"]);
  }
});

test("a variable can be set at the start and at a pause", () => {
  const response = Buffer.from("HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n");
  const parser = new http.StreamingParser({ entry: "responses" });
  assert.ok(parser.feedToPause(response, (event) => event.type !== "HeadEnd").isPaused);
  parser.variables.no_body = 1n;
  assert.equal(parser.variables.no_body, 1);
  assert.deepEqual(parser.feed("").map(shown), ["MessageEnd"]);
  assert.deepEqual({ ...parser.variables }, { max_head: 81920, no_body: 0 });

  const { errors, variables } = http.tree(response, { entry: "responses", variables: { max_head: 20 } });
  assert.deepEqual([errors.map(shown), variables.max_head], [["TooLong"], 20]);
});

test("a variable takes only an integer of 64 bits", () => {
  const { variables } = new http.StreamingParser();
  for (const value of [0.5, 2 ** 53, 2n ** 63n, "1"]) {
    assert.throws(() => Object.assign(variables, { max_head: value }), /max_head must be/);
  }
  assert.throws(() => Object.assign(variables, { maxHead: 1 }), TypeError);
  assert.throws(() => http.events("", { variables: /** @type {any} */ ({ maxHead: 1 }) }), /no such variable: maxHead/);
});

test("a reset mends a poisoned parser, which keeps its settings", () => {
  const parser = new http.StreamingParser({ entry: "responses", variables: { max_head: 99 } });
  assert.throws(() => parser.feed("HTTP/1.1 2", () => assert.fail("mine")), /mine/);
  parser.reset();
  const last = parser.feed("HTTP/1.1 204 None\r\n\r\n").at(-1);
  assert.deepEqual([last, parser.variables.max_head], [{ type: "MessageEnd", start: 21, end: 21 }, 99]);
});

test("a prefix of a value is incomplete", () => {
  const bytes = Buffer.from("9201a16100", "hex");
  const reads = [0, 1, 2, 3, 4, 5].map((length) => msgpack.parsePrefix(bytes.subarray(0, length), () => {})?.read);
  assert.deepEqual(reads, [undefined, undefined, undefined, undefined, 4, 4]);
});
