"""The control laws, and the hand-over between them."""

import math

from ovend.config.sections.control import Control, LawName
from ovend.control.law import Law, Moment, Reference, Tuning
from ovend.control.lookahead import Lookahead
from ovend.control.mpc.law import Mpc
from ovend.control.pid import Pid
from ovend.control.predictive_pi import PredictivePi
from ovend.control.scout import Scout
from ovend.core.load import LoadControl
from ovend.errors import ControlError
from ovend.status import LawKeys, rounded


class Controller:
    def __init__(self, control: Control, tuning: Tuning | None, load: LoadControl) -> None:
        self.load = load
        self._mpc, self.scout = Mpc(), Scout()
        self._laws: dict[LawName, Law] = {
            "mpc": self._mpc,
            "predictive_pi": PredictivePi(),
            "pid": Pid(),
            "lookahead": Lookahead(),
        }
        self._control, self.tuning = control, tuning
        self._engaged: Law | None = None
        self._bumpless = False
        for law in self._laws.values():
            law.configure(control, tuning)

    @property
    def law(self) -> Law:
        return self.scout if self.scouting else self._laws[self._control.law]

    @property
    def scouting(self) -> bool:
        """Whether `mpc` is to heat before it has a model."""
        return self.tuning is None and self._control.law == "mpc" and self._control.learn

    def configure(self, control: Control, tuning: Tuning | None) -> None:
        if (control, tuning) != (self._control, self.tuning):
            self._control, self.tuning = control, tuning
            for law in self._laws.values():
                law.configure(control, tuning)
            if tuning and self._engaged is self.scout:
                self._mpc.carry_on(*self.scout.motion)

    def observe(self, moment: Moment) -> None:
        if self._engaged is self.scout:
            self.scout.observe(moment)
        for law in self._laws.values():
            law.observe(moment)

    def release(self, bumpless: bool) -> None:
        """Something else is in charge. If bumpless, the law will go on from that power."""
        self._engaged, self._bumpless = None, bumpless

    def regulate(self, moment: Moment, reference: Reference) -> float:
        law = self.law
        if not law.ready:
            raise ControlError(f"the law {self._control.law} has no model: run TUNE")
        reference = self.load.aim(moment, reference, self.tuning.thermal if self.tuning else None)
        if law is not self._engaged:
            law.engage(moment, reference, self._bumpless or self._engaged is not None)
            self._engaged = law
        power = law.propose(moment, reference)
        if not math.isfinite(power):
            raise ControlError(f"the law {self._control.law} gave {power}")
        return power

    @property
    def predicted_celsius(self) -> float | None:
        return self.law.details().get("predicted")

    def status(self, reading: bool, regulating: bool) -> LawKeys:
        details = self.law.details() if reading else {}
        load = self.load.status(regulating)
        # With a load, the law's estimate would be for the air.
        arrival_s = details.get("time_to_target_s") if regulating and not load else None
        return {
            "law": self._control.law,
            "ready": self.law.ready,
            "predicted": rounded(details.get("predicted"), 3),
            "integral_source": details.get("integral_source") if regulating else None,
            "time_to_target_s": rounded(arrival_s, 0),
            "load": load,
        }

    def forecast(self) -> list[tuple[float, float]]:
        return self._mpc.forecast() if self._engaged is self._mpc else []
