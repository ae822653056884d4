"""The order of the checks: through the daemon if it runs, and otherwise on the hardware itself."""

import math
from collections.abc import Iterator
from importlib import import_module

from ovend.config.loader import Config
from ovend.config.locations import unit_of
from ovend.daemon.hardware.helpers import make_helper, report_of
from ovend.doctor.esp32 import check_firmware
from ovend.doctor.finding import Finding, failed, passed, warning
from ovend.doctor.mains import check_mains
from ovend.doctor.pins import check_pins
from ovend.doctor.probes import check_calibration, check_probes
from ovend.interfaces.socket_client import NotRunningError, SocketClient, UnreachableError
from ovend.status import Status
from rt_helper.helper import Helper, HelperError, Sample

_SAMPLES = 16
_PATIENCE_S = 3.0
# What a queued wave leaves to spare, and the age at which the ESP32's samples are dropped.
_LONGEST_PAUSE_S = {"pigpio": 0.14, "esp32": 0.4, "sim": math.inf}


def examine(config: Config) -> Iterator[Finding]:
    yield passed("config", str(config.path))
    yield from (warning("config", text) for text in config.warnings)
    yield from check_calibration(config)
    try:
        with SocketClient(config.state_dir) as daemon:
            status = daemon.status()
    except NotRunningError:
        yield from check_pins(config)
        yield from _check_hardware(config)
    except UnreachableError as error:
        # Opening the helper would stop whatever that daemon is baking.
        yield failed("daemon", f"one may be running, so the hardware was left alone: {error}")
    else:
        yield from check_pins(config, daemon_runs=True)
        yield from _check_through_daemon(config, status)
    if config.mqtt:
        from ovend.doctor.broker import check_broker

        yield check_broker(config.mqtt)


def _check_through_daemon(config: Config, status: Status) -> Iterator[Finding]:
    unit = unit_of(config.path)
    stop = f"`sudo systemctl stop {unit}`" if unit else "stop it"
    yield warning(
        "daemon",
        "it is running and holds the helper, so what follows is only its status; "
        f"for the full check, {stop} and run this again",
    )
    if status["fault"]:
        yield failed("fault", f"{status['fault']}: {status['fault_message']}")
    helper = status["helper"]
    if not helper["connected"]:
        yield failed("helper", "the daemon has lost it: check its cable and its power")
        return
    yield passed("helper", _describe(config, helper["version"]))
    if status["temperature"] is None:
        yield failed("probe", "there is no reading: check the thermocouple and its converter")
    else:
        yield passed("probe", f"{status['temperature']:.1f} °C")
    yield from check_mains(config, helper)
    if config.helper.kind == "esp32":
        yield from check_firmware(config.helper, helper["version"])
    if (pause_s := status.get("longest_pause_s", 0.0)) > _LONGEST_PAUSE_S[config.helper.kind]:
        yield warning(
            "load",
            f"a run was held up for {1000 * pause_s:.0f} ms, which interrupts the heat: "
            "look for other busy programs, and for too little memory",
        )


def _check_hardware(config: Config) -> Iterator[Finding]:
    helper = make_helper(config)
    try:
        helper.start()
        yield passed("helper", _describe(config, helper.status().version))
        samples = _listen(helper)
        if trouble := helper.trouble():
            yield failed("helper", trouble.message)
        elif len(samples) < _SAMPLES:
            yield failed("helper", "its samples stopped: check its cable and its power")
        if len(samples) == _SAMPLES:
            yield from check_probes(config, samples)
            yield from check_mains(config, report_of(config, helper))
            if config.helper.kind != "sim":
                own_checks = import_module(f"ovend.doctor.{config.helper.kind}")
                yield from own_checks.check(config, helper)
    except HelperError as error:
        yield failed("helper", str(error))
    finally:
        helper.close()


def _listen(helper: Helper) -> list[Sample]:
    samples: list[Sample] = []
    patience_s = _PATIENCE_S / min(helper.speed, 1.0)
    while len(samples) < _SAMPLES and (sample := helper.next_sample(patience_s)):
        helper.drive(0.0, armed=False)
        samples.append(sample)
    return samples


def _describe(config: Config, version: str | None) -> str:
    section = config.helper
    if section.kind == "sim":
        return f"a simulated {section.rig}; set helper.kind to check real hardware"
    if section.kind == "esp32":
        return f"ESP32 on {section.port}, firmware {version}"
    return f"{section.kind}, version {version}"
