// The menus above the picture. Each shows and sets one field of the request; its first choice is the default.

import { byId } from "../dom.js";

export class Options {
  #menus = [...document.querySelectorAll("select[data-field]")];

  constructor(editor) {
    for (const menu of this.#menus) menu.onchange = () => editor.setField(menu.dataset.field.split("/"), menu.value);
  }

  /** `ids` are those of the menus that matter to the view. */
  show(request, ids) {
    byId("options").hidden = !ids.length;
    for (const menu of this.#menus) {
      const [section, field] = menu.dataset.field.split("/");
      menu.parentElement.hidden = !ids.includes(menu.id);
      menu.disabled = request === null;
      if (request) menu.value = String(request[section]?.[field] ?? menu.options[0].value).toLowerCase();
    }
  }
}
