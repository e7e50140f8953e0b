// Play, pause and seek over the steps 0 to `count`.

import { html } from "../dom.js";

const STEP_MS = 900;
// A long walk is hurried, so that it still ends in about this time.
const LONGEST_PLAY_MS = 40_000;

export class Player {
  #count;
  #onStep;
  #timer = null;
  #slider;
  #toggle = html("button", { class: "primary", onclick: () => (this.#timer ? this.pause() : this.#play()) }, "Play");
  #counter = html("span", { class: "counter" });

  constructor(count, step, onStep) {
    this.#count = count;
    this.#onStep = onStep;
    const oninput = () => this.seek(this.#step);
    this.#slider = html("input", { type: "range", min: 0, max: count, value: step, id: "step", "aria-label": "Step", oninput });
    const nudge = (name, sign, by) => html("button", { "aria-label": name, onclick: () => this.seek(this.#step + by) }, sign);
    const buttons = [this.#toggle, nudge("Previous step", "‹", -1), nudge("Next step", "›", 1)];
    this.element = html("div", { class: "row player" }, buttons, this.#slider, this.#counter);
    this.#counter.textContent = `${step} / ${count}`;
  }

  get #step() {
    return this.#slider.valueAsNumber;
  }

  seek(step) {
    this.pause();
    this.#go(step);
  }

  pause() {
    clearInterval(this.#timer);
    this.#timer = null;
    this.#toggle.textContent = "Play";
  }

  #play() {
    this.#toggle.textContent = "Pause";
    this.#timer = setInterval(() => this.#go(this.#step + 1), Math.min(STEP_MS, LONGEST_PLAY_MS / this.#count));
    this.#go(this.#step === this.#count ? 1 : this.#step + 1);
  }

  #go(step) {
    this.#slider.value = step;
    this.#counter.textContent = `${this.#step} / ${this.#count}`;
    if (this.#step === this.#count) this.pause();
    this.#onStep(this.#step);
  }
}
