"""Between a type K thermocouple's true temperature and what a linear converter makes of it.

The MAX6675 and the MAX31855 report cold + voltage / slope, where `cold` is their own temperature.
A thermocouple's voltage is not a straight line, so that is up to 42 °C out. ITS-90 has the curve.
"""

from thermocouple_its90 import TypeK

COLDEST_CELSIUS, HOTTEST_CELSIUS = TypeK.range

_COLDEST_MV, _HOTTEST_MV = TypeK.emf_range


def true_celsius(linear_celsius: float, cold_celsius: float, slope_mv: float) -> float:
    """Return the temperature behind a converter's figure, or the end of the curve if past it."""
    millivolts = (linear_celsius - cold_celsius) * slope_mv + TypeK.emf(cold_celsius)
    if millivolts >= _HOTTEST_MV:
        return HOTTEST_CELSIUS
    if millivolts <= _COLDEST_MV:
        return COLDEST_CELSIUS
    return TypeK.temperature(millivolts)


def linear_celsius(celsius: float, cold_celsius: float, slope_mv: float) -> float:
    """Invert `true_celsius`. Past either end of the curve it goes on degree for degree."""
    on_curve = min(max(celsius, COLDEST_CELSIUS), HOTTEST_CELSIUS)
    return cold_celsius + TypeK.emf(on_curve, cold_celsius) / slope_mv + (celsius - on_curve)
