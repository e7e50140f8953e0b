// A drawing of a BSP tree: each front child to the left of its parent, and each back child to the right.

import { html, svg } from "../dom.js";

const MOST_NODES = 500;
const MOST_LETTERS = 16;
const [ROW, BOX_HEIGHT, LETTER, GAP] = [34, 22, 7, 10];

export class TreeDrawing {
  #boxes = new Map();
  #rootX;

  constructor(tree, labelsOf, onPick) {
    const places = laidOut(tree, (node) => shortened(labelsOf(node).join(" ")));
    this.#rootX = places.get(tree.root)?.x ?? 0;
    const all = [...places.values()];
    const edges = [...places].flatMap(([node, from]) =>
      ["front", "back"].map((side) => edge(from, places.get(tree.nodes[node][side]), side)),
    );
    for (const [node, { x, y, width, text }] of places) {
      const shape = { x: -width / 2, y: -BOX_HEIGHT / 2, width, height: BOX_HEIGHT, rx: tree.nodes[node].plane ? 5 : 12 };
      const content = [svg("title", {}, labelsOf(node).join(", ")), svg("rect", shape), svg("text", {}, text)];
      this.#boxes.set(node, svg("g", { transform: `translate(${x} ${y})`, onclick: () => onPick(node) }, content));
    }
    const width = Math.max(0, ...all.map((place) => place.x + place.width / 2)) + GAP;
    const height = Math.max(0, ...all.map((place) => place.y)) + BOX_HEIGHT / 2 + GAP;
    const size = { width, height, role: "img", "aria-label": `A tree of ${tree.nodes.length} nodes` };
    const part = places.size < tree.nodes.length ? ` The top ${places.size} nodes are drawn.` : "";
    this.scroller = html("div", { class: "tree", tabindex: 0 }, svg("svg", size, edges, [...this.#boxes.values()]));
    this.element = [this.scroller, html("p", { class: "hint" }, `Solid to the front, dashed to the back; leaves are round.${part}`)];
  }

  showRoot() {
    this.scroller.scrollLeft = this.#rootX - this.scroller.clientWidth / 2;
  }

  light(done, current) {
    const painted = new Set(done);
    for (const [node, box] of this.#boxes) box.setAttribute("class", node === current ? "lit" : painted.has(node) ? "done" : "");
    const box = this.#boxes.get(current)?.getBoundingClientRect();
    if (!box) return;
    // Not scrollIntoView, which would also move the page from under a finger.
    const frame = this.scroller.getBoundingClientRect();
    const beyond = (start, end) => Math.min(box[start] - frame[start] - ROW, 0) + Math.max(box[end] - frame[end] + ROW, 0);
    this.scroller.scrollBy(beyond("left", "right"), beyond("top", "bottom"));
  }
}

const shortened = (text) => (text.length > MOST_LETTERS ? `${text.slice(0, MOST_LETTERS - 1)}…` : text);

function edge(from, to, side) {
  if (!to) return null;
  const middle = (from.y + to.y) / 2;
  return svg("path", { class: side, d: `M${from.x} ${from.y}C${from.x} ${middle} ${to.x} ${middle - 8} ${to.x} ${to.y}` });
}

/** The top nodes, each {x, y, width, text}. In order, each stands right of the last, and clear of its own row. */
function laidOut(tree, textOf) {
  const shown = new Set(tree.root === null ? [] : [tree.root]);
  for (const node of shown) {
    for (const child of [tree.nodes[node].front, tree.nodes[node].back]) {
      if (child !== null && shown.size < MOST_NODES) shown.add(child);
    }
  }
  const [places, rowEnds] = [new Map(), []];
  let x = 0;
  const visit = (node, depth) => {
    if (!shown.has(node)) return;
    visit(tree.nodes[node].front, depth + 1);
    const text = textOf(node);
    const width = LETTER * text.length + 2 * GAP;
    x = Math.max(x + 3.5 * GAP, (rowEnds[depth] ?? 0) + GAP + width / 2);
    rowEnds[depth] = x + width / 2;
    places.set(node, { x, y: GAP + BOX_HEIGHT / 2 + ROW * depth, width, text });
    visit(tree.nodes[node].back, depth + 1);
  };
  visit(tree.root, 0);
  return places;
}
