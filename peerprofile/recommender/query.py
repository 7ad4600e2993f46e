"""What a person asks for. It loads no numpy, so a mistake in it is reported quickly."""

import math
from dataclasses import dataclass

from peerprofile.errors import PeerprofileError
from peerprofile.taste.items import KINDS

RANKS = ("ridge", "votes")
SOURCES = ("all", "swarm", "crowd")
MOST_ITEMS = 1000


@dataclass(frozen=True)
class Query:
    """A request for recommendations. Its fields are the API's parameters, and check themselves."""

    n: int = 10
    radius: float | None = None
    voters: int | None = None
    rank: str = "ridge"
    kind: str | None = None
    source: str = "all"  # `from` in the API and the terminal, a word that Python keeps

    def __post_init__(self) -> None:
        if not 1 <= self.n <= MOST_ITEMS:
            raise PeerprofileError(f"n must be from 1 to {MOST_ITEMS}.")
        if self.radius is not None and not 0 <= self.radius < math.inf:
            raise PeerprofileError("The radius must be 0 or more; 2 reaches every peer known.")
        if self.voters is not None and self.voters < 1:
            raise PeerprofileError("The number of voters must be at least 1.")
        if self.rank not in RANKS:
            raise PeerprofileError(f"The rank must be {' or '.join(RANKS)}.")
        if self.kind not in (None, *KINDS):
            raise PeerprofileError(f"The kind must be one of {', '.join(KINDS)}.")
        if self.source not in SOURCES:
            raise PeerprofileError(f"A list can be from {', '.join(SOURCES)}.")

    def voters_or(self, usual: int) -> int | None:
        """How many voters to count. A radius alone sets no number."""
        return self.voters or (usual if self.radius is None else None)
