"""How long a peer waits between rounds: briefly while things move, and long once they settle."""

from peerprofile import limits
from peerprofile.protocol.links import CYCLE

# Drift is how far the profile moves in a round, smoothed. Profiles have length 1.
CALM_DRIFT = 0.01
_SMOOTHING = 0.2
# Calm rounds before a peer calls itself settled: long enough to have heard from every link.
_SETTLING = 2 * CYCLE
_GROWTH = 1.25


class Pace:
    """The pause between rounds, which follows how far the profile drifts."""

    def __init__(self, quickest: float = 1.0, slowest: float = 60.0) -> None:
        self.quickest = quickest
        self.slowest = max(quickest, slowest)
        self.pause = quickest
        self.drift = 0.0
        self._calm_rounds = 0

    @property
    def settled(self) -> bool:
        return self._calm_rounds >= _SETTLING

    @property
    def lease(self) -> float:
        """Three refresh cycles at the slowest pace that we may reach before renewing.

        Any less, and slowing down would lapse links and wake the swarm again.
        """
        return min(limits.LEASE, 3 * CYCLE * min(self.slowest, self.pause * _GROWTH**CYCLE))

    def wake(self) -> None:
        self.pause, self._calm_rounds = self.quickest, 0

    def record(self, moved: float) -> None:
        self.drift += _SMOOTHING * (moved - self.drift)
        # It takes more to wake than to stay awake, so that a peer at the edge does not flicker.
        if self.drift > CALM_DRIFT * (3 if self.settled else 1):
            self.wake()
            return
        self._calm_rounds += 1
        if self.settled:
            self.pause = min(self.slowest, self.pause * _GROWTH)
