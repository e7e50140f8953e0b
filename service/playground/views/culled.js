// Which faces look toward the camera, and which away.

import { themeColor } from "../dom.js";
import { faceName } from "../request/objects.js";
import { add, mean, scaled, sizeOf } from "../space/algebra.js";
import { Diagram, MOST_FACES, solid, wire } from "./diagram.js";
import { worldOf } from "./geometry.js";
import * as marks from "./marks.js";
import { chip, figures, section, table } from "./numbers.js";

const MOST_NORMALS = 200;

export const culledView = {
  name: "culled",
  tab: "Culled",
  title: "Culling",
  caption: "A face whose normal points away from the eye is the far side of something, and need not be drawn.",
  route: "v1/stages/culled",
  mostFaces: MOST_FACES,

  async load(request, bench, signal) {
    const routes = [this.route, "v1/stages/clipped"];
    const [{ frustum, vertices, stance, objects }, answer, clipped] = await worldOf(request, routes, signal);
    const parts = Map.groupBy(clipped.polygons, ({ object, face }) => `${object}/${face}`);
    const partsOf = ({ object, face }) => (parts.get(`${object}/${face}`) ?? []).map((part) => part.world);
    const faces = ["kept", "culled"].flatMap((fate) => answer[fate].map((face) => ({ ...face, fate })));
    const reach = sizeOf(vertices) / 14;
    const normals = (face) => partsOf(face).map(mean).map((middle) => [middle, add(middle, scaled(face.normal, reach))]);

    const diagram = new Diagram(bench, "world", stance, "The faces that are kept and those that are culled");
    diagram.objects = [
      solid(answer.kept.flatMap(partsOf), themeColor("kept")),
      solid(answer.culled.flatMap(partsOf), themeColor("culled")),
      wire(faces.length > MOST_NORMALS ? [] : faces.flatMap(normals), themeColor("text")),
    ];
    diagram.marks = marks.frustum(frustum);
    await diagram.draw(signal);

    const cells = (face) => [faceName(objects, face), chip(face.fate, face.facing.replace("_", " ")), ...face.normal];
    const point = (face) => diagram.point(face && partsOf(face)[0]);
    return {
      numbers: [
        figures([["kept", answer.kept.length], ["culled", answer.culled.length]]),
        section("Faces and their normals", table(["Face", "Facing", "x", "y", "z"], faces, cells, point)),
      ],
      legend: [["kept", "kept"], ["culled", "culled"]],
      warnings: answer.warnings,
      ...diagram.controls,
    };
  },
};
