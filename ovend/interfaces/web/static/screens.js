// Which screen is on show. A phone's back gesture leads home.

import { byId } from "./dom.js";

let current = "home";
let opener = null;

export const isShown = (id) => current === id;

function reveal(id) {
  if (current === "home") opener = document.activeElement;
  current = id;
  for (const screen of document.querySelectorAll(".screen")) screen.hidden = screen.id !== id;
  scrollTo(0, 0);
  (id === "home" ? opener : byId(id).querySelector("[tabindex]"))?.focus();
}

export function go(id) {
  if (id === current) return;
  // Every other screen shares one entry in the history.
  if (!history.state) history.pushState("away", "");
  reveal(id);
}

addEventListener("popstate", () => current !== "home" && reveal("home"));

document.addEventListener("click", ({ target }) => {
  const id = target.closest("button")?.dataset.screen;
  if (id) go(id);
});
