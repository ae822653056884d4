"""The stand-in has pigpiod's traps, as seen through the unchanged pigpio client."""

import pigpio
import pytest

from tests.support.daemon import eventually
from tests.support.pigpio_rig import PigpioRig
from tests.support.pigpiod.board import GATE, ZERO_CROSS

SYNC = pigpio.WAVE_MODE_ONE_SHOT_SYNC


@pytest.fixture
def rig():
    with PigpioRig(real_time=False) as rig:
        yield rig


@pytest.fixture
def pi(rig):
    pi = pigpio.pi("127.0.0.1", rig.server.listener.port)
    pi.write(GATE, 0)
    yield pi
    pi.stop()


def make_wave(pi, padded=True):
    pi.wave_add_generic([pigpio.pulse(1 << GATE, 0, 10_000), pigpio.pulse(0, 1 << GATE, 10_000)])
    return pi.wave_create_and_pad(25) if padded else pi.wave_create()


def test_alternating_waves_join_without_a_gap_and_end(rig, pi):
    for wave in (make_wave(pi), make_wave(pi)):
        pi.wave_send_using_mode(wave, SYNC)
    rig.sleep(1)
    (first_s, _), (second_s, _) = rig.gate_pulses()
    assert second_s - first_s == pytest.approx(0.02, abs=1e-7)
    assert pi.wave_tx_at() == pigpio.NO_TX_WAVE


def test_a_wave_sent_twice_repeats_for_ever_and_outlives_its_client(rig, pi):
    wave = make_wave(pi)
    pi.wave_send_using_mode(wave, SYNC)
    pi.wave_send_using_mode(wave, SYNC)
    pi.stop()
    rig.sleep(2.2)
    assert len(rig.gate_pulses()) >= 100


@pytest.mark.parametrize(("reset", "endless"), [(None, True), ("wave_tx_stop", False)])
def test_a_slot_that_is_used_again_repeats_unless_the_pointer_is_reset(rig, pi, reset, endless):
    wave = make_wave(pi)
    pi.wave_send_using_mode(wave, SYNC)
    rig.sleep(0.1)
    pi.wave_delete(wave)
    if reset:
        getattr(pi, reset)()
    assert make_wave(pi) == wave
    pi.wave_send_using_mode(wave, SYNC)
    rig.sleep(1)
    assert pi.wave_tx_busy() == endless


def test_sync_on_an_idle_channel_starts_at_once(rig, pi):
    first, second = make_wave(pi), make_wave(pi)
    pi.wave_send_using_mode(first, SYNC)
    rig.sleep(0.1234)
    pi.wave_send_using_mode(second, SYNC)
    sent_s = rig.monotonic()
    rig.sleep(0.1)
    assert rig.gate_pulses()[1][0] == pytest.approx(sent_s + 20e-6, abs=1e-7)


@pytest.mark.parametrize(("padded", "pulses"), [(True, 2), (False, 1)])
def test_sync_during_the_last_delay_is_lost_without_padding(rig, pi, padded, pulses):
    first, second = make_wave(pi, padded), make_wave(pi, padded)
    pi.wave_send_using_mode(first, SYNC)
    rig.sleep(0.015)
    pi.wave_send_using_mode(second, SYNC)
    rig.sleep(0.1)
    assert len(rig.gate_pulses()) == pulses


def test_stopping_a_wave_leaves_the_gate_high(rig, pi):
    pi.wave_send_using_mode(make_wave(pi), pigpio.WAVE_MODE_ONE_SHOT)
    pi.wave_tx_stop()
    rig.sleep(1)
    assert pi.read(GATE) == 1


def test_wave_memory_runs_out_and_returns_only_from_the_top(pi):
    waves = [make_wave(pi) for _ in range(4)]
    pi.wave_delete(waves[1])
    with pytest.raises(pigpio.error, match="No more CBs"):
        make_wave(pi, padded=False)
    pi.wave_add_new()
    assert make_wave(pi) == waves[1]


def test_edges_reach_a_callback_with_their_ticks(rig, pi):
    ticks = []
    pi.callback(ZERO_CROSS, pigpio.RISING_EDGE, lambda pin, level, tick: ticks.append(tick))
    rig.sleep(0.035)
    pi.get_current_tick()
    eventually(lambda: len(ticks) == 3, "three edges")
    assert ticks == [9770, 19770, 29770]
