// Choosing a profile, with a preview.

import { command, explain, get } from "./api.js";
import { Chart } from "./chart.js";
import { byId, element, setList, setText, show } from "./dom.js";
import * as editor from "./editor.js";
import * as format from "./format.js";
import { drawCourse, isLengthKnown } from "./preview.js";
import { offerStart } from "./start.js";

const START_MOVED_CELSIUS = 5;
const RETRY_MS = 5000;

const selector = byId("profile");
const chart = new Chart(byId("profile-chart"), "The profile's target over time");
let listed = "";
let problemsListed = "";
let selected = null;
let previewed = { key: "", celsius: 0 };

selector.addEventListener("change", () => command(`SELECT ${selector.value}`));
byId("run").addEventListener("click", () => offerStart({ name: selector.value }, `RUN ${selector.value}`));
byId("new-profile").addEventListener("click", () => editor.create());
byId("edit-profile").addEventListener("click", () => editor.open(selector.value));
byId("copy-profile").addEventListener("click", () => editor.open(selector.value, { asCopy: true }));

async function preview(key) {
  try {
    const profile = await get(`profile?name=${encodeURIComponent(selector.value)}`);
    if (key !== previewed.key) return;
    const peak = format.temperature(profile.peak, 0);
    setText("profile-description", profile.description);
    const about = isLengthKnown(profile) ? "About" : "At least";
    setText("profile-summary", `${about} ${format.duration(profile.duration_s)}, up to ${peak}`);
    setList("segments", profile.segments);
    drawCourse(chart, profile);
  } catch (error) {
    setText("profile-description", explain(error));
    setTimeout(() => (previewed.key = ""), RETRY_MS);
  }
}

function renderProblems(names, problems) {
  if (problemsListed === problems.join()) return;
  problemsListed = problems.join();
  const mend = (name) => element("button", { onclick: () => editor.open(name) }, `Mend ${name}`);
  byId("profile-problems").replaceChildren(...names.map((name, at) => element("li", {}, problems[at], mend(name))));
}

export function render({ status, epoch, reloads, profile_problems: problems, broken_profiles: broken }) {
  const names = status.profiles;
  show("no-profiles", !names.length);
  show("profile-choice", names.length);
  for (const id of ["edit-profile", "copy-profile"]) byId(id).disabled = !names.length;
  renderProblems(broken, problems);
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
  const key = [selector.value, epoch, reloads, format.unit(), status.model?.K].join("/");
  const celsius = status.temperature ?? previewed.celsius;
  const moved = !status.run && Math.abs(celsius - previewed.celsius) > START_MOVED_CELSIUS;
  if (names.length && (key !== previewed.key || moved)) {
    previewed = { key, celsius };
    preview(key);
  }
}
