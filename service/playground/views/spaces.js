// The first two stages: the objects in world space, and in camera space.

import { ask } from "../api.js";
import { html, themeColor } from "../dom.js";
import { objectsOf } from "../request/objects.js";
import { bounds, sizeOf } from "../space/algebra.js";
import { frustumOf } from "../space/frustum.js";
import { Diagram, MOST_FACES, solid, wire } from "./diagram.js";
import { polygonsOf, worldOf } from "./geometry.js";
import * as marks from "./marks.js";
import { figures, folded, inParts, matrix, number, section, table } from "./numbers.js";

export const worldView = {
  name: "world",
  tab: "World",
  title: "World space",
  caption: "Each object's model matrix carries its mesh into the one space that they share.",
  route: "v1/stages/world-space",
  mostFaces: MOST_FACES,

  async load(request, bench, signal) {
    const [{ world, matrices, vertices, stance, objects }] = await worldOf(request, [], signal);
    const isOriginNear = sizeOf([...vertices, [0, 0, 0]]) < 2 * sizeOf(vertices);
    const covered = isOriginNear ? [...vertices, [0, 0, 0]] : vertices;
    const grid = ground(covered, stance.up);
    const points = [...covered, ...grid.flat()];
    const diagram = new Diagram(bench, "world", { ...stance, points }, "The objects in world space");
    diagram.objects = [wire(grid, themeColor("grid")), ...solids(world, objects)];
    diagram.marks = marks.axes(sizeOf(vertices) / 4);
    await diagram.draw(signal);
    const faces = world.objects.reduce((sum, item) => sum + item.faces.length, 0);
    const numbers = [
      figures([["objects", objects.length], ["vertices", vertices.length], ["faces", faces]]),
      vertexLists(world, objects, diagram, (item) => section("Model matrix", matrix(matrices.objects[item.object].model))),
    ];
    return { numbers, warnings: world.warnings, ...diagram.controls };
  },
};

export const cameraView = {
  name: "camera",
  tab: "Camera",
  title: "Camera space",
  caption: "The view matrix puts the camera at the origin, looking down −z. The frustum holds all that it can see.",
  route: "v1/stages/camera-space",
  mostFaces: MOST_FACES,

  async load(request, bench, signal) {
    const routes = [this.route, "v1/stages/matrices"];
    const [space, matrices] = await Promise.all(routes.map((route) => ask(route, request, signal)));
    const [frustum, objects] = [frustumOf(request, matrices), objectsOf(request)];
    const scene = [...space.objects.flatMap((item) => item.vertices), ...frustum.near, ...frustum.far, [0, 0, 0]];
    const axisLength = sizeOf(scene) / 10;
    const stance = { up: [0, 1, 0], back: [0, 0, 1], around: 62, above: 20, points: [...scene, [0, 0, axisLength]] };
    const diagram = new Diagram(bench, "camera", stance, "The objects and the frustum in camera space, from outside");
    diagram.objects = solids(space, objects);
    diagram.marks = [...marks.axes(axisLength), ...marks.frustum(frustum)];
    await diagram.draw(signal);
    const numbers = [
      figures([["near", number(matrices.near)], ["far", number(matrices.far)]]),
      section("View matrix", matrix(matrices.view)),
      section("Projection matrix", matrix(matrices.projection)),
      vertexLists(space, objects, diagram, () => ""),
    ];
    return { numbers, warnings: space.warnings, legend: [["frustum", "view volume"]], ...diagram.controls };
  },
};

const solids = (space, objects) => space.objects.map((item) => solid(polygonsOf(item), objects[item.object].color));

function vertexLists(space, objects, diagram, preface) {
  const vertices = (item) =>
    table(["Vertex", "x", "y", "z"], item.vertices, (vertex, index) => [String(index), ...vertex], (vertex) =>
      diagram.point(vertex && [vertex]),
    );
  const list = html("div", {});
  const more = inParts(list, space.objects, (item, index) =>
    folded(objects[item.object].name, () => [preface(item), vertices(item)], { isOpen: index === 0 }),
  );
  return section("Objects", list, more);
}

/** The lines of a grid under the scene. They are a power of ten apart, or half of that. */
function ground(vertices, up) {
  const [least, most] = bounds(vertices);
  const vertical = up.findIndex(Boolean);
  const power = 10 ** Math.round(Math.log10(sizeOf(vertices) / 10));
  const step = sizeOf(vertices) / power < 7 ? power / 2 : power;
  const first = least.map((side) => Math.floor(side / step) - 1);
  const last = most.map((side) => Math.ceil(side / step) + 1);
  // Just below the lowest vertex, so that it does not show through a floor.
  const level = (up[vertical] > 0 ? least : most)[vertical] - up[vertical] * step * 0.01;
  return [0, 1, 2].filter((axis) => axis !== vertical).flatMap((axis) =>
    Array.from({ length: last[axis] - first[axis] + 1 }, (_, count) =>
      [first, last].map((end) => end.map((at, i) => (i === vertical ? level : step * (i === axis ? first[i] + count : at)))),
    ),
  );
}
