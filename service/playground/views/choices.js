// Choosing within a view. A choice may come from a link, or outlive an edit, so each is checked before it is used.

import { html } from "../dom.js";

/** The choice `name` if it is a key of `options`, and otherwise the `usual` one. */
export const chosen = (bench, name, options, usual = Object.keys(options)[0]) =>
  Object.hasOwn(options, bench.choices[name]) ? bench.choices[name] : usual;

/** `options` holds each value's text. Another value loads the view again, from its first step. */
export function menu(bench, name, label, options, usual) {
  const onchange = ({ target }) => {
    bench.choose({ [name]: target.value, step: undefined });
    bench.screen.resetZoom();
    bench.reload();
  };
  const items = Object.entries(options).map(([value, text]) => html("option", { value }, text));
  const select = Object.assign(html("select", { id: `choose-${name}`, onchange }, items), {
    value: chosen(bench, name, options, usual),
  });
  return html("div", { class: "menu" }, html("label", { for: select.id }, label), select);
}

export const faceOf = ({ choices: { object, face } }) => ({ object, face });

/** The chosen one of `faces`. If it is not among them, the choice is dropped. */
export function chosenFace(bench, faces) {
  const found = faces.find(({ object, face }) => object === bench.choices.object && face === bench.choices.face);
  if (!found) bench.choose({ object: undefined, face: undefined });
  return found;
}

/** For a table of faces, of which the figure shows one more closely. */
export const pickingFace = (bench, figure, onPick) => ({
  isPicked: ({ object, face }) => object === bench.choices.object && face === bench.choices.face,
  onPick(item) {
    bench.screen.resetZoom();
    bench.screen.reveal();
    figure.choose({ object: item?.object, face: item?.face });
    onPick?.(item);
  },
});

/** The chosen step, brought within 0 to `count`. */
export function chosenStep(bench, count) {
  const step = Math.min(Math.max(Math.trunc(bench.choices.step) || 0, 0), count);
  bench.choose({ step: step || undefined });
  return step;
}
