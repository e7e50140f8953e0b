// The playground: joins the request on one side to the views of it on the other, and both to the address.

import { byId } from "./dom.js";
import { offerKeyChange } from "./key.js";
import { LinkError, readLink, writeLink } from "./link.js";
import { Editor } from "./request/editor.js";
import { offerExports, offerLink } from "./request/exports.js";
import { Options } from "./request/options.js";
import { Sources } from "./request/sources.js";
import { Tabs } from "./tabs.js";
import { bspView } from "./views/bsp.js";
import { clippedView } from "./views/clipped.js";
import { culledView } from "./views/culled.js";
import { lessonView } from "./views/lessons.js";
import { pictureView } from "./views/picture.js";
import { orderView, rasterView, warnockView } from "./views/scan.js";
import { cameraView, ndcView, worldView } from "./views/spaces.js";
import { Workbench } from "./workbench.js";

const STAGES = [worldView, cameraView, ndcView, clippedView, culledView, orderView, rasterView, pictureView];

const editor = new Editor(({ isTyped, isGesture }) => {
  sources.keep(editor.text);
  if (isTyped) workbench.forgetGestures();
  refresh({ isGesture });
});
const options = new Options(editor);
const workbench = new Workbench(editor, () => writeLink(state()));
const tabs = new Tabs(STAGES, [bspView, warnockView, lessonView], pictureView, (view) => {
  workbench.recallChoices(view);
  if (sources.isReady && (view === lessonView) !== Boolean(sources.lesson)) sources.pickLatest({ isLesson: view === lessonView });
  else refresh();
});
const sources = new Sources((text, choices = {}) => {
  editor.text = text;
  if (sources.lesson) tabs.mark(lessonView);
  else if (tabs.current === lessonView) tabs.mark(pictureView);
  workbench.startAfresh(tabs.current, sources.lesson, choices);
  refresh();
});

const state = () => ({ ...sources.linked, tab: tabs.current.name, choices: workbench.choices });

function refresh({ isGesture = false } = {}) {
  if (!sources.isReady) return;
  const request = editor.request();
  options.show(request, tabs.current.menus ?? []);
  workbench.show(tabs.current, request, { isGesture });
  writeLink(state());
}

async function followLink() {
  const link = await readLink().catch((error) => {
    if (error instanceof LinkError) return { problem: error.message };
    throw error;
  });
  tabs.mark(tabs.named(link.tab));
  await sources.follow({ ...link, isLesson: tabs.current === lessonView });
}

byId("widen").onclick = ({ target }) => {
  target.textContent = document.querySelector("main").classList.toggle("wide") ? "Show request" : "Hide request";
};
offerExports(() => workbench.callsFor(editor.request()), workbench.report);
offerLink(state);
offerKeyChange(() => (sources.isReady ? refresh() : followLink()));
addEventListener("hashchange", followLink);
followLink();
