"""Turns plays into ratings: the artists that someone plays most are their likes."""

import math
from collections import Counter
from collections.abc import Iterator

from peerprofile.importers.readers.rows import BadRow, LeftOut
from peerprofile.importers.values import cells, credits
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import DEFAULT_LIKE, MOST_STARS, Rating
from peerprofile.taste.titles import normalise, number_style, without_thousands

# The liked artists are the most played, down to this share of all plays.
_LIKED_SHARE = 0.8
# A track that was left sooner than this was skipped.
_SKIP_MILLISECONDS = 30_000
_PLACEHOLDERS = {"unknown artist", "[unknown]", "<unknown>", "various artists"}


def check_length(milliseconds: str) -> float:
    """How long a track was played for. A skip is not a play."""
    try:
        length = float(milliseconds)
    except ValueError:
        return _SKIP_MILLISECONDS
    if length < _SKIP_MILLISECONDS:
        raise LeftOut("skipped within 30 seconds")
    return length


class Plays:
    """Counts plays by name, since MusicBrainz ids are often missing. Memory follows the artists."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}
        self._single_acts: set[str] = set()

    def __len__(self) -> int:
        return len(self._counts)

    def add(self, credit: str, plays: int = 1, *, is_one: bool = False) -> None:
        """`is_one` says that the service knows the credit as one act, whatever its commas."""
        if credit not in self._counts:
            if not (credit := cells.clean(credit)):
                raise BadRow("no artist")
            if credit.lower() in _PLACEHOLDERS:
                raise LeftOut("an unknown artist")
            self._counts.setdefault(credit, 0)
        self._counts[credit] += plays
        if is_one:
            self._single_acts.add(credit)

    def ratings(self) -> Iterator[Rating]:
        """Stars grow with the logarithm of plays. An artist who is not liked counts as seen."""
        artists: dict[str, Item] = {}
        totals: Counter[str] = Counter()
        for name, plays in self._by_artist().most_common():
            if (key := _key(name)) not in artists:
                artists[key] = Item("artist", name)
            totals[key] += plays
        if not totals:
            return
        most, fewest = max(totals.values()), _fewest_liked(totals)
        for key, plays in totals.most_common():
            if plays < fewest:
                yield Rating(artists[key], None)
                continue
            height = math.log(plays / fewest, most / fewest) if most > fewest else 1
            stars = DEFAULT_LIKE + height * (MOST_STARS - DEFAULT_LIKE)
            yield Rating(artists[key], round(2 * stars) / 2, inferred=True)

    def _by_artist(self) -> Counter[str]:
        """A joint credit counts for each of its artists."""
        counts = {credit: plays for credit, plays in self._counts.items() if plays > 0}
        alone = Counter[str]()
        for credit, plays in counts.items():
            alone[credits.without_guests(credit).casefold()] += plays
        found = Counter[str]()
        for credit, plays in counts.items():
            for name in credits.artists(
                credit, lambda name: alone[name.casefold()], self._single_acts.__contains__
            ):
                found[name] += plays
        return found


def _key(artist: str) -> str:
    return f"{normalise(without_thousands(artist))} {number_style(artist)}"


def _fewest_liked(totals: Counter[str]) -> int:
    counts = sorted(totals.values(), reverse=True)
    left, fewest = _LIKED_SHARE * totals.total(), counts[0]
    for plays in counts:
        # One play says little. A tenth of the favourite's plays says enough, whatever the share.
        if plays < 2 or (left <= 0 and plays < max(5, counts[0] / 10)):
            break
        left, fewest = left - plays, plays
    return fewest
