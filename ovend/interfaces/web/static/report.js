// A past run's report, its chart, and the user's own note.

import { SLOW, explain, get, request, tell } from "./api.js";
import { Chart, seriesOf } from "./chart.js";
import { element, facts, offerFile } from "./dom.js";
import * as format from "./format.js";

const LONGEST_NOTE = 2000;
const MOST_LISTED = 20;
const PASTE_NAMES = { ramp: "Ramp", soak: "Soak", above_liquidus: "Above liquidus", peak: "Peak", cooling: "Cooling" };
const PASTE_UNITS = {
  "°C": (celsius) => format.temperature(celsius, 0),
  "°C/s": (rate) => `${format.rounded(rate * format.degreesPerCelsius(), 2)} ${format.unit()}/s`,
  s: (seconds) => `${Math.round(seconds)} s`,
};

const known = (value, inWords) => value != null && inWords(value);

function figures(report) {
  const { cone, peak_celsius: peak, energy_kwh: kwh } = report;
  const error = report.rms_error_before_cooling_celsius ?? report.rms_error_celsius;
  return facts([
    ["Peak", known(peak, (celsius) => format.temperature(celsius, 0))],
    ["Cone, estimated", cone],
    ["Energy", known(kwh, format.energy)],
    ["Cost", known(report.cost, (cost) => format.money(cost, report.currency))],
    ["Overshoot", known(report.overshoot_celsius, format.difference)],
    ["Usual error", known(error, format.difference)],
    ["Fastest climb", known(report.fastest_heating_celsius_per_s, (rate) => format.rate(rate * 3600))],
    ["Above liquidus", !report.paste && known(report.above_liquidus_s, PASTE_UNITS.s)],
    ["Heater's strength", known(report.wear.heater_strength, format.percent)],
  ]);
}

function table(headings, rows) {
  const line = ({ cells: [first, ...rest], missed }) =>
    element("tr", { className: missed ? "missed" : "" }, element("th", { scope: "row" }, first), ...rest.map((text) => element("td", {}, text)));
  const head = element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows.slice(0, MOST_LISTED).map(line)));
}

function pasteVerdict(paste) {
  const rows = Object.entries(paste.figures).map(([name, { value, unit, low, high, index, passed }]) => {
    const shown = PASTE_UNITS[unit];
    const cells = [PASTE_NAMES[name], known(value, shown) || format.UNKNOWN, `${parseFloat(shown(low))}–${shown(high).replace(" ", "\u00a0")}`];
    return { cells: [...cells, known(index, (it) => `${Math.floor(it)}`) || format.UNKNOWN], missed: passed === false };
  });
  return [element("strong", {}, paste.verdict), table(["Reflow", "Measured", "Window", "Index"], rows)];
}

function holds(report) {
  const rows = report.holds.map((hold) => ({
    cells: [format.temperature(hold.celsius, 0), format.duration(hold.end_s - hold.start_s), format.difference(hold.overshoot_celsius)],
  }));
  return rows.length ? [table(["Held at", "For", "Overshoot"], rows)] : [];
}

function changes(report) {
  const rows = report.changes.map(({ time_s: atS, message }) => ({ cells: [format.duration(atS), message] }));
  return rows.length ? [table(["After", "Your change"], rows)] : [];
}

export class Report {
  #run;
  #state = element("p", { className: "muted" });
  #figures = element("dl");
  #tables = element("div", { className: "report" });
  #figure = element("figure", { className: "chart", hidden: true });
  #chart = new Chart(this.#figure, "Temperature, target and power over the run");
  #note = element("textarea", { rows: 2, maxLength: LONGEST_NOTE, disabled: true });
  #savedNote = "";

  constructor(run) {
    this.#run = run;
    const buttons = element(
      "div",
      { className: "row" },
      element("button", { onclick: () => this.#saveNote() }, "Save the note"),
      element("button", { onclick: () => this.#download() }, "Download CSV"),
    );
    // So that a note is not lost with a forgotten button.
    this.#note.addEventListener("change", () => this.#saveNote());
    const note = element("label", {}, "Your note", this.#note);
    this.node = element("div", { className: "report" }, this.#state, this.#figures, this.#figure, this.#tables, note, buttons);
  }

  async load() {
    this.#state.textContent = "Working out the report…";
    try {
      const { rows, note } = await get(`runs/${this.#run.number}`, SLOW);
      if (this.#note.value === this.#savedNote) this.#note.value = this.#savedNote = note;
      this.#note.disabled = false;
      this.#figure.hidden = !rows.length;
      if (rows.length) this.#chart.draw(seriesOf(rows), rows[0][0], rows.at(-1)[0]);
      const report = await get(`runs/${this.#run.number}/report`, SLOW);
      this.#state.textContent = report.reason;
      this.#figures.replaceChildren(...figures(report));
      this.#tables.replaceChildren(...(report.paste ? pasteVerdict(report.paste) : []), ...holds(report), ...changes(report));
    } catch (error) {
      this.#state.textContent = explain(error);
    }
  }

  async #saveNote() {
    if (this.#note.disabled) return; // the saved one has not come yet
    const note = this.#note.value;
    try {
      tell((await get(`runs/${this.#run.number}/note`, { body: { note } })).message);
      this.#savedNote = note;
    } catch (error) {
      tell(explain(error), true);
    }
  }

  async #download() {
    try {
      offerFile(await (await request(`runs/${this.#run.number}.csv`, SLOW)).blob(), this.#run.file);
    } catch (error) {
      tell(explain(error), true);
    }
  }
}
