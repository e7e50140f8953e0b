// Which faces look toward the camera, and which away.

import { answerTo } from "../api.js";
import { faceName, objectsOf } from "../request/objects.js";
import { Figure, figureCalls, MOST_FACES } from "./figure.js";
import { chip, figures, section, table } from "./numbers.js";

export const culledView = {
  name: "culled",
  tab: "Culled",
  title: "Culling",
  caption: "A face whose normal points away from the eye is the far side of something, and need not be drawn.",
  mostFaces: MOST_FACES,
  calls: (request, { choices }) => figureCalls("v1/stages/culled", request, choices),

  async load(request, bench, signal) {
    const [answer, figure] = await Promise.all([
      answerTo(this.calls(request, bench).answer, signal),
      new Figure(this, request, bench).draw(signal),
    ]);
    const objects = objectsOf(request);
    const faces = ["kept", "culled"].flatMap((fate) => answer[fate].map((face) => ({ ...face, fate })));
    const cells = (face) => [
      faceName(objects, face),
      chip(face.fate === "kept" ? "kept" : "dropped", face.facing.replace("_", " ")),
      ...face.normal,
    ];
    return {
      numbers: [
        figures([
          ["kept", answer.kept.length],
          ["culled", answer.culled.length],
        ]),
        section("Faces and their normals", table(["Face", "Facing", "x", "y", "z"], faces, cells)),
      ],
      warnings: answer.warnings,
      ...figure.controls,
    };
  },
};
