// The address's fragment, which always says what the page shows: #example=floor-plan&tab=bsp&step=3.
// An edited request goes in `request`, packed as the API's links are. A fragment is never sent to a server.

const MOST_BYTES = 2 ** 20;
const MOST_DEGREES = { azimuth: 360, elevation: 90 };
// Browsers ignore a page that changes its address many times a second, or throw.
const [PAUSE_MS, RETRY_MS] = [60, 1000];

export class LinkError extends Error {}

/** {example, text, tab, choices}; what the address leaves out is undefined. */
export async function readLink() {
  const fragment = location.hash.slice(1);
  const { example, request, tab, ...rest } = Object.fromEntries(
    new URLSearchParams(fragment.includes("=") ? fragment : { tab: fragment }),
  );
  const choices = Object.fromEntries(
    Object.entries(rest).map(([name, value]) => [name, Number.isFinite(+value) ? +value : value]),
  );
  for (const [name, most] of Object.entries(MOST_DEGREES)) if (!(Math.abs(choices[name]) <= most)) delete choices[name];
  return { example, text: request === undefined ? undefined : await unpacked(request), tab, choices };
}

/** The address for a state such as `readLink` gives. Null if the request is too long for one. */
export async function linkTo({ example, text, tab, choices }) {
  const bytes = new TextEncoder().encode(text);
  if (bytes.length > MOST_BYTES) return null;
  const fields = { example, tab, ...choices, request: text === undefined ? undefined : await packed(bytes) };
  return new URL(`#${new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined))}`, location)
    .href;
}

let waiting = null;
let isWriting = false;

/** Of the states that come in quick succession, the last is written. */
export async function writeLink(state) {
  waiting = state;
  if (isWriting) return;
  isWriting = true;
  while (waiting) {
    const [next, before] = [waiting, location.href];
    waiting = null;
    const address = (await linkTo(next)) ?? `#${next.tab}`;
    let pause = PAUSE_MS;
    try {
      // Unless the user has gone to another link meanwhile.
      if (location.href === before) history.replaceState(null, "", address);
    } catch {
      [waiting, pause] = [waiting ?? next, RETRY_MS];
    }
    await new Promise((resume) => setTimeout(resume, pause));
  }
  isWriting = false;
}

async function packed(bytes) {
  const deflated = await new Response(
    new Blob([bytes]).stream().pipeThrough(new CompressionStream("deflate")),
  ).arrayBuffer();
  const letters = btoa(Array.from(new Uint8Array(deflated), (byte) => String.fromCharCode(byte)).join(""));
  return letters.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function unpacked(letters) {
  let size = 0;
  const bounded = new TransformStream({
    transform: (piece, out) => ((size += piece.length) > MOST_BYTES ? out.error() : out.enqueue(piece)),
  });
  try {
    const bytes = Uint8Array.from(atob(letters.replaceAll("-", "+").replaceAll("_", "/")), (letter) =>
      letter.charCodeAt(0),
    );
    return await new Response(
      new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded),
    ).text();
  } catch {
    throw new LinkError(
      size > MOST_BYTES ? "The request in this link is over 1 MiB." : "This link is damaged, or was cut short.",
    );
  }
}
