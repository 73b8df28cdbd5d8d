// The calls to descent. Places in a text count UTF-16 units, as strings do here.

/**
 * @typedef {[file: number, start: number, end: number]} Place A part of the grammar.
 * @typedef {[start: number, end: number]} Span A part of the input.
 * @typedef {[start: number, end: number, colour: string]} Mark
 * @typedef {{ root: string, own: boolean, text: string, input: string, notation: string }} Start
 * @typedef {{ text: string, notation: string, entry: string | null }} Witness
 *
 * @typedef {object} Diagnostic
 * @property {string} severity
 * @property {string} name
 * @property {string} message
 * @property {string | null} help
 * @property {Place} place
 * @property {string} where
 * @property {Witness | null} witness
 *
 * @typedef {object} Checked
 * @property {number} id
 * @property {boolean} valid
 * @property {{ name: string, text: string, tokens: Mark[] }[]} files
 * @property {Diagnostic[]} diagnostics
 * @property {string[]} entries
 * @property {{ name: string, place: Place }[]} functions
 *
 * @typedef {object} Parse
 * @property {number} id
 * @property {number} bytes
 * @property {number} events
 * @property {number} nodes
 * @property {number} steps
 * @property {number} errorCount
 * @property {{ name: string, message: string, span: Span, place: Place | null, step: number }[]} errors
 * @property {Place[]} untaken
 *
 * @typedef {object} Row A node or an event.
 * @property {string} name
 * @property {string} detail
 * @property {boolean} error
 * @property {number} depth
 * @property {string} offsets
 * @property {Span} span
 * @property {Place} place
 *
 * @typedef {object} Frame
 * @property {string} function
 * @property {{ name: string, place: Place } | null} state
 * @property {string} text
 * @property {Place} place
 * @property {Span} span From where the call began to the position.
 *
 * @typedef {object} Step
 * @property {"call" | "take" | "match" | "miss" | "return" | "unwind"} action
 * @property {string | null} expected
 * @property {number} offset
 * @property {number} depth
 * @property {number} events
 * @property {Row | null} lastEvent
 * @property {Frame[]} frames
 *
 * @typedef {object} Answers
 * @property {{ starts: Start[], ownPath: string | null, targets: string[], maxInput: number, tooLarge: string }} start
 * @property {Checked} check
 * @property {Diagnostic[]} warnings
 * @property {string} diagram
 * @property {string} code
 * @property {Parse} parse
 * @property {Row[]} tree
 * @property {Row[]} events
 * @property {Step[]} steps
 * @property {string} case
 * @property {number[]} bytes
 * @property {null} abandon
 */

/** The server has dropped a result to make room, as it does when a second tab is at work. */
export class Forgotten extends Error {}

/**
 * @template {keyof Answers} Name
 * @param {Name} name
 * @param {object} body
 * @returns {Promise<Answers[Name]>}
 */
export async function call(name, body) {
  const response = await fetch(`api/${name}`, { method: "POST", body: JSON.stringify(body, wellFormed) }).catch(() => {
    throw new Error("descent does not answer; is it still running?");
  });
  const answer = await response.json();
  if (!response.ok) {
    throw response.status === 410 ? new Forgotten(answer.error) : new Error(answer.error);
  }
  return answer;
}

/**
 * Half of a surrogate pair is no character.
 * @param {string} _key
 * @param {unknown} value
 */
function wellFormed(_key, value) {
  return typeof value === "string" ? value.toWellFormed() : value;
}

/**
 * Gives a function that runs `work`, but never twice at once: all requests during a run make one more run after it.
 * A failure is left to the page's handler of rejections.
 * @param {() => Promise<void>} work
 */
export function oneAtATime(work) {
  let isRunning = false;
  let isWanted = false;
  async function request() {
    isWanted = true;
    if (isRunning) {
      return;
    }
    isRunning = true;
    isWanted = false;
    try {
      await work();
    } finally {
      isRunning = false;
      if (isWanted) {
        request();
      }
    }
  }
  return request;
}
