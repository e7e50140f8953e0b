// The last stage: the picture itself. Gestures here move the request's own camera.

import { render } from "../api.js";
import { html } from "../dom.js";
import { rigFor } from "../space/rig.js";
import { figures, section } from "./numbers.js";
import { PixelProbe } from "./pixel.js";

export const pictureView = {
  name: "picture",
  tab: "Picture",
  title: "The picture",
  caption: "What is left is sorted by depth, scan-converted and shaded.",
  route: "v1/render",

  async load(request, bench, signal) {
    const { kept, editor } = bench;
    const { blob, stats, timings, warnings } = await render(viewable(request), signal);
    const rig = kept.rig ?? (await rigFor(request, signal));
    const size = [request.image?.width ?? 800, request.image?.height ?? 600];
    await bench.screen.show(blob, size, "The rendered picture", signal);
    kept.rig = rig;
    const probe = new PixelProbe(request, size, bench);
    await probe.explain(signal);
    return {
      numbers: [
        figures([["faces", stats.polygons_in], ["discarded", stats.discarded], ["culled", stats.culled], ["drawn", stats.drawn]]),
        section("Why this colour?", probe.element),
        section("Milliseconds in the service", timingBars(timings)),
      ],
      warnings,
      pick: (x, y) => probe.pick(x, y),
      move(gesture) {
        delete kept.pixel;
        editor.setField(["camera"], rig.moved(gesture), { isGesture: true });
      },
      reset() {
        bench.forgetGestures();
        editor.setField(["camera"], rig.original);
      },
    };
  },
};

/** A browser cannot show an array. Download still gives the format that the request names. */
function viewable(request) {
  const isArray = /^np[yz]$/i.test(request.image?.format);
  return isArray ? { ...request, image: { ...request.image, format: "png" } } : request;
}

function timingBars(timings) {
  const longest = Math.max(...timings.map(([, milliseconds]) => milliseconds), 0.01);
  const bar = ([stage, milliseconds]) => [
    html("dt", {}, stage),
    html("dd", { style: { "--share": milliseconds / longest } }, milliseconds.toFixed(1)),
  ];
  return html("dl", { class: "timings" }, timings.map(bar));
}
