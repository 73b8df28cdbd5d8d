// Small helpers for the page. Text only ever becomes text nodes, never markup.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) {
    throw new Error(`the page has no #${id}`);
  }
  return found;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * Keeps the choice, if it is still among the options.
 * @param {HTMLSelectElement} select
 * @param {string[]} values
 */
export function setOptions(select, values) {
  if (values.join("\n") === Array.from(select.options, (option) => option.value).join("\n")) {
    return;
  }
  const chosen = select.value;
  select.replaceChildren(...values.map((value) => new Option(value, value, false, value === chosen)));
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * Has the browser save a file.
 * @param {string} name
 * @param {BlobPart} content
 */
export function download(name, content) {
  const link = document.createElement("a");
  link.download = name.slice(name.lastIndexOf("/") + 1);
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.click();
  URL.revokeObjectURL(link.href);
}

/** A row of tabs, which the arrow keys move through. */
export class Tabs {
  /**
   * @param {HTMLElement} list
   * @param {() => void} onChange
   */
  constructor(list, onChange) {
    this.tabs = Array.from(list.querySelectorAll("button"));
    /** The chosen tab's id, without `-tab`. */
    this.current = "";
    this.select(this.tabs[0]);
    for (const [index, tab] of this.tabs.entries()) {
      tab.addEventListener("click", () => {
        this.select(tab);
        onChange();
      });
      tab.addEventListener("keydown", (event) => {
        const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
        if (move) {
          const next = this.tabs[(index + move + this.tabs.length) % this.tabs.length];
          next.focus();
          next.click();
        }
      });
    }
  }

  /** @param {HTMLButtonElement} chosen */
  select(chosen) {
    this.current = chosen.id.replace("-tab", "");
    for (const tab of this.tabs) {
      tab.ariaSelected = String(tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.id.replace("-tab", "-panel"), HTMLElement).hidden = tab !== chosen;
    }
  }
}
