"""The one gate. Laws, tuners and manual power propose; this has the last word."""

from ovend.config.settings import Settings
from ovend.control.thermal import ThermalModel
from ovend.safety import thresholds as t
from ovend.safety.fault import Concern, Fault
from ovend.safety.limits import ImpossibleReading, ProbeLimits
from ovend.safety.monitors import Monitors
from ovend.safety.observation import Observation
from ovend.safety.one_second_average import Averager
from ovend.safety.response import Response
from ovend.safety.suspicion import Suspicion
from ovend.safety.time_limits import TimeLimits
from ovend.status import GuardStatus
from rt_helper.thermocouple import Reading

_UNREAD = "check its plug and its wires"


class Guard:
    def __init__(self, settings: Settings, saved: Suspicion) -> None:
        self.hazards: dict[str, Fault] = {}  # standing causes from outside the core, by source
        self.mqtt_connected = True
        self.may_fire = False  # on this step, as far as the readings go
        self.ceiling = 0.0 if saved.doubt else 1.0
        self.opens_contactor = False
        self.concern: Concern | None = None  # the one that the user is told of
        self.suspicion = saved
        self._settings = settings
        self._probes = [ProbeLimits("The oven", "limits.max_temp"), *self._extra_probes()]
        self._impossible = ImpossibleReading()
        self._time_limits = TimeLimits()
        self._averager = Averager()
        self._monitors = Monitors(saved)
        self._drawn: tuple[ThermalModel | None, float, Response | None] = (None, 0.0, None)
        self._watched_s = 0.0
        self._reading_lives = False

    @property
    def doubting(self) -> bool:
        """Whether the reading fell, and may still be too low."""
        doubt = self.suspicion.doubt
        return doubt is not None and doubt.fallen_share > 0.0

    @property
    def fan_on(self) -> bool | None:
        """How the fan must stay while there is heat, for a doubt to be settled; else None."""
        return self._monitors.missing.fan_on

    def reconfigure(self, settings: Settings) -> None:
        before, self._settings = self._settings, settings
        if settings.extra_probes != before.extra_probes:
            self._probes[1:] = self._extra_probes()

    def check(self, seen: Observation) -> list[Fault]:
        settings, monitors = self._settings, self._monitors
        faults = self._check_probes(seen)
        celsius = seen.raw_celsius
        uncalibrated = None if celsius is None else celsius - settings.probe.offset_celsius
        if fault := self._impossible.check(uncalibrated, seen.dt_s, seen.running):
            faults.append(fault)
        if second := self._averager.add(seen, settings, self.ceiling):
            self._watched_s += second.dt_s
            self._reading_lives |= not second.unchanged
            faults += monitors.check(second, self._response(seen.model, second.celsius), settings)
            self._reading_lives &= all(fault.name != "probe_frozen" for fault in faults)
            if (suspicion := monitors.to_save()) != self.suspicion:
                self.suspicion = suspicion
            found = (*monitors.concerns, *(probe.concern for probe in self._probes))
            concerns = [concern for concern in found if concern]
            self.ceiling = min([monitors.missing.ceiling, *(each.ceiling for each in concerns)])
            self.opens_contactor = any(concern.opens_contactor for concern in concerns)
            self.concern = concerns[0] if concerns else None
        if fault := self._time_limits.check(seen, settings.safety, self.mqtt_connected):
            faults.append(fault)
        return faults

    def why_not_reset(self, fault: Fault) -> str | None:
        """Return why a latched fault may not be cleared yet."""
        probes, monitors = self._probes, self._monitors
        causes = [*self.hazards.values(), *(p.unread or p.too_hot for p in probes)]
        if cause := next((cause for cause in causes if cause), None):
            return f"the cause has not gone. {cause.message}"
        if not (probes[0].good_in_a_row or self._watched_s):
            return "the probe has not been read yet. Try again in a few seconds."
        if fault.name == "probe_frozen" and not self._reading_lives:
            return "the reading has not changed since. Warm the probe, to show that it works."
        if fault.name == "heat_without_command" and monitors.may_be_rising:
            return "the oven may still be getting hotter with the power off. Try again in a while."
        return None

    def reset(self, fault: Fault) -> None:
        """Forget only what the fault has dealt with. No doubt ends here."""
        for probe in self._probes:
            probe.forget_failures()
        self._time_limits.reset(fault)

    def status(self, latched: bool) -> GuardStatus:
        concern, doubt = self.concern, self.suspicion.doubt
        return {
            "state": "fault" if latched else "suspect" if concern else "trusted",
            "reason": concern.name if concern else None,
            "message": concern.message if concern else None,
            "ratio": round(self._monitors.ratio, 2),
            "power_limit": round(self.ceiling, 3),
            "possible_temperature": doubt.possible_celsius if doubt else None,
        }

    def _check_probes(self, seen: Observation) -> list[Fault]:
        main = self._probes[0]
        faults = main.check(Reading(seen.raw_celsius, seen.problem), self._settings.limits.max_temp)
        self.may_fire = main.may_fire
        for index, probe in enumerate(self._settings.extra_probes):
            if probe.max_temp is not None:
                celsius = seen.extras[index] if index < len(seen.extras) else None
                faults += self._probes[index + 1].check(Reading(celsius, _UNREAD), probe.max_temp)
                self.may_fire &= self._probes[index + 1].may_fire
        return faults

    def _extra_probes(self) -> list[ProbeLimits]:
        probes = self._settings.extra_probes
        return [ProbeLimits(f"The probe {probe.name}", "its max_temp") for probe in probes]

    def _response(self, model: ThermalModel | None, celsius: float) -> Response | None:
        old_model, at_celsius, response = self._drawn
        if model is not old_model or abs(celsius - at_celsius) > t.RESPONSE_SPAN_CELSIUS:
            at_celsius = t.RESPONSE_SPAN_CELSIUS * round(celsius / t.RESPONSE_SPAN_CELSIUS)
            response = Response.of(model, at_celsius) if model else None
            self._drawn = model, at_celsius, response
        return response
