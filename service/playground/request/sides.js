// Two-sided faces, which culling spares.

import { html } from "../dom.js";
import { objectsOf } from "./objects.js";

const isModel = ({ mesh }, { meshes }) => /^model$/i.test((typeof mesh === "string" ? meshes[mesh] : mesh)?.type);

/** Whether the request leaves it to a model file to say if its faces are two-sided. */
export const leavesSidesToFile = (request) =>
  objectsOf(request).some(({ item }) => isModel(item, request.scene) && typeof item.material?.double_sided !== "boolean");

/** A button that clears each `double_sided` that is true, or that a model file may be filling in. False if there is none. */
export function oneSidedSwitch(request, editor) {
  const objects = objectsOf(request).filter(({ item }) => item.material?.double_sided ?? isModel(item, request.scene));
  const onclick = () => objects.forEach(({ path }) => editor.setField([...path, "material", "double_sided"], false));
  return objects.length > 0 && html("button", { onclick }, "Make them one-sided");
}
