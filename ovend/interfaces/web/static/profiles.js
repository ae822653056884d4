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
    setList("profile-refusal", profile.refusal ? [`It cannot run here: ${profile.refusal}`] : []);
    setText("profile-description", profile.description);
    const about = isLengthKnown(profile) ? "About" : "At least";
    setText("profile-summary", `${about} ${format.duration(profile.duration_s)}, up to ${peak}`);
    setList("segments", profile.segments);
    drawCourse(chart, profile);
  } catch (error) {
    setList("profile-refusal", []);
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

// Those that are too hot can still be chosen, to be read, edited or copied.
function options(names, tooHot) {
  const option = (name) => new Option(name, name);
  const group = element("optgroup", { label: "Too hot for this oven" }, ...tooHot.map(option));
  return [...names.filter((name) => !tooHot.includes(name)).map(option), ...(tooHot.length ? [group] : [])];
}

export function render(live) {
  const { status, epoch, reloads, profile_problems: problems, broken_profiles: broken, too_hot_profiles: tooHot } = live;
  const names = status.profiles;
  show("no-profiles", !names.length);
  show("profile-choice", names.length);
  for (const id of ["edit-profile", "copy-profile"]) byId(id).disabled = !names.length;
  renderProblems(broken, problems);
  const listing = JSON.stringify([names, tooHot]);
  if (listed !== listing) {
    listed = listing;
    selector.replaceChildren(...options(names, tooHot.filter((name) => names.includes(name))));
    selected = null;
  }
  if (selected !== status.selected_profile) {
    selected = status.selected_profile;
    if (names.includes(selected)) selector.value = selected;
  }
  const busy = status.mode === "profile" || status.mode === "tuning";
  byId("run").disabled = busy || Boolean(status.fault) || tooHot.includes(selector.value);
  // A profile starts from the oven's temperature, so its preview changes with that.
  const key = [selector.value, listing, epoch, reloads, format.unit(), status.model?.K].join("/");
  const celsius = status.temperature ?? previewed.celsius;
  const moved = !status.run && Math.abs(celsius - previewed.celsius) > START_MOVED_CELSIUS;
  if (names.length && (key !== previewed.key || moved)) {
    previewed = { key, celsius };
    preview(key);
  }
}
