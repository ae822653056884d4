"""The campaign's table and totals."""

import statistics
from collections import Counter
from itertools import groupby

from tests.bench.safety.breakages import Breaking, Catch
from tests.bench.safety.ordinary_use import Day


def print_report(days: list[Day], breakings: list[Breaking]) -> bool:
    """Return whether the campaign passed."""
    catches = [catch for breaking in breakings for catch in breaking.catches]
    if catches:
        _print_catches(catches)
    if days:
        _print_days(days)
    trials: list[Day | Breaking] = [*days, *breakings]
    failures = [f"{trial.setup}: {trial.false_alarm}" for trial in trials if trial.false_alarm]
    failures += [
        f"{catch.setup}: {catch.what}, {catch.phase}: {catch.caught_by or 'MISSED'} after "
        f"{catch.seconds:.0f} s, {catch.over_target_celsius:.0f} °C over the target"
        + (", past max_temp" if catch.over_limit else "")
        for catch in catches
        if catch.failed
    ]
    for failure in failures:
        print(failure)
    return not failures


def _print_catches(catches: list[Catch]) -> None:
    print(
        "| Broken | When | Fault | Seconds: median, worst | Peak over target, °C: median, worst |"
    )
    print("|---|---|---|---|---|")
    catches = sorted(catches, key=lambda catch: (catch.what, catch.phase))
    for (what, phase), group in groupby(catches, lambda catch: (catch.what, catch.phase)):
        rows = list(group)
        names = Counter(row.caught_by or "MISSED" for row in rows).most_common()
        cells = [what, phase, ", ".join(f"`{name}`" for name, _ in names)]
        for values in ([r.seconds for r in rows], [max(r.over_target_celsius, 0) for r in rows]):
            cells.append(f"{statistics.median(values):.0f}, {max(values):.0f}")
        print(f"| {' | '.join(cells)} |")
    caught = sum(catch.caught_by is not None for catch in catches)
    over_limit = Counter(catch.has_contactor for catch in catches if catch.over_limit)
    print(
        f"\n{caught} of {len(catches)} injected faults caught; {over_limit[True]} passed max_temp "
        f"with a contactor, and {over_limit[False]} without."
    )


def _print_days(days: list[Day]) -> None:
    hours, alarms = sum(day.hours for day in days), sum(bool(day.false_alarm) for day in days)
    print(f"{alarms} false alarms in {hours:.0f} simulated hours on {len(days)} ovens.")
    worst = max(days, key=lambda day: day.warned_hours / day.hours)
    print(
        f"Under a warning for {sum(day.warned_hours for day in days) / hours:.1%} of the time; "
        f"at worst {worst.warned_hours / worst.hours:.1%}, on {worst.setup}."
    )
    worst = max(days, key=lambda day: day.openings)
    print(
        f"{sum(day.openings for day in days)} contactor openings without a fault; "
        f"at worst {worst.openings}, on {worst.setup}."
    )
