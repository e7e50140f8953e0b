// The BSP tree, and its traversal from the camera, played a node at a time.

import { html, themeColor } from "../dom.js";
import { add, bounds, length, mean, scaled, sizeOf, subtract, unit } from "../space/algebra.js";
import { closed, Diagram, solid, wire } from "./diagram.js";
import { worldOf } from "./geometry.js";
import * as marks from "./marks.js";
import { figures, number, section, table } from "./numbers.js";
import { Player } from "./player.js";
import { TreeDrawing } from "./tree.js";

const MOST_LABELS = 40;

export const bspView = {
  name: "bsp",
  tab: "BSP tree",
  title: "BSP tree",
  caption: "At each node, paint the side away from the eye, then the node's own polygons, then the near side.",
  route: "v1/bsp/traversal",
  mostFaces: 3000,

  async load(request, bench, signal) {
    const [scene, tree, walk] = await worldOf(request, ["v1/bsp/tree", this.route], signal);
    const { stance, objects, vertices } = scene;
    const eye = eyeBeside(vertices, walk.viewpoint);
    // With the eye among the polygons, they are seen as on a plan.
    const asPlan = { back: stance.up[2] ? [0, -1, 0] : [0, 0, 1], around: 18 };
    const fromAbove = { ...stance, ...(eye.isNear && asPlan), above: 44, points: [...vertices, eye.at] };
    const diagram = new Diagram(bench, "bsp", fromAbove, "The polygons that the traversal has painted so far");
    const polygonsOf = (node) => tree.nodes[node].polygons.map((id) => tree.polygons[id]);
    const labelsOf = (node) => polygonsOf(node).map((polygon) => polygon.label);
    const sides = new Map(walk.steps.map(({ node, side }) => [node, side]));
    const goTo = (node) => player.seek(walk.nodes.indexOf(node) + 1);
    const drawing = new TreeDrawing(tree, labelsOf, goTo);
    // The labels of a solid's faces, which have a colon, would lie on top of one another.
    const showsAllLabels = tree.polygons.length <= MOST_LABELS && tree.polygons.every(({ label }) => /^[^:]{1,9}$/.test(label));
    const narration = html("p", { id: "narration" });

    /** Step 0 is before the walk, and shows every polygon. */
    function stage(step) {
      const [done, current] = [walk.nodes.slice(0, Math.max(step - 1, 0)), walk.nodes[step - 1]];
      const [painted, lit] = step ? [done.flatMap(polygonsOf), polygonsOf(current)] : [tree.polygons, []];
      const waiting = step ? walk.nodes.slice(step).flatMap(polygonsOf) : [];
      const byObject = Map.groupBy(painted, (polygon) => polygon.object);
      const corners = (polygons) => polygons.map((polygon) => polygon.vertices);
      diagram.objects = [
        wire(corners(waiting).map(closed), themeColor("ghost")),
        ...[...byObject].map(([object, polygons]) => solid(corners(polygons), objects[object].color)),
        solid(corners(lit), themeColor("lit")),
      ];
      diagram.marks = [
        ...corners(lit).map((polygon) => marks.outline(polygon, "lit")),
        ...(showsAllLabels ? tree.polygons : lit.slice(0, 1)).map((polygon) => marks.label(mean(polygon.vertices), polygon.label)),
        ...marks.eye(eye.at, eye.isNear ? "eye" : "toward the eye"),
      ];
      drawing.light(done, current);
      narration.textContent = step ? told(tree.nodes[current], labelsOf(current), sides.get(current)) : "Press Play, or pick a node.";
    }

    const player = new Player(walk.nodes.length, (step) => {
      stage(step);
      diagram.redraw();
    });
    stage(0);
    await diagram.draw(signal);
    const cells = (node, index) => [String(index + 1), labelsOf(node).join(", "), sides.get(node) ?? "leaf"];
    const point = (node) => diagram.point(node === null ? null : polygonsOf(node)[0]?.vertices);
    return {
      numbers: [
        figures(Object.entries(tree.stats)),
        section("This step", narration),
        section("Back to front", table(["Step", "Polygons", "Eye's side"], walk.nodes, cells, point)),
      ],
      below: [player.element, drawing.element],
      legend: [["lit", "this node"], ["ghost", "still to come"]],
      warnings: walk.warnings,
      ...diagram.controls,
      resize() {
        drawing.showRoot();
        diagram.controls.resize();
      },
      close: () => player.pause(),
    };
  },
};

/** A distant eye is drawn nearer, in its own direction, so that the scene still fills the picture. */
function eyeBeside(vertices, [x, y, z, w]) {
  const [center, reach] = [mean(bounds(vertices)), 0.7 * sizeOf(vertices)];
  const toward = subtract([x, y, z], scaled(center, w));
  if (w && length(toward) <= reach) return { at: [x, y, z], isNear: true };
  return { at: add(center, scaled(unit(toward), reach)), isNear: false };
}

function told({ plane }, labels, side) {
  const names = labels.length > 6 ? `${labels.slice(0, 6).join(", ")} and ${labels.length - 6} more` : labels.join(", ");
  if (!plane) return `Paint ${names}. This is a leaf, in which no polygon that faces the eye hides another.`;
  const where = { front: "in front of", back: "behind", on: "on" }[side];
  const [far, near] = side === "back" ? ["front", "back"] : ["back", "front"];
  return `Paint ${names}. The eye is ${where} the plane (${plane.map(number).join(", ")}), so its ${far} side is done and its ${near} side comes next.`;
}
