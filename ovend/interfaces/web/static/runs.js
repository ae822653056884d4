// Past runs, each of which opens to its report.

import { explain, get } from "./api.js";
import { byId, element, setText, show } from "./dom.js";
import * as format from "./format.js";
import { Report } from "./report.js";

const KINDS = { heat: "Heating", manual: "Manual power", tuning: "Tuning", fault: "The minutes before a fault" };
const PAGE = 5;
const LOG_WRITTEN_MS = 1500;
const REFRESH_MS = 30000;
const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

let count = PAGE;
let items = new Map(); // by what a row shows, so that an open one stays open
let lastChange = "";
let lastUnit = format.unit();
let refreshedMs = 0;

byId("more-runs").addEventListener("click", () => {
  count += 4 * PAGE;
  refresh();
});

function title({ number, kind, name }) {
  return (kind === "profile" && name) || KINDS[kind] || `Run ${number}`;
}

function makeItem(run) {
  const report = new Report(run);
  const summary = element(
    "summary",
    {},
    element("strong", {}, title(run)),
    element("span", {}, run.kind === "fault" ? "" : run.outcome),
    element("span", {}, Date.parse(run.started) ? WHEN.format(new Date(run.started)) : ""),
    element("span", {}, run.outcome === "running" ? "" : format.duration(run.duration_s)),
  );
  const details = element("details", {}, summary, report.node);
  details.addEventListener("toggle", () => details.open && report.load());
  return { node: element("li", {}, details), refresh: () => details.open && report.load() };
}

async function refresh() {
  refreshedMs = performance.now();
  try {
    const { runs, more } = await get(`runs?count=${count}`);
    const keys = runs.map((run) => `${run.number}/${run.outcome}`);
    if (keys.join() !== [...items.keys()].join()) {
      items = new Map(runs.map((run, i) => [keys[i], items.get(keys[i]) ?? makeItem(run)]));
      byId("run-list").replaceChildren(...[...items.values()].map(({ node }) => node));
    }
    setText("runs-note", runs.length ? "" : "None yet. Each run is recorded here.");
    show("more-runs", more);
  } catch (error) {
    setText("runs-note", explain(error));
  }
}

export function render({ status, epoch }) {
  const change = JSON.stringify([epoch, status.run?.kind, status.run?.name, status.last_run]);
  if (change !== lastChange) setTimeout(refresh, LOG_WRITTEN_MS);
  if (change !== lastChange || performance.now() - refreshedMs > REFRESH_MS) refresh();
  if (lastUnit !== format.unit()) for (const item of items.values()) item.refresh();
  [lastChange, lastUnit] = [change, format.unit()];
}
