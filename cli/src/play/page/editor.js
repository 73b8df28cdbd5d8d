// A text box with colours, marks and line numbers.
//
// The box itself has transparent text, so typing, undo and screen readers work as in any other. Behind it stands a copy
// of just the lines in view, painted through the CSS Highlight API. So a long text costs no more than a short one.

import { make } from "./dom.js";

/** @import { Mark } from "./server.js" */

const LINE_HEIGHT = 20;
/** Later ones are painted over earlier ones, and over the colours of tokens. */
const PRIORITIES = ["untaken", "warning", "error", "lit"];

/** @param {string} name */
function highlight(name) {
  const found = CSS.highlights?.get(name);
  if (found || !CSS.highlights) {
    return found;
  }
  const added = new Highlight();
  added.priority = 1 + PRIORITIES.indexOf(name);
  CSS.highlights.set(name, added);
  return added;
}

export class Editor {
  /**
   * @param {HTMLTextAreaElement} box
   * @param {() => void} onEdit
   */
  constructor(box, onEdit) {
    this.box = box;
    box.wrap = "off";
    box.spellcheck = false;
    box.autocapitalize = "off";
    this.text = "";
    this.lineStarts = [0];
    /** @type {Map<string, Mark[]>} */
    this.layers = new Map();
    /** @type {[Highlight | undefined, Range][]} */
    this.painted = [];
    /** Where the copy starts in the text. */
    this.from = 0;
    this.node = new Text();
    this.points = make("span", "");
    this.copy = make("pre", "copy", this.node, this.points);
    this.numbers = make("pre", "numbers");
    this.copy.ariaHidden = this.numbers.ariaHidden = "true";
    box.before(this.copy, this.numbers);

    box.addEventListener("input", () => {
      this.moveMarks(this.text, box.value);
      this.takeText();
      onEdit();
    });
    box.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(box);
  }

  /** @param {string} text */
  setText(text) {
    this.box.value = text;
    this.box.setSelectionRange(0, 0);
    this.box.scrollTo(0, 0);
    this.layers.clear();
    this.takeText();
  }

  takeText() {
    this.text = this.box.value;
    this.lineStarts = [0];
    for (let at = this.text.indexOf("\n"); at >= 0; at = this.text.indexOf("\n", at + 1)) {
      this.lineStarts.push(at + 1);
    }
    this.draw();
  }

  /**
   * Until new marks come, the old ones stay with their text.
   * @param {string} before
   * @param {string} after
   */
  moveMarks(before, after) {
    const growth = after.length - before.length;
    const editEnd = this.box.selectionEnd - growth;
    /** @param {number} offset */
    const move = (offset) => (offset >= editEnd ? offset + growth : Math.min(offset, this.box.selectionEnd));
    for (const [name, marks] of this.layers) {
      this.layers.set(
        name,
        marks.map(([start, end, colour]) => [move(start), move(end), colour]),
      );
    }
  }

  /**
   * @param {string} layer
   * @param {Mark[]} marks
   */
  mark(layer, marks) {
    this.layers.set(layer, marks);
    this.paint();
  }

  /**
   * Counted from 0.
   * @param {number} offset
   */
  lineOf(offset) {
    return this.lineStarts.findLastIndex((start) => start <= offset);
  }

  /**
   * Scrolls just as far as is needed to show this place.
   * @param {number} offset
   */
  reveal(offset) {
    const { box } = this;
    const top = this.lineOf(offset) * LINE_HEIGHT;
    if (top < box.scrollTop || top + 2 * LINE_HEIGHT > box.scrollTop + box.clientHeight) {
      box.scrollTop = top - box.clientHeight / 3;
      this.draw();
    }
    const { x } = this.pointAt(offset);
    if (x < box.scrollLeft || x + LINE_HEIGHT > box.scrollLeft + box.clientWidth) {
      box.scrollLeft = x - box.clientWidth / 2;
      this.draw();
    }
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  select(start, end) {
    this.box.setSelectionRange(start, end);
    this.box.focus();
    this.reveal(start);
  }

  draw() {
    const { scrollTop, scrollLeft, clientHeight } = this.box;
    const first = Math.max(0, Math.min(Math.floor(scrollTop / LINE_HEIGHT) - 1, this.lineStarts.length - 1));
    const end = Math.min(first + Math.ceil(clientHeight / LINE_HEIGHT) + 3, this.lineStarts.length);
    this.from = this.lineStarts[first];
    const shown = this.text.slice(this.from, this.lineStarts[end]);
    if (this.node.data !== shown) {
      this.node.data = shown;
    }
    this.numbers.textContent = Array.from({ length: end - first }, (_, index) => first + index + 1).join("\n");
    const y = first * LINE_HEIGHT - scrollTop;
    this.copy.style.transform = `translate(${-scrollLeft}px, ${y}px)`;
    this.numbers.style.transform = `translateY(${y}px)`;
    this.paint();
  }

  paint() {
    for (const [colour, range] of this.painted.splice(0)) {
      colour?.delete(range);
    }
    const points = [];
    for (const [start, end, name] of Array.from(this.layers.values()).flat()) {
      if (end < this.from || start > this.from + this.node.length) {
        continue;
      }
      if (start < end) {
        const [colour, range] = [highlight(name), this.range(start, end)];
        colour?.add(range);
        this.painted.push([colour, range]);
      } else if (name === "lit" || name === "error") {
        // An empty range has nothing to paint, so it gets a bar.
        const [point, { x, y }] = [make("span", `point ${name}`), this.pointAt(start)];
        point.style.left = `${x}px`;
        point.style.top = `${y}px`;
        points.push(point);
      }
    }
    if (points.length > 0 || this.points.hasChildNodes()) {
      this.points.replaceChildren(...points);
    }
  }

  /**
   * The part of the copy between two places of the text.
   * @param {number} start
   * @param {number} end
   */
  range(start, end) {
    /** @param {number} offset */
    const within = (offset) => Math.max(0, Math.min(offset - this.from, this.node.length));
    const range = new Range();
    range.setStart(this.node, within(start));
    range.setEnd(this.node, within(end));
    return range;
  }

  /**
   * In pixels from the copy's corner.
   * @param {number} offset
   */
  pointAt(offset) {
    const line = this.lineOf(offset);
    const x = this.range(this.lineStarts[line] ?? 0, offset).getBoundingClientRect().width;
    return { x, y: (line - this.lineOf(this.from)) * LINE_HEIGHT };
  }
}
