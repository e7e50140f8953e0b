// The objects of a valid request, in the order of their numbers.

/** Each is {name, item, path}. One with no name is called by its number. */
export function objectsOf(request) {
  const found = [];
  const visit = (items, path) =>
    items?.forEach((item, index) => {
      found.push({ name: item.name ?? `object ${found.length}`, item, path: [...path, String(index)] });
      visit(item.children, [...path, String(index), "children"]);
    });
  visit(request.scene.objects, ["scene", "objects"]);
  return found;
}

/** As the service labels it: "house:3", or "0:3" if its object has no name. */
export const faceName = (objects, { object, face }) => `${objects[object].item.name ?? object}:${face}`;
