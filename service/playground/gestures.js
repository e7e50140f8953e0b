// Mouse, touch and keys, as gestures: {turn: a rotation of the scene in camera space} or {zoom: a factor}.

import { rotation } from "./space/algebra.js";
import { arcball } from "./space/arcball.js";

const CLICK_SLACK_PIXELS = 4;
const KEY_TURN = Math.PI / 18;
const KEY_GESTURES = {
  ArrowLeft: { turn: rotation([0, 1, 0], -KEY_TURN) },
  ArrowRight: { turn: rotation([0, 1, 0], KEY_TURN) },
  ArrowUp: { turn: rotation([1, 0, 0], -KEY_TURN) },
  ArrowDown: { turn: rotation([1, 0, 0], KEY_TURN) },
  "+": { zoom: 1.25 },
  "=": { zoom: 1.25 },
  "-": { zoom: 0.8 },
};

export function watchGestures(element, { onMove, onPick }) {
  const pointers = new Map();
  let isDragging = false;

  /** The sphere fills the element's shorter side. */
  function onSphere([x, y]) {
    const { left, top, width, height } = element.getBoundingClientRect();
    const radius = Math.min(width, height) / 2;
    return [(x - left - width / 2) / radius, (top + height / 2 - y) / radius];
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
    isDragging = true;
    pointers.set(event.pointerId, to);
    const other = [...pointers.values()].find((place) => place !== to);
    if (!other) onMove({ turn: arcball(onSphere(from), onSphere(to)) });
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
