// What clipping leaves of the scene; or of one face, plane by plane.

import { answerTo } from "../api.js";
import { fill, html } from "../dom.js";
import { faceName, objectsOf } from "../request/objects.js";
import { chosenFace, faceOf, pickingFace } from "./choices.js";
import { Figure, figureCalls, MOST_FACES } from "./figure.js";
import { chip, figures, section, table } from "./numbers.js";

export const clippedView = {
  name: "clipped",
  tab: "Clipped",
  title: "Clipping",
  caption:
    "Sutherland-Hodgman cuts each face by the planes of the view volume. Pick a face to follow it plane by plane.",
  mostFaces: MOST_FACES,
  calls: (request, bench) => figureCalls("v1/stages/clipped", request, bench.choices, faceOf(bench)),

  async load(request, bench, signal) {
    const answer = await answerTo(this.calls(request, bench).answer, signal);
    const objects = objectsOf(request);
    const [inside, cut] = ["inside", "clipped"].map((status) =>
      answer.polygons.filter((each) => each.status === status),
    );
    const faces = [...cut, ...inside];
    const picked = chosenFace(bench, faces);
    const figure = await new Figure(this, request, bench).draw(signal);

    const corners = html("div", { id: "corners" });
    const showCorners = (shape) =>
      fill(corners, shape ? section(`What is left of ${faceName(objects, shape)}, in NDC`, cornersOf(shape)) : null);
    showCorners(picked);
    const cells = (shape) => [
      faceName(objects, shape),
      chip(shape.status === "inside" ? "kept" : "dropped", shape.status),
      shape.source.length,
      shape.source.filter((each) => each === null).length,
    ];
    const headings = ["Face", "Status", "Corners", "New"];
    const strokes = [...answer.lines, ...answer.points];
    return {
      numbers: [
        figures([
          ["inside", inside.length],
          ["clipped", cut.length],
          ["discarded", answer.discarded.length],
        ]),
        section("Faces", table(headings, faces, cells, pickingFace(bench, figure, showCorners))),
        strokes.length > 0 && section("Lines and points", table(headings, strokes, cells)),
        answer.discarded.length > 0 &&
          section(
            "Discarded",
            table(["Face"], answer.discarded, (shape) => [faceName(objects, shape)]),
          ),
      ],
      below: corners,
      warnings: answer.warnings,
      ...figure.controls,
    };
  },
};

/** A column for each, which leaves the figure its height. */
const cornersOf = ({ ndc, source }) =>
  table(["Vertex", ...source.map((vertex) => String(vertex ?? "new"))], [..."xyz"], (axis, i) => [
    axis,
    ...ndc.map((corner) => corner[i]),
  ]);
