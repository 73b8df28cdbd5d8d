// A list of nodes or events that can have millions of rows. It fetches and draws only those in view.

import { make } from "./dom.js";
import { call, oneAtATime } from "./server.js";

/** @import { Row } from "./server.js" */

const ROW_HEIGHT = 22;
/** Browsers limit an element's height, so in a longer list a pixel of scrolling passes more than a pixel of rows. */
const MAX_HEIGHT = 8_000_000;
/** How many rows are fetched on each side of the view. */
const SPARE = 100;
const MAX_INDENT = 24;

export class List {
  /**
   * @param {HTMLElement} element
   * @param {"tree" | "events"} kind
   * @param {(row: Row | null) => void} onPoint
   * @param {(row: Row) => void} onOpen For a double click, or Enter.
   */
  constructor(element, kind, onPoint, onOpen) {
    this.element = element;
    this.kind = kind;
    this.onPoint = onPoint;
    this.onOpen = onOpen;
    this.parse = 0;
    this.count = 0;
    this.selected = -1;
    /** The keyboard has chosen a row, which may not have been fetched yet. */
    this.isSelectionNew = false;
    /** @type {{ parse: number, from: number, rows: Row[] }} */
    this.fetched = { parse: 0, from: 0, rows: [] };
    this.window = make("div", "window");
    this.spacer = make("div", "");
    element.append(this.window, this.spacer);
    this.refresh = oneAtATime(() => this.fetchAndDraw());

    element.addEventListener("scroll", this.refresh);
    element.addEventListener("keydown", (event) => this.onKey(event));
    element.addEventListener("mouseleave", () => onPoint(this.selectedRow()));
    element.addEventListener("blur", () => this.select(-1));
    new ResizeObserver(this.refresh).observe(element);
  }

  /**
   * @param {number} parse
   * @param {number} count
   */
  show(parse, count) {
    this.parse = parse;
    this.count = count;
    this.selected = -1;
    this.spacer.style.height = `${Math.min(count * ROW_HEIGHT, MAX_HEIGHT)}px`;
    this.refresh();
  }

  /** The first row in view, how many fit, and how far it scrolls from one row to the next. */
  view() {
    const { scrollTop, scrollHeight, clientHeight } = this.element;
    const fitting = Math.floor(clientHeight / ROW_HEIGHT);
    const pitch = (scrollHeight - clientHeight) / Math.max(1, this.count - fitting);
    return { first: pitch > 0 ? Math.round(scrollTop / pitch) : 0, fitting, pitch };
  }

  selectedRow() {
    return this.selected < 0 ? null : (this.fetched.rows[this.selected - this.fetched.from] ?? null);
  }

  async fetchAndDraw() {
    const { first, fitting } = this.view();
    const { parse, fetched } = this;
    const end = Math.min(this.count, first + fitting + 1);
    if (fitting === 0) {
      return;
    }
    if (end > 0 && (fetched.parse !== parse || first < fetched.from || end > fetched.from + fetched.rows.length)) {
      const from = Math.max(0, first - SPARE);
      this.fetched = { parse, from, rows: await call(this.kind, { parse, from, count: end + SPARE - from }) };
    }
    const rows = this.fetched.rows.slice(first - this.fetched.from, Math.max(0, end - this.fetched.from));
    this.window.replaceChildren(...rows.map((row, index) => this.draw(row, first + index)));
    if (this.count === 0) {
      this.window.append(make("div", "row faint", "No events"));
    }
    this.showSelection();
  }

  /**
   * @param {Row} row
   * @param {number} index
   */
  draw(row, index) {
    const element = make(
      "div",
      row.error ? "row error" : "row",
      make("span", "name", "  ".repeat(Math.min(row.depth, MAX_INDENT)) + row.name),
      make("span", "detail", row.detail),
      make("span", "faint", row.offsets),
    );
    element.id = `${this.kind}-${index}`;
    element.role = "option";
    element.ariaPosInSet = String(index + 1);
    element.ariaSetSize = String(this.count);
    element.addEventListener("mouseenter", () => this.onPoint(row));
    element.addEventListener("click", () => this.select(index));
    element.addEventListener("dblclick", () => this.onOpen(row));
    return element;
  }

  showSelection() {
    const id = `${this.kind}-${this.selected}`;
    for (const element of this.window.children) {
      element.ariaSelected = String(element.id === id);
    }
    this.element.setAttribute("aria-activedescendant", this.selected < 0 ? "" : id);
    if (this.isSelectionNew && (this.selected < 0 || this.selectedRow())) {
      this.isSelectionNew = false;
      this.onPoint(this.selectedRow());
    }
  }

  /** @param {number} index */
  select(index) {
    this.isSelectionNew = index !== this.selected;
    this.selected = index;
    const { first, fitting, pitch } = this.view();
    if (index >= 0 && index < first) {
      this.element.scrollTop = index * pitch;
    } else if (index >= first + fitting) {
      this.element.scrollTop = (index - fitting + 1) * pitch;
    }
    this.showSelection();
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { fitting } = this.view();
    const moves = { ArrowUp: -1, ArrowDown: 1, PageUp: -fitting, PageDown: fitting, Home: -Infinity, End: Infinity };
    const move = new Map(Object.entries(moves)).get(event.key);
    const row = this.selectedRow();
    if (event.key === "Enter" && row) {
      event.preventDefault();
      this.onOpen(row);
    } else if (move !== undefined && this.count > 0) {
      event.preventDefault();
      this.select(Math.max(0, Math.min(this.selected + move, this.count - 1)));
    }
  }
}
