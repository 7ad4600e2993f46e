"""Plays to ratings: the artists that someone plays most are their likes."""

import math
from collections import Counter
from collections.abc import Iterator

from peerprofile.importers import cells
from peerprofile.importers.rows import BadRow
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import DEFAULT_LIKE, MOST_STARS, Rating

# The liked artists are the most played, down to this share of all plays.
_LIKED_SHARE = 0.8


class Plays:
    """Counts by name, since MusicBrainz ids are often missing. Memory follows the artists."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def __len__(self) -> int:
        return len(self._counts)

    def add(self, artist: str, plays: int = 1) -> None:
        if artist not in self._counts:
            try:
                artist = cells.title(artist)
            except BadRow:
                raise BadRow("no artist") from None
        self._counts[artist] += plays

    def ratings(self) -> Iterator[Rating]:
        """Stars grow with the logarithm of plays. An artist who is not liked counts as seen."""
        artists: dict[str, Item] = {}
        totals: Counter[str] = Counter()
        for name, plays in self._counts.most_common():
            item = Item("artist", name)
            artists.setdefault(item.marks[0], item)
            totals[item.marks[0]] += plays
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


def _fewest_liked(totals: Counter[str]) -> int:
    counts = sorted(totals.values(), reverse=True)
    left, fewest = _LIKED_SHARE * totals.total(), counts[0]
    for plays in counts:
        # One play says little. A tenth of the favourite's plays says enough, whatever the share.
        if plays < 2 or (left <= 0 and plays < max(5, counts[0] / 10)):
            break
        left, fewest = left - plays, plays
    return fewest
