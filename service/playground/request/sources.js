// Where a request comes from: an example, or a file. Each keeps its edits when another is picked.

import { call, ServiceError } from "../api.js";
import { byId, fill, html } from "../dom.js";
import { recall, remember } from "../memory.js";
import { asJson } from "./json-text.js";

const FILE = "file";
const UP = { y: [0, 1, 0], z: [0, 0, 1] };

export class Sources {
  #menu = byId("example");
  /** By name: {title, description, text}. */
  #sources = new Map();
  #kept = recall("sources") ?? { chosen: null, edits: {}, file: null };
  #onPick;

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

  load() {
    return reporting(async () => {
      const { examples } = await (await call("v1/examples")).json();
      for (const { name, request, ...about } of examples) this.#sources.set(name, { ...about, text: asJson(request) });
      if (this.#kept.file) this.#sources.set(FILE, this.#kept.file);
      this.#pick(this.#sources.has(this.#kept.chosen) ? this.#kept.chosen : examples[0].name);
    });
  }

  /** Note the text that the chosen source has been edited to. */
  keep(text) {
    const { chosen, edits } = this.#kept;
    if (text === this.#sources.get(chosen)?.text) delete edits[chosen];
    else edits[chosen] = text;
    byId("revert").hidden = !(chosen in edits);
    remember("sources", this.#kept);
  }

  #pick(name) {
    const text = this.#kept.edits[name] ?? this.#sources.get(name).text;
    if (this.#menu.options[this.#sources.size - 1]?.text !== [...this.#sources.values()].at(-1).title) {
      fill(this.#menu, [...this.#sources].map(([value, { title }]) => html("option", { value }, title)));
    }
    this.#menu.value = this.#kept.chosen = name;
    byId("description").textContent = this.#sources.get(name).description;
    byId("source-problem").hidden = true;
    this.keep(text);
    this.#onPick(text);
  }

  #open(files) {
    if (!files.length) return;
    reporting(async () => {
      this.#kept.file = (await requestIn(files)) ?? (await modelIn(files));
      delete this.#kept.edits[FILE];
      this.#sources.set(FILE, this.#kept.file);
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
  const request = { scene: { objects: [{ name, mesh: { type: "model", id: model.id } }] }, camera: { up: UP[model.up] } };
  const counts = `${model.vertices.toLocaleString("en")} vertices and ${model.faces.toLocaleString("en")} faces`;
  return { title: name, description: `${counts}, now stored on the service.`, text: asJson(request) };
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
