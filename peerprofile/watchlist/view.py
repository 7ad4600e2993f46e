"""Which of the watchlist's entries a person asks for, and in what order."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from peerprofile.errors import PeerprofileError
from peerprofile.taste.items import KINDS
from peerprofile.taste.titles import normalise
from peerprofile.watchlist.entries import Entry

SORTS = ("added", "fit", "title")

Json = dict[str, Any]


@dataclass(frozen=True)
class View:
    """A request for the watchlist. With no `sort`, it is by fit if there are companions."""

    sort: str | None = None
    companions: Sequence[str] = ()
    kind: str | None = None
    genres: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.sort not in (None, *SORTS):
            raise PeerprofileError(f"The watchlist can be sorted by {', '.join(SORTS)}.")
        if self.kind not in (None, *KINDS):
            raise PeerprofileError(f"The kind must be one of {', '.join(KINDS)}.")
        if isinstance(self.companions, str) or isinstance(self.genres, str):
            raise PeerprofileError("Give companions and genres as lists, even if there is one.")

    @property
    def needs_fit(self) -> bool:
        return self.sort == "fit" or bool(self.companions)

    def choose(self, entries: Sequence[Entry]) -> list[Entry]:
        """The entries that pass the filters, newest first."""
        known = {normalise(genre): genre for entry in entries for genre in entry.genres}
        asked = {normalise(genre): genre for genre in self.genres}
        for key, genre in asked.items():
            if entries and key not in known:
                raise _no_such_genre(genre, known)
        return [
            entry
            for entry in reversed(entries)
            if self.kind in (None, entry.item.kind)
            and (not asked or asked.keys() <= set(map(normalise, entry.genres)))
        ]

    def arrange(self, chosen: Sequence[Entry], fits: Sequence[Json | None] = ()) -> list[Json]:
        """The list as JSON. `fits` has the recommender's word on each entry, if it was needed."""
        pairs = zip(chosen, fits or [None] * len(chosen), strict=True)
        listed = [entry.to_json(fit) for entry, fit in pairs]
        if self.sort == "title":
            listed.sort(key=lambda entry: normalise(entry["title"]))
        elif self.needs_fit and self.sort != "added":
            listed.sort(key=lambda entry: (entry["score"] is None, -(entry["score"] or 0)))
        return listed


def _no_such_genre(genre: str, known: dict[str, str]) -> PeerprofileError:
    if not known:
        return PeerprofileError(
            "No genre is known for anything on your watchlist. Genres come from a crowd, such as "
            "`peerprofile crowd add ml-latest-small`, or from an import that has them."
        )
    close = [known[key] for key in get_close_matches(normalise(genre), known, 3, 0.7)]
    advice = f"Did you mean {' or '.join(close)}?"
    if not close:
        advice = f"It has {', '.join(sorted(known.values())[:30])}."
    return PeerprofileError(f'Nothing on your watchlist has the genre "{genre}". {advice}')
