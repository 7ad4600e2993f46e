"""What a person asks for. It loads no numpy, so a mistake in it is reported quickly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from peerprofile import limits
from peerprofile.errors import PeerprofileError
from peerprofile.taste.items import KINDS, YEARS, Item

RANKS = ("ridge", "votes")
# Plain votes are not weighed by taste, so far voters only drag them towards what is popular.
PLAIN_VOTERS = 150
SOURCES = ("all", "swarm", "crowd")
MOST_ITEMS = 1000
# Of each option that can repeat.
MOST_REPEATS = 20

NO_GENRES = (
    "No genres are known yet. They come from a crowd, such as the one that "
    "`peerprofile crowd add ml-latest-small` adds, or from an import that has them."
)


@dataclass(frozen=True)
class Query:
    """A request for recommendations. Its fields are the API's parameters, and check themselves."""

    n: int = 10
    radius: float | None = None
    voters: int | None = None
    rank: str = "ridge"
    kind: str | None = None
    source: str = "all"  # `from` in the API and the terminal, a word that Python keeps
    like: Sequence[str] = ()
    companions: Sequence[str] = ()  # `with`, likewise
    rewatch: bool = False
    since: int | None = None
    until: int | None = None
    genres: Sequence[str] = ()  # `genre`, which repeats
    lesser_known: bool = False
    available: bool = False
    among: Sequence[Item] | None = None  # only these items; no parameter of the API

    @classmethod
    def of(cls, n: int, **options: Any) -> Self:
        """From a client's arguments, where None stands for the default."""
        return cls(n, **{name: value for name, value in options.items() if value is not None})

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
        if not {self.since, self.until} <= {None, *YEARS}:
            raise PeerprofileError("A year has four digits, such as 1995.")
        if self.since and self.until and self.since > self.until:
            raise PeerprofileError(f"No year is both since {self.since} and until {self.until}.")
        for name in ("like", "companions", "genres"):
            given = getattr(self, name)
            several = (given,) if isinstance(given, str) else tuple(dict.fromkeys(given))
            object.__setattr__(self, name, several)
            if len(several) > MOST_REPEATS:
                raise PeerprofileError(f"Name at most {MOST_REPEATS} items, friends or genres.")
        if self.rank == "votes" and (self.like or self.companions):
            raise PeerprofileError("Plain votes follow nobody's taste. Leave out the rank.")

    @property
    def is_filtered(self) -> bool:
        """Whether it narrows the list by more than a kind."""
        narrowing = (self.since, self.until, self.genres, self.lesser_known, self.available)
        return any(narrowing) or self.among is not None

    @property
    def is_plain(self) -> bool:
        """Whether the usual list, or its part of one kind, answers it."""
        return not (self.is_filtered or self.like or self.companions or self.rewatch)

    def voters_or(self, usual: int) -> int | None:
        """How many voters to count. A radius alone sets no number."""
        if self.rank == "votes" and usual == limits.VOTERS:  # any other was somebody's choice
            usual = PLAIN_VOTERS
        return self.voters or (usual if self.radius is None else None)
