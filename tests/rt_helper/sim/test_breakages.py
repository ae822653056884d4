"""What both families of oven share."""

import copy
import pickle

import pytest

from rt_helper.sim.catalog import SPECS, make_oven
from rt_helper.sim.helper import SimHelper

pytestmark = pytest.mark.parametrize("name", ["toaster", "mini_oven"])


def heated(name, power, *broken, **settings):
    oven = make_oven(SPECS[name])
    oven.broken.update(broken)
    vars(oven).update(settings)
    oven.advance(power, 300)
    return oven


@pytest.mark.parametrize(
    ("breakage", "asked", "given"),
    [
        ("stuck_on", 0, 1),
        ("dead_element", 1, 0),
        ("relay_welded", 0, 1 / 3),
        ("relay_welded", 0.25, 0.5),
        ("relay_inverted", 0.25, 0.75),
    ],
)
def test_a_broken_switch_is_stopped_only_by_a_fitted_contactor(name, breakage, asked, given):
    expected = pytest.approx(heated(name, given).chamber_celsius)
    assert heated(name, asked, breakage).chamber_celsius == expected
    opened = heated(name, asked, breakage, contactor_closed=False)
    assert opened.chamber_celsius == pytest.approx(21)
    absent = heated(name, asked, breakage, contactor_closed=False, has_contactor=False)
    assert absent.chamber_celsius == expected


@pytest.mark.parametrize(
    ("breakage", "share"),
    [("probe_slipped", 0.6), ("probe_out", 0), ("probe_reversed", -1), ("probe_frozen", 0)],
)
def test_a_broken_probe_shows_a_share_of_the_rise(name, breakage, share):
    rise = heated(name, 0.5).probe_celsius - 21
    assert heated(name, 0.5, breakage).read() == pytest.approx(21 + share * rise, abs=1)


def test_a_shorted_probe_shows_its_plug(name):
    assert heated(name, 0.5, "probe_shorted").read() == pytest.approx(24, abs=1)


def test_a_probe_loses_contact_through_its_lag(name):
    oven = heated(name, 0.5)
    before = oven.probe_celsius
    oven.probe_contact = 0.6
    oven.advance(0.5, 1)
    assert 0.85 * before < oven.probe_celsius < before


@pytest.mark.parametrize(
    ("broken", "power", "share"),
    [((), 1, 0.15), ((), 0, 0), (("probe_flaky",), 0, 0.4), (("probe_open",), 0, 1)],
)
def test_the_share_of_reads_that_fail(name, broken, power, share):
    oven = heated(name, power, *broken, failing_reads=0.15)
    assert sum(oven.read() is None for _ in range(2000)) / 2000 == pytest.approx(share, abs=0.03)


def test_other_heat_needs_no_contactor(name):
    assert heated(name, 0, other_heat_w=200, contactor_closed=False).chamber_celsius > 45


def test_a_copy_carries_on_alike(name):
    oven = heated(name, 0.5)
    ovens = [oven, copy.deepcopy(oven), pickle.loads(pickle.dumps(oven))]
    for each in ovens:
        each.advance(0.3, 60)
    assert len({(each.chamber_celsius, each.read()) for each in ovens}) == 1


def test_the_helper_fires_through_three_failed_reads(name):
    helper, powers = SimHelper(make_oven(SPECS[name]), speed=1000), []
    helper.limit_temperature(200)
    helper.start()
    helper.next_sample(5)
    helper.oven.broken.add("probe_open")
    for _ in range(4):
        helper.next_sample(5)
        helper.drive(1.0, armed=True)
        powers.append(helper.status().applied_power)
    assert powers == [1, 1, 1, 0]
