// The picture of one rule or function. Each of its parts says which place of the grammar it shows.

import { setOptions } from "./dom.js";
import { Forgotten, call, oneAtATime } from "./server.js";

/** @import { Checked, Place } from "./server.js" */

/**
 * @param {Place} outer
 * @param {Place} inner
 */
function holds(outer, inner) {
  return outer[0] === inner[0] && outer[1] <= inner[1] && inner[2] <= outer[2];
}

/** @param {Element} part */
function placeOf(part) {
  const [file, start, end] = (part.getAttribute("data-place") ?? "").split(",").map(Number);
  return /** @type {Place} */ ([file, start, end]);
}

export class Diagram {
  /**
   * @param {HTMLElement} panel
   * @param {HTMLSelectElement} choice
   * @param {(place: Place) => void} onClick
   */
  constructor(panel, choice, onClick) {
    this.panel = panel;
    this.choice = choice;
    /** @type {Checked | null} */
    this.grammar = null;
    /** The grammar and the function that are drawn. */
    this.drawn = "";
    /** @type {Place[]} */
    this.lit = [];
    /** @type {Place[]} */
    this.untaken = [];
    this.refresh = oneAtATime(() => this.draw());
    choice.addEventListener("change", this.refresh);
    panel.addEventListener("click", ({ target }) => {
      const part = target instanceof Element && target.closest("[data-place]");
      if (part) {
        onClick(placeOf(part));
      }
    });
  }

  /** @param {Checked} grammar */
  setGrammar(grammar) {
    this.panel.classList.toggle("stale", !grammar.valid);
    if (grammar.valid) {
      const names = grammar.functions.map(({ name }) => name);
      const chosen = names.includes(this.choice.value) ? this.choice.value : grammar.entries[0];
      setOptions(this.choice, names);
      this.choice.value = chosen;
      this.grammar = grammar;
      this.refresh();
    }
  }

  /**
   * Turns to the function that a place is in, or to the one that is named.
   * @param {Place} place
   * @param {string} [name]
   */
  follow([file, start], name) {
    const functions = this.grammar?.functions ?? [];
    const owner = name
      ? functions.find((found) => found.name === name)
      : functions.findLast(({ place }) => place[0] === file && place[1] <= start);
    this.choice.value = owner?.name ?? this.choice.value;
    this.refresh();
  }

  /** @param {Place[]} places */
  light(places) {
    this.lit = places;
    this.refresh();
  }

  /** @param {Place[]} places */
  dim(places) {
    this.untaken = places;
    this.refresh();
  }

  async draw() {
    const [grammar, name] = [this.grammar?.id, this.choice.value];
    if (grammar && this.drawn !== `${grammar} ${name}`) {
      const svg = await call("diagram", { grammar, name }).catch((error) => {
        // The last grammar with no errors may be so old that the server has dropped it. Asking again would not help.
        if (error instanceof Forgotten && this.grammar?.id === grammar) {
          this.grammar = null;
        }
        throw error;
      });
      this.panel.replaceChildren(new DOMParser().parseFromString(svg, "image/svg+xml").documentElement);
      this.drawn = `${grammar} ${name}`;
    }
    for (const part of this.panel.querySelectorAll("[data-place]")) {
      const place = placeOf(part);
      const isLit = this.lit.some((lit) => holds(lit, place) || holds(place, lit));
      const isUntaken = this.untaken.some((untaken) => holds(untaken, place));
      part.classList.toggle("lit", isLit);
      part.classList.toggle("untaken", isUntaken);
    }
    this.revealLit();
  }

  /** Unlike `scrollIntoView`, this moves nothing but the panel. */
  revealLit() {
    const part = Array.from(this.panel.querySelectorAll(".lit > rect")).at(-1)?.getBoundingClientRect();
    const view = this.panel.getBoundingClientRect();
    if (part && (part.top < view.top || part.bottom > view.bottom)) {
      this.panel.scrollTop += part.top - view.top - view.height / 2;
    }
    if (part && (part.left < view.left || part.left > view.right)) {
      this.panel.scrollLeft += part.left - view.left - view.width / 2;
    }
  }
}
