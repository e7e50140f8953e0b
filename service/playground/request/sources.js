// Where a request comes from: an example, a lesson, a file or a link. Each keeps its edits when another is picked.

import { call, ServiceError } from "../api.js";
import { byId, fill, html } from "../dom.js";
import { recall, remember } from "../memory.js";
import { asJson } from "./json-text.js";

const [FILE, LINK] = ["file", "link"];
const UP = { y: [0, 1, 0], z: [0, 0, 1] };

export class Sources {
  #menu = byId("example");
  /** By name: {title, description, text, lesson?}. */
  #sources = new Map();
  #kept = recall("sources") ?? { chosen: null, edits: {}, file: null };
  /** The names last chosen, of a scene and of a lesson. */
  #latest = new Map();
  #onPick;

  /** `onPick` is told the text, and a link's choices. */
  constructor(onPick) {
    this.#onPick = onPick;
    this.#menu.onchange = () => this.#pick(this.#menu.value);
    byId("revert").onclick = () => {
      delete this.#kept.edits[this.#kept.chosen];
      this.#pick(this.#kept.chosen);
    };
    byId("open").onclick = () => byId("files").click();
    byId("files").onchange = ({ target }) => {
      this.#open([...target.files]);
      target.value = "";
    };
    watchDrops((files) => this.#open(files));
  }

  get isReady() {
    return this.#sources.size > 0;
  }

  /** The name of its route under v1/geometry, if a lesson is chosen. */
  get lesson() {
    return this.#sources.get(this.#kept.chosen)?.lesson;
  }

  /** {example, text}: as little as tells another browser which request this is. */
  get linked() {
    const { chosen, edits } = this.#kept;
    if (chosen === FILE || chosen === LINK) return { text: edits[chosen] ?? this.#sources.get(chosen).text };
    return { example: chosen, text: edits[chosen] };
  }

  /** Pick what a link names. One that names nothing leaves the choice as it was. */
  follow({ example, text, choices, isLesson, problem }) {
    return reporting(async () => {
      if (!this.isReady) await this.#load();
      const { edits } = this.#kept;
      const own = [FILE, LINK].find(
        (name) => text !== undefined && text === (edits[name] ?? this.#sources.get(name)?.text),
      );
      if (this.#sources.has(example)) {
        edits[example] = text;
        this.#pick(example, choices);
      } else if (text !== undefined) {
        if (!own) this.#add(LINK, { title: "From a link", description: "The request that the link holds.", text });
        this.#pick(own ?? LINK, choices);
      } else {
        this.pickLatest({ isLesson }, choices);
        problem ??= example && `This link names the example "${example}", and there is none of that name.`;
      }
      if (problem) throw new ServiceError(problem);
    });
  }

  pickLatest({ isLesson }, choices) {
    const [first] = [...this.#sources].find(([, { lesson }]) => Boolean(lesson) === isLesson);
    this.#pick(this.#latest.get(isLesson) ?? first, choices);
  }

  /** Note the text that the chosen source has been edited to. */
  keep(text) {
    const { chosen, edits } = this.#kept;
    if (text === this.#sources.get(chosen)?.text) delete edits[chosen];
    else edits[chosen] = text;
    byId("revert").hidden = !(chosen in edits);
    remember("sources", this.#kept);
  }

  async #load() {
    const { examples, lessons } = await (await call("v1/examples")).json();
    for (const { name, request, ...about } of [...examples, ...lessons])
      this.#sources.set(name, { ...about, text: asJson(request) });
    for (const name of [FILE, LINK]) if (this.#kept[name]) this.#sources.set(name, this.#kept[name]);
    if (this.#sources.has(this.#kept.chosen)) this.#latest.set(Boolean(this.lesson), this.#kept.chosen);
    this.#list();
  }

  #add(name, source) {
    delete this.#kept.edits[name];
    this.#sources.set(name, (this.#kept[name] = source));
    this.#list();
  }

  #list() {
    const groups = Map.groupBy(this.#sources, ([name, { lesson }]) =>
      lesson ? "Geometry lessons" : name === FILE || name === LINK ? "Your own" : "Scenes",
    );
    const option = ([value, { title }]) => html("option", { value }, title);
    fill(
      this.#menu,
      [...groups].map(([label, sources]) => html("optgroup", { label }, sources.map(option))),
    );
  }

  #pick(name, choices) {
    const text = this.#kept.edits[name] ?? this.#sources.get(name).text;
    this.#menu.value = this.#kept.chosen = name;
    this.#latest.set(Boolean(this.lesson), name);
    byId("description").textContent = this.#sources.get(name).description;
    byId("source-problem").hidden = true;
    this.keep(text);
    this.#onPick(text, choices);
  }

  #open(files) {
    if (!files.length) return;
    reporting(async () => {
      this.#add(FILE, (await requestIn(files)) ?? (await modelIn(files)));
      this.#pick(FILE);
    });
  }
}

async function reporting(work) {
  byId("open").disabled = true;
  try {
    await work();
  } catch (error) {
    if (!(error instanceof ServiceError || error instanceof DOMException)) throw error;
    fill(byId("source-problem"), error.message).hidden = false;
  } finally {
    byId("open").disabled = false;
  }
}

async function requestIn([file, ...others]) {
  if (others.length || !/\.json$/i.test(file.name)) return null;
  // The text area would drop carriage returns, and the text would then count as edited.
  const text = (await file.text()).replace(/\r\n?/g, "\n");
  const isGltf = /"asset"\s*:/.test(text);
  return isGltf ? null : { title: file.name, description: "A request of your own.", text };
}

async function modelIn(files) {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  const model = await (await call("v1/models", { method: "POST", body })).json();
  const { name } = files.find((file) => file.name.toLowerCase().endsWith(`.${model.format}`)) ?? files[0];
  // With no name, its faces are labelled "0:12", and a long file name does not swamp them.
  const mesh = { type: "model", id: model.id };
  const request = { scene: { objects: [{ mesh }] }, camera: { up: UP[model.up] } };
  const counts = `${model.vertices.toLocaleString("en")} vertices and ${model.faces.toLocaleString("en")} faces`;
  let description = `${counts}, now stored on the service.`;
  if (model.plates.length > 1) {
    mesh.plate = model.plates[0].number;
    description += ` It has ${model.plates.length} plates: change "plate" to see another.`;
  }
  if (!model.faces) request.pipeline = { point_size: "auto", shade_points: true };
  return { title: name, description, text: asJson(request) };
}

function watchDrops(onFiles) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragenter", (event) => (byId("drop").hidden = !hasFiles(event)));
  addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
  byId("drop").ondragleave = () => (byId("drop").hidden = true);
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("drop").hidden = true;
    onFiles([...event.dataTransfer.files]);
  });
}
