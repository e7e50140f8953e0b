// The menus above the picture. Each shows and sets one field of the request; its first choice is the default.

export class Options {
  #menus = [...document.querySelectorAll("select[data-field]")];

  constructor(editor) {
    for (const menu of this.#menus) menu.onchange = () => editor.setField(menu.dataset.field.split("/"), menu.value);
  }

  show(request) {
    for (const menu of this.#menus) {
      const [section, field] = menu.dataset.field.split("/");
      menu.disabled = request === null;
      if (request) menu.value = String(request[section]?.[field] ?? menu.options[0].value).toLowerCase();
    }
  }
}
