// What a profile will do: its figures, its cautions and its chart.

import { Chart } from "./chart.js";
import { element, facts } from "./dom.js";
import * as format from "./format.js";

export const isLengthKnown = (profile) => profile.heating_is_known && profile.cooling_is_known;

export function drawCourse(chart, { target, expected }) {
  chart.draw({ target, expected }, 0, target.at(-1)[0]);
}

export class Preview {
  #node;
  #facts = element("dl");
  #cautions = element("ul", { className: "cautions" });
  #notes = element("ul", { className: "muted" });
  #steps = element("ol");
  #chart;

  constructor(node, detailsNode = node) {
    const figure = element("figure", { className: "chart" });
    const steps = element("details", {}, element("summary", {}, "Steps"), this.#steps);
    this.#chart = new Chart(figure, "The target, and what this oven is expected to do, over time");
    node.append(this.#facts, this.#cautions, this.#notes);
    detailsNode.append(figure, steps);
    this.#node = node;
  }

  show(profile) {
    this.#node.hidden = !profile;
    if (!profile) return;
    const item = (text, className = "") => element("li", { className }, text);
    const refusals = profile.refusal ? [item(`It cannot run here: ${profile.refusal}`, "refusal")] : [];
    const unknown = profile.expected.length ? [] : ["ovend has not learnt this oven yet, so this is the plan alone"];
    this.#cautions.replaceChildren(...refusals, ...profile.warnings.map((text) => item(text)));
    this.#notes.replaceChildren(...[...profile.notes, ...unknown].map((text) => item(`Note: ${text}.`)));
    this.#steps.replaceChildren(...profile.segments.map((text) => item(text)));
    this.showFigures(profile);
    drawCourse(this.#chart, profile);
  }

  // With a delay, even one of 0, it gives times of day too.
  showFigures(profile, delayS = null) {
    const { peak, duration_s: lengthS, heating_s: heatingS, cool_after_s: coolS, energy_kwh: kwh } = profile;
    const at = (seconds) => delayS != null && format.timeOfDay(delayS + seconds);
    const isKnown = isLengthKnown(profile);
    const pairs = [
      ["Peak", format.temperature(peak, 0)],
      [isKnown ? "Takes about" : "Takes at least", format.duration(lengthS)],
      ["Starts at", delayS > 0 && at(0)],
      [profile.heating_is_known ? "Heat ends at" : "Heat ends after", at(heatingS)],
      ["Cool at the earliest", isKnown && (coolS > 0 || (coolS === 0 && lengthS > heatingS)) && at(lengthS + coolS)],
      ["Uses about", kwh && format.energy(kwh)],
      ["Costs about", profile.cost != null && format.money(profile.cost)],
    ];
    const nodes = facts(pairs);
    if (nodes.map((node) => node.textContent).join("") !== this.#facts.textContent) this.#facts.replaceChildren(...nodes);
  }
}
