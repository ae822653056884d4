"""What only a Pi on its own needs checked."""

import ipaddress
import struct
from collections.abc import Iterator
from pathlib import Path

from ovend.config.loader import Config
from ovend.config.sections.pigpio import PigpioSection
from ovend.doctor.finding import Finding, failed, passed, warning
from rt_helper.helper import Helper
from rt_helper.pigpio.helper import NO_WAVES, PigpioHelper, describe_slow_waves
from rt_helper.pigpio.wave_speed import TOO_SLOW

SOCKET_TABLES = (Path("/proc/net/tcp"), Path("/proc/net/tcp6"))
COMMAND_PIPE = Path("/dev/pigpio")

_LISTENING = "0A"
_USE_THE_DROP_IN = "run `sudo make install PIGPIO=yes`, then `sudo systemctl restart pigpiod`"


def check(config: Config, helper: Helper) -> Iterator[Finding]:
    section = config.helper
    assert isinstance(section, PigpioSection) and isinstance(helper, PigpioHelper)
    if (slowness := helper.wave_slowness()) > TOO_SLOW:
        yield failed("waves", describe_slow_waves(slowness))
    elif section.firing.mode != "window" and not helper.waves_keep_time():
        yield failed("waves", NO_WAVES.message)
    else:
        yield passed("waves", "they play at the right speed")
    yield _check_access(section.port)
    if section.contactor_pin is None and config.panel.contactor_pin is None:
        yield warning(
            "contactor",
            "there is none, so only the thermal fuse can stop a shorted triac: "
            "see helper.contactor_pin in docs/wiring-pi.md",
        )


def _check_access(port: int) -> Finding:
    addresses = list(_listening_addresses(port))
    if not all(address.is_loopback for address in addresses):
        problem = "it listens on the network, where anybody can switch the heater on"
        return failed("pigpiod", f"{problem}: {_USE_THE_DROP_IN}")
    if COMMAND_PIPE.exists():
        problem = f"any user of this Pi can switch the heater on through {COMMAND_PIPE}"
        return warning("pigpiod", f"{problem}: {_USE_THE_DROP_IN}")
    if not addresses:
        return warning("pigpiod", "cannot tell where it listens: check that it runs with -l")
    return passed("pigpiod", "it listens on loopback only")


def _listening_addresses(port: int) -> Iterator[ipaddress.IPv4Address | ipaddress.IPv6Address]:
    for table in SOCKET_TABLES:
        try:
            rows = [line.split() for line in table.read_text().splitlines()[1:]]
        except OSError:  # there is no second table without IPv6
            continue
        for _, local, _, state, *_ in rows:
            digits, _, port_digits = local.partition(":")
            if state == _LISTENING and int(port_digits, 16) == port:
                # The kernel prints an address as 32-bit words in the machine's byte order.
                words = [int(digits[at : at + 8], 16) for at in range(0, len(digits), 8)]
                yield ipaddress.ip_address(struct.pack(f"={len(words)}I", *words))
