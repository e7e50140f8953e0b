// The BSP tree beside its plan: built a split at a time, or walked from an eye that can be dragged.

import { ask } from "../api.js";
import { html } from "../dom.js";
import { chosen, chosenStep, menu } from "./choices.js";
import { eyeControls } from "./eye.js";
import { Figure, figureCalls } from "./figure.js";
import { figures, section, table, tuple } from "./numbers.js";
import { Player } from "./player.js";
import { TreePanel } from "./tree.js";

const MODES = { walk: "The walk", build: "The building" };
const MOST_NAMED = 12;

const isBuilding = (bench) => chosen(bench, "mode", MODES) === "build";

export const bspView = {
  name: "bsp",
  tab: "BSP tree",
  title: "BSP tree",
  caption:
    "Each node divides space by the plane of one polygon. Paint its far side, then the node, then its near side.",
  mostFaces: 3000,
  takesViewpoint: true,

  calls(request, bench) {
    const [route, query] = isBuilding(bench) ? ["v1/bsp/tree", { steps: true }] : ["v1/bsp/traversal", {}];
    const { answer, json } = figureCalls(route, request, {}, {}, query);
    const { step } = bench.choices;
    const drawn = (panel) => figureCalls(route, request, bench.choices, { panel, step });
    // A large tree comes as a bare shape, unless its labels are asked for.
    const tree = figureCalls(route, request, {}, { panel: "tree", step, labels: bench.kept.isTreeLarge || undefined });
    return { ...drawn("both"), answer, json, screen: drawn("plan").svg, tree: tree.svg };
  },

  async load(request, bench, signal) {
    const builds = isBuilding(bench);
    const [tree, walk] = await Promise.all([
      treeOf(request, builds, bench.kept, signal),
      ask("v1/bsp/traversal", request, signal),
    ]);
    const story = builds ? building(tree) : walking(tree, walk);
    const step = chosenStep(bench, story.steps.length);
    const plan = new Figure(this, request, bench);
    const diagram = new TreePanel(bench, () => this.calls(request, bench).tree, (signal) => draw(signal));
    const narration = html("p", { id: "narration" });

    const draw = async (signal) => {
      const { step } = bench.choices;
      await Promise.all([diagram.draw(signal), plan.draw(signal)]);
      narration.textContent = step
        ? story.told(story.steps[step - 1])
        : "Press Play, or pick a step. Click the tree to see it at full size.";
      list.querySelectorAll("tbody tr").forEach((row, index) => (row.ariaCurrent = String(index + 1 === step)));
    };
    const player = new Player(story.steps.length, step, (step) => {
      bench.choose({ step: step || undefined });
      bench.paint(draw);
    });
    const picking = {
      isPicked: (_, index) => index + 1 === bench.choices.step,
      onPick: (item, index) => player.seek(item === null ? 0 : index + 1),
    };
    const list = table(
      ["Step", ...story.headings],
      story.steps,
      (item, index) => [String(index + 1), ...story.cells(item)],
      picking,
    );
    await draw(signal);
    return {
      numbers: [
        html("section", {}, diagram.element, narration),
        section(story.title, list),
        figures(Object.entries(tree.stats)),
      ],
      below: html("div", { class: "row steps" }, menu(bench, "mode", "Step through", MODES), player.element),
      warnings: walk.warnings,
      ...(builds ? plan.controls : eyeControls(plan, request, walk.viewpoint, bench)),
      close: () => player.pause(),
    };
  },
};

/** The tree is the same from anywhere, so a drag of the eye does not ask for it again. */
async function treeOf({ viewpoint, ...request }, withSteps, kept, signal) {
  const key = JSON.stringify([request, withSteps]);
  if (kept.tree?.key !== key) kept.tree = { key, answer: await ask(`v1/bsp/tree?steps=${withSteps}`, request, signal) };
  return kept.tree.answer;
}

const named = (labels) =>
  labels.length > MOST_NAMED
    ? `${labels.slice(0, MOST_NAMED).join(", ")} and ${labels.length - MOST_NAMED} more`
    : labels.join(", ");

function building({ steps }) {
  const sentence = (lead, labels) => (labels.length ? ` ${lead} ${named(labels)}.` : "");
  return {
    title: "The splits, in order",
    headings: ["Splitter", "Front", "Back", "Cut"],
    steps,
    cells: ({ splitter, front, back, cut }) => [splitter, front.length, back.length, cut.length],
    told: ({ splitter, front, back, on, cut }) =>
      `Split by the plane of ${splitter}.${sentence("It cuts", cut)}${sentence(
        "Also in it:",
        on.filter((label) => label !== splitter),
      )}${sentence("In front:", front)}${sentence("Behind:", back)}`,
  };
}

function walking(tree, walk) {
  // Within a leaf, too, the order depends on the eye.
  const turns = new Map(walk.order.map((id, turn) => [id, turn]));
  const labelsOf = (node) =>
    tree.nodes[node].polygons.toSorted((a, b) => turns.get(a) - turns.get(b)).map((id) => tree.polygons[id].label);
  const sides = new Map(walk.steps.map(({ node, side }) => [node, side]));
  return {
    title: "Back to front",
    headings: ["Polygons", "Eye's side"],
    steps: walk.nodes,
    cells: (node) => [labelsOf(node).join(", "), sides.get(node) ?? "– (a leaf)"],
    told(node) {
      const [{ plane }, side, names] = [tree.nodes[node], sides.get(node), named(labelsOf(node))];
      if (!plane) return `Paint ${names}. This is a leaf, in which no polygon that faces the eye hides another.`;
      const where = { front: "in front of", back: "behind", on: "on" }[side];
      const [far, near] = side === "back" ? ["front", "back"] : ["back", "front"];
      return `Paint ${names}. The eye is ${where} the plane ${tuple(plane)}, so its ${far} side is done and its ${near} side comes next.`;
    },
  };
}
