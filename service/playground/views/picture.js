// The last stage: the picture itself. Gestures here move the request's own camera.

import { render } from "../api.js";
import { byId, html } from "../dom.js";
import { ZOOM_VERB } from "../gestures.js";
import { leavesSidesToFile, oneSidedSwitch } from "../request/sides.js";
import { rigFor } from "../space/rig.js";
import { figures, section } from "./numbers.js";
import { PixelProbe } from "./pixel.js";

export const pictureView = {
  name: "picture",
  tab: "Picture",
  title: "The picture",
  caption: "What is left is sorted by depth, scan-converted and shaded.",
  menus: ["algorithm", "style", "shading", "buffer"],

  /** A picture has no JSON of its own, so that is the story of the pixel in question, or of the middle one. */
  calls(request, { choices }) {
    const [width, height] = sizeOf(request);
    const { x = width >> 1, y = height >> 1 } = choices;
    const drawn = (format) => ({ route: "v1/render", request: inFormat(request, format) });
    const json = { route: "v1/stages/pixel", query: { x, y }, request };
    return { answer: { route: "v1/render", request }, svg: drawn("svg"), png: drawn("png"), json };
  },

  async load(request, bench, signal) {
    const { kept, editor } = bench;
    const { blob, stats, timings, warnings } = await render(viewable(request), signal);
    const rig = kept.rig ?? (await rigFor(request, signal));
    const size = sizeOf(request);
    await bench.screen.show(blob, size, "The rendered picture", signal);
    kept.rig = rig;
    const probe = new PixelProbe(request, size, bench);
    await probe.explain(signal);
    return {
      numbers: [
        figures([["faces", stats.polygons_in], ["discarded", stats.discarded], ["culled", stats.culled], ["drawn", stats.drawn]]),
        stats.drawn > 0 && !stats.culled && whyNoneCulled(request, editor),
        section("Why this colour?", probe.element),
        section("Milliseconds in the service", timingBars(timings)),
      ],
      warnings,
      hint: `Drag to turn; ${ZOOM_VERB} to zoom.`,
      pick: (x, y) => probe.pick(Math.floor(x), Math.floor(y)),
      move(gesture) {
        bench.choose({ x: undefined, y: undefined });
        editor.setField(["camera"], rig.moved(gesture, { isFree: byId("free-orbit").checked }), { isGesture: true });
      },
      reset() {
        bench.forgetGestures();
        editor.setField(["camera"], rig.original);
      },
    };
  },
};

export const sizeOf = (request) => [request.image?.width ?? 800, request.image?.height ?? 600];

const inFormat = (request, format) => ({ ...request, image: { ...request.image, format } });

/** A browser cannot show an array. Download still gives the format that the request names. */
function viewable(request) {
  const isArray = /^np[yz]$/i.test(request.image?.format);
  return isArray ? inFormat(request, "png") : request;
}

/** A request that sets `cull` gets the service's own warning. */
function whyNoneCulled(request, editor) {
  const { cull, style = "solid" } = request.pipeline ?? {};
  if (cull || /^(wireframe|points)$/i.test(style) || !leavesSidesToFile(request)) return null;
  const text = "Culling spares two-sided faces, and those of STL, OBJ and most other files are two-sided by default.";
  return html("section", {}, html("p", { class: "hint" }, text), oneSidedSwitch(request, editor));
}

function timingBars(timings) {
  const longest = Math.max(...timings.map(([, milliseconds]) => milliseconds), 0.01);
  const bar = ([stage, milliseconds]) => [
    html("dt", {}, stage),
    html("dd", { style: { "--share": milliseconds / longest } }, milliseconds.toFixed(1)),
  ];
  return html("dl", { class: "timings" }, timings.map(bar));
}
