"""Step 3: gossip averaging, by which every peer's Φ tracks the swarm's mean f."""

import numpy as np

from peerprofile.protocol.vectors import Array, cut

# η. It lets Φ forget what lost replies and dead peers took from the swarm's sum.
LEAK = 0.002
# The most that one meeting moves Φ, for each dimension: more than an honest peer's whole term.
# The leak would take thousands of rounds to forget one unbounded lie.
LONGEST_MOVE = 1.0


class Average:
    """One peer's estimate of a mean to which every peer contributes a changing term."""

    def __init__(self, dimensions: int) -> None:
        self.value: Array = np.zeros((dimensions, dimensions))
        self.term: Array = np.zeros((dimensions, dimensions))

    def contribute(self, term: Array) -> None:
        """Replace our own term of the mean."""
        value = self.value + (term - self.term)
        self.value = value + LEAK * (term - value)
        self.term = term

    def meet(self, offered: Array, theirs: Array) -> None:
        """Both ends call this with the two values that crossed.

        Moving by half their difference, and not to their midpoint, keeps the swarm's sum even
        if our value has changed while the messages were under way.
        """
        self.value = self.value + cut((theirs - offered) / 2, LONGEST_MOVE * len(theirs))
