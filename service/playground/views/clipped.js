// What clipping leaves, inside the outlines of what it took.

import { themeColor } from "../dom.js";
import { faceName } from "../request/objects.js";
import { closed, Diagram, MOST_FACES, solid, wire } from "./diagram.js";
import { cornersOf, worldOf } from "./geometry.js";
import * as marks from "./marks.js";
import { chip, figures, section, table } from "./numbers.js";

const MOST_MARKED_CORNERS = 80;

export const clippedView = {
  name: "clipped",
  tab: "Clipped",
  title: "Clipping",
  caption: "Sutherland-Hodgman cuts each face by the planes of the view volume. Point at a row to find its face.",
  route: "v1/stages/clipped",
  mostFaces: MOST_FACES,

  async load(request, bench, signal) {
    const [{ world, frustum, stance, objects }, answer] = await worldOf(request, [this.route], signal);
    const [inside, cut] = ["inside", "clipped"].map((status) => answer.polygons.filter((each) => each.status === status));
    const whole = ({ object, face }) => cornersOf(world.objects[object], face);
    const newCorners = (shape) => shape.world.filter((_, corner) => shape.source[corner] === null);
    const made = cut.flatMap(newCorners);

    const diagram = new Diagram(bench, "world", stance, "The faces that clipping leaves, and the view volume");
    diagram.objects = [
      wire([...cut, ...answer.discarded].map(whole).filter(Boolean).map(closed), themeColor("ghost")),
      solid(inside.map((each) => each.world), themeColor("inside")),
      solid(cut.map((each) => each.world), themeColor("clipped")),
      wire(answer.lines.map((each) => each.world), themeColor("inside")),
    ];
    const corners = made.length > MOST_MARKED_CORNERS ? [] : made;
    diagram.marks = [...marks.frustum(frustum), ...corners.map((corner) => marks.dot(corner, "made"))];
    await diagram.draw(signal);

    const cells = (shape) =>
      shape.status
        ? [faceName(objects, shape), chip(shape.status, shape.status), shape.world.length, newCorners(shape).length]
        : [faceName(objects, shape), chip("ghost", "discarded"), 0, 0];
    const rows = [...cut, ...answer.discarded, ...inside, ...answer.lines, ...answer.points];
    const point = (shape) => diagram.point(shape && (shape.world ?? whole(shape)));
    return {
      numbers: [
        figures([["inside", inside.length], ["clipped", cut.length], ["discarded", answer.discarded.length]]),
        section("Faces", table(["Face", "Status", "Corners", "New"], rows, cells, point)),
      ],
      legend: [["inside", "inside"], ["clipped", "clipped"], ["ghost", "cut away"]],
      warnings: answer.warnings,
      ...diagram.controls,
    };
  },
};
