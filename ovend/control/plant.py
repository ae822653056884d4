"""The textbook description of an oven: the gain, dead time and lags that `PLANT` takes."""

from dataclasses import dataclass

# Half a sample, half the median's window and the EMA's lag: no loop reacts sooner.
MIN_DEAD_TIME_S = 3.125


@dataclass(frozen=True)
class Plant:
    """K e^(-θs) / ((τs + 1)(τ₂s + 1)); with τ = 0, an integrator K e^(-θs) / (s (τ₂s + 1))."""

    gain: float  # °C at full power; for an integrator, °C/s
    dead_time_s: float
    tau_s: float = 0.0
    tau2_s: float = 0.0

    @property
    def rate_celsius_per_s(self) -> float:
        """K': how fast full power heats a cold oven."""
        return self.gain / self.tau_s if self.tau_s else self.gain

    def checked(self) -> "Plant":
        """Return this plant, or raise ValueError if no oven is like it."""
        ranges_s = {"theta": (self.dead_time_s, 3600), "tau": (self.tau_s, 1e7)}
        for name, (seconds, longest_s) in (ranges_s | {"tau2": (self.tau2_s, 1e5)}).items():
            if not 0.0 <= seconds <= longest_s:
                raise ValueError(f"{name} must be from 0 to {longest_s:.0f} s")
        if 0.0 < self.tau_s < 1.0:
            raise ValueError("tau must be 0, or at least 1 s")
        if not 1e-5 <= self.rate_celsius_per_s <= 100.0:
            raise ValueError(
                f"that oven would heat at {self.rate_celsius_per_s:g} °C/s. K is above 0: "
                "in °C/s when tau is 0 or absent, otherwise in °C"
            )
        return self

    def first_order(self) -> "Plant":
        """Fold the second lag into the other two, by Skogestad's half rule."""
        if not self.tau_s:
            return Plant(self.gain, self.dead_time_s + self.tau2_s)
        half_s = self.tau2_s / 2.0
        return Plant(self.gain, self.dead_time_s + half_s, self.tau_s + half_s)
