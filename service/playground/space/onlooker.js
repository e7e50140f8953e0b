// A second camera, which looks at the scene and at the request's camera from outside. Its projection is parallel.

import { applied, bounds, cross, dot, identity, length, mean, product, rotation, scaled, subtract, transposed, unit } from "./algebra.js";

const MARGIN = 1.25;
const MOST_ZOOM = 200;

export class Onlooker {
  #axes;
  #center;
  #extent;
  #pose;

  /**
   * Stands `around` and `above` degrees from the direction `back`, and sees all of `points`.
   * `pose` holds the user's gestures. Views that share one are seen from the same place.
   */
  constructor({ up, back, around, above, points }, pose) {
    const spare = Math.abs(up[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0];
    const right = unit(length(cross(up, back)) > 1e-6 ? cross(up, back) : spare);
    const [turn, rise] = [rotation([0, 1, 0], radians(-around)), rotation([1, 0, 0], radians(above))];
    this.#axes = product(product(rise, turn), [right, up, cross(right, up)]);
    const box = bounds(points.map((point) => applied(this.#axes, point)));
    const extent = subtract(box[1], box[0]);
    this.#center = applied(transposed(this.#axes), mean(box));
    this.#extent = extent[0] || extent[1] ? extent : [1, 1, extent[2]];
    this.#pose = pose;
    if (!pose.turn) this.reset();
  }

  move({ turn = identity(3), zoom = 1 }) {
    this.#pose.turn = product(turn, this.#pose.turn);
    this.#pose.zoom = Math.min(Math.max(this.#pose.zoom * zoom, 1 / MOST_ZOOM), MOST_ZOOM);
  }

  reset() {
    Object.assign(this.#pose, { turn: identity(3), zoom: 1 });
  }

  /** For a picture of this size: the `camera` of a request, and `place`, which finds a point's pixel. */
  sight([width, height]) {
    const turned = product(this.#pose.turn, this.#axes);
    const perPixel = (MARGIN * Math.max(this.#extent[0] / width, this.#extent[1] / height)) / this.#pose.zoom;
    const reach = 10 * length(this.#extent);
    const camera = {
      view_matrix: [...turned.map((axis) => [...axis, -dot(axis, this.#center)]), [0, 0, 0, 1]],
      projection: { type: "orthographic", height: height * perPixel, near: -reach, far: reach },
    };
    const place = (point) => {
      const [x, y] = scaled(applied(turned, subtract(point, this.#center)), 1 / perPixel);
      return [width / 2 + x, height / 2 - y];
    };
    return { camera, place };
  }
}

const radians = (degrees) => (degrees * Math.PI) / 180;
