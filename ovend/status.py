"""The oven as others see it. `ovend ctl` waits for this module's imports: keep it light.

The status is plain JSON. Each group of its keys is filled in by the part that owns them.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypedDict

Mode = Literal["off", "heat", "manual", "tuning", "profile", "fault"]
FanMode = Literal["on", "off", "auto"]


class GuardStatus(TypedDict):
    state: Literal["trusted", "suspect", "fault"]
    reason: str | None
    message: str | None
    ratio: float
    power_limit: float
    possible_temperature: float | None


class LoadStatus(TypedDict):
    name: str
    temperature: float | None
    air_target: float | None
    problem: str | None


class ModelStatus(TypedDict):
    K: float
    theta: float
    tau: float
    tau2: float
    Kc: float
    Ti: float
    rmse: float | None
    origin: str
    checked: list[float] | None
    improvements: int


class WearFigures(TypedDict):
    heater_strength: float | None
    heater_hours: float
    heater_switchings: int | None
    contactor_hours: float
    contactor_switchings: int


class WearStatus(WearFigures):
    worn: bool


class TuningStatus(TypedDict):
    stage: str
    progress: float


class ProfileStatus(TypedDict):
    name: str
    segment: str
    segment_index: int
    segments: int
    segment_target: float
    message: str | None
    peak: float
    paused: bool
    waiting: bool
    time_left_s: int
    heating_left_s: int
    elapsed_s: int


class DelayedStartStatus(TypedDict):
    command: str
    kind: Mode
    name: str | None
    peak: float
    when: str | None


class PricedEnergy(TypedDict):
    energy_kwh: float | None
    cost: float | None


class RunStatus(PricedEnergy):
    kind: Mode
    name: str | None
    elapsed_s: int
    cone: str | None


class LastRunStatus(PricedEnergy):
    kind: str
    name: str | None
    outcome: str
    reason: str
    cone: str | None
    verdict: str | None
    process_window_index: float | None


class LimitsStatus(TypedDict):
    min_setpoint: float
    max_setpoint: float
    max_temp: float
    safe_to_open: float


class SensorKeys(TypedDict):
    temperature: float | None
    raw_temperature: float | None
    extra_probes: dict[str, float | None]
    door_open: bool


class RunKeys(TypedDict):
    mode: Mode
    setpoint: float
    run: RunStatus | None
    last_run: LastRunStatus | None
    tuning: TuningStatus | None
    profile: ProfileStatus | None
    selected_profile: str | None
    start_in_s: int | None
    delayed_start: DelayedStartStatus | None


class LawKeys(TypedDict):
    law: str
    ready: bool
    predicted: float | None
    integral_source: str | None
    time_to_target_s: float | None
    load: LoadStatus | None


ModelKeys = TypedDict(
    "ModelKeys",
    {
        "model": ModelStatus | None,
        "lambda": float,
        "learning": Literal["first_run", "fitting"] | None,
    },
)


class MeterKeys(TypedDict):
    energy_kwh: float | None
    currency: str
    wear: WearStatus


class OvenStatus(SensorKeys, RunKeys, LawKeys, ModelKeys, MeterKeys):
    """What `Oven.status()` returns."""

    name: str
    display_unit: Literal["C", "F"]
    climb_per_h: float | None
    still_hot: bool
    time_s: float
    power: float
    fault: str | None
    fault_message: str | None
    warning: str | None
    warning_reason: str | None
    guard: GuardStatus
    fan: bool
    fan_mode: FanMode
    profiles: list[str]
    cone_offsets: dict[str, float]
    limits: LimitsStatus


class HelperReport(TypedDict):
    kind: str
    connected: bool
    applied_power: float
    mains_hz: float | None
    detector_pulse_us: float | None
    link_errors: int
    version: str | None
    contactor: bool | None
    detector_once_per_cycle: bool


class AlertsStatus(TypedDict):
    waiting: int
    error: str | None


class DaemonKeys(TypedDict):
    alerts: AlertsStatus | None
    helper: HelperReport
    panel: dict[str, bool | str]  # of each part that is fitted
    simulated: list[str] | None
    mqtt_connected: bool | None
    dashboard: str | None
    longest_pause_s: float
    config_error: str | None
    restart_needed: list[str]


class Status(OvenStatus, DaemonKeys):
    """What the daemon publishes."""

    state_error: str | None


class Record(NamedTuple):
    """One step, as the run log keeps it."""

    time_s: float
    mode: Mode
    setpoint: float | None  # None when nothing is being regulated
    raw: float | None
    temperature: float | None
    predicted: float | None
    power: float
    extras: tuple[float | None, ...]


@dataclass(frozen=True)
class Outlook:
    """What lies ahead, as (seconds after `time_s`, °C)."""

    target: tuple[tuple[float, float], ...] = ()
    forecast: tuple[tuple[float, float], ...] = ()
    time_s: float = 0.0


def rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(float(value), digits)
