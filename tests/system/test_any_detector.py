"""For any mains, pulse and polarity, the power is within 3 points, or zero and the user is told."""

from functools import partial

import pytest
from hypothesis import example, given, settings

from tests.support.detectors import Case, assert_right_or_told, cases, on_esp32, on_pigpio

seeded = partial(settings, derandomize=True, deadline=None, database=None)


@seeded(max_examples=12)  # each waits half a second for its handshake
@given(cases())
@example(Case(50, 2200, inverted=True))
@example(Case(60, 1400, inverted=False, mode="burst", power=1.0))
def test_on_the_esp32(case):
    assert_right_or_told(case, on_esp32)


@seeded(max_examples=30)
@given(cases())
@example(Case(50, 2200, inverted=True))
@example(Case(60, 1600, inverted=False, mode="burst", power=1.0))
def test_on_pigpio(case):
    with pytest.MonkeyPatch.context() as monkeypatch:
        assert_right_or_told(case, partial(on_pigpio, monkeypatch=monkeypatch))
