// Uses the playground across reloads, tabs and restarts, and in a narrow window. Any surprise ends it with an error.
//
//     node play_again.js DESCENT

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { launch } from "./browser.js";
import { eventually, user } from "./user.js";

/** @import { Page } from "playwright-core" */

/** @param {string} port */
async function serve(port) {
  const server = spawn(process.argv[2], ["play", "--port", port], { stdio: ["ignore", "pipe", "ignore"] });
  const [line] = await once(server.stdout, "data");
  const stop = async () => server.kill() && (await once(server, "exit"));
  return { address: String(line).trim(), stop };
}

/** @type {(page: Page, name: string, input: string) => Promise<void>} */
async function parses(page, name, input) {
  await page.selectOption("#start", name);
  await page.fill("#input", input);
  await page.waitForSelector("#status:not([data-kind=busy])");
}

/** @type {(page: Page, button: string) => Promise<[string, string]>} */
async function downloaded(page, button) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return [file.suggestedFilename(), await readFile(await file.path(), "latin1")];
}

/** @param {Page} page */
async function keepsDrafts(page) {
  const { sees, typesOver } = user(page);
  await parses(page, "markdown.desc", "[a](b)");
  await page.hover("#tree-0");
  await page.waitForSelector("#diagram-panel .lit");
  assert.equal(await page.inputValue("#file"), "markdown.desc");
  await page.dblclick("#tree-0");
  const included = await page.inputValue("#file");
  assert.match(included, /^markdown\//);
  await typesOver("#grammar", ";", "; mine");
  await page.selectOption("#notation", "escapes");
  await page.fill("#input", "a\\xff");

  await page.reload();
  await sees("#status", /^Parsed: 2 bytes/);
  assert.deepEqual(await downloaded(page, "#download-input"), ["input.txt", "a\xff"]);
  await page.selectOption("#file", included);
  const [name, text] = await downloaded(page, "#download-grammar");
  assert.ok(included.endsWith(`/${name}`) && text.startsWith("; mine"), name);

  await page.click("#discard");
  await page.reload();
  await sees("#status", /^Parsed: \d{2,} bytes/);
  assert.ok(await page.isHidden("#discard"));
}

/** @param {Page} page */
async function showsEveryValueInANarrowWindow(page) {
  await parses(page, "lua.desc", `x = ${"{".repeat(8)}"a value that is rather long"${"}".repeat(8)}`);
  await page.focus("#tree");
  await page.keyboard.press("End");
  const value = page.locator("#tree .detail", { hasText: "rather long" });
  await value.scrollIntoViewIfNeeded();
  assert.ok(await value.evaluate((it) => it.scrollWidth <= it.clientWidth));
  await page.$eval("#tree", (list) => list.scrollBy(10_000, 0));
  await eventually(() => value.evaluate((it) => it.getBoundingClientRect().right < 800), true);
}

/** @param {Page} page */
async function goesFromAnErrorToItsStep(page) {
  const { sees, seesMarked } = user(page);
  await parses(page, "json_rules.desc", '["\\q"]');
  await page.click("#errors button");
  await sees("#step-text", /^text does not find an escape NoMatch: expected an escape, found `q` At byte 3/);
  await sees("#stack .name", ["text", "string_text", "string", "value", "array", "value", "document"]);
  await page.click("#back");
  await sees("#step-text", /^escape gives up/);
  await seesMarked("lit", ["escape"]);
  await page.click("#tree-tab");

  await page.fill("#input", "[".repeat(600) + "]".repeat(600));
  await sees("#status", ["Parsed: 1,200 bytes, 1,200 events"]);
}

/** @type {(page: Page, other: Page) => Promise<void>} */
async function copiesBesideAnotherTab(page, other) {
  await parses(page, "json.desc", "true");
  for (const input of ["1", "12", "123", "1234"]) {
    await parses(other, "json.desc", input);
    await user(other).sees("#tree .detail", [`"${input}"`]);
  }
  await page.bringToFront();
  await page.click("#copy");
  await user(page).sees("#status", /^Copied/);
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /^input "true"\nTrue/m);
  await page.reload();
  await eventually(() => page.inputValue("#input"), "true");
}

let server = await serve("0");
const browser = await launch();
try {
  const permissions = ["clipboard-read", "clipboard-write"];
  const context = await browser.newContext({ viewport: { width: 800, height: 740 }, permissions });
  context.setDefaultTimeout(60_000);
  /** @type {string[]} */
  const faults = [];
  const open = async () => {
    const page = await context.newPage();
    page.on("pageerror", (error) => faults.push(error.message)).on("dialog", (dialog) => dialog.accept());
    await page.goto(server.address);
    await user(page).sees("#status", /^Parsed/);
    return page;
  };

  const page = await open();
  await server.stop();
  server = await serve(new URL(server.address).port);
  await page.fill("#input", "renamed = 1;");
  await user(page).sees("#tree .detail", /"renamed"/);

  await keepsDrafts(page);
  await showsEveryValueInANarrowWindow(page);
  await goesFromAnErrorToItsStep(page);
  await copiesBesideAnotherTab(page, await open());
  console.log(JSON.stringify({ faults }));
} finally {
  await browser.close();
  await server.stop();
}
