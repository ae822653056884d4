// The daemon speaks °C and seconds. Its sentences come in the unit that `scale` asks for.

import { recall, remember } from "./preferences.js";

export const UNKNOWN = "–";

const PER_HOUR_BELOW_CELSIUS = 600;
const HOURS = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const WEEKDAY = new Intl.DateTimeFormat(undefined, { weekday: "long" });
const DATE = new Intl.DateTimeFormat(undefined, { month: "long", day: "numeric" });
const DAY_MS = 86400000;

let fahrenheit = recall("unit") === "F";
let currency = "";

export const scale = () => (fahrenheit ? "F" : "C");
export const degreesPerCelsius = () => (fahrenheit ? 1.8 : 1);
export const unit = () => (fahrenheit ? "°F" : "°C");
export const toShown = (celsius) => (fahrenheit ? celsius * 1.8 + 32 : celsius);
export const toCelsius = (shown) => (fahrenheit ? (shown - 32) / 1.8 : shown);
export const rounded = (value, digits) => Number(value.toFixed(digits));
export const percent = (share) => `${Math.round(share * 100)} %`;
export const words = (name) => name.replaceAll("_", " ");

// The config's unit holds until this browser has chosen one.
export function follow(status) {
  fahrenheit = (recall("unit") || status.display_unit) === "F";
  currency = status.currency;
}

export function switchUnit() {
  fahrenheit = !fahrenheit;
  remember("unit", fahrenheit ? "F" : "C");
}

export function temperature(celsius, digits = 1) {
  return celsius == null ? UNKNOWN : `${rounded(toShown(celsius), digits)} ${unit()}`;
}

export function duration(seconds) {
  if (seconds == null) return UNKNOWN;
  const pair = (count, large, small) =>
    `${Math.floor(count / 60)} ${large}` + (count % 60 ? ` ${count % 60} ${small}` : "");
  const whole = Math.round(seconds);
  const minutes = Math.round(seconds / 60);
  if (whole < 60) return `${whole} s`;
  if (whole < 600) return pair(whole, "min", "s");
  return minutes < 60 ? `${minutes} min` : pair(minutes, "h", "min");
}

export const difference = (celsius) => `${rounded(celsius * degreesPerCelsius(), 1)} ${unit()}`;

export function rate(celsiusPerHour) {
  const perHour = celsiusPerHour * degreesPerCelsius();
  const isSlow = Math.abs(celsiusPerHour) < PER_HOUR_BELOW_CELSIUS;
  return isSlow ? `${Math.round(perHour)} ${unit()}/h` : `${Math.round(perHour / 60)} ${unit()}/min`;
}

export const energy = (kwh) => `${kwh.toFixed(kwh < 10 ? 2 : 1)} kWh`;
export const money = (cost, ownCurrency = currency) => `${cost.toFixed(2)} ${ownCurrency}`.trimEnd();

// By this browser's clock, which is the one that its user lives by.
export function timeOfDay(inSeconds) {
  const then = new Date(Date.now() + inSeconds * 1000);
  const midnight = (date) => new Date(date).setHours(0, 0, 0, 0);
  const days = Math.round((midnight(then) - midnight(Date.now())) / DAY_MS);
  const day = ["", " tomorrow"][days] ?? ` on ${(days < 7 ? WEEKDAY : DATE).format(then)}`;
  return HOURS.format(then).replace(/\s/g, "\u00a0") + day;
}
