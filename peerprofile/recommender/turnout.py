"""Who voted in a poll, as the recommender is told of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from peerprofile.taste.ballots import Ballot

# Whether any other peer is known to be there, has only been heard of, or neither. With no daemon,
# it is "offline".
Company = Literal["present", "silent", "none", "offline"]


class Voter(NamedTuple):
    """A member whose ballot is counted."""

    name: str | None
    short_id: str
    ballot: Ballot
    date: int | None  # of a kept ballot; None for a live answer

    @property
    def label(self) -> str:
        return self.name or self.short_id


@dataclass(frozen=True)
class Turnout:
    """What came of a poll."""

    voters: Sequence[Voter]
    asked: int
    radius: float
    cut_short: bool
    company: Company
    keeps_ballots: bool = False  # whether any member, or any of these voters, has signed one for us
    clock_is_wrong: bool = False
    reused: int = 0  # voters whose answers to an earlier poll were counted again
    companions: Sequence[Voter] = ()  # those of the voters whom the list is also for


# The turnout where no poll was held.
NOBODY = Turnout([], 0, 0, False, "offline")
