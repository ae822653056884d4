"""ovend's sentences, for a reader who thinks in °F. What programs read stays in °C.

A difference converts without the 32, so a sentence must show that it is one: by a word before
it ("fell by 20 °C"), a word after it ("20 °C hotter") or a plus sign. A test holds them to that.
"""

import re

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_BEFORE_A_DIFFERENCE = r"by|by only|gained|within|(?:rise|noise|offset|band|margin) of"
_AFTER_A_DIFFERENCE = r"/|\s(?:RMS|lost|hotter|cooler|short|behind|above|below)\b"
# A model's K stays as it is, since PLANT takes it back in °C.
_QUANTITY = re.compile(
    rf"(?P<before>\b(?:{_BEFORE_A_DIFFERENCE}) )?(?<![\w.])(?<!K = )"
    rf"(?:(?P<lead>(?:from|outside) )(?P<low>{_NUMBER}) to )?(?P<number>{_NUMBER}) °C"
    rf"(?: \((?P<given>{_NUMBER}) °F\))?(?=(?P<after>{_AFTER_A_DIFFERENCE})?)"
)


def in_unit(text: str, unit: str) -> str:
    return in_fahrenheit(text) if unit == "F" else text


def in_fahrenheit(text: str) -> str:
    return _QUANTITY.sub(_converted, text)


def _converted(match: re.Match[str]) -> str:
    is_difference = bool(match["before"] or match["after"]) or match["number"].startswith("+")
    zero = 0.0 if is_difference else 32.0
    low = f"{match['lead']}{_number(match['low'], zero)} to " if match["low"] else ""
    return f"{match['before'] or ''}{low}{match['given'] or _number(match['number'], zero)} °F"


def _number(celsius_text: str, zero: float) -> str:
    """Return the roundest figure that the text allows: 816 °C was typed as 1500, not 1501."""
    fahrenheit = float(celsius_text) * 1.8 + zero
    decimals = len(celsius_text.partition(".")[2])
    doubt = 0.9 * 10.0**-decimals
    steps = [5.0] * (abs(fahrenheit) > 50.0) + [10.0**-digits for digits in range(decimals + 1)]
    near = (round(fahrenheit / step) * step for step in steps)
    roundest = next(each for each in near if abs(each - fahrenheit) <= doubt)
    return f"{roundest + 0.0:{'+' * celsius_text.startswith('+')}g}"
