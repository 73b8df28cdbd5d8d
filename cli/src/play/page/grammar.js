// The grammar's files, one of which is in the editor, and the problems in them.

import { byId, make, setOptions } from "./dom.js";
import { Editor } from "./editor.js";

/** @import { Checked, Diagnostic, Mark, Place, Witness } from "./server.js" */

/**
 * Sets what a message quotes in the grammar's own font.
 * @param {string} text
 */
function withCode(text) {
  return text.split(/(`.+?`)/).map((part, index) => (index % 2 === 1 ? make("code", "", part) : part));
}

/**
 * An entry of a list of problems.
 * @param {{ severity: string, name: string, message: string, note: string }} problem
 * @param {() => void} onClick
 */
export function problemItem({ severity, name, message, note }, onClick) {
  const parts = [make("b", severity, name), make("span", "", ...withCode(message)), make("span", "faint", ...withCode(note))];
  const button = make("button", "problem", ...parts);
  button.addEventListener("click", onClick);
  return make("li", "", button);
}

export class GrammarPane {
  /**
   * @param {() => void} onEdit
   * @param {(witness: Witness) => void} onWitness
   */
  constructor(onEdit, onWitness) {
    this.onWitness = onWitness;
    this.choice = byId("file", HTMLSelectElement);
    /** @type {Map<string, string>} The texts of the root and of each file that has been edited, by their names. */
    this.texts = new Map();
    /** @type {Map<string, string>} The texts as the server has last read them. */
    this.loaded = new Map();
    /** @type {string[]} The files' names, by their numbers in places. */
    this.names = [];
    /** @type {Map<string, [Place, string][]>} The marks of all the files. */
    this.layers = new Map();
    this.editor = new Editor(byId("grammar", HTMLTextAreaElement), () => {
      this.texts.set(this.choice.value, this.editor.text);
      onEdit();
    });
    this.choice.addEventListener("change", () => this.open(this.choice.value));
  }

  /**
   * @param {string} root
   * @param {Map<string, string>} texts
   */
  start(root, texts) {
    this.texts = texts;
    this.names = [root];
    this.layers.clear();
    setOptions(this.choice, this.names);
    this.open(root);
  }

  /** @param {string} name */
  open(name) {
    this.choice.value = name;
    this.editor.setText(this.textOf(name));
    for (const [layer, marks] of this.layers) {
      this.mark(layer, marks);
    }
  }

  /** @param {string} name */
  textOf(name) {
    return this.texts.get(name) ?? this.loaded.get(name) ?? "";
  }

  /** @param {Checked} checked */
  show(checked) {
    this.loaded = new Map(checked.files.map(({ name, text }) => [name, text]));
    const shown = this.choice.value;
    this.names = checked.files.map(({ name }) => name);
    setOptions(this.choice, this.names);
    const hasChangedOnDisk = !this.texts.has(shown) && this.textOf(shown) !== this.editor.text;
    if (this.choice.value !== shown || hasChangedOnDisk) {
      this.open(this.choice.value);
    }
    /** @type {[Place, string][]} */
    const tokens = checked.files.flatMap((file, number) =>
      file.tokens.map(([start, end, colour]) => /** @type {[Place, string]} */ ([[number, start, end], colour])),
    );
    this.mark("tokens", tokens);
    this.showProblems(checked.diagnostics);
  }

  /** @param {Diagnostic[]} diagnostics */
  showProblems(diagnostics) {
    this.mark(
      "problems",
      diagnostics.map(({ place, severity }) => [place, severity]),
    );
    const items = diagnostics.map((diagnostic) => {
      const { where, help, place, witness } = diagnostic;
      const item = problemItem({ ...diagnostic, note: help ? `${where}: ${help}` : where }, () => this.select(place));
      if (witness) {
        const button = make("button", "", "Show me an input");
        button.addEventListener("click", () => this.onWitness(witness));
        item.append(button);
      }
      return item;
    });
    byId("problems", HTMLElement).replaceChildren(...items);
  }

  /**
   * @param {string} layer
   * @param {[Place, string][]} marks
   */
  mark(layer, marks) {
    this.layers.set(layer, marks);
    const here = marks.filter(([[file]]) => this.names[file] === this.choice.value);
    this.editor.mark(
      layer,
      here.map(([[, start, end], colour]) => /** @type {Mark} */ ([start, end, colour])),
    );
  }

  /**
   * Scrolls to a place, if it is in the file that is open.
   * @param {Place} place
   */
  reveal([file, start]) {
    if (this.names[file] === this.choice.value) {
      this.editor.reveal(start);
    }
  }

  /** @param {number} file */
  turnTo(file) {
    if (this.names[file] && this.names[file] !== this.choice.value) {
      this.open(this.names[file]);
    }
  }

  /** @param {Place} place */
  select(place) {
    this.turnTo(place[0]);
    this.editor.select(place[1], place[2]);
  }
}
