"""Limits on how long heat may go on with nobody watching."""

from ovend.config.sections.limits import Safety
from ovend.safety import thresholds as t
from ovend.safety.fault import Fault
from ovend.safety.observation import Observation
from ovend.units import format_duration


class _Stopwatch:
    def __init__(self) -> None:
        self.seconds = 0.0
        self._resting_s = 0.0

    def run(self, dt_s: float, counts: bool, rests: bool) -> float:
        self._resting_s = self._resting_s + dt_s if rests else 0.0
        if self._resting_s >= t.REST_S:
            self.seconds = 0.0
        elif counts:
            self.seconds += dt_s
        return self.seconds if counts else 0.0


class TimeLimits:
    def __init__(self) -> None:
        self._watches = {
            name: _Stopwatch() for name in ("max_run_time", "manual_timeout", "mqtt_lost")
        }

    def check(self, seen: Observation, limits: Safety, mqtt_connected: bool) -> Fault | None:
        watches, dt_s, running = self._watches, seen.dt_s, seen.running
        manual = seen.mode == "manual"
        run_s = watches["max_run_time"].run(dt_s, running and not seen.on_schedule, not running)
        manual_s = watches["manual_timeout"].run(dt_s, manual and seen.power > 0.0, not manual)
        lost_s = watches["mqtt_lost"].run(dt_s, running and not mqtt_connected, not running)
        if mqtt_connected:
            watches["mqtt_lost"].seconds = 0.0
        if run_s > limits.max_run_time_s:
            return Fault(
                "max_run_time",
                f"The heat was left on for {format_duration(run_s)}. "
                "If that was meant, raise safety.max_run_time.",
            )
        if manual_s > limits.max_manual_time_s:
            return Fault(
                "manual_timeout",
                f"Manual power was left on for {format_duration(manual_s)}. "
                "Use SET and ON for long runs, or raise safety.max_manual_time.",
            )
        if limits.max_mqtt_loss_s is not None and lost_s > limits.max_mqtt_loss_s:
            return Fault(
                "mqtt_lost",
                f"The MQTT broker was out of reach for {format_duration(lost_s)} "
                "(safety.max_mqtt_loss). Check the broker and the network.",
            )
        return None

    def reset(self, fault: Fault) -> None:
        """Only the fault that a watch raised can clear that watch."""
        if fault.name in self._watches:
            self._watches[fault.name] = _Stopwatch()
