"""The Pi's header through the kernel and lgpio, whichever number its GPIO chip has."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from rt_helper.helper import HelperError

_HEADER_LABELS = ("pinctrl-bcm2", "pinctrl-rp1")
_CHIP_NUMBERS = range(256)  # on a Pi 5 the header has been 0, 4 and 15, by kernel
_INSTALL = "run `sudo apt install python3-lgpio`, or install ovend with its `pi` extra"


def load_lgpio() -> Any:
    """Return the module. Raises HelperError."""
    try:
        import lgpio
    except ImportError:
        raise HelperError(f"the Python module lgpio is missing: {_INSTALL}") from None
    except Exception as error:
        raise HelperError(
            f"the Python module lgpio does not load ({error}): it needs a working folder that "
            "it may write to"
        ) from None
    if not hasattr(lgpio, "gpiochip_open"):
        raise HelperError(
            "the Python module lgpio is an empty placeholder: remove it with `pip uninstall "
            f"lgpio`, then {_INSTALL}"
        )
    return lgpio


def find_header_chip() -> int:
    """Return the number of the header's chip. Raises HelperError."""
    lgpio, others = load_lgpio(), []
    for number in _CHIP_NUMBERS:
        with suppress(Exception):  # lgpio has one error for a chip that is absent or forbidden
            chip = lgpio.gpiochip_open(number)
            try:
                label = lgpio.gpio_get_chip_info(chip)[3]
            finally:
                lgpio.gpiochip_close(chip)
            # On any other chip, the same line numbers would be something else's.
            if label.startswith(_HEADER_LABELS):
                return number
            others.append(f"gpiochip{number} ({label})")
    if others:
        raise HelperError(
            f"what can be opened is not the header of a Raspberry Pi: {', '.join(others)}"
        )
    raise HelperError(
        "no /dev/gpiochip can be opened: that needs a Raspberry Pi, and a user in the group `gpio`"
    )


def set_levels(levels: Mapping[int, bool]) -> None:
    """Drive these pins, in order. Tries them all, then raises HelperError."""
    lgpio, number, problems = load_lgpio(), find_header_chip(), []
    try:
        chip = lgpio.gpiochip_open(number)
    except Exception as error:
        raise HelperError(f"gpiochip{number}: {error}") from None
    for pin, high in levels.items():
        try:
            lgpio.gpio_claim_output(chip, pin, int(high))
        except Exception as error:
            problems.append(f"GPIO{pin}: {error}")
    with suppress(Exception):
        lgpio.gpiochip_close(chip)
    if problems:
        raise HelperError("; ".join(problems))
