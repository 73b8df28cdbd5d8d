// A program as a user would write it. It must pass `tsc --strict`, with the types of browsers and of Node.

import { createReadStream } from "node:fs";
import * as json from "./json.mjs";
import * as csv from "./csv.js";

function value(node: json.TreeNode): unknown {
  switch (node.type) {
    case "Object":
      return Object.fromEntries(pairs(node.children.map(value)));
    case "Array":
      return node.children.map(value);
    case "Key":
    case "String":
      return JSON.parse(`"${node.text}"`);
    case "Number":
      return Number(node.text);
    case "True":
    case "False":
      return node.type === "True";
    case "Null":
      return null;
    case "Error":
      throw new SyntaxError(node.code);
    default:
      return node satisfies never;
  }
}

function* pairs(items: unknown[]): Generator<[string, unknown]> {
  for (let index = 0; index < items.length; index += 2) {
    yield [String(items[index]), items[index + 1]];
  }
}

export async function keys(url: string, path: string): Promise<Uint8Array[]> {
  const found: Uint8Array[] = [];
  for (const chunks of [(await fetch(url)).body ?? [], createReadStream(path)]) {
    for await (const event of json.stream(chunks, { maxBuffer: 1024 })) {
      if (event.type === "Key") {
        found.push(event.content);
      }
    }
  }
  return found;
}

export function mistakes(event: json.ParseEvent): unknown[] {
  return [
    // @ts-expect-error: only some events have content.
    event.text,
    // @ts-expect-error: there is no such event.
    event.type === "Field",
    // @ts-expect-error: nor such a code.
    event.type === "Error" && event.code === "UnclosedQuote",
    // @ts-expect-error: nor such an entry point.
    csv.events("", { entry: "document" }),
    // @ts-expect-error: it was generated with `--no-stream`.
    csv.StreamingParser,
  ];
}

const text = '{"é": [1, true, null]}';
const fields: string[] = [];
const outcome: csv.Outcome = csv.parse("a;b", (event) => event.type !== "Field" || fields.push(event.text), {
  entry: "semicolon",
});
const { roots, errors } = json.tree(text);
const end: json.Location = new json.Locator(text).locate(roots[0]?.end ?? 0);
console.log(JSON.stringify([roots.map(value), errors, end.character, fields, outcome.read]));
