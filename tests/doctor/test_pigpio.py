import os
import sys
from contextlib import ExitStack, nullcontext
from pathlib import Path
from types import ModuleType, SimpleNamespace

import pytest

from ovend.config.loader import load_config
from ovend.doctor import pigpio as checks
from ovend.doctor.checkup import examine
from rt_helper.helper import HelperStatus
from rt_helper.pigpio import helper
from rt_helper.pigpio.claim import claim_pigpiod
from tests.support.daemon import write_config
from tests.support.pigpio_rig import PigpioRig
from tests.support.pigpiod.mains import Detector


@pytest.fixture
def findings(monkeypatch, tmp_path):
    """Examine a rig, on its clock. Return the findings by topic."""
    monkeypatch.setattr(checks, "COMMAND_PIPE", tmp_path / "pigpio")

    def examined(spoil=lambda rig: None, **arguments):
        with PigpioRig(real_time=False, **arguments) as rig:
            rig.plug_in(monkeypatch)
            monkeypatch.setattr(helper, "time", rig)
            spoil(rig)
            found = list(examine(load_config(write_config(tmp_path, helper=rig.helper_config()))))
            assert rig.board.gate_edges == rig.board.contactor_edges == []
        return {finding.topic: finding for finding in found}

    return examined


def not_ok(found):
    return {topic: finding.verdict for topic, finding in found.items() if finding.verdict != "ok"}


@pytest.mark.parametrize("mode", ["phase", "window"])
def test_a_sound_pi_passes_without_heating(findings, mode):
    found = findings(mode=mode)
    assert not_ok(found) == {}
    assert found["helper"].text == "pigpio, version 79"
    assert {"waves", "pigpiod", "lgpio"} <= set(found)


@pytest.mark.parametrize("mode", ["phase", "window"])
def test_waves_at_the_wrong_speed_are_blamed_on_audio(findings, mode):
    found = findings(lambda rig: setattr(rig.pigpiod.waves, "slowness", 1.128), mode=mode)
    assert not_ok(found) == {"waves": "FAILED"}
    assert "audio" in found["waves"].text and "took 1.1" in found["waves"].text


def test_a_pigpiod_that_another_oven_uses_is_left_to_it(findings):
    with ExitStack() as other:
        found = findings(
            lambda rig: other.enter_context(claim_pigpiod(rig.helper_config()["port"]))
        )
    assert not_ok(found) == {"helper": "FAILED"} and "another ovend" in found["helper"].text


@pytest.mark.parametrize(("pause_s", "warned"), [(0.02, False), (0.5, True)])
def test_a_pause_that_outlasts_the_waves_is_a_warning(findings, monkeypatch, pause_s, warned):
    status = {"fault": None, "temperature": 21.0, "longest_pause_s": pause_s}
    status["helper"] = vars(HelperStatus(connected=True, applied_power=0.0))
    daemon = nullcontext(SimpleNamespace(status=lambda: status))
    monkeypatch.setattr("ovend.doctor.checkup.SocketClient", lambda folder: daemon)
    assert ("load" in not_ok(findings(mode="window"))) == warned


def test_an_inverted_detector_is_found(findings):
    found = findings(detector=Detector(width_us=1800, inverted=True))
    assert not_ok(found) == {"detector": "FAILED"}
    assert "set helper.detector_active to low" in found["detector"].text


def test_a_dead_detector_and_a_missing_pigpiod_fail(findings):
    assert not_ok(findings(detector=Detector(dead=True))) == {"mains": "FAILED"}
    assert "enable --now pigpiod" in findings(PigpioRig.kill_pigpiod)["helper"].text


@pytest.mark.parametrize(
    ("address", "verdict"),
    [
        ("00000000", "FAILED"),
        ("0" * 32, "FAILED"),
        ("0100007F", "ok"),
        ("0" * 24 + "01000000", "ok"),
    ],
)
def test_pigpiod_must_listen_on_loopback(findings, monkeypatch, tmp_path, address, verdict):
    def write_the_kernels_table(rig):
        row = f"0: {address}:{rig.server.listener.port:04X} {address}:0000 0A 0:0 0"
        (tmp_path / "tcp").write_text(f"sl local remote st\n{row}\n1: 00000000:0016 0:0 0A 0\n")

    monkeypatch.setattr(checks, "SOCKET_TABLES", (tmp_path / "tcp", tmp_path / "tcp6"))
    assert findings(write_the_kernels_table)["pigpiod"].verdict == verdict


def test_missing_safeguards_are_warnings(findings, monkeypatch, tmp_path):
    (tmp_path / "pigpio").touch()
    empty = ModuleType("lgpio")
    found = findings(lambda rig: monkeypatch.setitem(sys.modules, "lgpio", empty), contactor=None)
    assert "empty placeholder" in found["lgpio"].text
    assert not_ok(found) == dict.fromkeys(("pigpiod", "lgpio", "contactor"), "warning")


def test_it_runs_from_a_folder_that_is_gone(findings, monkeypatch, tmp_path):
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir(tmp_path / "gone")
    (tmp_path / "gone").rmdir()
    assert not_ok(findings(mode="window")) == {}


def test_it_runs_from_another_user_s_home(findings, monkeypatch, tmp_path):
    def change_folder(path, change=os.chdir):  # no mode would keep root out
        if os.fspath(path) == str(tmp_path):
            raise PermissionError(13, "Permission denied")
        change(path)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "chdir", change_folder)
    assert not_ok(findings(mode="window")) == {}
    assert Path.cwd().is_dir()
