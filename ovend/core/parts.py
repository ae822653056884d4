"""What an oven is made of, and the few moves that touch several parts at once."""

from collections.abc import Mapping
from typing import Any

from ovend import commands
from ovend.config.loader import Config
from ovend.control.law import Moment, Tuning
from ovend.control.power_cap import PowerCap
from ovend.control.thermal import ThermalModel
from ovend.core import models
from ovend.core.activities import Activity, Heating, TuningRun
from ovend.core.controller import Controller
from ovend.core.fan import FanPolicy
from ovend.core.learner import Learner
from ovend.core.load import LoadControl
from ovend.core.memory import Memory
from ovend.core.meter import Meter
from ovend.core.runs import Runs
from ovend.core.thermometer import Thermometer
from ovend.safety.fault import Fault
from ovend.safety.guard import Guard
from ovend.state import KnownOven, Origin, State
from ovend.status import Mode
from ovend.tuning.experiment import FitRunner, Identified

LIMIT_SLACK_CELSIUS = 0.005  # a limit that comes back from °F has a rounding error


class Parts:
    def __init__(
        self, config: Config, saved: Mapping[str, Any] | None, fit_runner: FitRunner
    ) -> None:
        self.config = config
        self.fit_runner = fit_runner
        self.memory = Memory(State() if saved is None else State.from_dict(saved))
        self.meter = Meter(self.memory, config)
        self.runs = Runs(self.memory, self.meter)
        self.thermometer = Thermometer(config)
        self.fan = FanPolicy(config.fan)
        self.power_cap = PowerCap(config.limits)
        self.guard = Guard(config, self.memory.state.suspicion)
        self.load = LoadControl(config)
        self.controller = Controller(config.control, self._tuning, self.load)
        self.learner = Learner(self.memory, fit_runner, self.controller.scout)
        self.door_open = self._first_run = False
        self._announced: set[str] = set()  # since the standing fault latched
        self._keep_setpoint_in_limits()

    @property
    def mode(self) -> Mode:
        if self.memory.state.fault:
            return "fault"
        return self.runs.activity.mode if self.runs.activity else "off"

    @property
    def warning(self) -> str | None:
        """An oven that is off has nothing held back: only heat from nowhere, and wear, are news."""
        concern, running = self.guard.concern, self.runs.activity is not None
        if concern and (running or (concern.name == "extra_heat" and self.mode == "off")):
            return concern.message
        if running:
            return self.load_warning or self.power_cap.warning
        return self.memory.state.wear.warning

    @property
    def load_warning(self) -> str | None:
        return self.load.warning if self.mode in ("heat", "profile") else None

    @property
    def controlled_celsius(self) -> float | None:
        """The temperature that targets refer to."""
        celsius = self.load.celsius
        return self.thermometer.celsius if celsius is None else celsius

    @property
    def air_target_celsius(self) -> float | None:
        """What the main probe is being regulated to, if anything."""
        celsius = self.runs.activity.target_celsius if self.runs.activity else None
        air = self.load.air_target
        return air.celsius if air and celsius is not None else celsius

    @property
    def oven(self) -> KnownOven | None:
        return models.in_use(self.memory.state, self.fan.on)

    @property
    def thermal(self) -> ThermalModel | None:
        return self.oven.tuning.thermal if self.oven else None

    @property
    def guard_model(self) -> ThermalModel | None:
        """As with TUNE, the guard is given a first run's model only once that run is over."""
        if (oven := self.oven) is None or (self._first_run and self.runs.activity):
            return None
        return oven.guard_thermal or oven.tuning.thermal

    @property
    def _tuning(self) -> Tuning | None:
        return self.oven.tuning if self.oven else None

    def begin(self, activity: Activity) -> None:
        if self.runs.activity is None:
            self.controller.release(bumpless=False)
            self._first_run = self.oven is None
        if isinstance(activity, TuningRun):
            activity.began_in_doubt = self.guard.doubting
        self.load.begin()
        self.runs.begin(activity)

    def latch(self, fault: Fault) -> None:
        """The first fault stands, but one that says the oven is too hot is always told."""
        standing = self.memory.state.fault
        if standing is None:
            self._announced.clear()
        elif not fault.urgency or fault.name in (standing.name, *self._announced):
            return
        self._announced.add(fault.name)
        if standing and fault.urgency > standing.urgency:
            self._announced.add(standing.name)
            fault = Fault(fault.name, f"{fault.message} Before that: {standing.message}")
        if standing is None or fault.urgency > standing.urgency:
            self.memory.keep(fault=fault)
        self.memory.tell("fault", fault.message, name=fault.name)
        self.learner.forget()  # whatever it was may have spoilt the record for long before
        self.runs.end("failed", f"fault {fault.name}")

    def set_setpoint(self, celsius: float) -> None:
        self.memory.keep(setpoint_celsius=celsius)
        if isinstance(self.runs.activity, Heating):
            self.runs.activity.aim_at(celsius)

    def adopt(self, found: Identified, origin: Origin) -> None:
        """Keep a model that the user gave or asked for."""
        self.learner.forget()
        self._first_run = False
        models.adopt(self.memory, found, origin, self.fan.mode == "on")
        self.use_model()

    def learn(self, moment: Moment) -> None:
        if not self.config.control.learn:
            return
        suspicious = self.guard.concern is not None or self.guard.doubting
        self.learner.watch(moment, self.air_target_celsius, suspicious)
        if not suspicious and self.learner.learn(self.runs.activity is not None, self.config):
            self.use_model()

    def use_model(self) -> None:
        """Hand the laws the model that now applies, if it is not the one that they have."""
        self.controller.configure(self.config.control, self._tuning)

    def reconfigure(self, config: Config) -> None:
        self.config = self.thermometer.settings = config
        self.fan.settings, self.power_cap.limits = config.fan, config.limits
        self.guard.reconfigure(config)
        self.load.reconfigure(config)
        self.meter.reconfigure(config)
        if not config.control.learn:
            self.learner.forget()
        self.use_model()
        if self._uses_setpoint and self.memory.state.setpoint_celsius < config.limits.min_setpoint:
            self.runs.end("failed", "its target is below the new limits.min_setpoint")
        self._keep_setpoint_in_limits()
        if activity := self.runs.activity:
            hottest_celsius = max(activity.peak_celsius, activity.target_celsius or 0.0)
            if hottest_celsius > config.limits.max_setpoint + LIMIT_SLACK_CELSIUS:
                self.runs.end("failed", "it would pass the new limits.max_setpoint")
            elif activity.reference and not self.controller.law.ready:
                self.runs.end("failed", f"the law {config.control.law} needs a model: run TUNE")

    @property
    def _uses_setpoint(self) -> bool:
        """Whether raising the target would bring heat that nobody asked for."""
        if delayed := self.runs.delayed:
            return isinstance(delayed.command, commands.On) or delayed.command == commands.Tune()
        return isinstance(self.runs.activity, Heating)

    def _keep_setpoint_in_limits(self) -> None:
        limits, state = self.config.limits, self.memory.state
        celsius = min(max(state.setpoint_celsius, limits.min_setpoint), limits.max_setpoint)
        if celsius != state.setpoint_celsius:
            self.set_setpoint(celsius)
            self.memory.tell("warning", f"The target is now {celsius:g} °C, to fit the limits.")
