// Moving the eye on a BSP figure, which sets the request's `viewpoint`.

import { add, dot, length, scaled, subtract } from "../space/algebra.js";
import { rounded } from "../space/rig.js";

// In the figure's units: enough for a finger on a phone.
const REACH = 36;

/** `eye` is [x, y, z, w], and lies at infinity if w is 0. Gestures that are not for the eye go to the figure. */
export function eyeControls(figure, request, eye, { editor, kept, screen }) {
  const { controls } = figure;
  const canTurn = "azimuth" in figure.facts;

  function put(point, { across }) {
    kept.eye ??= { original: request.viewpoint };
    kept.eye.at = rounded(point, -Math.floor(Math.log10(length(across))));
    editor.setField(["viewpoint"], kept.eye.at, { isGesture: true });
  }

  function grab(start) {
    const plan = planOf(figure);
    const isNear = plan && eye[3] && length(subtract(plan.placeOf(eye.slice(0, 3)), start)) < REACH;
    // The figure widens to take in an eye near its edge. A drag keeps to the plan as it was, or the eye would run away.
    kept.dragged = isNear || !(canTurn || screen.isZoomed) ? plan : null;
  }

  return {
    hint: canTurn ? "Drag the eye; drag elsewhere to turn." : "Drag the eye, or click to place it.",
    pick(...place) {
      const plan = planOf(figure);
      if (plan) put(plan.pointAt(place), plan);
    },
    move(gesture) {
      const { start, to, shift } = gesture;
      const [plan, now] = [planOf(figure), kept.eye?.at ?? (eye[3] ? eye.slice(0, 3) : null)];
      if (start) grab(start);
      if (to && kept.dragged) put(kept.dragged.pointAt(to), kept.dragged);
      else if (shift && !to && plan && now) put(plan.moved(now, shift), plan);
      else controls.move(gesture);
    },
    reset() {
      const { eye: moves } = kept;
      delete kept.eye;
      controls.reset();
      if (moves) editor.setField(["viewpoint"], moves.original);
    },
  };
}

/** Between the figure's places and the world's points. The figure says where its corner lies, and a unit across and down. */
function planOf({ facts, size }) {
  if (!facts.plan) return null; // The floor is seen edge on.
  const numbers = facts.plan.split(" ").map(Number);
  const [corner, across, down] = [0, 3, 6].map((first) => numbers.slice(first, first + 3));
  const moved = (from, [x, y]) => add(from, add(scaled(across, x), scaled(down, y)));
  return {
    across,
    moved,
    pointAt: (place) => moved(corner, place.map((part, i) => Math.min(Math.max(part, 0), size[i]))),
    placeOf: (point) => [across, down].map((axis) => dot(subtract(point, corner), axis) / dot(axis, axis)),
  };
}
