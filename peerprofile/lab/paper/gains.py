"""The gains that section 4.1 offers. Coordinates move on a slower time scale than gossip."""

import math


def a(t: int) -> float:
    """The gain of step t for the coordinates. It is defined from t = 2."""
    return 1 / (t * math.log(t))


def b(t: int) -> float:
    """The gain of step t for gossip."""
    return math.pow(t, -2 / 3)
