// Choosing a profile, with a preview.

import { command, explain, get } from "./api.js";
import { Chart } from "./chart.js";
import { byId, setList, setText, show } from "./dom.js";
import * as format from "./format.js";

const START_MOVED_CELSIUS = 5;
const RETRY_MS = 5000;

const selector = byId("profile");
const chart = new Chart(byId("profile-chart"), "The profile's target over time");
let listed = "";
let selected = null;
let previewed = { key: "", celsius: 0 };

selector.addEventListener("change", () => command(`SELECT ${selector.value}`));
byId("run").addEventListener("click", () => command(`RUN ${selector.value}`));

async function preview(key) {
  try {
    const profile = await get(`profile?name=${encodeURIComponent(selector.value)}`);
    if (key !== previewed.key) return;
    const peak = format.temperature(profile.peak, 0);
    setText("profile-description", profile.description);
    const about = profile.cooling_is_known ? "About" : "At least";
    setText("profile-summary", `${about} ${format.duration(profile.duration_s)}, up to ${peak}`);
    setList("segments", profile.segments.map(format.segment));
    chart.draw({ target: profile.waypoints }, 0, profile.waypoints.at(-1)[0]);
  } catch (error) {
    setText("profile-description", explain(error));
    setTimeout(() => (previewed.key = ""), RETRY_MS);
  }
}

export function render({ status, epoch, reloads, profile_problems: problems }) {
  const names = status.profiles;
  show("no-profiles", !names.length);
  show("profile-choice", names.length);
  setList("profile-problems", problems);
  if (listed !== names.join("/")) {
    listed = names.join("/");
    selector.replaceChildren(...names.map((name) => new Option(name, name)));
    selected = null;
  }
  if (selected !== status.selected_profile) {
    selected = status.selected_profile;
    if (names.includes(selected)) selector.value = selected;
  }
  // A profile starts from the oven's temperature, so its preview changes with that.
  const key = [selector.value, epoch, reloads, format.unit()].join("/");
  const celsius = status.temperature ?? previewed.celsius;
  const moved = !status.run && Math.abs(celsius - previewed.celsius) > START_MOVED_CELSIUS;
  if (names.length && (key !== previewed.key || moved)) {
    previewed = { key, celsius };
    preview(key);
  }
}
