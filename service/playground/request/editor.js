// The request's text: a plain text area, over a coloured copy that also marks the mistakes.

import { byId, fill, html } from "../dom.js";
import { mistakeIn, placesOf, withField, withoutField } from "./json-places.js";

const TYPING_PAUSE_MS = 300;
// Colouring a whole mesh at each key would make typing lag.
const MOST_COLORED_CHARACTERS = 60_000;
const TOKEN = /("(?:[^"\\]|\\.)*"\s*:)|("(?:[^"\\]|\\.)*")|(-?\d[\d.eE+-]*|true|false|null)/g;

export class Editor {
  #area = byId("text");
  #onChange;
  #pause = 0;
  #marks = [];
  /** The text that was last read as a request. Pointers from the service are about that. */
  #read = "";

  /** `onChange` is told {isTyped, isGesture}. */
  constructor(onChange) {
    this.#onChange = onChange;
    this.#area.oninput = () => {
      this.#draw([]);
      clearTimeout(this.#pause);
      this.#pause = setTimeout(() => onChange({ isTyped: true }), TYPING_PAUSE_MS);
    };
    this.#area.onkeydown = (event) => this.#keepIndent(event);
  }

  get text() {
    return this.#area.value;
  }

  set text(text) {
    clearTimeout(this.#pause);
    this.#area.value = text;
    this.#draw([]);
    byId("editor").scrollTo(0, 0);
  }

  /** Null, with the mistake shown, unless the text is a JSON object. */
  request() {
    try {
      const request = JSON.parse((this.#read = this.text));
      if (request instanceof Object && !Array.isArray(request)) return request;
      this.#list([{ start: 0, end: 1, detail: 'A request is an object: {"scene": {"objects": [...]}}.' }]);
    } catch {
      this.#list([mistakeIn(this.text)]);
    }
    return null;
  }

  /** An undefined value takes the field out. */
  setField(path, value, { isGesture = false } = {}) {
    if (!this.request()) return;
    this.#area.value = value === undefined ? withoutField(this.text, path) : withField(this.text, path, value);
    this.#draw([]);
    this.#onChange({ isGesture });
  }

  /** The service's {pointer, detail}s. */
  showProblems(problems) {
    if (this.text !== this.#read) return;
    const places = problems.length ? placesOf(this.text, problems.map(({ pointer }) => pointer)) : [];
    this.#list(problems.map((problem, index) => ({ ...problem, ...places[index] })));
  }

  #list(marks) {
    const entry = ({ start, end, detail }) => {
      const onclick = () => {
        this.#area.focus({ preventScroll: true });
        this.#area.setSelectionRange(start, end);
        this.#reveal(start);
      };
      return html("button", { onclick }, html("strong", {}, `Line ${this.#lineAt(start) + 1}`), " ", detail);
    };
    fill(byId("problems"), marks.map(entry));
    this.#area.ariaInvalid = String(marks.length > 0);
    if (marks.length || this.#marks.length) this.#draw(marks);
    if (marks.length && document.activeElement !== this.#area) this.#reveal(marks[0].start);
  }

  #lineAt(offset) {
    return this.text.slice(0, offset).split("\n").length - 1;
  }

  #reveal(offset) {
    const editor = byId("editor");
    const top = this.#lineAt(offset) * parseFloat(getComputedStyle(this.#area).lineHeight);
    editor.scrollTo(0, top - editor.clientHeight / 3);
  }

  #draw(marks) {
    this.#marks = marks;
    const { text } = this;
    const copy = fill(byId("lines"), text.length > MOST_COLORED_CHARACTERS ? html("pre", {}, `${text}\n`) : coloredLines(text));
    for (const { start, end } of marks) {
      const before = text.slice(0, start).split("\n").at(-1);
      const style = { "--row": this.#lineAt(start) };
      copy.append(html("p", { class: "mistake", style }, before, html("mark", {}, text.slice(start, end) || " ")));
    }
  }

  #keepIndent(event) {
    if (event.key !== "Enter" || event.isComposing) return;
    const line = this.text.slice(0, this.#area.selectionStart).split("\n").at(-1);
    // Unlike setting the value, this keeps the history that Undo needs.
    if (document.execCommand("insertText", false, `\n${/^[ \t]*/.exec(line)[0]}`)) event.preventDefault();
  }
}

function coloredLines(text) {
  return text.split("\n").map((line) => {
    // Splitting by the three groups gives what lies between tokens, then each group, and so on.
    const kinds = [null, "name", "string", "number"];
    const parts = line.split(TOKEN).map((part, i) => (part && i % 4 ? html("span", { class: kinds[i % 4] }, part) : part || null));
    return html("div", {}, parts);
  });
}
