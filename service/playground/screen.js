// The picture, and the marks laid over it. Both are fitted to the same box, so they share coordinates.

import { byId, fill } from "./dom.js";

export class Screen {
  #box = byId("screen");
  #picture = byId("picture");
  #overlay = byId("overlay");

  get size() {
    return [Math.max(this.#box.clientWidth, 1), Math.max(this.#box.clientHeight, 1)];
  }

  /** Marks then count `width` by `height` across the picture. */
  async show(blob, [width, height], description, signal) {
    // Decoded out of sight first, so that the picture and its marks change together.
    const next = new Image();
    next.src = URL.createObjectURL(blob);
    await next.decode();
    if (signal.aborted) URL.revokeObjectURL(next.src);
    signal.throwIfAborted();
    URL.revokeObjectURL(this.#picture.src);
    Object.assign(next, { id: "picture", alt: description, draggable: false });
    next.classList.toggle("blocky", 2 * width < this.size[0] && 2 * height < this.size[1]);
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
  }

  /** From the page's coordinates. The pixel may lie outside the picture. */
  pixelAt(clientX, clientY) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#overlay.getScreenCTM().inverse());
    return [Math.floor(x), Math.floor(y)];
  }
}
