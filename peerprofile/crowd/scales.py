"""What the values in a data set mean. Many public sets hold clicks or play counts, not stars."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

from peerprofile.taste.ratings import DEFAULT_LIKE

# A rating of this or less is a dislike. Between it and a like, a rating is lukewarm.
POOR_STARS = 2.0
_LIKED, _NOT_LIKED = 4.0, POOR_STARS


@dataclass(frozen=True)
class Scale:
    """`convert` is given a value, and `blank` is the stars of a row that has none."""

    note: str
    convert: Callable[[float], float]
    blank: float | None = None

    def stars(self, value: float | None) -> float | None:
        if value is None:
            return self.blank
        # Rounding down to half stars never turns a value into a like.
        return min(5.0, max(0.5, math.floor(2 * self.convert(value)) / 2))

    def with_threshold(self, like: float) -> "Scale":
        def convert(value: float) -> float:
            stars = self.convert(value)
            return max(stars, DEFAULT_LIKE) if value >= like else min(stars, DEFAULT_LIKE - 0.5)

        return Scale(f"A value of {like:g} or more is a like.", convert)


def guess_scale(values: Sequence[float]) -> Scale:
    if not values:
        return Scale("There are no rating values, so every row is a like.", float, blank=_LIKED)
    low, middle, high = min(values), median(values), max(values)
    if low == high:
        return _above(-math.inf, f"Every value is {low:g}, so every row is a like.")
    if low < 0:
        return _above(0, "The values have signs, so one above 0 is a like.")
    # Most counts are 1, which no scale of opinions has as its usual value.
    mostly_ones = high > 1 and middle == 1 and 2 * values.count(1) > len(values)
    if mostly_ones or high > 100 or (high > 10 and middle < high / 2):
        return _above(0, "The values look like counts, so any above 0 is a like.")
    if high < DEFAULT_LIKE:
        half = (low + high) / 2
        return _above(
            half, f"Values run from {low:g} to {high:g}, so one above {half:g} is a like."
        )
    return out_of(next(top for top in (5, 10, 20, 100) if high <= top))


def out_of(top: int) -> Scale:
    note = f"Ratings are out of {top}, and {DEFAULT_LIKE * top / 5:g} or more is a like."
    return Scale(note, lambda value: value * 5 / top)


def _above(bar: float, note: str) -> Scale:
    return Scale(note, lambda value: _LIKED if value > bar else _NOT_LIKED)
