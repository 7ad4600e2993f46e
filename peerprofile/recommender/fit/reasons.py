"""Which of a person's likes may be named as the reason for an item.

Any two items on one ballot are beside each other, so that alone is no reason. A like is named
only if several voters hold both, and more of them than chance would give.
"""

import numpy as np
from numpy.typing import NDArray

MOST_REASONS = 3
# The fewest voters who must hold both the item and the like.
SEVERAL = 3
# How often an item may get a reason by luck, however many likes are tried for it.
LUCK = 0.05


class Evidence:
    """Fisher's exact test of an item against each like, among one set of voters."""

    def __init__(self, likes: NDArray[np.bool_], sizes: NDArray[np.intp]) -> None:
        """`likes` is voters × the person's likes, and `sizes` counts each voter's own likes."""
        self._likes = likes
        self._sizes = sizes
        self._holders = likes.sum(axis=0)
        self._voters = int(np.count_nonzero(sizes))
        self._tried = max(1, int((self._holders >= SEVERAL).sum()))
        self._log_factorials = np.log(np.arange(self._voters + 1).clip(1)).cumsum()

    def reasons(self, voters: NDArray[np.intp]) -> NDArray[np.intp]:
        """The places of the likes that explain the item of these voters, the surest first."""
        both = self._likes[voters].sum(axis=0)
        # Long ballots hold any two items more often, so their owners count as more voters.
        by_size = self._voters * self._sizes[voters].sum() / self._sizes.sum()
        drawn = max(len(voters), round(by_size))
        above_mean = both * self._voters > self._holders * drawn
        places = np.flatnonzero((both >= SEVERAL) & above_mean)
        chances = self._chance(both[places], self._holders[places], drawn)
        surest = np.argsort(chances, kind="stable")[:MOST_REASONS]
        return places[surest[chances[surest] * self._tried <= LUCK]]

    def _chance(
        self, both: NDArray[np.intp], holders: NDArray[np.intp], drawn: int
    ) -> NDArray[np.float64]:
        """How likely `drawn` random voters are to include at least `both` of `holders`."""
        # Each term is a fraction of the one before, so a few dozen give the whole tail.
        hits = both[:, None] + np.arange(min(drawn, 40))
        holders = holders[:, None]
        ways = self._log_ways(holders, hits) + self._log_ways(self._voters - holders, drawn - hits)
        terms = np.exp(ways - self._log_ways(self._voters, drawn))
        return np.asarray(terms.sum(axis=1))

    def _log_ways(
        self, total: NDArray[np.intp] | int, chosen: NDArray[np.intp] | int
    ) -> NDArray[np.float64]:
        """The logarithm of the binomial coefficient."""
        table, rest = self._log_factorials, np.subtract(total, chosen)
        ways = table[total] - table.take(chosen, mode="clip") - table.take(rest, mode="clip")
        return np.where(np.minimum(chosen, rest) >= 0, ways, -np.inf)
