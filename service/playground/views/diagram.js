// A stage's polygons, seen from outside. The service draws them as a scene of their own, and marks go on top.

import { render } from "../api.js";
import { themeColor } from "../dom.js";
import { applied, transposed, unit } from "../space/algebra.js";
import { Onlooker } from "../space/onlooker.js";
import { dot, outline } from "./marks.js";

// Past this many faces, their edges would hide them.
const MOST_OUTLINED_FACES = 600;
// A browser lists and redraws this many faces without a long wait.
export const MOST_FACES = 20_000;

/** An object for a diagram, from polygons given by their corners. */
export const solid = (polygons, color) => shape("faces", polygons, { color, roughness: 1 });

/** Likewise from polylines. */
export const wire = (polylines, color) => shape("lines", polylines, { color });

export const closed = (corners) => [...corners, corners[0]];

function shape(kind, pieces, material) {
  let count = 0;
  const whole = pieces.filter((corners) => corners.length >= (kind === "faces" ? 3 : 2));
  const indices = whole.map((corners) => corners.map(() => count++));
  return count ? { mesh: { vertices: whole.flat(), [kind]: indices }, material } : null;
}

/** Colours carry meaning here, so no face may fall into the dark. The lamp shines over the onlooker's left shoulder. */
function evenLights(camera) {
  const direction = applied(transposed(camera.view_matrix), [0.4, -0.6, -0.7, 0]).slice(0, 3);
  return [{ type: "ambient", intensity: 0.45 }, { type: "directional", direction, intensity: 0.6 }];
}

/** Where an onlooker of world space stands: to the side of the request's camera, and higher. */
export function besideCamera(request, matrices, points) {
  const up = unit(request.camera?.view_matrix ? matrices.basis.v : (request.camera?.up ?? [0, 1, 0]));
  // A drag tilts the camera's up, but the world still stands on the axis nearest to it.
  const sizes = up.map(Math.abs);
  const upright = up.map((part, i) => (i === sizes.indexOf(Math.max(...sizes)) ? Math.sign(part) : 0));
  return { up: upright, back: matrices.basis.w, around: 62, above: 24, points };
}

export class Diagram {
  /** From `solid` and `wire`. */
  objects = [];
  marks = [];
  #bench;
  #onlooker;
  #description;
  #pointed = [];
  #place = null;
  #size = null;

  /** Diagrams of the same `space` are turned together. */
  constructor(bench, space, stance, description) {
    this.#bench = bench;
    this.#onlooker = new Onlooker(stance, (bench.kept[space] ??= {}));
    this.#description = description;
  }

  async draw(signal) {
    const { screen } = this.#bench;
    const [size, marks, density] = [screen.size, this.marks, Math.min(devicePixelRatio, 2)];
    const { camera, place } = this.#onlooker.sight(size);
    const objects = this.objects.filter(Boolean);
    const faces = objects.reduce((sum, { mesh }) => sum + (mesh.faces?.length ?? 0), 0);
    const style = faces > MOST_OUTLINED_FACES ? "solid" : "edges";
    const [width, height] = size.map((side) => Math.ceil(side * density));
    const request = {
      scene: { objects: objects.length ? objects : [{}], background: "transparent", lights: evenLights(camera) },
      camera,
      pipeline: { cull: "none", style, edge_color: themeColor("edge"), line_width: density },
      image: { width, height, format: "png" },
    };
    this.#size = size;
    await screen.show((await render(request, signal)).blob, size, this.#description, signal);
    this.#place = (more) => screen.mark([...marks, ...more].map((mark) => mark(place)));
    this.#place(this.#pointed);
  }

  redraw() {
    this.#bench.paint((signal) => this.draw(signal));
  }

  /** Lights up a polygon or a single vertex; nothing for null. */
  point(corners) {
    this.#pointed = corners ? [outline(corners, "pointed"), ...corners.map((corner) => dot(corner, "pointed"))] : [];
    this.#place?.(this.#pointed);
  }

  /** What the workbench needs of any view that is a diagram. */
  get controls() {
    return {
      move: (gesture) => {
        this.#onlooker.move(gesture);
        this.redraw();
      },
      reset: () => {
        this.#onlooker.reset();
        this.redraw();
      },
      resize: () => String(this.#size) !== String(this.#bench.screen.size) && this.redraw(),
    };
  }
}
