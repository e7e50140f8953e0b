// The stages that work on the screen: the order of painting, the pixel grid and Warnock's regions.

import { answerTo } from "../api.js";
import { html } from "../dom.js";
import { faceName, objectsOf } from "../request/objects.js";
import { chosen, chosenFace, faceOf, menu, pickingFace } from "./choices.js";
import { Figure, figureCalls, MOST_FACES } from "./figure.js";
import { figures, section, table } from "./numbers.js";
import { sizeOf } from "./picture.js";

const GRIDS = {
  coarse: "32 pixels across",
  medium: "64 pixels across",
  fine: "128 pixels across",
  full: "The request's size",
};
const SIDES = { coarse: 32, medium: 64, fine: 128 };

export const orderView = {
  name: "order",
  tab: "Order",
  title: "The order of painting",
  caption:
    "Each polygon is painted over those before it. The z-buffer and Warnock sort nothing, so for them this is a BSP tree's order.",
  menus: ["algorithm"],
  mostFaces: 3000,
  calls: (request, { choices }) => figureCalls("v1/stages/draw-order", request, choices),

  async load(request, bench, signal) {
    const [{ polygons, warnings }, figure] = await withFigure(this, request, bench, signal);
    const objects = objectsOf(request);
    const faces = new Set(polygons.map(({ object, face }) => `${object}/${face}`));
    const hasKeys = polygons.some(({ key }) => key !== null);
    const cells = (each, index) => [String(index + 1), faceName(objects, each), hasKeys ? each.key : each.pixel.length];
    const numbers = [
      figures([
        ["faces", faces.size],
        ["polygons painted", polygons.length],
      ]),
      section("First to last", table(["Order", "Face", hasKeys ? "Depth" : "Corners"], polygons, cells)),
    ];
    return { numbers, warnings, ...figure.controls };
  },
};

export const rasterView = {
  name: "pixels",
  tab: "Pixels",
  title: "Scan conversion",
  caption: "A polygon covers the pixels whose centres lie inside it, a span for each row. Pick a face to see it alone.",
  mostFaces: MOST_FACES,
  calls: (request, bench) =>
    figureCalls("v1/stages/raster", onGrid(request, bench, "coarse"), bench.choices, faceOf(bench)),

  async load(request, bench, signal) {
    const { polygons, lines, warnings } = await answerTo(this.calls(request, bench).answer, signal);
    const [objects, covering] = [objectsOf(request), polygons.filter(({ spans }) => spans.length)];
    chosenFace(bench, covering);
    const figure = await new Figure(this, request, bench).draw(signal);
    const area = ({ spans }) => spans.reduce((sum, [, first, last]) => sum + last - first + 1, 0);
    const cells = (each) => [faceName(objects, each), each.spans.length, area(each)];
    const numbers = [
      figures([
        ["polygons", polygons.length],
        ["fragments", covering.reduce((sum, each) => sum + area(each), 0)],
      ]),
      section(
        "Faces that cover a pixel",
        table(["Face", "Spans", "Pixels"], covering, cells, pickingFace(bench, figure)),
      ),
      lines.length > 0 &&
        section(
          "Lines",
          table(["Line", "Pixels"], lines, (each) => [faceName(objects, each), each.pixels.length]),
        ),
    ];
    return { numbers, below: gridMenu(request, bench, "coarse"), warnings, ...figure.controls };
  },
};

export const warnockView = {
  name: "warnock",
  tab: "Warnock",
  title: "Warnock's regions",
  caption: "A region that is not simple is cut in four, until each part is simple or is one pixel.",
  mostFaces: 3000,
  calls: (request, bench) => figureCalls("v1/stages/warnock", onGrid(request, bench, "fine"), bench.choices),

  async load(request, bench, signal) {
    const [{ regions, warnings }, figure] = await withFigure(this, request, bench, signal);
    const outcomes = [...Map.groupBy(regions, ({ outcome }) => outcome)];
    const cells = ({ rect: [x, y, width, height], outcome, polygons }) => [
      `${x}, ${y}`,
      `${width} × ${height}`,
      outcome,
      polygons.length,
    ];
    const numbers = [
      figures(outcomes.map(([outcome, alike]) => [outcome, alike.length])),
      section("Regions, largest first", table(["Corner", "Size", "Outcome", "Faces"], regions, cells)),
    ];
    return { numbers, below: gridMenu(request, bench, "fine"), warnings, ...figure.controls };
  },
};

const withFigure = (view, request, bench, signal) =>
  Promise.all([answerTo(view.calls(request, bench).answer, signal), new Figure(view, request, bench).draw(signal)]);

/** Intrinsics are in pixels, so with them another size would be another view. */
const canShrink = (request) => !/^intrinsics$/i.test(request.camera?.projection?.type);

const gridMenu = (request, bench, usual) =>
  canShrink(request) && html("div", { class: "row" }, menu(bench, "grid", "Grid", GRIDS, usual));

/** The same view with few enough pixels to see each one. */
function onGrid(request, bench, usual) {
  const size = sizeOf(request);
  const scale = SIDES[chosen(bench, "grid", GRIDS, usual)] / Math.max(...size);
  if (!(scale < 1) || !canShrink(request)) return request;
  const [width, height] = size.map((side) => Math.max(Math.round(side * scale), 1));
  return { ...request, image: { ...request.image, width, height } };
}
