"""Genres, from the crowds and from the person's own imports and sources, as one vocabulary."""

from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.crowd.raters import Raters
from peerprofile.crowd.storage import Crowd
from peerprofile.errors import PeerprofileError
from peerprofile.recommender.choosing.item_set import Hashes
from peerprofile.recommender.choosing.library import OwnGenres, genre_key
from peerprofile.recommender.query import NO_GENRES
from peerprofile.taste.items import Item
from peerprofile.taste.matching import listed_as


class Genres:
    """Where two sources spell a genre differently, the largest crowd's spelling is shown."""

    def __init__(self, crowds: Sequence[Crowd], own: OwnGenres) -> None:
        self._crowds, self._own, self._catalogue = crowds, own, Catalogue(crowds)
        self._names: dict[str, str] = {}
        for genre in (*(g for crowd in crowds for g in crowd.genres), *(g for _, g in own.counts)):
            self._names.setdefault(genre_key(genre), genre)

    def describe(self, kind: str | None = None) -> list[dict[str, Any]]:
        """The JSON of `genres`, the commonest first. Sources overlap, so the fullest one counts."""
        counts = Counter[str]()
        own = [(g, count) for (k, g), count in self._own.counts.items() if kind in (None, k)]
        for source in (*(Raters(crowd).count_genres(kind).items() for crowd in self._crowds), own):
            sums = Counter[str]()
            for genre, count in source:
                sums[self._name(genre)] += count
            counts |= sums
        ordered = sorted(counts, key=lambda name: (-counts[name], name))
        return [{"genre": name, "items": counts[name]} for name in ordered]

    def named(self, typed: str) -> str:
        """The genre that a person typed."""
        if not self._names:
            raise PeerprofileError(NO_GENRES)
        if (key := genre_key(typed)) in self._names:
            return self._names[key]
        near = [known for known in self._names if len(key) > 2 and key in known]
        near += get_close_matches(key, self._names)
        meant = " or ".join(self._names[known] for known in list(dict.fromkeys(near))[:3])
        hint = f"Did you mean {meant}?" if meant else "`peerprofile genres` lists them."
        raise PeerprofileError(f'No genre is called "{typed[:80]}". {hint}')

    def of(self, item: Item) -> list[str]:
        listed = self._catalogue.genres_of(listed_as(item, self._catalogue.item_of) or item)
        return list(dict.fromkeys(map(self._name, (*listed, *self._own.of(item)))))

    def keys(self, genre: str) -> list[Hashes]:
        """From each source, the hashed keys of the items that have a genre."""
        keys = [self._own.keys(genre)]
        for crowd in self._crowds:
            if spellings := [each for each in crowd.genres if self._name(each) == genre]:
                raters = Raters(crowd)
                keys.append(raters.keys_of(raters.in_genres(spellings)))
        return keys

    def _name(self, genre: str) -> str:
        return self._names.get(genre_key(genre), genre)
