// Input in chunks: feeding, poisoning, and `for await` over the streams of Node and of the web.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { ReadableStream } from "node:stream/web";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import * as json from "./json.mjs";
import * as names from "./names.mjs";
import * as udon from "./udon.mjs";

/** @param {AsyncIterable<json.ParseEvent>} events */
async function collected(events) {
  const all = [];
  for await (const event of events) {
    all.push(event);
  }
  return all;
}

/** An array that never ends, and what has happened to it. */
function endless() {
  const log = { pulls: 0, isCancelled: false };
  const source = {
    pull: (/** @type {{ enqueue(chunk: string): void }} */ queue) => queue.enqueue(log.pulls++ === 0 ? "[" : "1,"),
    cancel: () => void (log.isCancelled = true),
  };
  return { log, readable: new ReadableStream(source, { highWaterMark: 0 }) };
}

test("a string can be cut anywhere, even in a surrogate pair", () => {
  for (const text of ["|a 😀é😀\n", "a\ud83db\ude00\ud83d"]) {
    const parser = new udon.StreamingParser();
    const events = text.split("").flatMap((unit) => [...parser.feed(unit), ...parser.feed(new Uint8Array(0))]);
    assert.equal(JSON.stringify([...events, ...parser.finish()]), JSON.stringify([...udon.events(text)]));
  }
});

test("a callback that throws poisons the parser", () => {
  const parser = new json.StreamingParser();
  assert.throws(() => parser.feed("[1,2,", (event) => assert.notEqual(event.type, "Number", "mine")), /mine/);
  assert.ok(parser.isPoisoned);
  for (const use of [() => parser.feed("3]"), () => parser.finish(), () => parser.offset, () => parser.isComplete]) {
    assert.throws(use, /poisoned/);
  }
  const limited = new json.StreamingParser({ maxBuffer: 2 });
  assert.throws(() => limited.feed('"abcdef', () => assert.fail("too long")), /too long/);
  assert.ok(limited.isPoisoned);
});

test("a refused call does a parser no harm", () => {
  const parser = new json.StreamingParser();
  const anything = (/** @type {any} */ value) => value;
  assert.throws(() => parser.feed(anything(7)), TypeError);
  assert.throws(() => parser.feed("x", anything("callback")), TypeError);
  parser.feed("[1", () => assert.throws(() => parser.feed("x"), /a callback cannot use the parser/));
  assert.deepEqual(parser.feed("]").map((event) => event.type), ["Number", "ArrayEnd"]);
});

test("a callback can stop a stream, which then ignores its input", () => {
  const parser = new json.StreamingParser();
  parser.feed("[1,2,3", (event) => event.type !== "Number");
  assert.deepEqual([parser.isComplete, parser.offset, parser.feed("]"), parser.finish()], [true, 2, [], []]);
});

test("every kind of stream gives the events of the whole input", async () => {
  const text = `["é",${"[1.5],".repeat(9000)}2]`;
  const bytes = Buffer.from(text);
  const chunks = [bytes.subarray(0, 3), bytes.subarray(3, -2), bytes.subarray(-2)];
  const sources = [chunks, [text], Readable.from(chunks), Readable.toWeb(Readable.from(chunks))];
  for (const source of sources) {
    // The limit is for what is kept between chunks, however a long one is parsed.
    const events = await collected(json.stream(source, { maxBuffer: 2 }));
    assert.equal(JSON.stringify(events), JSON.stringify([...json.events(text)]));
  }
  const builder = new json.TreeBuilder();
  await pipeline(Readable.from(chunks), async (source) => {
    for await (const batch of new json.StreamingParser().batches(source)) {
      batch.forEach((event) => builder.push(event));
    }
  });
  assert.equal(JSON.stringify(builder.finish().roots), JSON.stringify(json.tree(text).roots));
});

test("a slow consumer holds the source back, and one that leaves cancels it", async () => {
  const { log, readable } = endless();
  let count = 0;
  for await (const event of json.stream(readable)) {
    await setImmediate();
    assert.equal(log.pulls, ++count, event.type);
    if (count === 20) {
      break;
    }
  }
  assert.deepEqual([log, readable.locked], [{ pulls: 20, isCancelled: true }, false]);
});

test("a parse that has ended closes its source, and says how far it came", async () => {
  const source = new Readable({ read: () => source.push("[1,,") });
  const parser = new json.StreamingParser();
  const types = (await collected(parser.events(source))).map((event) => event.type);
  assert.deepEqual([types, parser.offset, source.destroyed], [["ArrayStart", "Number", "Error", "ArrayEnd"], 3, true]);
});

test("calls that do not wait for each other are answered in order", async () => {
  const events = json.stream(["[1,", "2", ",3,4]"]);
  const calls = [events.next(), events.next(), events.next(), events.next(), events.return(), events.next()];
  const answers = (await Promise.all(calls)).map(({ done, value }) => (done ? "done" : value.start));
  assert.deepEqual(answers, [0, 1, 3, 5, "done", "done"]);
});

test("an error of the source is passed on", async () => {
  const readable = new ReadableStream({ pull: (queue) => queue.error(new Error("lost")) });
  await assert.rejects(collected(json.stream(readable)), /lost/);
  assert.equal(readable.locked, false);
  await assert.rejects(collected(json.stream(/** @type {any} */ (null))), /must be a stream or an iterable, not null/);
});

test("spans are right beyond 31 bits", () => {
  const parser = new names.StreamingParser({ entry: "valueOf", maxBuffer: 16 });
  const chunk = new Uint8Array(1 << 20);
  for (let count = 0; count < 2048; count++) {
    assert.deepEqual(parser.feed(chunk), []);
  }
  const events = [...parser.feed(" a"), ...parser.feed("b"), ...parser.finish()];
  const expected = [{ type: "Uint8Array", start: 2 ** 31 + 1, end: 2 ** 31 + 3, text: "ab" }];
  assert.equal(JSON.stringify(events), JSON.stringify(expected));
});

test("a parse that ends early does not wait for the clone of its response", { timeout: 60_000 }, async () => {
  // This is what `Response.clone` does to a body.
  const [body, clone] = new ReadableStream({ pull: (controller) => controller.enqueue(Buffer.from("[x")) }).tee();
  const types = [];
  for await (const event of json.stream(body)) types.push(event.type);
  assert.ok(types.includes("Error"));
  await clone.cancel();
});
