// "What to do", from the manual, under a fault or a warning.

import { explain, get } from "./api.js";
import { byId, element, show } from "./dom.js";

const entries = {};

function warningEntry({ warning_reason: reason, last_run: last, mode }) {
  if (reason && reason !== "heater_worn") return reason;
  if (mode === "off" && last?.outcome === "failed") return "A run failed";
  if (mode === "off" && last?.outcome === "interrupted") return "A run was interrupted";
  return reason;
}

async function fill(id) {
  const name = entries[id];
  const place = byId(id).lastElementChild;
  if (!byId(id).open) return;
  try {
    const { meaning, causes } = await get(`advice?${new URLSearchParams({ name })}`);
    const list = element("ol", {}, ...causes.map((text) => element("li", {}, text)));
    if (name === entries[id]) place.replaceChildren(element("p", {}, meaning), list);
  } catch (error) {
    place.replaceChildren(explain(error));
  }
}

for (const id of ["fault-advice", "warning-advice"]) byId(id).addEventListener("toggle", () => fill(id));

export function render({ status }) {
  for (const [id, name] of [["fault-advice", status.fault], ["warning-advice", warningEntry(status)]]) {
    if (name === entries[id]) continue;
    entries[id] = name;
    show(id, name);
    byId(id).lastElementChild.replaceChildren();
    if (name) fill(id);
  }
}
