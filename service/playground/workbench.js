// Shows one view of the request, and hands it the user's gestures.
//
// A view is {name, tab, title, caption, menus?, mostFaces?, takesViewpoint?, calls(request, bench), load(request, bench, signal)}.
// `calls` gives the {route, query, request} of its `answer`, and of the files `svg`, `png` and `json`. A figure shows
// `svg`, unless `screen` names a part of that. `load` draws, and resolves to
// {numbers, warnings, hint, below?, move(gesture), reset(), pick?(x, y), close?()}.

import { addressOf, render, ServiceError } from "./api.js";
import { byId, fill, html } from "./dom.js";
import { watchGestures } from "./gestures.js";
import { oneSidedSwitch } from "./request/sides.js";
import { Runner } from "./runner.js";
import { Screen } from "./screen.js";

export class Workbench {
  screen = new Screen();
  /** What is chosen within the view, and goes into a link: the step, the face, the pixel, where a figure is seen from. */
  choices = {};
  /** What views keep between requests, to turn from and to come back to. */
  kept = {};
  /** The name of its route under v1/geometry, if the request is a lesson's question. */
  lesson;
  #choicesOf = {};
  #onChoose;
  #busy = new Set();
  #loader = this.#runner("load");
  #painter = this.#runner("paint");
  #view = null;
  #shown = null;
  #takesLarge = false;

  constructor(editor, onChoose) {
    this.editor = editor;
    this.#onChoose = onChoose;
    const onScreen = (place) => place && this.screen.pointAt(...place);
    watchGestures(byId("screen"), {
      onMove: ({ start, to, ...gesture }) => this.#shown?.move({ ...gesture, start: onScreen(start), to: onScreen(to) }),
      onPick: (x, y) => this.#shown?.pick?.(...this.screen.pointAt(x, y)),
    });
    byId("reset-view").onclick = () => this.#shown?.reset();
  }

  /** `request` is null while the text is not JSON. The last picture then stays, dimmed. */
  show(view, request, { isGesture }) {
    if (view !== this.#view) this.#clear();
    this.#view = view;
    this.#painter.cancel();
    this.#shown?.close?.();
    if (!isGesture) this.#shown = null;
    if (request === null) {
      this.#loader.cancel();
      this.#markStale("The request is not JSON yet.");
    } else {
      byId("route").textContent = `POST /${addressOf(this.callsFor(request).answer)}`;
      this.#loader[isGesture ? "follow" : "replace"]((signal) => this.#load(view, request, isGesture, signal));
    }
  }

  callsFor(request) {
    return request && this.#view?.calls(this.#suited(request), this);
  }

  /** A choice that is set to undefined is dropped. */
  choose(changes) {
    Object.assign(this.choices, changes);
    this.#onChoose();
  }

  reload() {
    this.show(this.#view, this.editor.request(), { isGesture: false });
  }

  /** For a view's further requests, once it is loaded. */
  paint(task) {
    this.#painter.follow(task);
  }

  /** The request was typed in, so its camera is the one to turn from, and to come back to. */
  forgetGestures() {
    this.kept = {};
  }

  /** A view is found as it was left, until another request is picked. */
  recallChoices(view) {
    this.choices = this.#choicesOf[view.name] ??= {};
  }

  startAfresh(view, lesson, choices) {
    Object.assign(this, { kept: {}, lesson, choices });
    this.#choicesOf = { [view.name]: choices };
    this.#takesLarge = false;
    this.screen.resetZoom();
  }

  report = (error) => {
    if (!(error instanceof ServiceError)) reportError(error);
    const placed = error.problems?.filter((problem) => problem.pointer) ?? [];
    if (placed.length) this.editor.showProblems(placed);
    this.#markStale(error.message);
  };

  /** Only the BSP routes know a `viewpoint`, and the request keeps its own while other tabs show. */
  #suited(request) {
    const { viewpoint, ...rest } = request;
    return this.#view.takesViewpoint ? request : rest;
  }

  async #load(view, request, isGesture, signal) {
    if (view.mostFaces && !this.#takesLarge && !isGesture) {
      // The headers of a picture of one pixel count the faces, and no algorithm need sort them for that.
      const { stats } = await render({ ...request, viewpoint: undefined, pipeline: {}, image: { width: 1, height: 1 } }, signal);
      if (stats.polygons_in > view.mostFaces) return this.#askFirst(stats.polygons_in);
    }
    const shown = await view.load(this.#suited(request), this, signal);
    signal.throwIfAborted();
    this.#shown = shown;
    this.editor.showProblems([]);
    const focused = document.activeElement.id;
    byId("stage").classList.remove("stale");
    fill(byId("numbers"), shown.numbers);
    fill(byId("below"), shown.below ?? null);
    fill(byId("gestures"), shown.hint);
    fill(byId("notices"), shown.warnings.map((warning) => this.#notice(warning, request)));
    if (focused && document.activeElement.id !== focused) byId(focused)?.focus({ preventScroll: true });
  }

  #notice(warning, request) {
    return html("p", { class: "notice" }, warning, " ", warning.includes("two-sided") && oneSidedSwitch(request, this.editor));
  }

  #askFirst(faces) {
    const onclick = () => {
      this.#takesLarge = true;
      this.reload();
    };
    this.#clear();
    this.editor.showProblems([]);
    const text = `This scene has ${faces.toLocaleString("en")} faces, and listing them all may be slow. `;
    fill(byId("notices"), html("p", { class: "notice" }, text, html("button", { onclick }, "List them anyway")));
  }

  #markStale(reason) {
    byId("stage").classList.add("stale");
    fill(byId("notices"), html("p", { class: "notice error" }, reason));
  }

  #clear() {
    this.screen.clear();
    for (const id of ["numbers", "below", "gestures", "notices"]) fill(byId(id));
  }

  #runner(name) {
    const onBusy = (isBusy) => {
      this.#busy[isBusy ? "add" : "delete"](name);
      byId("stage").ariaBusy = String(this.#busy.size > 0);
    };
    return new Runner({ onBusy, onError: (error) => this.report(error) });
  }
}
