// The virtual sphere: the pointer holds a point of a ball behind the screen, and the ball turns to follow it.

import { cross, dot, length, rotation, unit } from "./algebra.js";

/** The rotation, in camera space, that carries one place to another. The ball's outline is the unit circle. */
export function arcball(from, to) {
  const [a, b] = [lifted(from), lifted(to)];
  const axis = cross(a, b);
  return rotation(unit(axis), Math.atan2(length(axis), dot(a, b)));
}

/** Toward its rim the ball runs out into a hyperbolic sheet, so that nothing jumps there. */
function lifted([x, y]) {
  const square = x * x + y * y;
  return unit([x, y, square <= 0.5 ? Math.sqrt(1 - square) : 0.5 / Math.sqrt(square)]);
}
