// The target, heat, fan, tuning and simulator controls.

import { command, tell } from "./api.js";
import { byId, setText, show } from "./dom.js";
import * as format from "./format.js";

// Follows the oven's value until the user changes it.
class TemperatureField {
  #unit = format.unit();

  constructor(id) {
    this.input = byId(id);
    this.input.addEventListener("input", () => this.markEdited(true));
  }

  get celsius() {
    return format.rounded(format.toCelsius(this.input.valueAsNumber), 2);
  }

  markEdited(edited) {
    this.input.classList.toggle("edited", edited);
  }

  nudge(degrees) {
    const { valueAsNumber, min, max } = this.input;
    const next = format.rounded((valueAsNumber || 0) + degrees, 1);
    this.input.value = Math.min(Math.max(next, min), max);
    this.markEdited(true);
  }

  follow(celsius, limits) {
    const shown = (value, digits) => String(format.rounded(format.toShown(value), digits));
    // A number typed in one unit must never be sent in the other.
    if (this.#unit !== format.unit()) this.markEdited(false);
    this.#unit = format.unit();
    this.input.min = shown(limits.min_setpoint, 2);
    this.input.max = shown(limits.max_setpoint, 2);
    const text = shown(Math.min(Math.max(celsius, limits.min_setpoint), limits.max_setpoint), 1);
    if (!this.input.classList.contains("edited") && this.input.value !== text) this.input.value = text;
  }
}

const setpoint = new TemperatureField("setpoint");
const tuneLimit = new TemperatureField("tune-limit");
let offPresses = 0;
let restingCelsius = null;
let isNew = false;

document.addEventListener("click", ({ target }) => {
  const { command: line, step } = target.closest("button")?.dataset ?? {};
  if (line === "OFF") offPresses++;
  if (line) command(line);
  if (step) setpoint.nudge(Number(step));
});

byId("heat").addEventListener("submit", async (event) => {
  event.preventDefault();
  const { celsius } = setpoint;
  const offPressesBefore = offPresses;
  if (!(await command(`SET ${celsius}`))) return;
  setpoint.markEdited(false);
  // On a slow link, Off may have been pressed since.
  if (offPresses !== offPressesBefore) return;
  const target = format.temperature(celsius);
  const firstHeatNote = isNew ? " This oven is new, so ovend starts gently and learns it on the way." : "";
  if (event.submitter !== byId("on")) tell(`The target is ${target}.`);
  else if (await command("ON")) tell(`Heating to ${target}.${firstHeatNote}`);
});

byId("tuning").addEventListener("submit", (event) => {
  event.preventDefault();
  command(`TUNE ${tuneLimit.celsius}`);
});

const ORIGINS = { learnt: "Learnt", tuned: "Tuned", entered: "Entered" };

function modelText({ model, law, ready }) {
  if (!model && ready && law === "mpc") return "No model yet. The first run learns one, so tuning is optional.";
  if (!model) return "Not tuned yet. Tuning heats the oven once, learns how it responds, then switches off.";
  const facts = [`dead time ${format.duration(model.theta)}`];
  if (model.tau) facts.push(`time constant ${format.duration(model.tau)}`);
  return `${ORIGINS[model.origin]}: ${facts.join(", ")}. Control law: ${law}.`;
}

function renderSimulator({ simulated }) {
  show("simulator", simulated);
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
  for (const id of ["on", "tune", "run"]) byId(id).disabled = busy || Boolean(status.fault);
  isNew = !status.model && status.law === "mpc";
  show("untuned", !status.ready && !busy);
  show("fan", status.simulated || "fan" in status.panel);
  for (const button of byId("fan").querySelectorAll("button")) {
    const pressed = button.dataset.command === `FAN ${status.fan_mode.toUpperCase()}`;
    button.setAttribute("aria-pressed", pressed);
  }
  setText("model", modelText(status));
  renderSimulator(status);
}
