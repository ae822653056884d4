"""The panel on gpiozero's mock pins, with a real Oven and a clock that the test moves."""

import itertools
import sys

import pytest
from gpiozero import OutputDevice
from gpiozero.pins.mock import MockFactory

from ovend.daemon.hardware import panel
from ovend.daemon.hardware.panel_pins import force_off, outputs_of
from ovend.errors import CommandError, OvendError
from tests.support.daemon import TOASTER_PLANT, eventually
from tests.support.loop import STEP_S, Loop, make_config

CONTACTOR, DOOR, STOP, BUTTON, LED, FAN = 23, 5, 6, 13, 24, 25
EVERYTHING = {
    "contactor_pin": CONTACTOR,
    "contactor_drive": "level",
    "door_pin": DOOR,
    "emergency_stop_pin": STOP,
    "button_pin": BUTTON,
    "led_pin": LED,
    "fan_pin": FAN,
}
PROFILES = {"bake.csv": "time_s,celsius\n0,25\n300,120\n900,120\n"}
SCANS_PER_STEP = 10


class Wired(Loop):
    """Turns as the daemon does. The door is shut and the emergency stop released."""

    def __init__(self, factory, panel_keys=None, **arguments):
        self.panel, self.factory, self.now_s = None, factory, 0.0
        super().__init__(panel=EVERYTHING | (panel_keys or {}), profiles=PROFILES, **arguments)
        self.command(TOASTER_PLANT, "SET 150")
        self.panel = panel.Panel(self.config, pin_factory=factory, clock=lambda: self.now_s)
        self.panel.start()
        self.switch(DOOR, closed=self.config.panel.door_shut_contact == "closed")
        self.switch(STOP, closed=self.config.panel.emergency_stop_released_contact == "closed")
        self.run(0.5)
        if self.oven.mode == "fault":  # a mock pin cannot be wired before it is claimed
            self.command("RESET")

    def level(self, pin):
        return bool(self.factory.pin(pin).state)

    def switch(self, pin, *, closed, for_s=0.1):
        mock = self.factory.pin(pin)
        (mock.drive_low if closed else mock.drive_high)()
        self.wait(for_s)

    def press(self, for_s=0.1):
        self.switch(BUTTON, closed=True, for_s=for_s)
        self.switch(BUTTON, closed=False)
        self.run(0.5)

    def wait(self, seconds):
        """Let time pass with no control step. Return the LED's level after each scan."""
        levels = []
        for _ in range(max(round(seconds / STEP_S * SCANS_PER_STEP), 1)):
            self.now_s += STEP_S / SCANS_PER_STEP
            self.panel.scan()
            levels.append(self.level(LED))
        return levels

    def tick(self):
        if self.panel is None:
            return super().tick()
        self.panel.poll(self.oven)
        self.power = self.panel.apply(self.oven, self.oven.step(self.rig.time_s, self.sense()))
        self.rig.contactor_closed = self.oven.armed
        self.rig.advance(self.power, STEP_S)
        return self.wait(STEP_S)


@pytest.fixture
def factory():
    factory = MockFactory()
    yield factory
    factory.reset()


@pytest.fixture
def wired(factory):
    made = []

    def make(panel_keys=None, **arguments):
        made.append(Wired(factory, panel_keys, **arguments))
        return made[-1]

    yield make
    for oven in made:
        oven.panel.close()


def test_the_contactor_closes_before_the_power_and_opens_after_it(wired):
    oven = wired({"contactor_settle": "400 ms"})
    assert not oven.level(CONTACTOR)
    oven.command("POWER 60")
    steps = []
    for _ in range(3):
        oven.tick()
        steps.append((oven.level(CONTACTOR), oven.power))
    assert steps == [(True, 0.0), (True, 0.0), (True, 0.6)]

    oven.command("OFF")
    assert oven.panel.apply(oven.oven, 0.6) == 0.0
    oven.wait(0.05)
    assert oven.level(CONTACTOR)
    oven.wait(0.15)
    assert not oven.level(CONTACTOR)


def test_the_contactor_opens_on_a_fault(wired):
    oven = wired()
    oven.command("ON")
    oven.run(2)
    oven.oven.trip("test", "something broke")
    oven.tick()
    assert not oven.level(CONTACTOR)


def test_the_contactor_drops_when_the_control_loop_hangs_and_settles_anew(wired):
    oven = wired()
    oven.command("POWER 60")
    oven.run(2)
    oven.wait(0.8)
    assert not oven.level(CONTACTOR)
    assert oven.panel.apply(oven.oven, 0.6) == 0.0


def test_a_pulse_held_contactor_gets_pulses_only_while_leased(wired, factory):
    oven = wired({"contactor_drive": "pulses"})
    pin = factory.pin(CONTACTOR)
    assert not any(state.state for state in pin.states)
    oven.command("POWER 60")
    oven.tick()
    eventually(lambda: len(pin.states) > 6, "pulses")
    oven.wait(1)
    assert not pin.state
    assert oven.panel.status()["contactor"] is False


def test_close_switches_everything_off_and_frees_the_pins(wired, factory):
    oven = wired()
    oven.command("FAN ON", "POWER 60")
    oven.run(1)
    assert all(oven.level(pin) for pin in (CONTACTOR, FAN, LED))
    oven.panel.close()
    oven.panel.close()
    assert not any(factory.pin(pin).states[-1].state for pin in (CONTACTOR, FAN, LED))
    OutputDevice(CONTACTOR, pin_factory=factory).close()


@pytest.mark.parametrize("action", ["start", "force_off"])
def test_outputs_that_an_earlier_process_left_on_are_cleared(factory, action):
    for pin in (CONTACTOR, FAN, LED):
        factory.pin(pin).output_with_state(1)
    config = make_config(panel=EVERYTHING)
    started = panel.Panel(config, pin_factory=factory)
    if action == "start":
        started.start()
    else:
        force_off("mock", outputs_of(config.panel), factory)
    assert not any(factory.pin(pin).states[-1].state for pin in (CONTACTOR, FAN, LED))
    started.close()


def test_a_busy_pin_is_named_and_force_off_still_does_the_rest(factory):
    config = make_config(panel=EVERYTHING)
    factory.pin(LED).output_with_state(1)
    with OutputDevice(FAN, pin_factory=factory):
        with pytest.raises(OvendError, match=r"panel\.fan_pin: cannot use GPIO25"):
            panel.Panel(config, pin_factory=factory).start()
        with pytest.raises(OvendError, match="GPIO25"):
            force_off("mock", outputs_of(config.panel), factory)
    assert not factory.pin(LED).states[-1].state


def test_a_missing_pin_library_is_named_and_nothing_falls_back(monkeypatch):
    monkeypatch.setitem(sys.modules, "lgpio", None)
    monkeypatch.delitem(sys.modules, "gpiozero.pins.lgpio", raising=False)
    with pytest.raises(OvendError, match="the Python module lgpio is missing"):
        panel.Panel(make_config(panel={"fan_pin": FAN})).start()


def test_with_no_pins_the_panel_does_nothing():
    loop = Loop()
    empty = panel.Panel(loop.config)
    empty.start()
    empty.poll(loop.oven)
    assert (empty.apply(loop.oven, 0.3), empty.status()) == (0.3, {})
    force_off("lgpio", outputs_of(loop.config.panel))


def test_an_open_door_cuts_the_heat_and_holds_a_profile(wired):
    oven = wired()
    oven.command("RUN bake")
    oven.run(60)
    assert oven.power > 0
    oven.switch(DOOR, closed=False)
    oven.tick()
    left_s = oven.status()["profile"]["time_left_s"]
    oven.run(20)
    assert (oven.power, oven.level(CONTACTOR), oven.status()["door_open"]) == (0.0, False, True)
    assert oven.status()["profile"]["time_left_s"] == pytest.approx(left_s, abs=0.5)
    oven.switch(DOOR, closed=True)
    oven.run(20)
    assert oven.power > 0
    assert oven.status()["profile"]["time_left_s"] < left_s - 10


def test_unwired_inputs_read_as_unsafe(factory):
    loop = Loop(panel=EVERYTHING)
    unwired = panel.Panel(loop.config, pin_factory=factory)
    unwired.start()
    unwired.poll(loop.oven)
    unwired.close()
    assert (loop.status()["fault"], loop.status()["door_open"]) == ("emergency_stop", True)


def test_normally_open_switches_can_be_chosen(wired):
    oven = wired({"door_shut_contact": "open", "emergency_stop_released_contact": "open"})
    assert (oven.status()["mode"], oven.status()["door_open"]) == ("off", False)
    oven.switch(DOOR, closed=True)
    oven.switch(STOP, closed=True)
    oven.tick()
    assert (oven.status()["fault"], oven.status()["door_open"]) == ("emergency_stop", True)


def test_the_emergency_stop_latches_and_refuses_a_reset_while_pressed(wired):
    oven = wired()
    oven.command("POWER 60")
    oven.run(1)
    oven.switch(STOP, closed=False)
    oven.tick()
    assert (oven.power, oven.level(CONTACTOR)) == (0.0, False)
    with pytest.raises(CommandError, match="emergency stop"):
        oven.command("RESET")
    oven.switch(STOP, closed=True)
    oven.run(1)
    oven.press()
    assert oven.status()["fault"] == "emergency_stop"
    oven.command("RESET")
    assert oven.oven.mode == "off"


def test_a_stop_between_two_steps_counts_but_a_spike_does_not(wired):
    oven = wired()
    for pressed_s, mode in ((0.025, "off"), (0.1, "fault")):
        oven.switch(STOP, closed=False, for_s=pressed_s)
        oven.switch(STOP, closed=True)
        oven.tick()
        assert oven.oven.mode == mode


def test_a_pin_that_fails_is_a_fault(wired, monkeypatch):
    oven = wired()
    oven.command("POWER 60")
    oven.run(1)
    monkeypatch.setattr(oven.factory.pin(STOP), "_get_state", lambda: 1 / 0)
    oven.run(0.5)
    assert (oven.status()["fault"], oven.level(CONTACTOR)) == ("panel", False)
    with pytest.raises(CommandError, match="panel pin"):
        oven.command("RESET")


def test_the_button_switches_plain_heating_on_and_off(wired):
    oven = wired()
    oven.press()
    assert oven.oven.mode == "heat"
    oven.press()
    assert oven.oven.mode == "off"


def test_the_button_starts_pauses_resumes_and_stops_the_selected_profile(wired):
    oven = wired()
    oven.command("SELECT bake")
    for paused in (False, True, False):
        oven.press()
        assert oven.status()["profile"]["paused"] is paused
    oven.press(for_s=2.5)
    assert oven.oven.mode == "off"


def test_the_button_cancels_a_delayed_start(wired):
    oven = wired()
    oven.command("AFTER 1h ON")
    oven.press()
    assert (oven.oven.mode, oven.status()["start_in_s"]) == ("off", None)


def test_the_led_tells_of_a_stop_that_is_not_saved(wired):
    oven = wired()
    for unsaved, led in [(True, "fast"), (False, "off")]:
        oven.panel.stop_is_unsaved = unsaved
        oven.run(0.5)
        assert oven.panel.status()["led"] == led


def test_a_run_is_still_on_while_the_guard_holds_the_contactor_open(wired, monkeypatch):
    oven = wired()
    oven.press()
    monkeypatch.setattr(type(oven.oven), "armed", False)
    oven.run(1)
    assert (oven.level(CONTACTOR), oven.panel.status()["led"]) == (False, "on")
    oven.press()
    assert oven.oven.mode == "off"


def test_a_bouncing_button_counts_once(wired):
    oven = wired()
    for settles_closed in (True, False):
        for closed in (True, False) * 4:
            oven.switch(BUTTON, closed=closed, for_s=0.025)
        oven.switch(BUTTON, closed=settles_closed)
        oven.tick()
    oven.run(1)
    assert oven.oven.mode == "heat"


def test_a_stuck_button_starts_nothing(wired):
    oven = wired()
    oven.switch(BUTTON, closed=True)
    oven.run(10)
    oven.switch(BUTTON, closed=False)
    oven.run(1)
    assert oven.oven.mode == "off"


@pytest.mark.parametrize(
    ("lines", "led", "changes"),
    [(["OFF"], "off", 0), (["ON"], "on", 0), (["RUN bake", "PAUSE"], "slow", 4), ([], "fast", 20)],
)
def test_the_led_shows_the_mode(wired, lines, led, changes):
    oven = wired()
    if lines:
        oven.command(*lines)
    else:
        oven.oven.trip("test", "something broke")
    oven.run(0.5)
    levels = [level for _ in range(8) for level in oven.tick()]
    seen = sum(a != b for a, b in itertools.pairwise(levels))
    assert (oven.panel.status()["led"], any(levels)) == (led, led != "off")
    assert seen == pytest.approx(changes, abs=min(changes, 1))


@pytest.mark.parametrize("active_low", [False, True])
def test_the_fan_follows_the_oven(wired, active_low):
    oven = wired({"fan_active_low": active_low})
    assert oven.level(FAN) == active_low
    oven.command("FAN ON")
    oven.tick()
    assert oven.level(FAN) != active_low


def test_the_fan_keeps_cooling_when_the_probe_fails(wired):
    oven = wired(start_celsius=180, fan={"cool_to": 50})
    oven.command("ON")
    oven.run(5)
    oven.rig.broken.add("probe_open")
    oven.run(30)
    assert (oven.oven.mode, oven.level(FAN), oven.level(CONTACTOR)) == ("fault", True, False)


def test_the_status_has_every_fitted_part(wired):
    oven = wired()
    oven.command("ON")
    oven.run(1)
    assert oven.panel.status() == {
        "contactor": True,
        "fan": False,
        "led": "on",
        "door": False,
        "emergency_stop": False,
        "button": False,
    }
