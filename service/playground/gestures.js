// Mouse, touch and keys, as gestures. One is {zoom: a factor}, or a drag, told in each way that a view may need it:
// {swing: radians across and down, turn: the arcball's rotation in camera space, shift: pixels}.
// A pointer's drag also says where it has come `to`, and its first gesture where it had its `start`.

import { rotation, subtract } from "./space/algebra.js";
import { arcball } from "./space/arcball.js";

const CLICK_SLACK_PIXELS = 4;
const KEY_TURN = Math.PI / 18;
const KEY_SHIFT_PIXELS = 20;
const SWING_PER_RADIUS = Math.PI / 3;
const keyDrag = (x, y) => ({
  swing: [x * KEY_TURN, y * KEY_TURN],
  turn: rotation([y, x, 0], KEY_TURN),
  shift: [x * KEY_SHIFT_PIXELS, y * KEY_SHIFT_PIXELS],
});
const KEY_GESTURES = {
  ArrowLeft: keyDrag(-1, 0),
  ArrowRight: keyDrag(1, 0),
  ArrowUp: keyDrag(0, -1),
  ArrowDown: keyDrag(0, 1),
  "+": { zoom: 1.25 },
  "=": { zoom: 1.25 },
  "-": { zoom: 0.8 },
};

/** For hints: how this device zooms. */
export const ZOOM_VERB = matchMedia("(pointer: coarse)").matches ? "pinch" : "scroll";

export function watchGestures(element, { onMove, onPick }) {
  const pointers = new Map();
  let isDragging = false;

  /** The sphere fills the element's shorter side. */
  function onSphere([x, y]) {
    const { left, top, width, height } = element.getBoundingClientRect();
    const radius = Math.min(width, height) / 2;
    return [(x - left - width / 2) / radius, (top + height / 2 - y) / radius];
  }

  function drag(from, to) {
    const [a, b] = [onSphere(from), onSphere(to)];
    const swing = [SWING_PER_RADIUS * (b[0] - a[0]), SWING_PER_RADIUS * (a[1] - b[1])];
    return { swing, turn: arcball(a, b), shift: subtract(to, from), to };
  }

  element.onpointerdown = (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
    isDragging = pointers.size > 1;
  };

  element.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), [event.clientX, event.clientY]];
    if (!from || apart(from, to) <= (isDragging ? 0 : CLICK_SLACK_PIXELS)) return;
    const start = isDragging ? undefined : from;
    isDragging = true;
    pointers.set(event.pointerId, to);
    const other = [...pointers.values()].find((place) => place !== to);
    if (!other) onMove({ ...drag(from, to), start });
    else onMove({ zoom: (1 + apart(other, to)) / (1 + apart(other, from)) });
  };

  element.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && !isDragging) onPick(event.clientX, event.clientY);
  };
  element.onpointercancel = (event) => pointers.delete(event.pointerId);

  const onWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    onMove({ zoom: Math.exp(-Math.min(Math.max(pixels, -200), 200) / 800) });
  };
  element.addEventListener("wheel", onWheel, { passive: false });

  element.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { left, top, width, height } = element.getBoundingClientRect();
    if (event.key === "Enter") onPick(left + width / 2, top + height / 2);
    else if (event.key in KEY_GESTURES) onMove(KEY_GESTURES[event.key]);
    else return;
    event.preventDefault();
  };
}

const apart = ([x, y], [u, v]) => Math.hypot(x - u, y - v);
