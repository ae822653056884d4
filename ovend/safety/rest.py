"""What a reading proves about the oven while no heat is wanted.

With no heat, the oven and a slipped probe's reading lose the same share of their rise. So the
reading tells how far the oven has cooled, better than a model does, and a rest forgives nothing.
"""

import math

from ovend.safety import thresholds as t
from ovend.safety.heat_account import HeatAccount
from ovend.safety.one_second_average import Second, follow

_NOISE_MEMORY_S = 2.0


class Rest:
    def __init__(self) -> None:
        self.elapsed_s = 0.0
        self._aired = False
        self._heated_share = 0.0  # of the rise, missing when heat was last wanted
        self._idle_share = 0.0  # likewise, when the gentle cooling began
        self._lowest_celsius = math.inf  # since then: noise must not pass for a recovery

    @property
    def standing_share(self) -> float:
        """What was missing before the oven was aired. Hot walls could fake any excuse for it."""
        return self._heated_share if self._aired else 0.0

    def begin_with(self, missing_share: float) -> None:
        self._heated_share = self._idle_share = missing_share

    def add(self, second: Second, account: HeatAccount, missing_share: float) -> None:
        if second.wants_heat:
            self.elapsed_s, self._heated_share, self._aired = 0.0, max(missing_share, 0.0), False
        else:
            self.elapsed_s += second.dt_s
            self._aired |= account.gaping(second)

    def idle(self, account: HeatAccount) -> bool:
        """Whether the heat stopped too long ago for a slip from before to be still showing."""
        return self.elapsed_s > t.SUDDEN_LAGS * account.response.lag_s

    def rise_celsius(
        self,
        second: Second,
        account: HeatAccount,
        from_celsius: float,
        model_rise_celsius: float,
        missing_share: float,
        steep: bool,
    ) -> float:
        """Return this second's rise of an oven that was at `from_celsius`, if the probe lies."""
        idle, share = self.idle(account), max(missing_share, 0.0)
        if steep or not idle or self._idle_share > t.OUT_SHARE:
            self._idle_share, self._lowest_celsius = share, second.celsius
        elif second.celsius > self._lowest_celsius + second.moved_celsius:
            self._idle_share = min(self._idle_share, share)
        else:
            self._lowest_celsius = min(self._lowest_celsius, second.celsius)
            proven = _proven_celsius(second, account, self._idle_share) - from_celsius
            return follow(0.0, proven, second.dt_s, _NOISE_MEMORY_S)
        if idle or second.wants_heat or self._heated_share > t.OUT_SHARE:
            return model_rise_celsius
        # A slip may still be showing, so the reading can only stop the model from cooling too fast.
        proven = _proven_celsius(second, account, self._heated_share) - from_celsius
        return max(model_rise_celsius, min(proven, 0.0))


def _proven_celsius(second: Second, account: HeatAccount, missing_share: float) -> float:
    shown = max(second.celsius - account.room_celsius, 0.0)
    return account.room_celsius + shown / (1.0 - missing_share)
