"""Works out what a table's scores are out of, once all of them have been seen."""

from collections.abc import Sequence
from dataclasses import dataclass

# The share of a service's scores that may lie above its scale and be taken for typing slips.
_SLIPS = 0.05
_USUAL = (5, 10, 20, 100)


@dataclass(frozen=True)
class Scale:
    """What is known of a table's scale before its rows are read.

    `best` is the top score, if the service or a heading gives one. A scale is `firm` if the file is
    surely as the service wrote it, so that a --scale meant for another file leaves it alone.
    A `personal` scale is one that each user of a service picks, up to 100.
    """

    best: float | None = None
    firm: bool = True
    personal: bool = False

    def takes_flag(self, scores: Sequence[float]) -> bool:
        return self.best is None or not self.firm or not self._fits(scores, self.best)

    def settle(self, scores: Sequence[float]) -> float | None:
        """The scale where no flag gives it. None if more than one is plausible."""
        if self.best is not None:
            return self.best if self._fits(scores, self.best) else None
        top = max(scores)
        if self.personal:
            return 100 if 50 < top <= 100 else None
        # Nothing above 1 in several rows may be a column of fractions, or of ticks.
        return 5 if top <= 5 and (top > 1 or len(scores) < 5) else None

    @staticmethod
    def _fits(scores: Sequence[float], best: float) -> bool:
        return sum(score > best for score in scores) <= _SLIPS * len(scores)


def plausible(scores: Sequence[float]) -> list[float]:
    """The scales that these scores may be out of, the likeliest first."""
    top = max(scores)
    usual = [best for best in (1, *_USUAL) if best >= top]
    if 10 < top <= 20:  # Out of 100 is far commoner than out of 20.
        usual.reverse()
    return [*usual] or [top]
