// The first stages: the objects in world space, in camera space, and in normalised device coordinates.

import { answerTo, ask } from "../api.js";
import { html } from "../dom.js";
import { objectsOf } from "../request/objects.js";
import { chosen, menu } from "./choices.js";
import { Figure, figureCalls, MOST_FACES } from "./figure.js";
import { figures, folded, inParts, matrix, number, section, table } from "./numbers.js";

const PANELS = { cube: "The NDC cube", viewport: "Window and viewport", depth: "Depth against distance" };

export const worldView = {
  name: "world",
  tab: "World",
  title: "World space",
  caption: "Each object's model matrix carries its mesh into the one space that they share.",
  mostFaces: MOST_FACES,
  calls: (request, { choices }) => figureCalls("v1/stages/world-space", request, choices),

  async load(request, bench, signal) {
    const [world, matrices, figure] = await withMatrices(this, request, bench, signal);
    const total = (list) => world.objects.reduce((sum, item) => sum + item[list].length, 0);
    const numbers = [
      figures([
        ["objects", world.objects.length],
        ["vertices", total("vertices")],
        ["faces", total("faces")],
      ]),
      byObject(request, world, (item) => [
        section("Model matrix", matrix(matrices.objects[item.object].model)),
        points(item.vertices),
      ]),
    ];
    return { numbers, warnings: world.warnings, ...figure.controls };
  },
};

export const cameraView = {
  name: "camera",
  tab: "Camera",
  title: "Camera space",
  caption: "The view matrix puts the camera at the origin, looking down −z. The frustum holds all that it can see.",
  mostFaces: MOST_FACES,
  calls: (request, { choices }) => figureCalls("v1/stages/camera-space", request, choices),

  async load(request, bench, signal) {
    const [space, matrices, figure] = await withMatrices(this, request, bench, signal);
    const numbers = [
      figures([
        ["near", number(matrices.near)],
        ["far", number(matrices.far)],
      ]),
      section("View matrix", matrix(matrices.view)),
      byObject(request, space, (item) => [points(item.vertices)]),
    ];
    return { numbers, warnings: space.warnings, ...figure.controls };
  },
};

export const ndcView = {
  name: "ndc",
  tab: "NDC",
  title: "Normalised device coordinates",
  caption:
    "The projection and the division by w turn the frustum into a cube. The viewport lays its front on the pixels.",
  mostFaces: MOST_FACES,
  calls: (request, bench) =>
    figureCalls("v1/stages/screen-space", request, bench.choices, { panel: chosen(bench, "panel", PANELS) }),

  async load(request, bench, signal) {
    const [space, matrices, figure] = await withMatrices(this, request, bench, signal);
    const planes = space.objects.flatMap((item) => item.outside);
    const outside = planes.filter((beyond) => beyond.length).length;
    const numbers = [
      figures([
        ["vertices inside", planes.length - outside],
        ["outside", outside],
      ]),
      section("Projection matrix", matrix(matrices.projection)),
      section("Viewport matrix", matrix(matrices.viewport)),
      byObject(request, space, (item) => [section("NDC", points(item.ndc)), section("Pixels", points(item.pixel))]),
    ];
    return { numbers, below: menu(bench, "panel", "Show", PANELS), warnings: space.warnings, ...figure.controls };
  },
};

const withMatrices = (view, request, bench, signal) =>
  Promise.all([
    answerTo(view.calls(request, bench).answer, signal),
    ask("v1/stages/matrices", request, signal),
    new Figure(view, request, bench).draw(signal),
  ]);

const points = (rows) =>
  table(["Vertex", ..."xyz".slice(0, rows[0]?.length)], rows, (row, index) => [String(index), ...row]);

function byObject(request, space, contentOf) {
  const [objects, list] = [objectsOf(request), html("div", {})];
  const more = inParts(list, space.objects, (item, index) =>
    folded(objects[item.object].name, () => contentOf(item), { isOpen: index === 0 }),
  );
  return section("Objects", list, more);
}
