// The editor's rows. They are kept in °C and seconds, and a value changes only when it is typed over.

import { coneOptions } from "./cones.js";
import { byId, element } from "./dom.js";
import * as format from "./format.js";

const KINDS = { ramp: "Ramp", cone: "To a cone", hold: "Hold", cool: "Free cool" };
const PER = { 3600: "h", 60: "min", 1: "s" };
const CONE_CELSIUS_PER_H = 60;
const NUMBER = String.raw`(\d+(?:[.,]\d{1,2})?)`;
const WITH_UNITS = new RegExp(`^(?:${NUMBER} ?h[a-z]*)? ?(?:${NUMBER} ?m[a-z]*)? ?(?:${NUMBER} ?s[a-z]*)?$`);

export const blankRow = () => ({ kind: "ramp", options: {}, hold_options: {} });

const perS = () => Number(byId("rate-unit").value);
const ratePerCelsiusPerHour = () => (format.degreesPerCelsius() * perS()) / 3600;

// Returns NaN for what is not a time. So is 1.30, which on a kiln's controller is 90 minutes.
function secondsOf(typed) {
  const text = typed.trim().toLowerCase();
  const [, hours, minutes] = text.match(/^(\d+):([0-5]\d)$/) ?? [];
  if (hours) return hours * 3600 + minutes * 60;
  if (/^\d*$/.test(text)) return text * 60;
  const parts = text.match(WITH_UNITS)?.slice(1).map((part = "0") => Number(part.replace(",", ".")));
  return parts ? parts[0] * 3600 + parts[1] * 60 + parts[2] : NaN;
}

function holdText(seconds) {
  if (!seconds) return "";
  return seconds % 60 ? `${format.rounded(seconds, 2)} s` : format.duration(seconds);
}

const labelled = (text, control) => element("label", {}, element("span", {}, text), control);

function numberField(value, placeholder, take) {
  const input = element("input", { type: "number", step: "any", inputMode: "decimal", placeholder });
  input.value = value == null || Number.isNaN(value) ? "" : format.rounded(value, Math.abs(value) < 10 ? 3 : 1);
  if (Number.isNaN(value)) input.placeholder = "?";
  input.oninput = () => take(input.value || input.validity.badInput ? input.valueAsNumber : null);
  return input;
}

function rateField(row) {
  const shown = row.celsius_per_h == null ? null : row.celsius_per_h * ratePerCelsiusPerHour();
  const input = numberField(shown, row.ramp_s ? `in ${format.duration(row.ramp_s)}` : "full", (rate) => {
    row.celsius_per_h = rate == null ? null : Math.abs(rate) / ratePerCelsiusPerHour();
  });
  input.disabled = row.kind === "hold" || row.kind === "cool";
  if (input.disabled) input.placeholder = "";
  return labelled(`Rate, ${format.unit()}/${PER[perS()]}`, input);
}

function goalField(row) {
  if (row.kind === "cone") {
    const select = element("select", { oninput: () => (row.cone = select.value) }, ...coneOptions());
    select.value = row.cone ?? "";
    return labelled("Cone", select);
  }
  const shown = row.celsius == null ? null : format.toShown(row.celsius);
  const take = (degrees) => (row.celsius = degrees == null ? null : format.toCelsius(degrees));
  return labelled(`${row.kind === "hold" ? "At" : "To"}, ${format.unit()}`, numberField(shown, "", take));
}

function holdField(row) {
  const input = element("input", { value: row.hold_typed ?? holdText(row.hold_s), placeholder: "none", autocomplete: "off" });
  input.oninput = () => Object.assign(row, { hold_typed: input.value, hold_s: secondsOf(input.value) });
  // Says back how it was understood.
  input.onchange = () => Number.isNaN(row.hold_s) || (input.value = holdText(row.hold_s));
  return labelled("Hold", input);
}

function messageFields(row) {
  const field = (text, options) =>
    labelled(text, element("input", { value: options.message ?? "", oninput: ({ target }) => (options.message = target.value) }));
  const fields = [field("When the row begins", row.options)];
  if (row.kind !== "hold") fields.push(field("When it gets there", row.hold_options));
  const open = Boolean(row.options.message || row.hold_options.message);
  return element("details", { open }, element("summary", {}, "Message"), element("div", { className: "fields" }, ...fields));
}

function setKind(row, kind) {
  Object.assign(row, { kind, ramp_s: null });
  if (kind === "cone") row.celsius_per_h ??= CONE_CELSIUS_PER_H;
  if (kind === "hold" || kind === "cool") row.celsius_per_h = null;
}

// `changed` is called for what is not typing, which sends an `input` event by itself.
export function drawRows(rows, changed) {
  const redraw = (index, selector) => {
    drawRows(rows, changed);
    const item = byId("rows").children[Math.min(index, rows.length - 1)];
    (item.querySelector(`${selector}:enabled`) ?? item.querySelector("select")).focus();
    changed();
  };
  const items = rows.map((row, index) => {
    const kind = element("select", { ariaLabel: "Kind" }, ...Object.entries(KINDS).map(([value, text]) => new Option(text, value)));
    kind.value = row.kind;
    kind.oninput = () => (setKind(row, kind.value), redraw(index, "select"));
    const button = (text, ariaLabel, disabled, onclick) =>
      element("button", { type: "button", className: "quiet", ariaLabel, disabled, onclick }, text);
    const move = (text, label, to) =>
      button(text, label, !rows[to], () => (rows.splice(to, 0, ...rows.splice(index, 1)), redraw(to, `[aria-label="${label}"]`)));
    const remove = button("×", "Remove", rows.length === 1, () => (rows.splice(index, 1), redraw(index, "select")));
    const top = [element("b", {}, index + 1), kind, move("↑", "Move up", index - 1), move("↓", "Move down", index + 1), remove];
    const values = element("div", { className: "fields values" }, rateField(row), goalField(row), holdField(row));
    const group = element("fieldset", { ariaLabel: `Row ${index + 1}` }, element("div", { className: "kind" }, ...top), values, messageFields(row));
    return element("li", {}, group);
  });
  byId("rows").replaceChildren(...items);
}

// JSON would turn what could not be read into nothing at all.
export function unreadable(rows) {
  const causes = {
    celsius_per_h: "the rate is not a number",
    celsius: "the temperature is not a number",
    hold_s: "write the hold as whole minutes, as 1:30, or as 1 h 30 min",
  };
  const found = rows.flatMap((row, index) =>
    Object.entries(causes).flatMap(([key, cause]) => (Number.isNaN(row[key]) ? `Row ${index + 1}: ${cause}.` : [])),
  );
  return found[0];
}
