// Taking things away: the request as a program, and the answer as a file.

import { post } from "../api.js";
import { byId, html } from "../dom.js";
import { currentKey } from "../key.js";
import { asCurl, asPythonProgram, fileName } from "./snippets.js";

/** `current` gives {route, request}. The request is null, and the editor says why, while it is not JSON. */
export function offerExports(current, onError) {
  const withRequest = (action) => () => {
    const call = current();
    if (call.request) action(call).catch(onError);
  };
  byId("as-curl").onclick = withRequest((call) => copy("curl", asCurl, call));
  byId("as-python").onclick = withRequest((call) => copy("Python", asPythonProgram, call));
  byId("download").onclick = withRequest(download);
}

async function copy(language, write, call) {
  const area = byId("snippet");
  area.value = write({ ...call, base: new URL(".", location).href, needsKey: Boolean(currentKey()) });
  byId("snippet-title").textContent = `The request in ${language}`;
  byId("snippet-status").textContent = "";
  byId("snippet-dialog").showModal();
  area.setSelectionRange(0, 0);
  area.scrollTo(0, 0);
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(area.value);
  } catch {
    // Over plain HTTP there is no clipboard API, except on localhost.
    area.select();
    isCopied = document.execCommand("copy");
  }
  byId("snippet-status").textContent = isCopied ? "Copied to the clipboard." : "Selected, for you to copy.";
}

async function download({ route, request }) {
  const href = URL.createObjectURL(await (await post(route, request)).blob());
  html("a", { href, download: fileName(route, request) }).click();
  // The browser reads it some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
