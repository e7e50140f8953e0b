// The playground: joins the request on one side to the views of it on the other.

import { byId } from "./dom.js";
import { offerKeyChange } from "./key.js";
import { Editor } from "./request/editor.js";
import { offerExports } from "./request/exports.js";
import { Options } from "./request/options.js";
import { Sources } from "./request/sources.js";
import { Tabs } from "./tabs.js";
import { bspView } from "./views/bsp.js";
import { clippedView } from "./views/clipped.js";
import { culledView } from "./views/culled.js";
import { pictureView } from "./views/picture.js";
import { cameraView, worldView } from "./views/spaces.js";
import { Workbench } from "./workbench.js";

const editor = new Editor(({ isTyped, isGesture }) => {
  sources.keep(editor.text);
  if (isTyped) workbench.forgetGestures();
  refresh({ isGesture });
});
const options = new Options(editor);
const workbench = new Workbench(editor);
const tabs = new Tabs([worldView, cameraView, clippedView, culledView, pictureView, bspView], pictureView, refresh);
const sources = new Sources((text) => {
  editor.text = text;
  workbench.startAfresh();
  refresh();
});

function refresh({ isGesture = false } = {}) {
  byId("route").textContent = `POST /${tabs.current.route}`;
  byId("options").hidden = tabs.current !== pictureView;
  if (!sources.isReady) return;
  const request = editor.request();
  options.show(request);
  workbench.show(tabs.current, request, { isGesture });
}

offerExports(() => ({ route: tabs.current.route, request: editor.request() }), workbench.report);
offerKeyChange(() => (sources.isReady ? refresh() : sources.load()));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => refresh());
sources.load();
