// The last look before a profile or a firing starts.

import { command, explain, get, tell } from "./api.js";
import { byId, setText, show } from "./dom.js";
import * as format from "./format.js";
import { Preview } from "./preview.js";
import { afterDoubleTap } from "./question.js";
import { go, isShown } from "./screens.js";

const WARM_CELSIUS = 45;
const MOVED_CELSIUS = 5;

const preview = new Preview(byId("start-preview"), byId("start-details"));
let offer = null; // what to preview, and the line that starts it
let profile = null;
let latest = null;
let previewed = { key: "", celsius: 0 };
let isReady = false;

const isLater = () => byId("start-when").value === "later";
const controlledCelsius = () => (latest.status.load ?? latest.status).temperature ?? 0;
const previewKey = () => [offer.line, byId("join").checked, format.unit(), latest.reloads].join();

// Worked out here, since the Pi's clock or time zone may not be the user's.
function delayS() {
  if (!isLater() || !byId("start-at").value) return 0;
  const [hours, minutes] = byId("start-at").value.split(":").map(Number);
  const then = new Date();
  if (then.setHours(hours, minutes, 0, 0) <= Date.now()) {
    then.setDate(then.getDate() + 1);
    then.setHours(hours, minutes, 0, 0);
  }
  return Math.ceil((then - Date.now()) / 1000);
}

async function fetchPreview() {
  const key = previewKey();
  previewed = { key, celsius: controlledCelsius() };
  const query = new URLSearchParams({ ...offer.query, ...(byId("join").checked && { from_here: 1 }) });
  try {
    const fresh = await get(`profile?${query}`);
    if (key !== previewKey()) return false;
    profile = fresh;
    setText("start-name", profile.name);
    preview.show(profile);
    return true;
  } catch (error) {
    tell(explain(error), true);
    go("home");
    return false;
  }
}

export async function offerStart(query, line) {
  offer = { query, line };
  byId("start").reset();
  if (!(await fetchPreview())) return;
  isReady = false;
  tell("");
  go("start");
  render(latest);
  await afterDoubleTap();
  isReady = true;
  render(latest);
}

byId("start").addEventListener("input", () => render(latest));

byId("start").addEventListener("submit", async (event) => {
  event.preventDefault();
  const delay = isLater() ? `AFTER ${delayS()} s ` : "";
  isReady = false;
  render(latest);
  const started = await command(`${delay}${offer.line}${byId("join").checked ? " FROM HERE" : ""}`);
  isReady = true;
  if (!started) return;
  tell(delay ? `${profile.name} will start at ${format.timeOfDay(delayS())}. Off cancels it.` : `Started ${profile.name}.`);
  go("home");
  byId("mode").focus();
});

export function render(live) {
  latest = live;
  if (!isShown("start")) return;
  const celsius = controlledCelsius();
  if (previewKey() !== previewed.key || Math.abs(celsius - previewed.celsius) > MOVED_CELSIUS) fetchPreview();
  show("join-choice", celsius > WARM_CELSIUS || byId("join").checked);
  setText("fast-clock", live.speed === 1 ? "" : `The simulator runs at ${live.speed} times the real speed, so it will not keep to these times.`);
  show("start-later", isLater());
  byId("start-at").required = isLater();
  setText("confirm-start", isLater() ? "Start later" : "Start now");
  byId("confirm-start").disabled = !isReady || Boolean(profile.refusal);
  preview.showFigures(profile, delayS());
}
