// The view volume: the cube of normalised device coordinates, carried back through the projection.

import { applied, inverse, mapped } from "./algebra.js";

const SQUARE = [[-1, -1], [1, -1], [1, 1], [-1, 1]];

/** In camera space: {near, far}, four corners each, and `eye`, which is null under a parallel projection. */
export function frustumOf(request, { projection }) {
  const [nearZ, farZ] = request.camera?.projection?.depth_range ?? [-1, 1];
  const fromNdc = inverse(projection);
  const ring = (z) => SQUARE.map((corner) => mapped(fromNdc, [...corner, z]));
  const isEndless = ring(farZ).some((corner) => !corner.every(Number.isFinite));
  const [x, y, z, w] = applied(fromNdc, [0, 0, 1, 0]);
  const isParallel = projection[3].slice(0, 3).every((part) => part === 0);
  return {
    near: ring(nearZ),
    far: ring(isEndless ? nearZ + 0.95 * (farZ - nearZ) : farZ),
    eye: isParallel ? null : [x / w, y / w, z / w],
  };
}

export function frustumInWorld(request, matrices) {
  const { near, far, eye } = frustumOf(request, matrices);
  const toWorld = inverse(matrices.view);
  const moved = (point) => mapped(toWorld, point);
  return { near: near.map(moved), far: far.map(moved), eye: eye && moved(eye) };
}
