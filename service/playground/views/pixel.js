// Why a pixel has its colour: everything that covers it, nearest first.

import { answerTo } from "../api.js";
import { fill, html, svg } from "../dom.js";
import { download } from "../request/exports.js";
import { faceName, objectsOf } from "../request/objects.js";
import { chip, table, tuple } from "./numbers.js";

export class PixelProbe {
  #request;
  #size;
  #bench;
  #fields;
  #story = html("div", { id: "pixel-story", "aria-live": "polite" });

  constructor(request, size, bench) {
    this.#request = request;
    this.#size = size;
    this.#bench = bench;
    this.#fields = size.map((side) => html("input", { type: "number", min: 0, max: side - 1, value: side >> 1, required: "" }));
    const onsubmit = (event) => {
      event.preventDefault();
      this.pick(...this.#fields.map((field) => field.valueAsNumber));
    };
    const labels = this.#fields.map((field, i) => html("label", {}, "xy"[i], field));
    this.element = [html("form", { class: "row pixel", onsubmit }, labels, html("button", {}, "Explain")), this.#story];
  }

  pick(x, y) {
    if (!this.#holds([x, y])) return;
    this.#bench.choose({ x, y });
    this.#bench.paint((signal) => this.explain(signal));
  }

  /** The pixel that was last picked, so that one can watch it while the request changes. */
  async explain(signal) {
    const { choices: { x, y }, screen } = this.#bench;
    const pixel = [x, y];
    if (!this.#holds(pixel)) {
      screen.mark();
      fill(this.#story, html("p", { class: "hint" }, "Click a pixel of the picture, or give its place here."));
      return;
    }
    const call = { route: "v1/stages/pixel", query: { x, y }, request: this.#request };
    const { color, hits } = await answerTo(call, signal);
    const saveRay = () => download({ ...call, query: { x, y, format: "svg" } }).catch(this.#bench.report);
    const objects = objectsOf(this.#request);
    const hex = `#${color.map((part) => part.toString(16).padStart(2, "0")).join("")}`.replace(/ff$/, "");
    const cells = (hit) => [faceName(objects, hit), chip(hit.outcome, hit.outcome), hit.depth];
    const ring = { cx: x + 0.5, cy: y + 0.5, r: Math.max(...this.#size) / 90 + 0.7 };
    this.#fields.forEach((field, i) => (field.value = pixel[i]));
    screen.mark(svg("circle", { ...ring, class: "probe halo" }), svg("circle", { ...ring, class: "probe" }));
    fill(
      this.#story,
      html("p", { class: "swatch", style: { "--color": hex } }, html("code", {}, hex)),
      html("p", {}, reason(hits, objects)),
      hits.length > 0 && table(["Face", "Outcome", "Depth"], hits, cells),
      html("button", { onclick: saveRay }, "Save the ray as a figure"),
    );
  }

  #holds(pixel) {
    return pixel.every((at, i) => Number.isInteger(at) && at >= 0 && at < this.#size[i]);
  }
}

function reason(hits, objects) {
  const name = (hit) => faceName(objects, hit);
  const shown = hits.find((hit) => hit.outcome === "visible");
  const blended = hits.filter((hit) => hit.outcome === "blended");
  const through = blended.length ? ` It is seen through ${blended.map(name).join(" and ")}.` : "";
  if (!shown) return `No opaque surface is drawn at this pixel's centre, so the background shows.${through}`;
  const nearer = hits.find((hit) => hit.outcome === "hidden" && hit.depth < shown.depth * (1 - 1e-6));
  const why = nearer ? `was painted last, although ${name(nearer)} is nearer` : "is the nearest opaque surface drawn here";
  const [point, normal] = [shown.world, shown.normal].map(tuple);
  return `Face ${name(shown)} ${why}. It is met at ${point}, where its normal is ${normal}.${through}`;
}
