// The row of views. The address's fragment names the one that shows, so that it can be linked to.

import { byId, fill, html, placeAfterKey } from "./dom.js";

export class Tabs {
  #views;
  #buttons;

  constructor(views, usual, onChange) {
    const named = () => views.find((view) => `#${view.name}` === location.hash) ?? usual;
    const choose = (view) => {
      history.replaceState(null, "", `#${view.name}`);
      this.#mark(view);
      onChange();
    };
    this.#views = views;
    this.#buttons = views.map((view) =>
      html("button", { role: "tab", id: `tab-${view.name}`, "aria-controls": "stage", onclick: () => choose(view) }, view.tab),
    );
    fill(byId("tabs"), this.#buttons).onkeydown = (event) => {
      const place = placeAfterKey(event.key, views.indexOf(this.current), views.length);
      if (place === undefined) return;
      event.preventDefault();
      this.#buttons[place].focus();
      choose(views[place]);
    };
    addEventListener("hashchange", () => choose(named()));
    this.#mark(named());
  }

  #mark(view) {
    this.current = view;
    this.#buttons.forEach((button, place) => {
      button.ariaSelected = String(this.#views[place] === view);
      button.tabIndex = this.#views[place] === view ? 0 : -1;
    });
    byId("stage").setAttribute("aria-labelledby", `tab-${view.name}`);
    byId("stage").dataset.view = view.name;
    byId("view-title").textContent = view.title;
    byId("view-caption").textContent = view.caption;
  }
}
