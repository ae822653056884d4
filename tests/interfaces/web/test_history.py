import math
from itertools import pairwise

from ovend.interfaces.web.history import History


def record(history, times_s, **changes):
    status = {
        "temperature": 50.0,
        "setpoint": 60.0,
        "mode": "heat",
        "power": 0.5,
        "load": None,
    } | changes
    for time_s in times_s:
        history.record(status | {"time_s": time_s})


def test_two_days_leave_one_in_bounded_rows():
    history = History()
    record(history, range(2 * 86400))
    times_s = [row[0] for row in history.rows_after(-math.inf)]
    gaps_s = [later - earlier for earlier, later in pairwise(times_s)]
    assert len(times_s) < 3500
    assert times_s[0] == 86400
    assert (min(gaps_s), max(gaps_s), gaps_s[-600:]) == (1, 60, [1] * 600)


def test_a_target_is_drawn_only_while_regulating():
    history = History()
    record(history, [0, 0.25, 1])
    record(history, [2], mode="fault", temperature=None, power=0.0)
    assert history.rows_after(0) == [(1, 50, 60, 0.5), (2, None, None, 0)]
