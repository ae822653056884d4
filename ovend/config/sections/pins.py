"""The Pi's pins in the config: how one is written, and that each has one use."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from ovend.config.sections.base import ConflictError

ContactorDrive = Literal["pulses", "level"]

_PIN = re.compile(r"(?:gpio|bcm)? ?(\d{1,2})", re.ASCII | re.IGNORECASE)
_LAST_PIN = 27
_LAST_PIN_HIGH_AT_BOOT = 8


def _parse_pin(value: Any) -> int:
    match = _PIN.fullmatch(" ".join(str(value).split()))
    if not match or int(match[1]) > _LAST_PIN:
        raise ValueError(
            f"{str(value)[:32]!r} is not a pin: write its BCM number, 0 to {_LAST_PIN}, "
            "such as 17 or GPIO17, and not its place on the header"
        )
    return int(match[1])


def _low_at_boot(pin: int) -> int:
    if pin <= _LAST_PIN_HIGH_AT_BOOT:
        raise ValueError(
            f"GPIO{pin} is pulled high while the Pi boots, which would switch the heat on: "
            f"use a pin from {_LAST_PIN_HIGH_AT_BOOT + 1} to {_LAST_PIN}"
        )
    return pin


Pin = Annotated[int, BeforeValidator(_parse_pin)]
HeatPin = Annotated[Pin, AfterValidator(_low_at_boot)]


def check_one_use_each(**sections: Mapping[str, int]) -> None:
    """Raise ConflictError at the second use of a pin. A key may end in a remark: `spi (MISO)`."""
    users: dict[int, str] = {}
    for section, pins in sections.items():
        for key, pin in pins.items():
            user = f"{section}.{key}"
            if pin in users:
                raise ConflictError(
                    user.partition(" ")[0],
                    f"GPIO{pin} is used by both {users[pin]} and {user}: give each its own pin",
                )
            users[pin] = user
