// Changing a profile while it runs.

import { command } from "./api.js";
import { byId } from "./dom.js";
import { afterDoubleTap, ask } from "./question.js";
import { TemperatureField } from "./temperature_field.js";

const stepTarget = new TemperatureField("step-target");
let running = null;

byId("skip").addEventListener("click", async () => {
  const { segment, segment_index: index, segments } = running;
  const ends = index === segments ? " That ends the run." : "";
  // With its number, so that a step that has begun since is not skipped in its place.
  if (await ask(`Skip the rest of step ${index}: ${segment}?${ends}`, "Skip this step")) command(`SKIP ${index}`);
});

byId("add-time").addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.currentTarget;
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  await Promise.all([command(`ADD ${byId("added-minutes").valueAsNumber} min`), afterDoubleTap()]);
  form.ariaBusy = null;
});

byId("change-target").addEventListener("submit", async (event) => {
  event.preventDefault();
  if (await command(`TARGET ${stepTarget.celsius}`)) stepTarget.markEdited(false);
});

export function render({ status }) {
  // A figure typed for one step must not be sent for the next.
  if (status.profile?.segment_index !== running?.segment_index) stepTarget.markEdited(false);
  running = status.profile;
  if (running) stepTarget.follow(running.segment_target, status.limits);
}
