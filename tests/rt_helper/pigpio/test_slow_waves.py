"""`window` firing has no marker pin, and must still notice waves that play at the wrong speed."""

import pytest


@pytest.mark.parametrize("slowness", [0.85, 1.05, 1.128, 2.0])
def test_waves_that_go_wrong_in_a_run_are_a_fault(bench, slowness):
    oven = bench(mode="window")
    oven.run(1, 0.4)
    oven.rig.pigpiod.waves.slowness = slowness
    while oven.helper.trouble() is None and oven.now_s < 30:
        oven.run(0.1, 0.4)
    assert oven.helper.trouble().name == "wave_timing"
    oven.run(0.1, armed=False)
    assert oven.helper.trouble() is None


@pytest.mark.parametrize("slowness", [1.0, 1.128, 2.0])
def test_they_are_timed_at_the_start_without_firing(bench, caplog, slowness):
    oven = bench(mode="window", start=False)
    oven.rig.pigpiod.waves.slowness = slowness
    oven.helper.start()
    assert ("times as long as it should" in caplog.text) == (slowness > 1)
    assert oven.helper.wave_slowness() == pytest.approx(slowness, abs=0.015)
    assert oven.rig.board.gate_edges == oven.rig.board.contactor_edges == []


def test_a_busy_pi_is_not_taken_for_slow_waves(bench):
    oven = bench(mode="window")
    oven.rig.stall_s = lambda: 0.03
    assert oven.helper.wave_slowness() == 1.0
    oven.rig.stall_s = lambda: 0.0
    for _ in range(8):
        oven.run(1, 0.4)
        oven.rig.sleep(0.6)
    assert oven.helper.trouble() is None
