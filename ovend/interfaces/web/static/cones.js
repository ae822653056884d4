// A cone firing: the cone, the program, start.

import { get } from "./api.js";
import { byId, show } from "./dom.js";
import * as format from "./format.js";
import { offerStart } from "./start.js";

let cones = []; // [name, °C], from cool to hot
let isAsking = false;
let listed = "";

// The temperature stands beside each, since 06 and 6 look alike.
export function coneOptions(hottestCelsius = Infinity) {
  const within = cones.filter(([, celsius]) => celsius <= hottestCelsius);
  const named = within.map(([name, celsius]) => new Option(`${name} · ${format.temperature(celsius, 0)}`, name));
  return [new Option("Choose", ""), ...named];
}

byId("cone-firing").addEventListener("submit", (event) => {
  event.preventDefault();
  const [preheatHours, holdMinutes] = ["preheat", "cone-hold"].map((id) => byId(id).valueAsNumber);
  const words = [
    byId("cone").value,
    byId("program").value,
    preheatHours && `PREHEAT ${preheatHours} h`,
    holdMinutes && `HOLD ${holdMinutes} min`,
    byId("slow-cool").checked && "SLOW COOL",
  ];
  const cone = words.filter(Boolean).join(" ");
  offerStart({ cone }, `CONE ${cone}`);
});

export function render({ status }) {
  if (!cones.length && !isAsking) {
    isAsking = true;
    get("cones").then((answer) => (cones = answer.cones), () => (isAsking = false));
  }
  const wanted = [cones.length, format.unit(), status.limits.max_setpoint].join();
  if (listed === wanted) return;
  listed = wanted;
  const { value } = byId("cone");
  byId("cone").replaceChildren(...coneOptions(status.limits.max_setpoint));
  byId("cone").value = value;
  show("cone-firing", byId("cone").length > 1);
}
