"""How long a peer waits between rounds, and how much it sends in them.

    LEARNING ── the profile is calm ──▶ SETTLED ── the pause has grown ──▶ RESTING

A settled peer goes back to learning at any change. A resting one goes back only for a large change,
since laptops open and shut all day. It sends only news, apart from a full round now and then.
"""

from peerprofile import limits
from peerprofile.protocol.links import CYCLE

# Drift is how far the profile moves in a round, smoothed. Profiles have length 1.
CALM_DRIFT = 0.01
# It takes more to wake than to stay awake, so that a peer at the edge does not flicker.
_WAKING_DRIFT = 3 * CALM_DRIFT
# Links that come and go move a resting profile by less than this, even when a partition heals.
_ROUSING_DRIFT = 0.15
_SMOOTHING = 0.2
# Calm rounds before a peer calls itself settled: long enough to have heard from every link.
_SETTLING = 2 * CYCLE
_GROWTH = 1.25
_RESTING_PAUSE = 60
# Seconds between a resting peer's full rounds. The longest lease lasts three cycles of them.
_REST = limits.LEASE / (3 * CYCLE)


class Pace:
    """The pause between rounds, which follows how far the profile drifts."""

    def __init__(self, quickest: float = 1.0, slowest: float = 60.0) -> None:
        self.quickest = quickest
        self.slowest = max(quickest, slowest)
        self.pause = quickest
        self.drift = 0.0
        self.resting = False
        self._calm_rounds = 0
        self._rested = 0.0

    @property
    def settled(self) -> bool:
        return self._calm_rounds >= _SETTLING

    @property
    def lease(self) -> float:
        """Three refresh cycles at the slowest pace that we may reach before renewing.

        Any less, and slowing down would lapse links and wake the swarm again.
        """
        if self.resting:
            return limits.LEASE
        return min(limits.LEASE, 3 * CYCLE * min(self.slowest, self.pause * _GROWTH**CYCLE))

    def wake(self) -> None:
        self.pause, self._calm_rounds, self.resting = self.quickest, 0, False

    def hurry(self) -> None:
        """There is news to send. A resting peer sends it at once, and goes on resting."""
        if self.resting:
            self.pause = self.quickest
        else:
            self.wake()

    def links_changed(self, is_large: bool) -> None:
        if is_large or not self.resting:
            self.wake()

    def begin_round(self) -> bool:
        """Whether the round is a full one, whose step `record` must then be told of."""
        self._rested += self.pause
        if self.resting and self._rested < _REST:
            self._slow_down()
            return False
        self._rested = 0
        return True

    def record(self, moved: float) -> None:
        self.drift += _SMOOTHING * (moved - self.drift)
        most = _ROUSING_DRIFT if self.resting else _WAKING_DRIFT if self.settled else CALM_DRIFT
        if self.drift > most:
            self.wake()
            return
        self._calm_rounds += 1
        if self.settled:
            self._slow_down()

    def _slow_down(self) -> None:
        self.pause = min(self.slowest, self.pause * _GROWTH)
        self.resting |= self.pause >= _RESTING_PAUSE and self.pause > self.quickest
