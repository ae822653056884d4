"""Any detector on any mains, and the promise that both helpers make about it."""

import re
from contextlib import closing
from dataclasses import dataclass, replace

from hypothesis import strategies as st

from tests.support.esp32_rig import Esp32Rig
from tests.support.pigpio_bench import Bench
from tests.support.pigpio_rig import PigpioRig
from tests.support.pigpiod.mains import Detector, Grid, Triac

TOLERANCE = 0.03
# An ideal triac is the harder case: any overlap with a zero fires it.
IDEAL = {"gate_volts": 0, "latch_amps": 0}


@dataclass(frozen=True)
class Case:
    hz: float
    width_us: int  # of the pulse, which is centred on the zero
    inverted: bool  # it is low at the zero
    mode: str = "phase"
    power: float = 0.02
    active: str = "high"
    offset_us: int | None = None
    once_a_cycle: bool = False
    ideal_triac: bool = True

    @property
    def firing(self):
        return {"mode": self.mode, "detector_offset": self.offset_us}

    @property
    def wrong_way_up(self):
        return self.inverted != (self.active == "low")

    @property
    def is_narrow(self):
        return 150 < self.width_us < 0.32 * 5e5 / self.hz


@st.composite
def cases(draw):
    hz, inverted = draw(st.floats(46, 64)), draw(st.booleans())
    active, once = draw(st.sampled_from(["high", "low"])), draw(st.integers(0, 4)) == 4
    # Past half a half-cycle, a pulse that is also the wrong way up is a sound one's very image.
    widest = 0.49 if once or inverted != (active == "low") else 0.8
    return Case(
        hz,
        draw(st.integers(40, 3000) | st.integers(40, round(widest * 5e5 / hz))),
        inverted,
        draw(st.sampled_from(["phase", "burst"])),
        draw(st.sampled_from([0.02, 0.5, 1.0]) | st.floats(0.02, 1)),
        active,
        draw(st.sampled_from([None, None, 230]) | st.integers(0, 2000)),
        once,
        draw(st.booleans()),
    )


def on_pigpio(case, monkeypatch):
    """Return the power once settled, that of the whole run, and the helper's trouble."""
    detector = Detector(case.width_us, inverted=case.inverted, once_a_cycle=case.once_a_cycle)
    triac = Triac(**IDEAL) if case.ideal_triac else None
    with PigpioRig(
        mode=case.mode, real_time=False, grid=Grid(case.hz), detector=detector, triac=triac
    ) as rig:
        helper = rig.make_helper(monkeypatch, detector_active=case.active, firing=case.firing)
        with closing(helper):
            helper.start()
            Bench(rig, helper).run(4.5, case.power)
            return rig.delivered_power(2), rig.delivered_power(0), helper.trouble()


def on_esp32(case, release=None):
    mains = {"hz": case.hz, "width_us": case.width_us, "lead_us": case.width_us / 2, "trace": 0}
    mains |= {"inverted": case.inverted, "once": case.once_a_cycle}
    mains |= IDEAL if case.ideal_triac and not release else {}
    with (
        Esp32Rig(case.mode, speed=1000, release=release, **mains) as rig,
        closing(rig.make_helper(detector_active=case.active, firing=case.firing)) as helper,
    ):
        helper.start()
        for _ in range(5):  # on a busy machine a lease can run out
            answer(helper, case.power, 14)
            from_s, errors = rig.now_s(), helper.status().link_errors
            answer(helper, case.power, 12)
            if rig.now_s() - from_s < 3.6 and helper.status().link_errors == errors:
                break
        powers = (rig.delivered_power(start_s, rig.now_s()) for start_s in (from_s, 0))
        return (*powers, helper.trouble())


def answer(helper, power, samples):
    for _ in range(samples):
        sample = helper.next_sample(30)
        helper.drive(power, armed=True)
    return sample


def assert_right_or_told(case, run):
    """The power is right, or there is none and the user is told what would make it right."""
    settled, overall, trouble = run(case)
    if trouble is None:
        assert abs(settled - case.power) <= TOLERANCE and overall <= case.power + TOLERANCE
        return
    assert overall == 0
    assert not (case.is_narrow and case.offset_us is None and not case.wrong_way_up)
    if trouble.name == "no_mains":  # a pulse or a gap that is too short to lock to
        assert "helper.detector_active" in trouble.message
        return
    assert trouble.name == "detector_mismatch"
    if level := re.search(r"set helper\.detector_active to (\w+)", trouble.message):
        advised = replace(case, active=level[1], offset_us=None)
    elif offset := re.search(r"detector_offset to (-?\d+) us", trouble.message):
        advised = replace(case, offset_us=int(offset[1]))
    else:
        assert "smaller series resistors" in trouble.message and not case.is_narrow
        return
    if case.is_narrow:
        settled, _, trouble = run(advised)
        assert trouble is None and abs(settled - case.power) <= TOLERANCE
