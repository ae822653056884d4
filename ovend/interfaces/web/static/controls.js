// The target, heat, fan, tuning, alert and simulator controls.

import { command, watchOff } from "./api.js";
import { byId, setText, show } from "./dom.js";
import * as format from "./format.js";
import { TemperatureField } from "./temperature_field.js";

const KILN_CELSIUS = 600;

const setpoint = new TemperatureField("setpoint");
const tuneLimit = new TemperatureField("tune-limit");
let restingCelsius = null;

document.addEventListener("click", ({ target }) => {
  const { command: line, step } = target.closest("button")?.dataset ?? {};
  if (line) command(line);
  if (step) setpoint.nudge(Number(step));
});

byId("heat").addEventListener("submit", async (event) => {
  event.preventDefault();
  const offWasPressed = watchOff();
  if (!(await command(`SET ${setpoint.celsius}`))) return;
  setpoint.markEdited(false);
  if (event.submitter === byId("on") && !offWasPressed()) command("ON");
});

byId("tuning").addEventListener("submit", (event) => {
  event.preventDefault();
  command(`TUNE ${tuneLimit.celsius}`);
});

const ORIGINS = {
  learnt: "ovend has learnt this oven by using it",
  tuned: "This oven is tuned",
  entered: "This oven's figures were typed in",
};

function modelText({ model, law, ready }) {
  if (!model && ready && law === "mpc") return "ovend does not know this oven yet. It learns on the first run, so tuning is optional, except for reflow.";
  if (!model) return "Not tuned yet. Tuning heats the oven once, learns how it responds, then switches off.";
  const known = model.checked ? ` It is known up to ${format.temperature(model.checked[1], 0)}.` : "";
  return `${ORIGINS[model.origin]}.${known}`;
}

function alertsText({ alerts }) {
  if (!alerts) return "No alerts are set up, so only this page tells you of a fault. See alerts.urls in the config.";
  const waiting = alerts.waiting ? ` Waiting to be sent: ${alerts.waiting}.` : "";
  return alerts.error ? `Alerts are not getting through: ${alerts.error}${waiting}` : `Alerts are set up.${waiting}`;
}

// What the oven's owner needs first comes first. The nodes move, so that Tab follows the eye.
function arrange({ ready, limits }) {
  const starts = limits.max_setpoint >= KILN_CELSIUS ? ["cone-firing", "profiles", "heat"] : ["heat", "profiles", "cone-firing"];
  const order = [...(ready ? [] : ["tuning"]), ...starts, "simulator", ...(ready ? ["tuning"] : []), "upkeep"];
  if (order.some((id, at) => byId("controls").children[at].id !== id)) byId("controls").append(...order.map(byId));
}

function renderSimulator({ simulated }) {
  show("simulator", simulated);
  show("fault-repair", simulated?.length);
  if (!simulated) return;
  const open = simulated.includes("door_open");
  setText("sim-door", open ? "Close the door" : "Open the door");
  byId("sim-door").dataset.command = open ? "SIM door_closed" : "SIM door_open";
}

export function render({ status }) {
  const busy = status.mode === "profile" || status.mode === "tuning";
  // During a profile the status has its moving target, not the one that these fields set.
  if (!status.profile || restingCelsius == null) restingCelsius = status.setpoint;
  for (const field of [setpoint, tuneLimit]) field.follow(restingCelsius, status.limits);
  for (const control of byId("heat").querySelectorAll(".row > *")) control.disabled = busy;
  for (const id of ["on", "tune", "fire"]) byId(id).disabled = busy || Boolean(status.fault);
  arrange(status);
  show("untuned", !status.ready && !busy);
  show("fan", status.simulated || "fan" in status.panel);
  for (const button of byId("fan").querySelectorAll("button")) {
    const pressed = button.dataset.command === `FAN ${status.fan_mode.toUpperCase()}`;
    button.setAttribute("aria-pressed", pressed);
  }
  show("kiln-tuning", status.limits.max_setpoint >= KILN_CELSIUS);
  setText("model", modelText(status));
  setText("alerts", alertsText(status));
  byId("test-alert").disabled = !status.alerts;
  renderSimulator(status);
}
