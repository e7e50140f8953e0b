// The bearer key, asked for when the service first wants one, and kept until the tab is closed.

import { byId } from "./dom.js";
import { recall, remember } from "./memory.js";

let key = recall("key") ?? "";
let asking = null;

export const currentKey = () => key;

/** Resolves to whether a key was given. Requests that are refused together share one question. */
export function askForKey({ refused }) {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    byId("key-button").hidden = false;
    byId("key-status").textContent = refused ? "That key was refused." : "It is kept until you close this tab.";
    dialog.returnValue = "";
    dialog.onclose = () => {
      const isGiven = dialog.returnValue === "use";
      if (isGiven) remember("key", (key = byId("key").value.trim()));
      byId("key").value = "";
      asking = null;
      resolve(isGiven);
    };
    dialog.showModal();
  });
  return asking;
}

export function offerKeyChange(onChange) {
  byId("key-button").hidden = !key;
  byId("key-button").onclick = async () => (await askForKey({ refused: false })) && onChange();
}
