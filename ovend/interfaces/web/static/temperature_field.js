// A field that follows the oven's value until the user changes it.

import { byId } from "./dom.js";
import * as format from "./format.js";

export class TemperatureField {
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
