"""Judges a few seconds of readings from each probe."""

import math
import statistics
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ovend.config.loader import Config
from ovend.daemon.storage.reading_change import pending_notice
from ovend.doctor.finding import Finding, failed, passed, warning
from rt_helper.helper import Sample
from rt_helper.thermocouple import Reading

# A sound MAX6675 wanders by one or two of its 0.25 °C steps.
_NOISY_CELSIUS = 0.75
_TOO_NOISY_CELSIUS = 2.0
_SPIKE_CELSIUS = 5.0
_COLDEST_ROOM_CELSIUS = -10.0
_FREEZING_CELSIUS = 1.0
_PROBES_DIFFER_CELSIUS = 2.5  # a standard type K may be this far out by itself
_QUIETER = (
    "use a probe whose tip is insulated from its sheath, keep its cable away from mains wires, "
    "and put 10 nF across the converter's input"
)


def check_calibration(config: Config) -> Iterator[Finding]:
    """An offset that made up for a linear chip's error would now count twice."""
    chip, offset = config.helper.converter(), config.probe.offset_celsius
    if notice := pending_notice(config):
        yield warning("readings", notice)
    elif config.helper.kind != "sim" and chip.is_linear and abs(offset) > _PROBES_DIFFER_CELSIUS:
        yield warning(
            "readings",
            f"probe.offset is {offset:+g} °C, and ovend already corrects the error of a "
            f"{chip.name.upper()}: if that is what the offset is for, remove it",
        )


def check_probes(config: Config, samples: Sequence[Sample]) -> Iterator[Finding]:
    limit = config.limits.max_temp - config.probe.offset_celsius
    yield judge_probe("probe", [sample.probe for sample in samples], limit)
    for index, probe in enumerate(config.extra_probes):
        readings = [sample.extras[index] for sample in samples]
        yield judge_probe(f"probe {probe.name}", readings, probe.max_temp or math.inf)


def judge_probe(topic: str, readings: Sequence[Reading], limit_celsius: float) -> Finding:
    values = [reading.celsius for reading in readings if reading.celsius is not None]
    if problems := [reading.problem for reading in readings if reading.celsius is None]:
        # At 0 °C a sound MAX6675 wavers between a reading and none.
        wavering = all(abs(value) <= _FREEZING_CELSIUS for value in values)
        loose = "" if wavering else " (as only some are, look for a loose contact)"
        count = f"{len(problems)} of {len(readings)} frames are bad{loose}"
        return failed(topic, f"{count}: {statistics.mode(problems)}")
    celsius = statistics.median(values)
    # From the steps between readings, so that an oven that is cooling does not pass for noise.
    steps = [later - earlier for earlier, later in pairwise(values)]
    spikes = [step for step in steps if abs(step) > _SPIKE_CELSIUS]
    calm = steps if len(spikes) > 2 else [step for step in steps if step not in spikes]
    noise = statistics.pstdev(calm) / math.sqrt(2)
    seen = f"{celsius:.2f} °C, noise {noise:.2f} °C"
    if noise > _TOO_NOISY_CELSIUS:
        return failed(topic, f"{seen}, too much to control with: {_QUIETER}")
    if celsius > limit_celsius:
        advice = "unless it is really that hot, check helper.chip and helper.thermocouple"
        return failed(topic, f"{seen}, above its max_temp: {advice}")
    if celsius < _COLDEST_ROOM_CELSIUS:
        return warning(topic, f"{seen}: the thermocouple may be reversed, or helper.chip wrong")
    if spikes:
        return warning(topic, f"{seen}, and a spike of {abs(spikes[0]):.0f} °C: {_QUIETER}")
    if noise > _NOISY_CELSIUS:
        return warning(topic, f"{seen}, which is high: {_QUIETER}")
    return passed(topic, f"{seen}, {len(readings)} good frames")
