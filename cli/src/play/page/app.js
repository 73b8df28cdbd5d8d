// Ties the page together. An edit of the grammar leads to a check, and a check or an edit of the input to a parse.

import { Diagram } from "./diagram.js";
import { Tabs, byId, count, download, setOptions } from "./dom.js";
import { Draft, chosenStart } from "./drafts.js";
import { Editor } from "./editor.js";
import { GrammarPane, problemItem } from "./grammar.js";
import { List } from "./list.js";
import { Forgotten, call, oneAtATime } from "./server.js";
import { Stepper } from "./stepper.js";

/** @import { Checked, Frame, Parse, Place, Row, Span, Witness } from "./server.js" */

/** In milliseconds: how long the typing has to pause before the search for warnings starts. */
const PAUSE = 400;

const entry = byId("entry", HTMLSelectElement);
const notation = byId("notation", HTMLSelectElement);
const target = byId("target", HTMLSelectElement);
const startChoice = byId("start", HTMLSelectElement);
const dim = byId("dim", HTMLInputElement);
const copy = byId("copy", HTMLButtonElement);

const setup = await call("start", {});
const drafts = setup.starts.map((start) => new Draft(start, start.own ? setup.ownPath : null));
let draft = drafts[0];
/** @type {Checked | null} Nothing while the grammar is being checked. */
let checked = null;
/** @type {Parse | null} */
let parse = null;
/** Counts edits, so that an answer about an older text can be dropped. */
const edits = { grammar: 0, input: 0 };
let searchTimer = 0;
/** @type {number | null} Of the parse that the server is at. */
let ticket = null;
/** The grammar and the target whose code is shown. */
let shownCode = "";

const check = oneAtATime(checkGrammar);
const run = oneAtATime(parseInput);
const search = oneAtATime(searchForWarnings);
const generate = oneAtATime(generateCode);

const grammar = new GrammarPane(() => {
  keepDraft();
  grammarChanged();
}, tryWitness);
const input = new Editor(byId("input", HTMLTextAreaElement), inputChanged);
const code = new Editor(byId("code", HTMLTextAreaElement), () => {});
const diagram = new Diagram(byId("diagram-panel", HTMLElement), byId("function", HTMLSelectElement), (place) =>
  grammar.select(place),
);
const tree = new List(byId("tree", HTMLElement), "tree", pointAtRow, (row) => grammar.select(row.place));
const events = new List(byId("events", HTMLElement), "events", pointAtRow, (row) => grammar.select(row.place));
const stepper = new Stepper(pointAtFrame);
const grammarTabs = new Tabs(byId("grammar-tabs", HTMLElement), () => {
  target.hidden = grammarTabs.current !== "code";
  diagram.choice.hidden = !target.hidden;
  generate();
});
const parseTabs = new Tabs(byId("parse-tabs", HTMLElement), () => {
  light(null, []);
  stepper.showStep();
});

/**
 * @param {"good" | "bad" | "busy"} kind
 * @param {string} text
 */
function say(kind, text) {
  const status = byId("status", HTMLElement);
  status.dataset.kind = kind;
  status.textContent = text;
}

function keepDraft() {
  draft.store();
  showDraft();
}

function showDraft() {
  byId("discard", HTMLElement).hidden = !draft.isEdited();
  byId("outdated", HTMLElement).hidden = !draft.isOutdated();
}

function grammarTexts() {
  return { root: draft.start.root, own: draft.start.own, files: Object.fromEntries(draft.texts) };
}

function typedInput() {
  return { entry: entry.value, text: input.text, notation: notation.value };
}

function grammarChanged() {
  edits.grammar += 1;
  checked = null;
  dropParse();
  check();
}

function inputChanged() {
  draft.input = input.text;
  draft.notation = notation.value;
  draft.entry = entry.value;
  keepDraft();
  dropParse();
  run();
}

function dropParse() {
  edits.input += 1;
  parse = null;
  if (ticket !== null) {
    call("abandon", { ticket });
    ticket = null;
  }
  stepper.show(null);
  light(null, []);
  byId("status", HTMLElement).dataset.kind = "busy";
}

async function checkGrammar() {
  const edit = edits.grammar;
  const answer = await call("check", grammarTexts());
  if (edit !== edits.grammar) {
    return;
  }
  checked = answer;
  grammar.show(answer);
  diagram.setGrammar(answer);
  byId("code-panel", HTMLElement).classList.toggle("stale", !answer.valid);
  if (!answer.valid) {
    const errors = answer.diagnostics.filter(({ severity }) => severity === "error");
    showNoParse(`The grammar has ${count(errors.length, "error")}`);
    return;
  }
  setOptions(entry, answer.entries);
  entry.value = answer.entries.includes(draft.entry) ? draft.entry : answer.entries[0];
  entry.hidden = answer.entries.length < 2;
  clearTimeout(searchTimer);
  searchTimer = window.setTimeout(search, PAUSE);
  run();
  generate();
}

async function searchForWarnings() {
  const searched = checked;
  if (searched?.valid) {
    const diagnostics = await call("warnings", { grammar: searched.id });
    if (searched === checked) {
      grammar.showProblems(diagnostics);
    }
  }
}

async function generateCode() {
  const wanted = { grammar: checked?.id, name: target.value };
  if (checked?.valid && grammarTabs.current === "code" && shownCode !== JSON.stringify(wanted)) {
    const top = code.box.scrollTop;
    code.setText(await call("code", wanted));
    code.box.scrollTop = top;
    shownCode = JSON.stringify(wanted);
  }
}

async function parseInput() {
  const edit = edits.input;
  if (!checked?.valid) {
    return;
  }
  // No notation takes more than 6 units for a byte, but for padded escapes.
  if (input.text.length > (notation.value === "escapes" ? 6 : 1) * setup.maxInput) {
    throw new Error(setup.tooLarge);
  }
  const isCurrent = () => edit === edits.input;
  const slow = window.setTimeout(() => isCurrent() && say("busy", "Parsing…"), 200);
  ticket = crypto.getRandomValues(new Uint32Array(1))[0];
  try {
    const answer = await call("parse", { grammar: checked.id, ticket, ...typedInput() });
    if (isCurrent()) {
      showParse(answer);
    }
  } catch (error) {
    if (isCurrent()) {
      throw error;
    }
  } finally {
    clearTimeout(slow);
    ticket = null;
  }
}

/** @param {string} cause */
function showNoParse(cause) {
  say("bad", cause);
  byId("results", HTMLElement).classList.add("stale");
  byId("errors", HTMLElement).replaceChildren();
  input.mark("errors", []);
  copy.disabled = true;
  showUntaken();
}

/** @param {Parse} answer */
function showParse(answer) {
  parse = answer;
  byId("results", HTMLElement).classList.remove("stale");
  copy.disabled = false;
  tree.show(answer.id, answer.nodes);
  events.show(answer.id, answer.events);
  stepper.show(answer);
  showUntaken();
  input.mark(
    "errors",
    answer.errors.map(({ span }) => [...span, "error"]),
  );
  const items = answer.errors.map(({ name, message, span, place, step }) => {
    const line = input.lineOf(span[0]);
    const column = Array.from(input.text.slice(input.lineStarts[line], span[0])).length;
    return problemItem({ severity: "error", name, message, note: `line ${line + 1}, column ${column + 1}` }, () => {
      light(span, place ? [place] : []);
      if (place) {
        grammar.turnTo(place[0]);
        grammar.reveal(place);
      }
      parseTabs.select(byId("steps-tab", HTMLButtonElement));
      stepper.goTo(step);
      input.select(...span);
    });
  });
  byId("errors", HTMLElement).replaceChildren(...items);

  const sizes = `${count(answer.bytes, "byte")}, ${count(answer.events, "event")}`;
  if (answer.errors.length === 0) {
    say("good", `Parsed: ${sizes}`);
  } else {
    say("bad", `The input has ${count(Math.max(answer.errorCount, 1), "error")} (${sizes})`);
  }
}

function showUntaken() {
  const places = dim.checked && parse ? parse.untaken : [];
  grammar.mark(
    "untaken",
    places.map((place) => [place, "untaken"]),
  );
  diagram.dim(places);
}

/**
 * Lights a part of the input and some places of the grammar, and draws the last of those.
 * @param {Span | null} span
 * @param {Place[]} places
 * @param {string} [functionName]
 */
function light(span, places, functionName) {
  input.mark("lit", span ? [[...span, "lit"]] : []);
  grammar.mark(
    "lit",
    places.map((place) => [place, "lit"]),
  );
  diagram.light(places);
  const last = places.at(-1);
  if (last) {
    diagram.follow(last, functionName);
  }
}

/** @param {Row | null} row */
function pointAtRow(row) {
  if (row && parse) {
    light(row.span, [row.place]);
    grammar.reveal(row.place);
    input.reveal(row.span[0]);
  } else {
    light(null, []);
  }
}

/**
 * @param {Frame} frame
 * @param {boolean} isAskedFor Otherwise the user is typing, and no text may move.
 */
function pointAtFrame({ span, place, state, function: name }, isAskedFor) {
  light(span, state ? [state.place, place] : [place], state ? name : undefined);
  input.mark("lit", [
    [...span, "lit"],
    [span[1], span[1], "lit"],
  ]);
  if (isAskedFor) {
    grammar.reveal(place);
    input.reveal(span[1]);
  }
}

/** @param {Witness} witness */
function tryWitness(witness) {
  entry.value = witness.entry ?? entry.options[0].value;
  notation.value = witness.notation;
  // Typed in place of the old input, so that undo brings that back.
  input.select(0, input.text.length);
  document.execCommand(witness.text === "" ? "delete" : "insertText", false, witness.text);
  inputChanged();
}

function start() {
  draft = drafts[startChoice.selectedIndex];
  chosenStart.set(startChoice.value);
  showDraft();
  grammar.start(draft.start.root, draft.texts);
  input.setText(draft.input);
  notation.value = draft.notation;
  stepper.slider.value = "0";
  grammarChanged();
}

async function copyCase() {
  await navigator.clipboard.writeText(await call("case", { ...grammarTexts(), ...typedInput() }));
  say("good", `Copied; paste it into ${draft.start.root.replace(/\.desc$/, "")}.test`);
}

function downloadGrammar() {
  download(grammar.choice.value, grammar.editor.text);
  draft.downloaded.set(grammar.choice.value, grammar.editor.text);
}

async function downloadInput() {
  download("input.txt", Uint8Array.from(await call("bytes", typedInput())));
}

function discardEdits() {
  if (window.confirm(`Discard your edits to ${draft.start.root} and its input?`)) {
    draft.discard();
    start();
  }
}

window.addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  if (event.reason instanceof Forgotten) {
    grammarChanged();
  } else if (parse) {
    say("bad", event.reason.message);
  } else {
    showNoParse(event.reason.message);
  }
});
window.addEventListener("beforeunload", (event) => {
  if (drafts.some((each) => each.couldBeLost())) {
    event.preventDefault();
  }
});
startChoice.addEventListener("change", start);
entry.addEventListener("change", inputChanged);
notation.addEventListener("change", inputChanged);
target.addEventListener("change", generate);
dim.addEventListener("change", showUntaken);
copy.addEventListener("click", copyCase);
byId("download-grammar", HTMLElement).addEventListener("click", downloadGrammar);
byId("download-input", HTMLElement).addEventListener("click", downloadInput);
byId("discard", HTMLElement).addEventListener("click", discardEdits);

startChoice.append(...setup.starts.map(({ root, own }) => new Option(own ? `${root} (yours)` : root)));
startChoice.value = chosenStart.get();
startChoice.selectedIndex = Math.max(startChoice.selectedIndex, 0);
setOptions(target, setup.targets);
target.value = "rust";
start();
