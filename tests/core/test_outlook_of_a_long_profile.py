"""The dashboard asks for the outlook every second, on the control thread."""

import pytest

from ovend.profiles.profile import Profile
from tests.support.daemon import TOASTER_PLANT
from tests.support.loop import Loop


def test_it_is_thinned_out_of_the_spans_that_the_run_already_has(monkeypatch):
    rows = "".join(f"{10 * n},{25 + n / 10 + n % 2 * 2}\n" for n in range(501))
    loop = Loop(profiles={"long.csv": "time (s),temperature (°C)\n" + rows})
    loop.command(TOASTER_PLANT, "RUN long")
    loop.run(15)
    monkeypatch.setattr(Profile, "spans", lambda *_: pytest.fail("the spans were built again"))
    target = loop.oven.outlook().target
    assert 60 < len(target) <= 121 and target[-1] == pytest.approx((4985, 75), abs=0.5)
