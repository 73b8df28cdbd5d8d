// Uses the playground in Chromium as a person would. Any surprise ends it with an error.
//
//     node play.js ADDRESS [PICTURE]
//
// It expects the grammar and the input of tests/suite/playground.rs. With a second argument, it only saves the picture
// of the manual there.

/* global document */

import assert from "node:assert/strict";
import { launch } from "./browser.js";
import { eventually, user } from "./user.js";

/** @import { Page } from "playwright-core" */

/** @param {Page} page */
async function editsAndFixes(page) {
  const { sees, seesMarked, seesInDiagram, typesOver } = user(page);
  await sees("#tree .row", ["List 0..10", '  Word "😀" 1..5', '  Word "two" 6..9']);
  await page.hover("#tree-2");
  await seesMarked("lit", ["Word(USE_MARK)", "two"]);
  await seesInDiagram(["default"]);
  await seesMarked("untaken", ["c['('] | /list |>>"]);

  await typesOver("#grammar", "/list |", "/lsit |");
  await sees("#problems li", /undefined function `lsit`.*g\.desc:9: did you mean `list`\?/);
  await sees("#status", ["The grammar has 1 error"]);
  await seesMarked("error", ["lsit"]);
  await page.click("#problems button");
  await page.keyboard.type("list");
  await sees("#status", ["Parsed: 10 bytes, 4 events"]);
  await sees("#problems li", []);

  await typesOver("#input", ")", "");
  await sees("#errors li", /UnclosedList.*line 1, column 7/);
  await page.keyboard.type(")");
  await sees("#errors li", []);

  // A warning that needs a search, and its input.
  await typesOver("#grammar", "|default", "|c[NOT '!']");
  await page.click("#problems li:has-text('unhandled-bytes') >> text=Show me an input");
  await eventually(() => page.inputValue("#input"), /^.!$/);
  await typesOver("#grammar", "|c[NOT '!']", "|default");
}

/** @param {Page} page */
async function stepsByKeyboard(page) {
  const { sees, seesMarked, seesInDiagram } = user(page);
  await page.fill("#input", "((a))");
  await sees("#tree .row", ["List 0..5", "  List 1..4", '    Word "a" 2..3']);
  await page.focus("#tree-tab");
  await page.keyboard.press("Tab");
  await page.keyboard.press("End");
  await seesMarked("lit", ["Word(USE_MARK)", "a"]);

  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("ArrowLeft");
  await sees("#step-text", /^Calls list At byte 0/);
  await page.keyboard.press("Tab");
  for (const key of ["ArrowRight", "ArrowRight", "ArrowRight"]) {
    await page.keyboard.press(key);
  }
  await sees("#stack li", ["list :next default", "list :next c['(']"]);
  await seesInDiagram([":next", "default"]);
  await page.keyboard.press("Enter");
  await sees("#step-count", ["3 of 8 steps"]);
  await sees("#stack li", ["list", "list :next c['(']"]);
  await page.click("#tree-tab");
}

/** @param {Page} page */
async function keepsMarkupAsText(page) {
  const { sees, typesOver } = user(page);
  const markup = "<img/src=x><script>1</script>&amp;";
  await page.fill("#input", `(${markup})`);
  await sees("#tree-1 .detail", [`"${markup}"`]);
  await typesOver("#grammar", "|c[' ']", `|s['${markup}'] | -> |>>\n    |c[' ']`);
  await eventually(() => page.locator("#diagram-panel").textContent(), /s\['<img\/src=x><script>1<\/script>&amp;'\]/);
  await sees("#tree .row", ["List 0..36"]);
  assert.equal(await page.locator("main img, main script").count(), 0);
}

/** @param {Page} page */
async function takesThingsAway(page) {
  const { sees } = user(page);
  await page.selectOption("#notation", "escapes");
  await page.fill("#input", "(\\xff\n)");
  await sees("#tree .row", ["List 0..3", '  Word "\\xff" 1..2']);
  await page.click("#copy");
  await sees("#status", /paste it into g\.test/);
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  await page.fill("#input", "\\q");
  await sees("#status", /line 1: the escapes are/);
  await page.selectOption("#notation", "text");

  await page.click("#code-tab");
  await eventually(() => page.inputValue("#code"), /pub struct Parser/);
  await page.selectOption("#target", "python");
  await eventually(() => page.inputValue("#code"), /^class /m);
  await page.click("#diagram-tab");
  return copied;
}

/** @param {Page} page */
async function copesWithMuch(page) {
  const { sees, seesMarked } = user(page);
  /** @param {string} text */
  const paste = (text) =>
    page.$eval(
      "#input",
      (box, text) => {
        box.value = text;
        box.dispatchEvent(new Event("input"));
      },
      text,
    );
  await paste(`(${`${"word ".repeat(39)}last\n `.repeat(5000)}end)`);
  await sees("#status", ["Parsed: 1,005,005 bytes, 200,003 events"]);
  await page.focus("#tree");
  await page.keyboard.press("End");
  await seesMarked("lit", ["Word(USE_MARK)", "end"]);
  assert.ok((await page.locator("#tree .row").count()) < 50);
  await paste(`${"é".repeat(1000)}\n`.repeat(2100));
  await sees("#status", /at most 4 MiB/);
}

/** @param {Page} page */
async function recoversFromALongTimeWithErrors(page) {
  const { sees, typesOver } = user(page);
  await page.fill("#input", "(a)");
  await typesOver("#grammar", "|function[list", "|function[spare] ; allow(unreachable-function)\n|function[list");
  await sees("#function option", ["spare", "list"]);
  // More edits than the server keeps grammars, so that it drops the one in the diagram.
  let name = "list";
  for (let round = 0; round < 20; round++) {
    await typesOver("#grammar", `/${name} |`, `/wrong${round} |`);
    name = `wrong${round}`;
    await sees("#problems li", new RegExp(`\`${name}\``));
  }
  let requests = 0;
  page.on("request", () => requests++);
  await page.selectOption("#function", "spare");
  await typesOver("#grammar", `/${name} |`, "/list |");
  await sees("#status", ["Parsed: 3 bytes, 3 events"]);
  await eventually(() => page.locator("#diagram-panel").textContent(), /spare/);
  assert.ok(requests < 20, `${requests} requests`);
}

/** @param {Page} page */
async function typesInAnIncludeWhileStepping(page) {
  const { sees } = user(page);
  await page.selectOption("#start", "markdown.desc");
  await sees("#status", /^Parsed/);
  await page.click("#steps-tab");
  await sees("#step-text", /^Calls blocks/);
  await page.selectOption("#file", "markdown/links.desc");
  await page.focus("#grammar");
  const drawn = page.waitForResponse("**/api/steps");
  await page.keyboard.insertText("; one\n");
  await drawn;
  await page.click("#tree-tab");
  await page.hover("#tree-0");
  await page.waitForSelector("#diagram-panel .lit");
  assert.equal(await page.inputValue("#file"), "markdown/links.desc");
  await page.focus("#grammar");
  await page.keyboard.press("Control+z");
  assert.doesNotMatch(await page.inputValue("#grammar"), /^; one/);
}

/** @param {Page} page */
async function opensEachExample(page) {
  for (const name of (await page.locator("#start option").allTextContents()).slice(1)) {
    await page.selectOption("#start", name);
    await page.waitForSelector("#status:not([data-kind=busy])");
    assert.match(await page.innerText("#status"), /^Parsed/, name);
  }
}

const [address, picture] = process.argv.slice(2);
const browser = await launch();
try {
  const permissions = ["clipboard-read", "clipboard-write"];
  const page = await browser.newPage({ viewport: { width: 1180, height: 740 }, permissions });
  page.setDefaultTimeout(60_000);
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
  await page.goto(address);
  if (picture) {
    await page.hover("#tree-5");
    await page.waitForSelector("#diagram-panel .lit");
    await page.screenshot({ path: picture });
  } else {
    await editsAndFixes(page);
    await stepsByKeyboard(page);
    await keepsMarkupAsText(page);
    const copied = await takesThingsAway(page);
    await copesWithMuch(page);
    await recoversFromALongTimeWithErrors(page);
    await opensEachExample(page);
    await typesInAnIncludeWhileStepping(page);
    assert.equal(await page.evaluate(() => document.title), "descent playground");
    console.log(JSON.stringify({ faults, copied }));
  }
} finally {
  await browser.close();
}
