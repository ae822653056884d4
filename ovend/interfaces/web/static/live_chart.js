// The live chart: what has been, and what lies ahead.

import { Chart, clip, seriesOf } from "./chart.js";
import { byId } from "./dom.js";

const SHORTEST_PAST_S = 120;
const IDLE_PAST_S = 1800;

const chart = new Chart(byId("live-chart"), "Temperature, target, forecast and power over time");
let span = "run";
let latest = null;

for (const button of byId("ranges").children) {
  button.addEventListener("click", () => {
    span = button.dataset.span;
    for (const each of byId("ranges").children) each.setAttribute("aria-pressed", each === button);
    if (latest) render(latest);
  });
}

export function render(live) {
  latest = live;
  const { status, history, outlook } = live;
  const ageS = status.time_s - outlook.time_s;
  // An outlook from before this run began describes another.
  const current = status.run && ageS <= status.run.elapsed_s + 1;
  const [target, forecast] = [outlook.target, outlook.forecast].map((points) =>
    current && points.at(-1)?.[0] > ageS
      ? clip(points, ageS, points.at(-1)[0]).map(([time, celsius]) => [time - ageS, celsius])
      : [],
  );
  const series = seriesOf(history, status.time_s);
  const recordedS = history.length ? status.time_s - history[0][0] : 0;
  const runS = status.run ? status.run.elapsed_s * 1.1 : status.still_hot ? recordedS : IDLE_PAST_S;
  const pastS = Math.max(Math.min(span === "run" ? runS : Number(span), recordedS), SHORTEST_PAST_S);
  const knownAheadS = Math.max(target.at(-1)?.[0] ?? 0, forecast.at(-1)?.[0] ?? 0);
  // A run's view shows all of a profile, and the arrival at a fixed target.
  const wantedS = status.profile ? knownAheadS : (status.time_to_target_s ?? 0) * 1.2;
  const aheadS = Math.min(knownAheadS, Math.max(pastS / 3, span === "run" ? wantedS : 0));
  series.temperature.push([0, status.temperature]);
  series.power.push([0, status.power]);
  chart.draw({ ...series, target: [...series.target, ...target], forecast }, -pastS, aheadS, true);
}
