// A chart of temperatures over time, with a strip of power below.

import { element } from "./dom.js";
import { duration, percent, temperature, toShown } from "./format.js";

const MARGIN = { left: 38, right: 6, top: 8, bottom: 20 };
const NAMES = {
  power: "Power",
  target: "Target",
  forecast: "Forecast",
  expected: "This oven",
  load: "Load",
  temperature: "Temperature",
};
const TIME_STEPS_S = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, 86400];
const SMALLEST_SPAN_DEGREES = 10;

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function multiples(step, from, to) {
  const values = [];
  for (let n = Math.ceil(from / step); n * step <= to; n++) values.push(n * step);
  return values;
}

function degreeAxis(values, mostTicks) {
  const low = values.length ? Math.min(...values) : 20;
  const high = values.length ? Math.max(...values) : 20;
  const pad = Math.max((SMALLEST_SPAN_DEGREES - (high - low)) / 2, (high - low) * 0.06);
  const rough = (high - low + 2 * pad) / mostTicks;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
  return { low: low - pad, high: high + pad, ticks: multiples(step, low - pad, high + pad) };
}

function valueAt(points, time) {
  const index = points.findIndex(([at]) => at >= time);
  if (index < 0) return null;
  const [to, after] = points[index];
  if (to === time) return after;
  const [from, before] = points[index - 1] ?? [];
  if (before == null || after == null) return null;
  return before + ((after - before) * (time - from)) / (to - from);
}

export function clip(points, from, to) {
  const inside = points.filter(([time]) => time >= from && time <= to);
  return [[from, valueAt(points, from)], ...inside, [to, valueAt(points, to)]];
}

// An unknown value leaves a gap.
function line(points, x, y) {
  let pen = "M";
  let path = "";
  for (const [time, value] of points) {
    if (value != null) path += `${pen}${x(time).toFixed(1)} ${y(value).toFixed(1)}`;
    pen = value == null ? "M" : "L";
  }
  return path;
}

function area(points, x, y) {
  const known = points.filter(([, value]) => value != null);
  return known.length ? line([[known[0][0], 0], ...known, [known.at(-1)[0], 0]], x, y) : "";
}

// Rows of [time, temperature, target, power] and perhaps the load, as one series for each.
export function seriesOf(rows, originS = 0) {
  const column = (index) => rows.map((row) => [row[0] - originS, row[index]]);
  const load = rows.at(-1)?.length > 4 ? column(4) : [];
  return { temperature: column(1), target: column(2), power: column(3), load };
}

export class Chart {
  #svg;
  #legend = element("figcaption");
  #content = null;
  #pointerX = null;

  constructor(figure, label) {
    this.#svg = shape("svg", { role: "img", "aria-label": label });
    figure.append(this.#svg, this.#legend);
    new ResizeObserver(() => this.redraw()).observe(this.#svg);
    figure.addEventListener("pointermove", (event) => this.#point(event.clientX));
    figure.addEventListener("pointerleave", () => this.#point(null));
  }

  // Each series is a list of [seconds, value]. On a live chart, 0 s is now.
  draw(series, from, to, live = false) {
    this.#content = { series, from, to: Math.max(to, from + 1), live };
    this.redraw();
  }

  #point(clientX) {
    this.#pointerX = clientX && clientX - this.#svg.getBoundingClientRect().left;
    this.redraw();
  }

  redraw() {
    const { width, height } = this.#svg.getBoundingClientRect();
    if (!this.#content || !width) return;
    const { series, from, to, live } = this.#content;
    const names = Object.keys(NAMES).filter((name) => series[name]?.length);
    const visible = Object.fromEntries(names.map((name) => [name, clip(series[name], from, to)]));
    const { left, top } = MARGIN;
    const right = width - MARGIN.right;
    const bottom = height - MARGIN.bottom;
    const powerTop = bottom - (bottom - top) * 0.16;
    const floor = series.power ? powerTop - 12 : bottom;
    const degrees = names
      .flatMap((name) => (name === "power" ? [] : visible[name]))
      .flatMap(([, celsius]) => (celsius == null ? [] : toShown(celsius)));
    const axis = degreeAxis(degrees, Math.max(4, (floor - top) / 30));
    const x = (time) => left + ((time - from) / (to - from)) * (right - left);
    const y = (shown) => floor - ((shown - axis.low) / (axis.high - axis.low)) * (floor - top);
    const yPower = (power) => bottom - power * (bottom - powerTop);

    const parts = [];
    const rule = (level, text) =>
      parts.push(
        shape("path", { class: "grid", d: `M${left} ${Math.round(level) + 0.5}H${right}` }),
        shape("text", { x: left - 5, y: level + 4, "text-anchor": "end" }, text),
      );
    if (live && to > 0) {
      const box = { x: x(0), y: top, width: right - x(0), height: bottom - top };
      parts.push(shape("rect", { class: "future", ...box }));
    }
    for (const tick of axis.ticks) rule(y(tick), `${tick}°`);
    if (series.power) for (const power of [0, 1]) rule(yPower(power), `${power * 100}%`);
    const roughS = ((to - from) * 58) / (right - left);
    const stepS = TIME_STEPS_S.find((step) => step >= roughS) ?? Math.ceil(roughS / 86400) * 86400;
    for (const tick of multiples(stepS, from, to)) {
      const atEdge = x(tick) > right - 20;
      if (atEdge && tick) continue;
      const place = { x: x(tick), y: height - 4, "text-anchor": atEdge ? "end" : "middle" };
      parts.push(shape("text", place, this.#timeText(tick, true)));
    }
    for (const name of names) {
      const d =
        name === "power"
          ? area(visible[name], x, yPower)
          : line(visible[name], x, (celsius) => y(toShown(celsius)));
      parts.push(shape("path", { class: name, d }));
    }
    const pointing = this.#pointerX >= left && this.#pointerX <= right;
    if (pointing) parts.push(shape("path", { class: "cursor", d: `M${this.#pointerX} ${top}V${bottom}` }));
    this.#svg.replaceChildren(...parts);
    this.#caption(names, pointing ? from + ((this.#pointerX - left) / (right - left)) * (to - from) : null);
  }

  #timeText(seconds, short) {
    const size = Math.abs(seconds);
    let text = duration(size);
    if (short && size >= 60) text = size % 60 ? `${size} s` : size % 1800 || size < 3600 ? `${size / 60} min` : `${size / 3600} h`;
    if (!this.#content.live) return seconds ? text : "0";
    return seconds ? (seconds < 0 ? "−" : "+") + text : "now";
  }

  // The legend, or the values under the pointer.
  #caption(names, time) {
    const entries = names.reverse().map((name) => {
      let text = NAMES[name];
      if (time != null) {
        const value = valueAt(this.#content.series[name], time);
        if (value == null) return "";
        text = name === "power" ? percent(value) : temperature(value);
      }
      return element("span", {}, element("i", { className: name }), text);
    });
    this.#legend.replaceChildren(...entries, time == null ? "" : this.#timeText(time, false));
  }
}
