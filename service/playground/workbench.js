// Shows one view of the request, and hands it the user's gestures.
//
// A view is {name, tab, title, caption, route, mostFaces?, load(request, bench, signal)}. `load` draws its picture
// and resolves to {numbers, warnings, legend?, below?, move(gesture), reset(), pick?(x, y), resize?(), close?()}.

import { render, ServiceError } from "./api.js";
import { byId, fill, html } from "./dom.js";
import { watchGestures } from "./gestures.js";
import { Runner } from "./runner.js";
import { Screen } from "./screen.js";

export class Workbench {
  screen = new Screen();
  /** What views keep between requests: where the onlooker stands, the pixel in question. */
  kept = {};
  #busy = new Set();
  #loader = this.#runner("load");
  #painter = this.#runner("paint");
  #view = null;
  #shown = null;
  #takesLarge = false;

  constructor(editor) {
    this.editor = editor;
    watchGestures(byId("screen"), {
      onMove: (gesture) => this.#shown?.move(gesture),
      onPick: (x, y) => this.#shown?.pick?.(...this.screen.pixelAt(x, y)),
    });
    byId("reset-view").onclick = () => this.#shown?.reset();
    new ResizeObserver(() => this.#shown?.resize?.()).observe(byId("screen"));
  }

  /** `request` is null while the text is not JSON. The last picture then stays, dimmed. */
  show(view, request, { isGesture }) {
    if (view !== this.#view) this.#clear();
    this.#view = view;
    this.#painter.cancel();
    if (!isGesture) this.#close();
    if (request === null) {
      this.#loader.cancel();
      this.#markStale("The request is not JSON yet.");
    } else {
      this.#loader[isGesture ? "follow" : "replace"]((signal) => this.#load(view, request, signal));
    }
  }

  /** For a view's further requests, once it is loaded. */
  paint(task) {
    this.#painter.follow(task);
  }

  /** The request was typed in, so its camera is the one to turn from, and to come back to. */
  forgetGestures() {
    delete this.kept.rig;
  }

  startAfresh() {
    this.kept = {};
    this.#takesLarge = false;
  }

  report = (error) => {
    if (!(error instanceof ServiceError)) reportError(error);
    const placed = error.problems?.filter((problem) => problem.pointer) ?? [];
    if (placed.length) this.editor.showProblems(placed);
    this.#markStale(error.message);
  };

  async #load(view, request, signal) {
    if (view.mostFaces && !this.#takesLarge) {
      // The headers of a picture of one pixel count the faces, and no algorithm need sort them for that.
      const { stats } = await render({ ...request, pipeline: {}, image: { width: 1, height: 1 } }, signal);
      if (stats.polygons_in > view.mostFaces) return this.#askFirst(view, request, stats.polygons_in);
    }
    const shown = await view.load(request, this, signal);
    signal.throwIfAborted();
    this.#shown = shown;
    this.editor.showProblems([]);
    byId("stage").classList.remove("stale");
    fill(byId("numbers"), shown.numbers);
    fill(byId("below"), shown.below ?? null);
    fill(byId("legend"), (shown.legend ?? []).map(([kind, text]) => html("li", { class: `key ${kind}` }, text)));
    fill(byId("notices"), shown.warnings.map((warning) => html("p", { class: "notice" }, warning)));
    // What now stands below the picture may have changed its size.
    shown.resize?.();
  }

  #askFirst(view, request, faces) {
    const onclick = () => {
      this.#takesLarge = true;
      this.show(view, request, { isGesture: false });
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

  #close() {
    this.#shown?.close?.();
    this.#shown = null;
  }

  #clear() {
    this.screen.clear();
    for (const id of ["numbers", "below", "legend", "notices"]) fill(byId(id));
  }

  #runner(name) {
    const onBusy = (isBusy) => {
      this.#busy[isBusy ? "add" : "delete"](name);
      byId("stage").ariaBusy = String(this.#busy.size > 0);
    };
    return new Runner({ onBusy, onError: (error) => this.report(error) });
  }
}
