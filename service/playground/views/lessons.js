// The lessons of geometry. The request is then a question for one of the routes that need no scene.

import { answerTo } from "../api.js";
import { html } from "../dom.js";
import { Figure, figureCalls } from "./figure.js";
import { facts, folded, matrix, number, section, table, tuple } from "./numbers.js";

const HAVE_STEPS = ["transform", "clip", "raster"];

export const lessonView = {
  name: "geometry",
  tab: "Geometry",
  title: "Geometry",
  caption: "One step on your own numbers, with no scene. The menu of examples has the other lessons.",
  calls: (request, { lesson, choices }) =>
    figureCalls(`v1/geometry/${lesson}`, request, choices, {}, HAVE_STEPS.includes(lesson) ? { steps: true } : {}),

  async load(request, bench, signal) {
    const told = TELLERS[bench.lesson];
    const [answer, figure] = await Promise.all([
      answerTo(this.calls(request, bench).answer, signal),
      new Figure(this, request, bench).draw(signal),
    ]);
    return { numbers: told(answer), warnings: answer.warnings, ...figure.controls };
  },
};

const degrees = (angle) => (angle === null ? number(null) : `${number(angle)}°`);

const points = (title, rows) =>
  Boolean(rows?.length) &&
  section(
    title,
    table(["", ..."xyz".slice(0, rows[0].length)], rows, (row, index) => [String(index), ...row]),
  );

const TELLERS = {
  vectors: ({ lengths, units, dot, cross, outer, angle, projection, at }) => [
    facts([
      ["|a|", number(lengths[0])],
      ["|b|", number(lengths[1])],
      ["a / |a|", tuple(units[0])],
      ["b / |b|", tuple(units[1])],
      ["a · b", number(dot)],
      ["a × b", tuple(cross)],
      ["angle", degrees(angle)],
      ["a on b", tuple(projection)],
      ["at t", tuple(at)],
    ]),
    section("Outer product", matrix(outer)),
  ],

  transform: (answer) => [
    section("Matrix", matrix(answer.matrix)),
    facts([
      ["determinant", number(answer.determinant)],
      ["rigid", answer.rigid ? "yes" : "no"],
      ...screw(answer.rotation, answer.matrix.length === 3),
    ]),
    ...["Points", "Vectors", "Normals"].map((title) => points(title, answer[title.toLowerCase()])),
    section(
      "Steps",
      html(
        "div",
        {},
        answer.steps.map((step, index) =>
          folded(`${index + 1}. ${step.type}`, () => factored(step), { isOpen: !index }),
        ),
      ),
    ),
    answer.inverse && section("Inverse", matrix(answer.inverse)),
  ],

  relate: ({ distance, signed_distance: signed, angle, closest, intersection }) => [
    facts([
      ["distance", number(distance)],
      ["signed", number(signed)],
      ["angle", degrees(angle)],
      ["nearest on a", tuple(closest[0])],
      ["nearest on b", tuple(closest[1])],
    ]),
    intersection &&
      section(
        "Intersection",
        facts(Object.entries(intersection).map(([name, value]) => [name, name === "type" ? value : tuple(value)])),
      ),
  ],

  clip: ({ polygons, segments, steps }) => [
    polygons.map(
      (corners, index) => points(`Polygon ${index}`, corners) || section(`Polygon ${index}`, "Nothing is left."),
    ),
    segments.map((ends, index) => [
      points(`Segment ${index}`, ends) || section(`Segment ${index}`, "Nothing is left."),
      table(["After edge", "Enters", "Leaves"], steps.segments[index], ({ enters, leaves }, edge) => [
        String(edge),
        enters,
        leaves,
      ]),
    ]),
  ],

  raster: ({ lines, triangles }) => [
    lines.map(({ pixels, errors }, index) =>
      section(
        `Line ${index}`,
        table(["x", "y", "Error term"], pixels, (pixel, at) => [...pixel, errors?.[at] ?? null]),
      ),
    ),
    triangles.map(({ spans }, index) =>
      section(
        `Triangle ${index}`,
        table(["y", "First x", "Last x"], spans, (span) => span),
      ),
    ),
  ],
};

function screw(turn, isFlat) {
  if (!turn?.angle) return [];
  const line = [
    ["turns by", degrees(turn.angle)],
    ["about", tuple(turn.about)],
    ["axis", tuple(turn.axis)],
  ];
  return isFlat ? line : [...line, ["slides by", number(turn.slide)]];
}

const factored = (step) => [
  matrix(step.matrix),
  ...(step.factors ?? []).map(({ name, angle, matrix: rows }) =>
    section(angle === null ? name : `${name}: ${degrees(angle)}`, matrix(rows)),
  ),
  section("The product so far", matrix(step.product)),
];
