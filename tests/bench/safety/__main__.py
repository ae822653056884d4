"""Run the campaign. Exit with 1 on a false alarm, or a fault that is missed or passes max_temp."""

from concurrent.futures import ProcessPoolExecutor

import click

from rt_helper.sim.base import BREAKAGES, Breakage
from tests.bench.safety.breakages import break_in_every_way
from tests.bench.safety.ordinary_use import DAY_HOURS, live_a_day
from tests.bench.safety.report import print_report
from tests.bench.safety.setup import Setup


@click.command(help=__doc__)
@click.option("--hours", default=1000.0, help="Simulated hours of ordinary use.")
@click.option("--broken-ovens", default=30, help="Ovens to break in every way.")
@click.option("--seed", default=0, help="The first oven's seed.")
@click.option("--replay", type=int, metavar="SEED", help="Print this oven's day, deed by deed.")
@click.option(
    "--breakage", type=click.Choice(BREAKAGES), help="With --replay: this, in place of the day."
)
def main(
    hours: float, broken_ovens: int, seed: int, replay: int | None, breakage: Breakage | None
) -> None:
    if replay is not None:
        setup = Setup.draw(replay)
        days = [] if breakage else [live_a_day(setup, verbose=True)]
        breakings = [break_in_every_way(setup, [breakage], verbose=True)] if breakage else []
    elif breakage:
        raise click.UsageError("--breakage needs --replay.")
    else:
        doomed = [Setup.draw(seed + n) for n in range(broken_ovens)]
        healthy = [Setup.draw(seed + n) for n in range(round(hours / DAY_HOURS))]
        with ProcessPoolExecutor() as pool:
            # One queue with the long tasks first, so that the processes finish together.
            queued = pool.map(break_in_every_way, doomed), pool.map(live_a_day, healthy)
            breakings, days = list(queued[0]), list(queued[1])
    raise SystemExit(0 if print_report(days, breakings) else 1)


if __name__ == "__main__":
    main()
