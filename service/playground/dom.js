// Building elements. A string always becomes a text node, so no name from a request is ever read as markup.

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    // The page's content security policy allows styles only when they are set this way.
    else if (name === "style") for (const entry of Object.entries(value)) element.style.setProperty(...entry);
    else if (value !== null) element.setAttribute(name, value);
  }
  return fill(element, children);
}

/** Replace an element's children. Lists are flattened, and null and false left out. */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) if (child !== null && child !== false) element.append(child);
  return element;
}

/** An image that is ready to show, so that it replaces another without a blink. Its address is the caller's to revoke. */
export async function decoded(blob, alt, signal) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(blob), alt, draggable: false });
  await image.decode();
  if (signal.aborted) URL.revokeObjectURL(image.src);
  signal.throwIfAborted();
  return image;
}

/** Where a key moves to among `count` things in a row or a column; undefined for any other key. */
export function placeAfterKey(key, place, count) {
  const places = { ArrowLeft: place - 1, ArrowUp: place - 1, ArrowRight: place + 1, ArrowDown: place + 1 };
  const next = { ...places, Home: 0, End: count - 1 }[key];
  return next === undefined ? undefined : Math.min(Math.max(next, 0), count - 1);
}
