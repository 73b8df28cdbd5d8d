// Steps through a parse, forwards and back, and shows the calls that are open.

import { byId, count, make } from "./dom.js";
import { call, oneAtATime } from "./server.js";

/** @import { Frame, Parse, Step } from "./server.js" */

/** Each fetch runs the parse again, so it takes this many steps. */
const BATCH = 200;

/** @param {Step} step */
function describe({ action, expected, frames: [frame] }) {
  const name = make("code", "", frame.function);
  switch (action) {
    case "call":
      return ["Calls ", name];
    case "take":
      return [name, " takes ", make("code", "", frame.text)];
    case "match":
      return [name, " has matched ", make("code", "", frame.text)];
    case "miss":
      return [name, " does not find ", make("code", "", expected ?? "")];
    case "return":
      return [name, " returns"];
    case "unwind":
      return [name, " gives up"];
  }
}

export class Stepper {
  /** @param {(frame: Frame, isAskedFor: boolean) => void} onFrame */
  constructor(onFrame) {
    this.onFrame = onFrame;
    this.panel = byId("steps-panel", HTMLElement);
    this.slider = byId("step", HTMLInputElement);
    /** @type {Parse | null} */
    this.parse = null;
    /** @type {{ parse: number, from: number, steps: Step[] }} */
    this.fetched = { parse: 0, from: 0, steps: [] };
    this.refresh = oneAtATime(() => this.fetchAndDraw());

    /** The step is drawn because the user has gone to it, and not because there is a new parse. */
    this.isAskedFor = false;

    this.slider.addEventListener("input", () => this.showStep());
    byId("back", HTMLElement).addEventListener("click", () => this.move(-1));
    byId("forward", HTMLElement).addEventListener("click", () => this.move(1));
    byId("stack", HTMLElement).addEventListener("mouseleave", () => this.showStep());
    this.panel.addEventListener("keydown", (event) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (move && !event.altKey) {
        event.preventDefault();
        this.move(move);
      }
    });
  }

  /** @param {Parse | null} parse */
  show(parse) {
    this.parse = parse;
    this.isAskedFor = false;
    if (parse) {
      this.slider.max = String(parse.steps - 1);
      this.refresh();
    }
  }

  /** @param {number} steps */
  move(steps) {
    this.slider.valueAsNumber += steps;
    this.showStep();
  }

  /** @param {number} step */
  goTo(step) {
    this.slider.valueAsNumber = step;
    this.showStep();
  }

  showStep() {
    this.isAskedFor = true;
    this.refresh();
  }

  async fetchAndDraw() {
    const [parse, index] = [this.parse, this.slider.valueAsNumber];
    if (!parse || this.panel.hidden) {
      return;
    }
    const from = index - (index % BATCH);
    if (this.fetched.parse !== parse.id || this.fetched.from !== from) {
      this.fetched = { parse: parse.id, from, steps: await call("steps", { parse: parse.id, from, count: BATCH }) };
    }
    const step = this.fetched.steps[index - from];
    if (parse === this.parse && step) {
      byId("step-count", HTMLElement).textContent = `${(index + 1).toLocaleString("en")} of ${count(parse.steps, "step")}`;
      const errors = parse.errors.filter((error) => error.step === index);
      this.draw(step, errors);
      this.onFrame(step.frames[0], this.isAskedFor);
    }
  }

  /**
   * @param {Step} step
   * @param {Parse["errors"]} errors Those that go back to it.
   */
  draw(step, errors) {
    const last = step.lastEvent ? `; the last is ${step.lastEvent.name} ${step.lastEvent.detail}` : "";
    const progress = `\nAt byte ${step.offset.toLocaleString("en")}, with ${count(step.events, "event")} delivered${last}`;
    const messages = errors.map(({ name, message }) => make("span", "error", `\n${name}: ${message}`));
    byId("step-text", HTMLElement).replaceChildren(...describe(step), ...messages, make("span", "faint", progress));

    const rows = step.frames.map((frame) => {
      const place = [frame.state?.name, frame.text === frame.function ? "" : frame.text].filter(Boolean).join("  ");
      const row = make("li", "row", make("span", "name", frame.function), make("span", "detail", place));
      row.addEventListener("mouseenter", () => this.onFrame(frame, true));
      return row;
    });
    if (step.depth > rows.length) {
      rows.push(make("li", "row faint", `and ${count(step.depth - rows.length, "more call")}`));
    }
    byId("stack", HTMLElement).replaceChildren(...rows);
  }
}
