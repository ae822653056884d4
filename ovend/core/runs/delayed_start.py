"""A start that waits for its time."""

from dataclasses import dataclass, replace

from ovend import commands
from ovend.core.runs.activities import Activity
from ovend.status import DelayedStartStatus
from ovend.units import format_duration


@dataclass
class DelayedStart:
    command: commands.Command
    left_s: float
    when: str | None
    preview: Activity  # the run, had it begun when it was asked for

    @property
    def peak_celsius(self) -> float:
        return self.preview.peak_celsius

    @property
    def line(self) -> str:
        match self.command:
            case commands.Run(_, from_here):
                return f"RUN {self.preview.name}" + " FROM HERE" * from_here
            case commands.RunTyped(_, line, from_here):
                return line + " FROM HERE" * from_here
            case commands.Ramp(celsius, celsius_per_s):
                return f"RAMP {celsius:.4g} {celsius_per_s * 60.0:.3g}"
            case commands.Hold(celsius, seconds):
                return f"HOLD {celsius:.4g} {format_duration(seconds)}"
            case commands.Tune():
                return f"TUNE {self.peak_celsius:.4g}"
            case commands.TuneQuick():
                return "TUNE QUICK"
        return "ON"

    def status(self) -> DelayedStartStatus:
        return {
            "command": self.line,
            "kind": self.preview.mode,
            "name": self.preview.name,
            "peak": round(self.peak_celsius, 2),
            "when": self.when,
        }


def promised(
    command: commands.Command, setpoint_celsius: float, selected_profile: str | None
) -> commands.Command:
    """Fix what the command means now, so that a later SET or SELECT does not change it."""
    match command:
        case commands.Run(None):
            return replace(command, name=selected_profile)
        case commands.On(None) | commands.Tune(None):
            return replace(command, celsius=setpoint_celsius)
    return command
