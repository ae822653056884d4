"""Compare the control laws on the simulated rigs, beside the physical limit."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import get_args

import click
import numpy as np

from ovend.config.sections.control import LawName
from ovend.units import format_duration
from rt_helper.sim.catalog import SPECS
from rt_helper.sim.rigs import RIGS
from tests.bench.laws_trial import Contest, Scores

_LAWS: tuple[str, ...] = get_args(LawName)
_PICTURED = ("toaster", "annealer", "hot_plate")


@click.command(help=__doc__)
@click.option("--rig", "rigs", multiple=True, type=click.Choice(list(SPECS)), help="Only this rig.")
@click.option(
    "--picture", type=click.Path(dir_okay=False, path_type=Path), help="Draw the starts here."
)
def main(rigs: tuple[str, ...], picture: Path | None) -> None:
    results = {}
    for name in rigs or RIGS:
        contest = Contest(SPECS[name])
        results[name] = contest, {law: contest.score(law) for law in _LAWS}

    _print_table(
        "Rig | Target | TUNE takes | Fit, RMS | Physical limit",
        (
            f"{name} | {contest.spec.typical_celsius:g} °C | {format_duration(contest.tune_s)} | "
            f"{contest.rmse_celsius:.2f} °C | {format_duration(contest.limit_s)}"
            for name, (contest, _) in results.items()
        ),
    )
    _print_table(
        "Rig | Law | Settles, × limit | Overshoot, °C | Hold, °C RMS | Power, SD | "
        "After a door, °C | Profile, °C RMS",
        (
            f"{name} | `{law}` | {_describe(scores, contest.limit_s)}"
            for name, (contest, by_law) in results.items()
            for law, scores in by_law.items()
        ),
    )
    costs_s = {
        law: np.concatenate([by_law[law].step_costs_s for _, by_law in results.values()])
        for law in _LAWS
    }
    _print_table(
        "Law | Mean step, µs of CPU | Longest step, ms of CPU",
        (f"`{law}` | {s.mean() * 1e6:.0f} | {s.max() * 1e3:.1f}" for law, s in costs_s.items()),
    )
    if picture:
        from tests.bench.laws_picture import save_picture

        save_picture({name: results[name] for name in rigs or _PICTURED}, picture)
    if any(scores.fault for _, by_law in results.values() for scores in by_law.values()):
        raise click.ClickException("a fault latched on a healthy rig")


def _describe(scores: Scores, limit_s: float) -> str:
    if scores.fault:
        return f"Fault: {scores.fault}" + " | " * 5
    settles = f"{scores.settle_s / limit_s:.2f}" if math.isfinite(scores.settle_s) else "never"
    figures = (
        scores.overshoot_celsius,
        scores.hold_rms_celsius,
        scores.power_deviation,
        scores.door_overshoot_celsius,
        scores.profile_rms_celsius,
    )
    return " | ".join([settles, *(f"{figure:.2f}" for figure in figures)])


def _print_table(head: str, rows: Iterable[str]) -> None:
    click.echo(f"| {head} |\n" + "|---" * (head.count("|") + 1) + "|")
    click.echo("".join(f"| {row} |\n" for row in rows))


if __name__ == "__main__":
    main()
