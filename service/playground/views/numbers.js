// Numbers, set out for reading.

import { fill, html, placeAfterKey } from "../dom.js";

const ROWS_AT_A_TIME = 100;

export function number(value) {
  if (value === null) return "–";
  const size = Math.abs(value);
  // Below this a number is taken for rounding error.
  if (size < 1e-12) return "0";
  const text =
    size < 1e-4 || size >= 1e6 ? value.toExponential(4).replace(/\.?0+e/, "e") : String(Number(value.toFixed(4)));
  return text.replace(/^-/, "−");
}

export const tuple = (values) => (values === null ? number(null) : `(${values.map(number).join(", ")})`);

export const section = (title, ...content) => html("section", {}, html("h3", {}, title), content);

export const chip = (kind, text) => html("span", { class: `key ${kind}` }, text);

/** Each entry is [label, value]. */
export const figures = (entries) =>
  html(
    "dl",
    { class: "figures" },
    entries.map(([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value.toLocaleString("en")))),
  );

/** Each entry is [label, value], for values too long to stand side by side. */
export const facts = (entries) =>
  html(
    "dl",
    { class: "facts" },
    entries.map(([label, value]) => [html("dt", {}, label), html("dd", {}, value)]),
  );

export const matrix = (rows) =>
  html(
    "table",
    { class: "matrix" },
    rows.map((row) =>
      html(
        "tr",
        {},
        row.map((value) => html("td", {}, number(value))),
      ),
    ),
  );

/** Its content is made when it is first opened. */
export function folded(title, makeContent, { isOpen }) {
  const details = html("details", { open: isOpen ? "" : null }, html("summary", {}, title));
  const open = () => details.children.length === 1 && details.append(...makeContent());
  if (isOpen) open();
  details.ontoggle = open;
  return details;
}

/** A long list, a part at a time. `make` turns an item into an element of `holder`. Returns the button for more. */
export function inParts(holder, items, make) {
  const more = html("button", { class: "quiet" });
  more.onclick = () => {
    const shown = holder.children.length;
    holder.append(...items.slice(shown, shown + ROWS_AT_A_TIME).map((item, index) => make(item, shown + index)));
    const left = items.length - holder.children.length;
    fill(more, `Show more (${left.toLocaleString("en")} left)`).hidden = !left;
  };
  more.onclick();
  return more;
}

/** With `picking`, which is {isPicked(item, index), onPick(item, index)}, a row can be picked, and unpicked with null. */
export function table(headings, items, cellsOf, picking) {
  const cell = (value) =>
    typeof value === "number" || value === null
      ? html("td", { class: "number" }, number(value))
      : html("td", {}, value);
  const pickable = (item, index) => ({
    tabindex: index ? -1 : 0,
    "aria-current": String(picking.isPicked(item, index)),
    onclick({ currentTarget: row }) {
      const isPicked = row.ariaCurrent !== "true";
      for (const other of body.rows) other.ariaCurrent = String(isPicked && other === row);
      picking.onPick(isPicked ? item : null, index);
    },
  });
  const body = html("tbody", { onkeydown: takeKey });
  const more = inParts(body, items, (item, index) =>
    html("tr", picking ? pickable(item, index) : {}, cellsOf(item, index).map(cell)),
  );
  const kinds = [...(body.rows[0]?.cells ?? [])].map((first) => first.className);
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      headings.map((text, i) => html("th", { scope: "col", class: kinds[i] ?? null }, text)),
    ),
  );
  return html("div", { class: "list" }, html("table", {}, head, body), more);
}

function takeKey(event) {
  const { rows } = event.currentTarget;
  const place = placeAfterKey(event.key, event.target.sectionRowIndex, rows.length);
  if (place !== undefined) rows[place].focus();
  else if (event.key === "Enter" || event.key === " ") event.target.click();
  else return;
  event.preventDefault();
}
