"""Which part of the oven carries out each command."""

from ovend import commands
from ovend.command_parser import help_text
from ovend.control.thermal import ThermalModel
from ovend.core.cone_offsets import ConeOffsets
from ovend.core.fan import FanPolicy
from ovend.core.fault_latch import FaultLatch
from ovend.core.models.keeper import ModelKeeper
from ovend.core.runs.control import RunControl
from ovend.errors import CommandError
from ovend.status import Mode
from ovend.tuning.experiment import Identified


def dispatch(
    command: commands.Command,
    mode: Mode,
    runs: RunControl,
    faults: FaultLatch,
    models: ModelKeeper,
    fan: FanPolicy,
    cone_offsets: ConeOffsets,
) -> str:
    """Return the reply. Raises CommandError, and then nothing has changed."""
    match command:
        case commands.Off(asked_for_later):
            return runs.stop(asked_for_later)
        case commands.Set(celsius):
            return runs.set_target(celsius)
        case commands.Select(name):
            return runs.select(name)
        case (
            commands.Pause()
            | commands.Resume()
            | commands.Skip()
            | commands.AddTime()
            | commands.ChangeTarget()
        ):
            return runs.steer(command)
        case commands.After():
            return runs.start_after(command)
        case commands.ShowCone(cone):
            return cone_offsets.describe(cone)
        case commands.OffsetCone(cone, celsius):
            return cone_offsets.set(cone, celsius)
        case commands.Reset():
            return faults.reset()
        case commands.Lambda(aggressiveness):
            models.set_aggressiveness(aggressiveness)
            return models.describe() if models.in_use else f"lambda = {aggressiveness:g}."
        case commands.ShowPlant():
            return models.describe()
        case commands.EnterPlant(plant):
            models.adopt(Identified(plant, ThermalModel.from_plant(plant), ""), "entered")
            return models.describe()
        case commands.Fan(fan_mode):
            if mode == "tuning":
                raise CommandError("The fan cannot change while tuning. Send OFF first.")
            reply = fan.set_mode(fan_mode)
            models.hand_to_laws()
            return reply
        case commands.Help():
            return help_text()
        case commands.Reload():
            raise CommandError("RELOAD works only in the daemon.")
        case commands.AlertTest():
            raise CommandError("ALERT TEST works only in the daemon.")
        case commands.Simulate():
            raise CommandError("SIM works only in a daemon with helper.kind: sim.")
    return runs.start(command)
