"""Carrying out commands. Each is checked in full before anything changes."""

from ovend import commands
from ovend.control.thermal import ThermalModel
from ovend.core import models, starts
from ovend.core.activities import Following, ManualPower
from ovend.core.parts import Parts
from ovend.errors import CommandError
from ovend.tuning.experiment import Identified
from ovend.units import format_duration

_DELAY_CANCELLED = " The delayed start that was waiting is cancelled."


def execute(parts: Parts, command: commands.Command) -> str:
    memory = parts.memory
    match command:
        case commands.Off():
            parts.runs.end("stopped", "OFF")
            fault = memory.state.fault
            return f"Off. The fault {fault.name} stays latched until RESET." if fault else "Off."
        case commands.Set(celsius):
            return _set(parts, celsius)
        case commands.Reset():
            return _reset(parts)
        case commands.Lambda(aggressiveness):
            models.set_aggressiveness(memory, aggressiveness)
            parts.use_model()
            return models.describe(memory.state) if parts.oven else f"lambda = {aggressiveness:g}."
        case commands.ShowPlant():
            return models.describe(memory.state)
        case commands.EnterPlant(plant):
            parts.adopt(Identified(plant, ThermalModel.from_plant(plant), ""), "entered")
            return models.describe(memory.state)
        case commands.Select(name):
            name = parts.config.library.find(name).name
            memory.keep(selected_profile=name)
            return f"Selected {name}. RUN starts it."
        case commands.Pause() | commands.Resume() | commands.Skip():
            return _steer_profile(parts, command)
        case commands.After(delay_s, later):
            return _delay(parts, delay_s, later)
        case commands.Fan(mode):
            if parts.mode == "tuning":
                raise CommandError("The fan cannot change while tuning. Send OFF first.")
            parts.fan.mode = mode
            parts.use_model()
            waits = parts.fan.held is not None and mode != ("on" if parts.fan.held else "off")
            return f"Fan {mode}." + (" It changes once the reading has recovered." if waits else "")
        case commands.Help():
            return commands.help_text()
        case commands.Simulate():
            raise CommandError("SIM works only in a daemon with helper.kind: sim.")
    return _start(parts, command)


def _start(parts: Parts, command: commands.Command) -> str:
    activity, reply = starts.prepare(parts, command)
    running = parts.runs.activity
    if parts.runs.delayed:
        reply += _DELAY_CANCELLED
    if isinstance(activity, ManualPower) and isinstance(running, ManualPower):
        running.power = activity.power
    elif activity.mode != parts.mode:
        parts.begin(activity)
    if parts.door_open:
        reply += " The door is open, so the heat waits."
    return reply


def _set(parts: Parts, celsius: float) -> str:
    celsius = starts.checked_target(parts, celsius)
    activity = parts.runs.activity
    if isinstance(activity, Following) and activity.then_hold:
        raise CommandError(
            f"A ramp is running, and its {activity.peak_celsius:.4g} °C will become the target. "
            "Wait for it, or send OFF first."
        )
    parts.set_setpoint(celsius)
    notes = {
        "heat": "",
        "off": " ON starts heating.",
        "fault": " The heat stays off until RESET and ON.",
    }
    return f"Target {celsius:.4g} °C." + notes.get(parts.mode, " It applies to the next ON.")


def _reset(parts: Parts) -> str:
    fault = parts.memory.state.fault
    if fault is None:
        parts.runs.end("stopped", "RESET")
        return "There was no fault. Off."
    if why := parts.guard.why_not_reset(fault):
        raise CommandError(f"Not reset, as {why}")
    parts.guard.reset(fault)
    parts.memory.keep(fault=None)
    parts.memory.tell("reset", f"The fault {fault.name} was cleared.", name=fault.name)
    return f"The fault {fault.name} is cleared. Off."


def _steer_profile(parts: Parts, command: commands.Command) -> str:
    activity = parts.runs.activity
    if not isinstance(activity, Following):
        raise CommandError("No profile is running.")
    if isinstance(command, commands.Pause):
        activity.pause()
        reply = f"Paused at {activity.run.celsius:.0f} °C. RESUME carries on."
    elif isinstance(command, commands.Resume):
        if parts.door_open:
            raise CommandError("The door is open. Close it first.")
        activity.run.resume()
        reply = "Resumed."
    elif not activity.begun:
        raise CommandError("The profile is waiting for its first reading. Try again.")
    else:
        reply = f"Skipped: {activity.run.status()['segment']}."
        activity.run.skip()
    parts.memory.tell("note", reply)
    return reply


def _delay(parts: Parts, delay_s: float, command: commands.Command) -> str:
    if command == commands.Run():  # what is selected now, not what is selected by then
        command = commands.Run(parts.memory.state.selected_profile)
    _, reply = starts.prepare(parts, command)
    if parts.mode != "off":
        raise CommandError("A delayed start needs the oven off. Send OFF first.")
    if parts.runs.delayed:
        reply += _DELAY_CANCELLED
    parts.runs.delay(command, delay_s)
    return f"In {format_duration(delay_s)}, unless OFF comes first: {reply}"
