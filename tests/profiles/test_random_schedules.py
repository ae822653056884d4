"""Random schedules, written in each format and unit, and read back."""

import csv
import io
import json
import random
from typing import NamedTuple

import pytest

from ovend.profiles.formats import parse_profile, write_native
from tests.profiles.alike import outline, rounded

SEEDS = 12
NAMES = {
    "rate": ["Rate", "Ramp", "Ramp rate", "Speed", "Heating rate"],
    "target": ["Temp", "Temperature", "Target", "Set point", "End temp"],
    "hold": ["Hold", "Soak", "Dwell", "Hold time", "Soak time"],
}
HOLDS = {
    "min": str,
    "h:mm": lambda minutes: f"{minutes // 60}:{minutes % 60:02}",
    "hh.mm": lambda minutes: f"{minutes // 60:02}.{minutes % 60:02}",
    "s": lambda minutes: str(60 * minutes),
}
FULL = ["AFAP", "FULL", "9999"]


class Step(NamedTuple):
    per_h: float | None
    target: int | str  # degrees, or a cone
    minutes: int


def schedule(rng):
    steps, targets = [], rng.sample(range(400, 1300), rng.randint(1, 6))
    for target in targets:
        per_h = rng.choice([None, rng.randint(25, 1500), rng.randint(25, 400) + 0.5])
        steps.append(Step(per_h, target, rng.choice([0, rng.randint(1, 300)])))
    if rng.random() < 0.3:
        steps.append(Step(60, rng.choice(["06", "6", "04", "4", "010", "10"]), 0))
    return steps


def expected(steps, unit, falls_freely=True):
    words, before = [], 0
    for per_h, target, minutes in steps:
        if isinstance(target, str):
            words.append(f"{per_h:g}/h>^{target}")
        else:
            full = "cool" if target < before and falls_freely else "full"
            words.append(f"{per_h:g}/h>{target}" if per_h else f"{full}>{target}")
        words += [f"hold {minutes}"] * bool(minutes)
        before = target
    return f"{unit}: {' '.join(words)}"


def records(rng, steps, unit):
    """The unit stands in the headings or in the cells, and the columns in any order."""
    symbol = "K" if unit == "K" else rng.choice([unit, f"°{unit}", f"deg {unit}"])
    in_cells, hold_unit = rng.random() < 0.3, rng.choice(list(HOLDS))
    units = {"rate": f"{symbol}/{rng.choice(['h', 'hr', 'hour'])}", "target": symbol}
    names = {role: rng.choice(each) for role, each in NAMES.items()}
    names["hold"] += f" ({hold_unit})"
    if not in_cells:
        names |= {role: f"{names[role]} ({each})" for role, each in units.items()}
    after = {role: f" {each}" * in_cells for role, each in units.items()}
    order = rng.sample(list(NAMES), 3)
    is_numbered = rng.random() < 0.5
    for number, (per_h, target, minutes) in enumerate(steps, 1):
        cells = {
            "rate": f"{per_h}{after['rate']}" if per_h else rng.choice(FULL),
            "target": f"cone {target}" if isinstance(target, str) else f"{target}{after['target']}",
            "hold": HOLDS[hold_unit](minutes),
        }
        label = {"Segment": str(number)} if is_numbered else {}
        yield label | {names[role]: cells[role] for role in order}


def as_table(rng, steps, unit):
    rows, delimiter = list(records(rng, steps, unit)), rng.choice(",;\t|")
    text = io.StringIO()
    text.write(rng.choice(["", "My firing\n", "Test tiles, shelf 2\n\n"]))
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting)
    mark = "," if delimiter == ";" else "."
    writer.writerows([rows[0], *([cell.replace(".", mark) for cell in r.values()] for r in rows)])
    return text.getvalue()


def as_aligned(rng, steps, unit):
    rows = list(records(rng, steps, unit))
    lines = [rows[0], *(row.values() for row in rows)]
    return "".join("".join(f"{cell:28}" for cell in line) + "\n" for line in lines)


def as_json(rng, steps, unit):
    rows = list(records(rng, steps, unit))
    return json.dumps(rng.choice([rows, {"segments": rows}]), indent=rng.choice([None, 2, "\t"]))


def as_sentences(rng, steps, unit):
    lines, start = [], rng.choice(["", "{}. ", "Segment {}: ", "- "])
    for number, (per_h, target, minutes) in enumerate(steps, 1):
        rate = f"{per_h} °{unit}{rng.choice(['/h', ' per hour'])}" if per_h else rng.choice(FULL)
        goal = f"cone {target}" if isinstance(target, str) else f"{target} °{unit}"
        move = rng.choice([f"{rate} to {goal}", f"Ramp to {goal} at {rate}"])
        time = rng.choice([f"{minutes} min", f"{minutes // 60} h {minutes % 60} min"])
        hold = rng.choice([f", hold {time}", f" and soak for {time}"]) if minutes else ""
        lines.append(start.format(number) + move + hold + "\n")
    return "".join(lines)


def saved(rng, text):
    text = rng.choice([str, str.upper, str.lower])(text) if "\\u" not in text else text
    text = text.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("unit", ["C", "F", "K"])
@pytest.mark.parametrize("write", [as_table, as_aligned, as_json, as_sentences])
def test_steps(write, unit):
    for seed in range(SEEDS):
        rng = random.Random(f"{seed} {unit}")
        steps = schedule(rng)
        data = saved(rng, write(rng, steps, unit))
        profile = parse_profile(data, "pasted", unit=rng.choice([None, "C", "F"]))
        assert (outline(profile), profile.warnings) == (expected(steps, unit), ()), data
        if seed % 3 == 0:
            again = parse_profile(write_native(profile).encode(), "pasted.yaml")
            assert rounded(again.segments) == rounded(profile.segments), data


@pytest.mark.parametrize("unit", ["C", "F", "K"])
def test_native_steps_with_bare_numbers(unit):
    for seed in range(SEEDS):
        rng = random.Random(seed)
        steps, text = schedule(rng), f"unit: {unit}\nsteps:\n"
        for per_h, target, minutes in steps:
            degrees = rng.choice(["", "°", " degrees"])
            goal = f"cone: {target}" if isinstance(target, str) else f"ramp: {target}{degrees}"
            rate = f"{per_h}{degrees}{rng.choice(['/h', ' per hour'])}" if per_h else "AFAP"
            text += f"  - {goal}\n    rate: {rate}\n  - hold: {minutes} min\n"
        profile = parse_profile(text.encode(), "test.yaml", unit=rng.choice([None, "C", "F"]))
        assert outline(profile) == expected(steps, unit, falls_freely=False), text


@pytest.mark.parametrize("unit", ["C", "F", "K"])
def test_waypoints(unit):
    for seed in range(SEEDS):
        rng = random.Random(seed)
        minutes = [0, *sorted(rng.sample(range(1, 900), rng.randint(1, 6)))]
        degrees = [rng.randint(280, 300), *rng.sample(range(400, 1300), len(minutes) - 1)]
        time_unit, delimiter = rng.choice(list(HOLDS)), rng.choice(",;\t")
        rows = [(f"Time ({time_unit})", f"Temp ({unit})")]
        rows += [(HOLDS[time_unit](m), str(d)) for m, d in zip(minutes, degrees, strict=True)]
        texts = ["".join(delimiter.join(row) + "\n" for row in rows)]
        if unit != "K":
            data = [[60 * m, d] for m, d in zip(minutes, degrees, strict=True)]
            texts.append(json.dumps({"temp_units": unit, "data": data}))
        legs = zip(minutes, minutes[1:], degrees[1:], strict=False)
        right = f"{unit}: " + " ".join(f"{end - start}min~{d}" for start, end, d in legs)
        for text in texts:
            assert outline(parse_profile(saved(rng, text), "pasted")) == right, text
