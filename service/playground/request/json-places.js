// Where things are in a JSON text. `JSON.parse` tells neither that nor, in every browser, where a mistake is.

import { asJson } from "./json-text.js";

const SPACE = /[ \t\r\n]*/y;
const STRING = /"[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})[^"\\\x00-\x1f]*)*"/y;
const WORD = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

class Mistake extends Error {
  constructor(detail, start) {
    super(detail);
    this.start = start;
  }
}

/** A tree of {start, end, members?}. A member of an object also has `label`, the {start, end} of its name. */
function outline(text) {
  let at = 0;

  function take(pattern) {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  }

  function takeMark(mark) {
    take(SPACE);
    return text[at] === mark && Boolean(++at);
  }

  function members(close) {
    const found = new Map();
    if (takeMark(close)) return found;
    for (;;) {
      const [name, member] = close === "]" ? [String(found.size), value()] : namedValue();
      found.set(name, member);
      if (takeMark(close)) return found;
      if (!takeMark(",")) throw new Mistake(`A comma or ${close} is missing after this.`, member.end - 1);
      const comma = at - 1;
      if (takeMark(close)) throw new Mistake("JSON allows no comma after the last item.", comma);
    }
  }

  function namedValue() {
    take(SPACE);
    const start = at;
    const name = take(STRING);
    if (!name) throw new Mistake("A name in double quotes belongs here.", at);
    const label = { start, end: at };
    if (!takeMark(":")) throw new Mistake("A colon is missing after this name.", label.end - 1);
    return [JSON.parse(name), { ...value(), label }];
  }

  function value() {
    take(SPACE);
    const start = at;
    const close = { "{": "}", "[": "]" }[text[at]];
    if (close && ++at) return { start, members: members(close), end: at };
    if (take(STRING) || take(WORD)) return { start, end: at };
    throw new Mistake(
      text[at] === '"' ? "This string is not closed, or has a bad escape." : "A value belongs here.",
      at,
    );
  }

  const root = value();
  take(SPACE);
  if (at < text.length) throw new Mistake("The request has ended before this.", at);
  return root;
}

/** {start, end, detail} for a text that `JSON.parse` refused. */
export function mistakeIn(text) {
  try {
    outline(text);
  } catch (error) {
    if (error instanceof Mistake) {
      const start = Math.max(Math.min(error.start, text.trimEnd().length - 1), 0);
      return { start, end: start + 1, detail: error.message };
    }
  }
  return { start: 0, end: 1, detail: "This cannot be read as JSON." };
}

/** The last place on a path that exists, and what is left of the path. */
function follow(place, path) {
  const member = path.length ? place.members?.get(path[0]) : null;
  return member ? follow(member, path.slice(1)) : [place, path];
}

/** The {start, end} to mark for each JSON Pointer. Of a long value, that is its name or its opening bracket. */
export function placesOf(text, pointers) {
  const root = outline(text);
  return pointers.map((pointer) => {
    const path = pointer
      .split("/")
      .slice(1)
      .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
    const [{ start, end, label }] = follow(root, path);
    const from = label?.start ?? start;
    return text.slice(from, end).includes("\n") ? (label ?? { start, end: start + 1 }) : { start: from, end };
  });
}

/** The text with one field set, and everything else as its author laid it out. */
export function withField(text, path, value) {
  const [place, missing] = follow(outline(text), path);
  const nested = (names) => names.reduceRight((inner, name) => ({ [name]: inner }), value);
  const indentAt = (at) => /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", at) + 1, at))[0];
  const last = text[place.start] === "{" && [...place.members.values()].at(-1);
  if (!missing.length || !last) {
    return text.slice(0, place.start) + asJson(nested(missing), indentAt(place.start)) + text.slice(place.end);
  }
  const indent = indentAt(last.label.start);
  const gap = text.slice(place.start, last.label.start).includes("\n") ? `\n${indent}` : " ";
  const field = `${JSON.stringify(missing[0])}: ${asJson(nested(missing.slice(1)), indent)}`;
  return `${text.slice(0, last.end)},${gap}${field}${text.slice(last.end)}`;
}

export function withoutField(text, path) {
  const [owner, missing] = follow(outline(text), path.slice(0, -1));
  const members = missing.length ? [] : [...(owner.members?.values() ?? [])];
  const at = members.indexOf(owner.members?.get(path.at(-1)));
  if (at < 0) return text;
  // Its comma goes with it.
  const [start, end] = at
    ? [members[at - 1].end, members[at].end]
    : [members[0].label.start, members[1]?.label.start ?? members[0].end];
  return text.slice(0, start) + text.slice(end);
}
