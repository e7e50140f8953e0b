// What the views of stages share: the answers about a scene, put into the shapes that diagrams want.

import { ask } from "../api.js";
import { objectsOf } from "../request/objects.js";
import { frustumInWorld } from "../space/frustum.js";
import { besideCamera } from "./diagram.js";

export const cornersOf = (item, face) => item.faces[face]?.map((vertex) => item.vertices[vertex]) ?? null;

export const polygonsOf = (item) => item.faces.map((_, face) => cornersOf(item, face));

/** The scene in world space, its camera, and a place from which to see both; then the answers of `routes`. */
export async function worldOf(request, routes, signal) {
  const all = ["v1/stages/world-space", "v1/stages/matrices", ...routes];
  const [world, matrices, ...answers] = await Promise.all(all.map((route) => ask(route, request, signal)));
  const frustum = frustumInWorld(request, matrices);
  const vertices = world.objects.flatMap((item) => item.vertices);
  const stance = besideCamera(request, matrices, [...vertices, ...frustum.near, ...(frustum.eye ? [frustum.eye] : [])]);
  return [{ world, matrices, frustum, vertices, stance, objects: objectsOf(request) }, ...answers];
}
