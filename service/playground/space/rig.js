// The request's own camera, turned about a pivot and moved toward it.

import { ask } from "../api.js";
import {
  add,
  applied,
  cross,
  dot,
  identity,
  inverse,
  length,
  mapped,
  product,
  rotation,
  scaled,
  subtract,
  transposed,
  unit,
} from "./algebra.js";

const SIDES = ["left", "right", "bottom", "top"];
const MOST_ZOOM = 1000;
// Straight above the pivot, `up` would no longer say which way the picture stands.
const STEEPEST = (89 * Math.PI) / 180;

/** The service is asked where the camera stands, because a request may leave that to be fitted. */
export async function rigFor(request, signal) {
  const [matrices, pivot] = await Promise.all([ask("v1/stages/matrices", request, signal), pivotOf(request, signal)]);
  return new Rig(request.camera ?? {}, matrices, pivot);
}

/** The target, or else the centre of the scene: one unit ahead of a camera that orbits at that distance. */
async function pivotOf(request, signal) {
  if (request.camera?.target) return request.camera.target;
  const { view } = await ask(
    "v1/stages/matrices",
    { scene: request.scene, camera: { orbit: { distance: 1 } } },
    signal,
  );
  return mapped(inverse(view), [0, 0, -1]);
}

class Rig {
  #matrices;
  #pivot;
  #turn = identity(3);
  #zoom = 1;

  constructor(original, matrices, pivot) {
    this.original = original;
    this.#matrices = matrices;
    this.#pivot = pivot;
  }

  /** The camera after one more gesture. It is worked out from the original, so rounding never builds up. */
  moved({ swing = [0, 0], turn = identity(3), zoom = 1 }, { isFree }) {
    this.#zoom = Math.min(Math.max(this.#zoom * zoom, 1 / MOST_ZOOM), MOST_ZOOM);
    const { view, basis } = this.#matrices;
    const [up, back] = [unit(basis.v), unit(basis.w)];
    const axes = [cross(up, back), up, back];
    const upright = this.original.view_matrix ? nearestAxis(up) : (this.original.up ?? [0, 1, 0]);
    if (isFree) this.#turn = product(turn, this.#turn);
    else this.#turn = product(swung(product(this.#turn, axes), unit(upright), swing), transposed(axes));
    const offset = applied(axes, subtract(mapped(inverse(view), [0, 0, 0]), this.#pivot));
    // The axes are the rows of the view matrix, so this turns the scene as the camera sees it.
    const turned = product(this.#turn, axes);
    const dollies = this.#matrices.projection[3][3] === 0;
    const position = add(this.#pivot, applied(transposed(turned), scaled(offset, dollies ? 1 / this.#zoom : 1)));

    const decimals = 4 - Math.floor(Math.log10(length(subtract(position, this.#pivot)) || 1));
    const looksAtPivot = offset[2] > 0 && Math.hypot(offset[0], offset[1]) < 1e-6 * offset[2];
    const aim = looksAtPivot
      ? { target: rounded(this.#pivot, decimals) }
      : { direction: rounded(scaled(turned[2], -1), 4) };
    const projection = dollies ? this.original.projection : this.#narrowed();
    return {
      position: rounded(position, decimals),
      ...aim,
      up: isFree ? rounded(turned[1], 4) : upright,
      ...(projection && { projection }),
    };
  }

  /** Coming closer changes nothing under a parallel projection, so its window shrinks instead. */
  #narrowed() {
    const given = this.original.projection;
    const narrow = (size) => Number((size / this.#zoom).toPrecision(5));
    if (given.rows) return { ...given, rows: given.rows.map((row, i) => (i < 2 ? scaled(row, this.#zoom) : row)) };
    if (given.window) return this.#narrowedPhigs(given);
    if (Number.isFinite(given.left))
      return { ...given, ...Object.fromEntries(SIDES.map((side) => [side, narrow(given[side])])) };
    return { ...given, height: narrow(2 / this.#matrices.projection[1][1]) };
  }

  /** About the window's centre, which sets the direction of the projectors. */
  #narrowedPhigs(given) {
    const middles = [0, 0, 2, 2].map((first) => (given.window[first] + given.window[first + 1]) / 2);
    return { ...given, window: add(middles, scaled(subtract(given.window, middles), 1 / this.#zoom)) };
  }
}

/** A camera's axes after it has gone round `up`, and higher or lower. Its horizon ends up level. */
function swung([oldRight, , oldBack], up, [across, down]) {
  const level = length(cross(up, oldBack)) > 1e-6 ? unit(cross(up, oldBack)) : oldRight;
  const right = applied(rotation(up, -across), level);
  const elevation = Math.atan2(dot(up, oldBack), length(cross(up, oldBack))) + down;
  const back = applied(rotation(right, -Math.min(Math.max(elevation, -STEEPEST), STEEPEST)), cross(right, up));
  return [right, cross(back, right), back];
}

function nearestAxis(direction) {
  const sizes = direction.map(Math.abs);
  return direction.map((part, i) => (i === sizes.indexOf(Math.max(...sizes)) ? Math.sign(part) : 0));
}

export const rounded = (vector, decimals) =>
  vector.map((part) => Number(part.toFixed(Math.min(Math.max(decimals, 0), 100))));
