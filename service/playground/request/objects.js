// The objects of a valid request, in the order of their numbers.

const PLAIN = "#9aa5b8";

/** Each is {name, color}. One with no name is called by its number. */
export function objectsOf(request) {
  const found = [];
  const visit = (items, inherited) => {
    for (const item of items ?? []) {
      const color = item.material?.color ?? inherited;
      found.push({ name: item.name ?? `object ${found.length}`, color });
      visit(item.children, color);
    }
  };
  visit(request.scene.objects, PLAIN);
  return found;
}

export const faceName = (objects, { object, face }) => `${objects[object].name}:${face}`;
