// Taking things away: the page as a link, the request as a program, and the view as a file.

import { addressOf, post } from "../api.js";
import { byId, html } from "../dom.js";
import { currentKey } from "../key.js";
import { linkTo } from "../link.js";
import { asCurl, asPythonProgram, fileName } from "./snippets.js";

/** `current` gives the view's calls. They are null, and the editor says why, while the request is not JSON. */
export function offerExports(current, onError) {
  const withCall = (name, action) => () => {
    const calls = current();
    if (calls) action(calls[name]).catch(onError);
  };
  const program = (language, write) => (call) =>
    copy(`The request in ${language}`, write({ ...call, base: new URL(".", location).href, needsKey: Boolean(currentKey()) }));
  byId("as-curl").onclick = withCall("answer", program("curl", asCurl));
  byId("as-python").onclick = withCall("answer", program("Python", asPythonProgram));
  byId("download").onclick = withCall("answer", download);
  for (const button of document.querySelectorAll("[data-save]")) button.onclick = withCall(button.dataset.save, download);
}

export function offerLink(state) {
  byId("share").onclick = async () => {
    const [title, link] = ["A link to what you see", await linkTo(state())];
    if (link) copy(title, link, { isShort: true });
    else open(title, "", { isShort: true }).textContent = "This request is over 1 MiB, which is too long for a link.";
  };
}

export async function download(call) {
  const href = URL.createObjectURL(await (await post(addressOf(call), call.request)).blob());
  html("a", { href, download: fileName(call) }).click();
  // The browser reads it some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Returns the line for its status. */
function open(title, text, { isShort = false }) {
  const area = Object.assign(byId("snippet"), { value: text, wrap: isShort ? "soft" : "off" });
  byId("snippet-title").textContent = title;
  byId("snippet-dialog").showModal();
  area.setSelectionRange(0, 0);
  area.scrollTo(0, 0);
  return Object.assign(byId("snippet-status"), { textContent: "" });
}

async function copy(title, text, layout = {}) {
  const status = open(title, text, layout);
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Over plain HTTP there is no clipboard API, except on localhost.
    byId("snippet").select();
    isCopied = document.execCommand("copy");
  }
  status.textContent = isCopied ? "Copied to the clipboard." : "Selected, for you to copy.";
}
