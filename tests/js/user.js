// What a person does and sees in the playground.

/* global CSS */

import assert from "node:assert/strict";

/** @import { Page } from "playwright-core" */

/**
 * Waits until `read` gives what is expected.
 * @param {() => Promise<unknown>} read
 * @param {unknown} expected
 */
export async function eventually(read, expected) {
  const deadline = Date.now() + 60_000;
  for (;;) {
    const found = await read();
    try {
      return expected instanceof RegExp ? assert.match(String(found), expected) : assert.deepEqual(found, expected);
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
    }
    await new Promise((resume) => setTimeout(resume, 30));
  }
}

/** @param {Page} page */
export function user(page) {
  /** @param {string} selector */
  const texts = async (selector) =>
    (await page.locator(selector).allInnerTexts()).map((text) => text.replaceAll("\n", " ").replace(/(?<=\S) +/g, " "));
  return {
    /** @type {(selector: string, expected: string[] | RegExp) => Promise<void>} */
    sees: (selector, expected) => eventually(() => texts(selector), expected),
    /** @type {(name: string, expected: string[]) => Promise<void>} */
    seesMarked: (name, expected) =>
      eventually(
        () => page.evaluate((name) => Array.from(CSS.highlights.get(name) ?? [], String).sort(), name),
        expected,
      ),
    /** @param {string[]} expected */
    seesInDiagram: (expected) =>
      eventually(() => page.locator("#diagram-panel .lit > text:first-of-type").allTextContents(), expected),
    /** @type {(id: string, old: string, typed: string) => Promise<void>} */
    async typesOver(id, old, typed) {
      const start = (await page.inputValue(id)).indexOf(old);
      await page.focus(id);
      await page.$eval(id, (box, [from, to]) => box.setSelectionRange(from, to), [start, start + old.length]);
      await page.keyboard.insertText(typed);
    },
  };
}
