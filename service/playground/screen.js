// The picture or the figure, and the marks laid over it. Both are fitted to the same box, so they share coordinates.

import { byId, decoded, fill } from "./dom.js";

const MOST_ZOOM = 12;

export class Screen {
  #box = byId("screen");
  #picture = byId("picture");
  #overlay = byId("overlay");
  #zoom = 1;
  #shift = [0, 0];

  get size() {
    return [Math.max(this.#box.clientWidth, 1), Math.max(this.#box.clientHeight, 1)];
  }

  get isZoomed() {
    return this.#zoom > 1;
  }

  /** Marks then count `width` by `height` across the picture. */
  async show(blob, [width, height], description, signal) {
    const next = await decoded(blob, description, signal);
    URL.revokeObjectURL(this.#picture.src);
    next.id = "picture";
    next.classList.toggle("blocky", blob.type !== "image/svg+xml" && 2 * width < this.size[0] && 2 * height < this.size[1]);
    this.#picture.replaceWith(next);
    this.#picture = next;
    this.#box.style.setProperty("--shape", width / height);
    this.#overlay.setAttribute("viewBox", `0 0 ${width} ${height}`);
  }

  mark(...marks) {
    fill(this.#overlay, marks);
  }

  clear() {
    this.#picture.hidden = true;
    this.mark();
    this.resetZoom();
  }

  /** A closer look at what is shown, with nothing drawn again. */
  magnify({ zoom = 1, shift = [0, 0] }) {
    const before = this.#zoom;
    this.#zoom = Math.min(Math.max(before * zoom, 1), MOST_ZOOM);
    this.#shift = this.size.map((side, i) => {
      const reach = (side * (this.#zoom - 1)) / 2;
      return Math.min(Math.max((this.#shift[i] * this.#zoom) / before + shift[i], -reach), reach);
    });
    this.#box.style.setProperty("--zoom", this.#zoom);
    this.#box.style.setProperty("--shift", this.#shift.map((pixels) => `${pixels}px`).join(" "));
  }

  /** On a narrow page, it may have scrolled out of sight. */
  reveal() {
    this.#box.scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  resetZoom() {
    this.magnify({ zoom: 0 });
  }

  /** From the page's coordinates to those of marks. The point may lie outside the picture. */
  pointAt(clientX, clientY) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#overlay.getScreenCTM().inverse());
    return [x, y];
  }
}
