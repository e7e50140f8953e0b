// Marks over a diagram. Each is a function of `place`, which finds a point's pixel.

import { svg } from "../dom.js";
import { identity, mean, scaled } from "../space/algebra.js";

const isDrawable = (pixel) => pixel.every(Number.isFinite);

export const outline = (corners, kind) => (place) =>
  svg("polygon", { class: kind, points: corners.map(place).filter(isDrawable).join(" ") });

export const dot = (point, kind) => (place) => {
  const [cx, cy] = place(point);
  return isDrawable([cx, cy]) && svg("circle", { class: kind, cx, cy, r: 4.5 });
};

export const label = (point, text, kind = "") => (place) => {
  const [x, y] = place(point);
  return isDrawable([x, y]) && svg("text", { class: kind, x, y }, text);
};

export const axes = (size) =>
  identity(3).flatMap((axis, i) => [
    outline([[0, 0, 0], scaled(axis, size)], `axis ${"xyz"[i]}`),
    label(scaled(axis, 1.12 * size), "xyz"[i], `axis ${"xyz"[i]}`),
  ]);

export const eye = (point, name = "eye") => (point ? [dot(point, "eye"), label(point, name, "above")] : []);

export const frustum = ({ near, far, eye: apex }) => [
  ...(apex ? near.map((corner) => outline([apex, corner], "ray")) : []),
  ...near.map((corner, i) => outline([corner, far[i]], "frustum")),
  outline(near, "frustum plane"),
  outline(far, "frustum plane"),
  label(mean(near.slice(2)), "near", "above"),
  label(mean(far.slice(2)), "far", "above"),
  ...eye(apex),
];
