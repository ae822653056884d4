// What the oven is doing now.

import { byId, setList, setText, show } from "./dom.js";
import * as format from "./format.js";

const MODES = {
  off: "Off",
  heat: "Heating",
  manual: "Manual power",
  tuning: "Tuning",
  profile: "Running a profile",
  fault: "Off, after a fault",
};
const GUARD_REASONS = {
  heat_missing: "The reading is lower than it should be.",
  no_answer: "The reading does not rise with the heat.",
  reading_frozen: "The reading has stopped changing.",
  extra_heat: "The oven is hotter than its power explains.",
  failed_reads: "A probe often fails to read.",
};
const AT_TARGET_CELSIUS = 1;
const STEADY_CELSIUS_PER_H = 5;

const isRegulating = (status) => status.mode === "heat" || status.mode === "profile";
const controlled = (status) => (status.load ?? status).temperature;
const isAtTarget = (status) =>
  controlled(status) != null && Math.abs(controlled(status) - status.setpoint) <= AT_TARGET_CELSIUS;
const isWaitUntimed = ({ profile, model }) => profile.waiting && !model;

function modeText(status) {
  if (status.delayed_start) {
    const { name, peak } = status.delayed_start;
    return `Waiting to start${name ? `: ${name}` : ""}, up to ${format.temperature(peak, 0)}`;
  }
  if (status.profile) return `${status.profile.paused ? "Paused" : "Running"}: ${status.profile.name}`;
  if (status.mode === "off" && status.still_hot) return "Off, still hot";
  if (status.mode === "heat" && isAtTarget(status)) return "Holding";
  if (status.mode === "heat" && controlled(status) > status.setpoint) return "Cooling to target";
  return MODES[status.mode];
}

function countdown(status) {
  if (status.start_in_s != null) return ["Starts in", format.duration(status.start_in_s)];
  if (status.profile) return [isWaitUntimed(status) ? "Left, at least" : "Time left", format.duration(status.profile.time_left_s)];
  const arrived = isRegulating(status) && isAtTarget(status);
  return ["Time to target", arrived ? "reached" : format.duration(status.time_to_target_s)];
}

function clockTimes({ status, cool_in_s: coolInS, speed }) {
  const { profile, start_in_s: startInS, still_hot: hot, run, limits } = status;
  const at = (seconds) => format.timeOfDay(seconds / speed); // a simulator's seconds are short
  const heat = profile?.paused ? "If you resume now, the heat" : "The heat";
  const safe = format.temperature(limits.safe_to_open, 0);
  const readsCool = Math.max(status.temperature, status.load?.temperature ?? 0) < limits.safe_to_open;
  const tooHot = readsCool ? `It may still be over ${safe} inside.` : `It is too hot to unload until it is under ${safe}.`;
  const times = [
    !run && hot && tooHot,
    startInS != null && `Starts at ${at(startInS)}.`,
    profile?.heating_left_s > 0 && `${heat} ends ${isWaitUntimed(status) ? "some time after" : "at about"} ${at(profile.heating_left_s)}.`,
    coolInS > 0 && `Cool enough to unload at ${at(coolInS)}, or later.`,
  ];
  return times.filter(Boolean).join(" ").replaceAll(" °", "\u00a0°");
}

function chips(status) {
  const { run, climb_per_h: climb } = status;
  const last = !run && status.last_run;
  const { energy_kwh: kwh, cost, cone } = run || last || {};
  return [
    (run || status.still_hot) && Math.abs(climb) >= STEADY_CELSIUS_PER_H && `${climb > 0 ? "Rising" : "Falling"} ${format.rate(Math.abs(climb))}`,
    ...Object.entries(status.extra_probes).map(([name, at]) => `${name} ${format.temperature(at)}`),
    status.load && `The target is for ${status.load.name}`,
    status.load?.air_target != null && `Air aimed at ${format.temperature(status.load.air_target, 0)}`,
    ...(status.simulated ?? []).map((mishap) => `Simulating: ${format.words(mishap)}`),
    isOnlyAired(status) && hotterText(status),
    status.learning === "first_run" && "Learning this oven",
    status.fan && "Fan running",
    status.run && `On for ${format.duration(status.run.elapsed_s)}`,
    last && `Last run: ${last.outcome}`,
    cone && (cone.startsWith("below ") ? `Below cone ${cone.slice(6)}` : `About cone ${cone}`),
    kwh && format.energy(kwh),
    cost && format.money(cost),
  ].filter(Boolean);
}

// With no heat to hold back, a low reading is no cause for alarm.
function isOnlyAired({ guard, warning_reason: told }) {
  return guard?.state === "suspect" && guard.reason === "heat_missing" && told !== guard.reason;
}

function hotterText({ guard: { possible_temperature: possible }, temperature }) {
  return possible != null && possible > (temperature ?? 0) && `The oven may be as hot as ${format.temperature(possible, 0)}`;
}

// The guard's own message is the warning, when there is one. It speaks of a run.
function guardText(status) {
  const { guard, warning, run } = status;
  if (!guard || guard.state === "trusted" || isOnlyAired(status)) return null;
  const { reason, power_limit: limit } = guard;
  const held = limit ? `Power is limited to ${format.percent(limit)}.` : "The heat is held off.";
  const hotter = status.warning_reason !== "heat_missing" && hotterText(status); // that warning has its own figure
  const facts = [
    reason && warning !== guard.message && (GUARD_REASONS[reason] ?? `${format.words(reason)}.`),
    run && limit < 1 && held,
    hotter && `${hotter}.`,
  ].filter(Boolean);
  const text = facts.join(" ").replace(/ (?=[%°])/g, "\u00a0"); // a unit stays by its number
  return text && `Safety guard: ${text}`;
}

function warnings(status) {
  const last = status.last_run;
  const endedBadly = status.mode === "off" && ["failed", "interrupted"].includes(last?.outcome);
  return [
    status.warning,
    guardText(status),
    status.door_open && "The door is open, so the heat is off.",
    endedBadly && last.reason && `Last run ${last.outcome}: ${last.reason}`,
    status.alerts?.error && `Alerts are not getting through: ${status.alerts.error}`,
    status.config_error && `The config was not reloaded: ${status.config_error}`,
    status.state_error && `State is not being saved: ${status.state_error}`,
    status.restart_needed?.length && `Restart ovend to apply ${status.restart_needed.join(", ")}.`,
  ].filter(Boolean);
}

function renderActivity({ tuning, profile }) {
  show("activity", tuning || profile);
  show("profile-controls", profile);
  if (tuning) {
    setText("activity-text", `${format.words(tuning.stage)} · ${format.percent(tuning.progress)}`);
    byId("progress").value = tuning.progress;
  } else if (profile) {
    const facts = [
      profile.segment,
      profile.segments > 1 && `step ${profile.segment_index} of ${profile.segments}`,
      profile.waiting && "waiting for the oven",
    ];
    setText("activity-text", facts.filter(Boolean).join(" · "));
    byId("progress").value = profile.elapsed_s / (profile.elapsed_s + profile.time_left_s || 1);
    setText("pause", profile.paused ? "Resume" : "Pause");
    byId("pause").dataset.command = profile.paused ? "RESUME" : "PAUSE";
  }
}

export function render(live) {
  const { status } = live;
  const celsius = status.temperature;
  const shown = format.toShown(celsius ?? 0);
  const [countdownName, countdownText] = countdown(status);
  const notes = warnings(status);
  document.title = `${status.fault ? "Fault" : format.temperature(celsius, 0)} · ${status.name}`;
  setText("name", status.name);
  setText("temperature", celsius == null ? format.UNKNOWN : shown.toFixed(shown < 999.95 ? 1 : 0));
  setText("mode", modeText(status));
  byId("mode").classList.toggle("running", Boolean(status.run) || status.still_hot);
  setText("clock-times", clockTimes(live));
  setText("target", format.temperature(status.run && !isRegulating(status) ? null : status.setpoint));
  setText("glance", (celsius == null ? "" : `${format.temperature(celsius)} · `) + modeText(status));
  setText("countdown-name", countdownName);
  setText("countdown", countdownText);
  setText("power", format.percent(status.power));
  setList("chips", chips(status));
  setList("warning-list", notes);
  show("warnings", notes.length);
  const faultIsNew = status.fault && byId("fault").hidden;
  show("fault", status.fault);
  if (faultIsNew) scrollTo(0, 0);
  setText("fault-name", `Fault: ${format.words(status.fault ?? "")}`);
  setText("fault-message", status.fault_message ?? "");
  renderActivity(status);
}

// An old reading must not pass for a fresh one.
export function renderLost() {
  document.title = `No contact · ${byId("name").textContent}`;
  for (const id of ["mode", "glance"]) setText(id, "No contact");
  setText("clock-times", "");
  for (const id of ["temperature", "countdown", "power"]) setText(id, format.UNKNOWN);
}
