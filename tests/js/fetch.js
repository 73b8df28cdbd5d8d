// Has a generated parser stream a `fetch` in Chromium, from a server on loopback.
//
//     node fetch.js < job.json
//
// The job has the module's `code`, and the `chunks` of the body as lists of bytes. The server sends a chunk only once
// the page has asked for more, so a parser that waited for the whole body would get none. The page's policy forbids
// `eval`. The output has the `events`, each with how many chunks had been sent, the `errors` of very deep input, and the
// `texts` that are read from shared and from resizable memory.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { launch } from "./browser.js";

/** @type {{ code: string, chunks: number[][] }} */
const { code, chunks } = JSON.parse(readFileSync(0, "utf8"));

// Runs in the page, as a module.
async function main() {
  const path = "/parser.mjs";
  const parser = await import(path);
  const events = [];
  let sent = 1;
  for await (const batch of new parser.StreamingParser().batches((await fetch("/body")).body)) {
    for (const event of batch) {
      events.push(`${sent}: ${event.type} ${event.text ?? ""}`.trim());
    }
    sent = await (await fetch("/more")).json();
  }
  const { errors } = parser.tree("[".repeat(1e6), { maxDepth: 200000 });
  const texts = [new SharedArrayBuffer(4), new ArrayBuffer(4, { maxByteLength: 8 })].map((memory) => {
    new Uint8Array(memory).set(new TextEncoder().encode('"é"'));
    return parser.tree(memory).roots[0].text;
  });
  return { events, texts, errors: errors.map((/** @type {{ code: string }} */ error) => error.code) };
}

const FILES = new Map([
  ["/", '<!doctype html><script type="module" src="/page.mjs"></script>'],
  ["/page.mjs", `globalThis.result = (${main})();`],
  ["/parser.mjs", code],
]);

/** @type {import("node:http").ServerResponse} */
let body;
let sent = 0;

function sendMore() {
  if (sent < chunks.length) {
    body.write(Uint8Array.from(chunks[sent++]));
  } else {
    body.end();
  }
}

const server = createServer(({ url = "" }, response) => {
  response.setHeader("Content-Security-Policy", "default-src 'self'");
  // Only an isolated page has shared memory.
  response.setHeader("Cross-Origin-Opener-Policy", "same-origin");
  response.setHeader("Cross-Origin-Embedder-Policy", "require-corp");
  response.setHeader("Content-Type", url === "/" ? "text/html" : "text/javascript");
  if (url === "/body") {
    body = response;
    sendMore();
  } else if (url === "/more") {
    sendMore();
    response.end(String(sent));
  } else {
    response.end(FILES.get(url));
  }
});
await once(server.listen(0, "127.0.0.1"), "listening");
const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());

const browser = await launch();
const deadline = setTimeout(() => browser.close(), 120_000);
try {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${port}/`);
  console.log(JSON.stringify(await page.evaluate("globalThis.result")));
} finally {
  clearTimeout(deadline);
  await browser.close();
  server.closeAllConnections();
  server.close();
}
