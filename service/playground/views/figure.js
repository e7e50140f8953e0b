// A route's figure, as the service draws it. A drag turns a figure of space, and moves a flat or a magnified one.

import { figure } from "../api.js";
import { ZOOM_VERB } from "../gestures.js";

// A browser lists this many faces without a long wait.
export const MOST_FACES = 20_000;

/** A view's `calls`. `shown` holds the parameters that only the figure takes. */
export function figureCalls(route, request, { azimuth, elevation }, shown = {}, query = {}) {
  const answer = { route, query, request };
  const drawn = (format) => ({ route, query: { ...query, ...shown, azimuth, elevation, format }, request });
  return { answer, json: answer, svg: drawn("svg"), png: drawn("png") };
}

export class Figure {
  /** The `data-` attributes of the SVG that is shown. */
  facts = {};
  #bench;
  #call;

  constructor(view, request, bench) {
    this.#bench = bench;
    this.#call = () => {
      const calls = view.calls(request, bench);
      return calls.screen ?? calls.svg;
    };
  }

  async draw(signal) {
    const { blob, size, title, facts } = await figure(this.#call(), signal);
    await this.#bench.screen.show(blob, size, title, signal);
    Object.assign(this, { facts, size });
    return this;
  }

  /** Draw it again, with other choices. */
  choose(changes) {
    this.#bench.choose(changes);
    this.#bench.paint((signal) => this.draw(signal));
  }

  /** What the workbench needs of any view that is a figure. */
  get controls() {
    const { screen } = this.#bench;
    return {
      hint: `Drag to ${"azimuth" in this.facts ? "turn" : "move"}; ${ZOOM_VERB} to magnify.`,
      move: (gesture) =>
        gesture.swing && "azimuth" in this.facts && !screen.isZoomed
          ? this.#turn(gesture.swing)
          : screen.magnify(gesture),
      reset: () => {
        screen.resetZoom();
        this.choose({ azimuth: undefined, elevation: undefined });
      },
    };
  }

  #turn(swing) {
    const { azimuth = this.facts.azimuth, elevation = this.facts.elevation } = this.#bench.choices;
    const [across, down] = swing.map((radians) => (radians * 180) / Math.PI);
    const tenths = (degrees) => Math.round(10 * degrees) / 10;
    this.choose({
      azimuth: tenths((azimuth - across) % 360),
      elevation: tenths(Math.min(Math.max(+elevation + down, -90), 90)),
    });
  }
}
