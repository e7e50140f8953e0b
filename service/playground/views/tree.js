// The panel of the BSP tree. The tree is fitted to it, or after a click shown at its own size, about the nearest node.

import { figure } from "../api.js";
import { decoded, html } from "../dom.js";

export class TreePanel {
  element = html("button", { id: "tree", class: "tree", title: "Fit the tree, or show it at full size" });
  #bench;
  #call;
  #redrawView;
  #svg;

  /** `call` gives the call for the tree's figure as it should be now. A click has the whole view drawn again. */
  constructor(bench, call, redrawView) {
    this.#bench = bench;
    this.#call = call;
    this.#redrawView = redrawView;
    this.element.onclick = (event) => this.#toggle(event);
  }

  async draw(signal) {
    const { blob, title } = await figure(this.#call(), signal);
    const image = await decoded(blob, title, signal);
    URL.revokeObjectURL(image.src);
    this.#svg = blob;
    this.element.replaceChildren(image);
    this.element.ariaPressed = Boolean(this.#bench.kept.isTreeLarge);
  }

  async #toggle({ clientX, clientY, detail: clicks }) {
    const { element } = this;
    const { left, top, width, height } = element.firstChild.getBoundingClientRect();
    const [x, y] = clicks ? [(clientX - left) / width, (clientY - top) / height] : [0.5, 0];
    const distance = ([, place]) => Math.hypot((place[0] - x) * width, (place[1] - y) * height);
    const [nearest] = [...(await nodesIn(this.#svg))].sort((a, b) => distance(a) - distance(b));
    this.#bench.kept.isTreeLarge = !this.#bench.kept.isTreeLarge;
    this.#bench.paint(async (signal) => {
      await this.#redrawView(signal);
      const [across, down] = (await nodesIn(this.#svg)).get(nearest?.[0]) ?? [x, y];
      element.scrollTo(
        across * element.scrollWidth - element.clientWidth / 2,
        down * element.scrollHeight - element.clientHeight / 2,
      );
    });
  }
}

/** Each node's middle, in shares of the figure's width and height. */
async function nodesIn(blob) {
  const root = new DOMParser().parseFromString(await blob.text(), "image/svg+xml").documentElement;
  const share = (box, start, size) => (+box.getAttribute(start) + box.getAttribute(size) / 2) / root.getAttribute(size);
  const boxes = [...root.querySelectorAll("[id^=node-] > rect")];
  return new Map(boxes.map((box) => [box.parentNode.id, [share(box, "x", "width"), share(box, "y", "height")]]));
}
