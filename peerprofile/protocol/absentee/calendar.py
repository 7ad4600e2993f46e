"""Whether this machine's clock can be trusted with the dates of ballots.

A flat battery sets a clock to 1970, and a slip of the hand to 2099. Either would have a peer
delete every ballot that it holds, and sign one that nobody takes.
"""

from collections.abc import Callable

from peerprofile import limits

_YEAR = 365 * 86_400
# 2020. No clock that reads earlier is right.
EARLIEST = 1_577_836_800
# December 2026, which stands for the last good date in a folder that has none.
_WRITTEN = 1_796_083_200
# A laptop may lie in a drawer for a while, but a longer jump needs a member's word for it.
_LONGEST_GAP = 5 * _YEAR


class Calendar:
    """Gives the date as Unix time, and judges it by the last good one and by members' clocks."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self.last_good = 0  # when a ballot last came whose date agreed with ours
        self._confirmed = 0  # when a member's clock last agreed with ours

    def now(self) -> int:
        return int(self._clock())

    def today(self) -> int | None:
        """The same, unless the clock is plainly wrong."""
        now = int(self._clock())
        if now < EARLIEST:
            return None
        if abs(now - self._confirmed) <= limits.CLOCK_SKEW:
            return now
        latest = max(self.last_good, _WRITTEN) + _LONGEST_GAP
        return now if self.last_good - limits.CLOCK_SKEW <= now <= latest else None

    @property
    def is_wrong(self) -> bool:
        return self.today() is None

    def compare(self, theirs: float) -> None:
        """A member's clock can vouch for ours. It cannot condemn it, or a liar could stop us."""
        if abs(theirs - self.now()) <= limits.CLOCK_SKEW:
            self._confirmed = self.now()


def objection(date: int, today: int | None) -> str | None:
    """Why a ballot of this date may not be kept, if our clock is fit to say."""
    if today is None:
        return None
    if date + limits.BALLOT_SECONDS <= today:
        return "expired"
    return "postdated" if date > today + limits.CLOCK_SKEW else None
