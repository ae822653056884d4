"""Builds the firmware's core for this machine, and reads what its simulated pins do."""

import fcntl
import functools
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from rt_helper.sim.frames import encode_frame
from rt_helper.thermocouple import MAX31856, TYPE_CODES

ROOT = Path(__file__).parents[2]
FIRMWARE = ROOT / "esp32_firmware"
RESET_CAUSES = {"power_on": 1, "brownout": 2, "watchdog": 3, "panic": 4}


@functools.cache
def built(program, release=None):
    """Return the path of `ovend-host` or `link-tool`, which are built with the sanitizers.

    `release` is the commit to take the firmware from, in place of the work tree.
    """
    if not (shutil.which("make") and shutil.which("cc")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs make and a C compiler")
    folder = ROOT / "build" / (f"host-{release}" if release else "host")
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        source = _unpacked(release, folder) if release else FIRMWARE
        make = ["make", "-s", "-C", source / "host", f"OUT={folder}"]
        subprocess.run(make, check=True, env=os.environ | {"MAKEFLAGS": ""})
    return folder / program


def _unpacked(commit, folder):
    git = ["git", "-C", ROOT, "archive", commit, FIRMWARE.name]
    archive = subprocess.run(git, capture_output=True) if shutil.which("git") else None
    if not archive or archive.returncode:
        pytest.skip(f"needs git, and a clone with the commit {commit}")
    subprocess.run(["tar", "-xm", "-C", folder], input=archive.stdout, check=True)
    return folder / FIRMWARE.name


def launch(program, *arguments, release=None):
    return subprocess.Popen(
        [built(program, release), *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        # There is no heap to leak, and the leak checker needs ptrace, which containers may deny.
        env=os.environ | {"ASAN_OPTIONS": "detect_leaks=0"},
    )


def finish(process):
    """End the program. A sanitizer's finding shows in its exit status."""
    try:
        process.stdin.close()
        assert process.wait(60) == 0, "the host build crashed: see its standard error"
    finally:
        process.kill()


@dataclass
class Pulse:
    on_s: float
    zero_s: float  # the true zero before it
    next_zero_s: float
    off_s: float | None = None


@dataclass(frozen=True)
class State:
    time_s: float
    energy_s: float  # as time at full power
    polarity_s: float  # the same, with every other half-cycle negative
    aborted_conversions: int
    control_register: int | None = None  # of a MAX31856


class HostBuild:
    """One run of `ovend-host`. Times are simulated seconds since it started."""

    def __init__(self, *arguments, release=None):
        self.process = launch("ovend-host", *arguments, release=release)
        self.pulses = []
        self.contactor_moves = []  # (time_s, closed, the triac was conducting)

    def tell(self, *lines):
        self.process.stdin.write("".join(f"{line}\n" for line in lines))
        self.process.stdin.flush()

    def set(self, **settings):
        """Change the mains or the board. host/grid.h and host/world.h list the names."""
        self.tell(*(f"set {name} {float(value)}" for name, value in settings.items()))

    def reset(self, cause="power_on"):
        self.tell(f"reset {RESET_CAUSES[cause]}")

    def contactor_closed(self):
        return bool(self.contactor_moves) and self.contactor_moves[-1][1]

    def note(self, kind, words):
        """Record one line of output. Returns a State if it was one."""
        if kind == "gate" and words[1] == "1":
            self.pulses.append(Pulse(*(float(words[at]) / 1e6 for at in (0, 2, 3))))
        elif kind == "gate" and self.pulses and self.pulses[-1].off_s is None:
            self.pulses[-1].off_s = int(words[0]) / 1e6
        elif kind == "contactor":
            self.contactor_moves.append((int(words[0]) / 1e6, words[1] == "1", words[2] == "1"))
        elif kind == "state":
            return State(*(float(word) / 1e6 for word in words[:3]), *map(int, words[3:]))
        return None


def chip_line(index, chip, celsius=None, frame=None):
    """The control line that makes a converter measure this temperature, or give this frame."""
    frame = encode_frame(chip, celsius) if frame is None else frame
    if chip.name == MAX31856.name:
        return f"max31856 {index} {TYPE_CODES[chip.thermocouple]} {frame}"
    return f"chip {index} {8 * chip.frame_bytes} {frame}"
