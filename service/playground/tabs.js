// The row of views: the stages in their order, and then the other topics.

import { byId, fill, html, placeAfterKey } from "./dom.js";

export class Tabs {
  #views;
  #usual;
  #buttons;

  constructor(stages, topics, usual, onChoose) {
    const views = (this.#views = [...stages, ...topics]);
    const choose = (view) => {
      this.mark(view);
      onChoose(view);
    };
    const button = (view) =>
      html("button", { role: "tab", id: `tab-${view.name}`, "aria-controls": "stage", onclick: () => choose(view) }, view.tab);
    this.#usual = usual;
    this.#buttons = views.map(button);
    const groups = [this.#buttons.slice(0, stages.length), this.#buttons.slice(stages.length)];
    fill(byId("tabs"), groups.map((group) => html("div", { role: "none" }, group))).onkeydown = (event) => {
      const place = placeAfterKey(event.key, views.indexOf(this.current), views.length);
      if (place === undefined) return;
      event.preventDefault();
      this.#buttons[place].focus();
      choose(views[place]);
    };
    this.mark(usual);
  }

  named(name) {
    return this.#views.find((view) => view.name === name) ?? this.#usual;
  }

  mark(view) {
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
