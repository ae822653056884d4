"""What only the ESP32 can tell: the state of its link, and the edges on its detector pin."""

from collections.abc import Iterator
from pathlib import Path

from ovend.config.loader import Config
from ovend.config.sections.esp32 import Esp32Section
from ovend.doctor.finding import Finding, failed, passed, warning
from rt_helper.esp32.helper import Esp32Helper
from rt_helper.esp32.messages import Flag
from rt_helper.helper import Helper

_STABLE_NAMES = Path("/dev/serial/by-id")
_FEW_STRAYS = 8  # in the seconds that the check has listened


def check(config: Config, helper: Helper) -> Iterator[Finding]:
    assert config.helper.kind == "esp32" and isinstance(helper, Esp32Helper) and helper.report
    report = helper.report
    if config.helper.firing.mode != "window":
        if not report.flags & Flag.MAINS_LOCKED:
            yield failed("detector", _why_no_lock(report.detector_changes))
        elif report.stray_edges > _FEW_STRAYS:
            advice = "shorten its wires, or add a 10 k pull-up or a Schmitt trigger"
            yield warning("detector", f"{report.stray_edges} stray edges were ignored: {advice}")
        if report.flags & Flag.ONCE_PER_CYCLE:
            yield passed("detector", "it marks one crossing in two; both halves will be fired")
    status = helper.status()
    yield from check_firmware(config.helper, status.version)
    if errors := status.link_errors:
        advice = "try a shorter USB cable, away from the heater's wires"
        yield warning("link", f"{errors} damaged or refused frames: {advice}")
    else:
        yield passed("link", "no errors")
    port = Path(config.helper.port)
    if port.name.startswith(("ttyUSB", "ttyACM")):
        names = [name for name in _STABLE_NAMES.glob("*") if name.resolve() == port.resolve()]
        better = names[0] if names else f"its name under {_STABLE_NAMES}"
        yield warning("port", f"{port} may change when it is plugged in again: use {better}")


def check_firmware(section: Esp32Section, version: str | None) -> Iterator[Finding]:
    version, flaws = version or "", []
    if version.startswith("1.0."):
        flaws.append("drops the heat at every failed read")
    if version.startswith(("1.0.", "1.1.")) and section.firing.mode == "phase":
        flaws.append("gives gate pulses near full power that may be too short for the triac")
    if flaws:
        yield warning("firmware", f"this version {', and '.join(flaws)}: run `make flash`")


def _why_no_lock(changes: int) -> str:
    if changes == 0:
        return "its pin never moves: no mains reaches it, or it is on another pin"
    return (
        "its pin moves, but not as 45 to 65 Hz would move it: "
        "helper.detector_active is the wrong way up, or the line is noisy"
    )
