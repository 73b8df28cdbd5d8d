// Draws diagrams in Chromium, and reports the text that a person would see in each.
//
//     node draw.js mermaid|svg [FOLDER] < diagrams.json
//
// The input is a JSON list of sources. The output is a list of { texts, faults }, one for each. With a folder, a
// screenshot of each goes there.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { launch } from "./browser.js";

// Runs in the page.
async function drawMermaid(source) {
  const { svg } = await mermaid.render("diagram", source);
  document.body.innerHTML = svg;
  const texts = [];
  for (const label of document.querySelectorAll("span.nodeLabel, span.edgeLabel")) {
    // Unlike textContent, innerText collapses spaces as the page does.
    const lines = label.innerText.replaceAll("\u00a0", " ").split("\n");
    texts.push(...lines.filter((line) => line !== ""));
  }
  return { texts, faults: [] };
}

// Runs in the page.
function drawSvg(source) {
  const parsed = new DOMParser().parseFromString(source, "image/svg+xml");
  const error = parsed.querySelector("parsererror");
  if (error) {
    throw new Error(error.textContent);
  }
  document.body.replaceChildren(parsed.documentElement);
  const frames = Array.from(document.querySelectorAll("rect[rx]"), (frame) => frame.getBoundingClientRect());
  const holds = (outer, inner) =>
    outer.left <= inner.left && inner.right <= outer.right && outer.top <= inner.top && inner.bottom <= outer.bottom;
  const texts = [];
  const faults = [];
  let previous = null;
  for (const element of document.querySelectorAll("text")) {
    const text = element.textContent;
    if (text === "") {
      continue;
    }
    const box = element.getBoundingClientRect();
    const baseline = Math.round(box.bottom);
    if (element.getNumberOfChars() !== text.length) {
      faults.push(`${text} has lost spaces`);
    }
    if (!frames.some((frame) => holds(frame, box))) {
      faults.push(`${text} sticks out of its frame`);
    }
    if (previous?.baseline === baseline && previous.end > box.left && previous.start < box.right) {
      faults.push(`${text} covers the label beside it`);
    }
    previous = { baseline, start: box.left, end: box.right };
    // The text at a row's right end repeats the title of its target.
    if (element.getAttribute("text-anchor") !== "end") {
      texts.push(text);
    }
  }
  return { texts, faults };
}

const [format, screenshotFolder] = process.argv.slice(2);
const sources = JSON.parse(readFileSync(0, "utf8"));
const browser = await launch();
try {
  const page = await browser.newPage({ offline: true });
  if (format === "mermaid") {
    await page.addScriptTag({ path: createRequire(import.meta.url).resolve("mermaid/dist/mermaid.min.js") });
  }
  const results = [];
  for (const [index, source] of sources.entries()) {
    try {
      results.push(await page.evaluate(format === "mermaid" ? drawMermaid : drawSvg, source));
    } catch (error) {
      results.push({ texts: [], faults: [error.message] });
    }
    if (screenshotFolder) {
      await page.screenshot({ path: join(screenshotFolder, `${format}-${index}.png`), fullPage: true });
    }
  }
  console.log(JSON.stringify(results));
} finally {
  await browser.close();
}
