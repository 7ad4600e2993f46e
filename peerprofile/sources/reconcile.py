"""Decides, for each thing that a source says, whether it or the store has the later word.

Nothing here does I/O. Items are matched as an import matches them, and nothing is ever removed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from peerprofile.sources.harvest import Entry
from peerprofile.store.edits import Edit, Edits, hashed
from peerprofile.store.ledger import Said
from peerprofile.taste.items import Item
from peerprofile.taste.matching import Listed
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.ratings import Rating


@dataclass(kw_only=True)
class Reconciler:
    """Merges one fetch into the ratings, and collects what the ledger and the edits must learn."""

    entries: list[Entry]
    ledger: Mapping[bytes, Said]
    edits: Edits
    lookup: Listed | None = None
    now: float
    # When the last good fetch began. Whatever has changed at the source is newer than that.
    last_synced: float = 0
    private: bool = False
    # The source was shared until now, so what it gave before becomes private too.
    newly_private: bool = False

    said: dict[bytes, Said] = field(default_factory=dict, init=False)
    rated: list[tuple[Item, float]] = field(default_factory=list, init=False)
    # Items that are new or different, and news from the source that gave way to the store.
    changed: int = field(default=0, init=False)
    kept: int = field(default=0, init=False)

    def merge(self, before: Mapping[int, Rating]) -> dict[int, Rating]:
        after, entries = dict(before), self._unsettled(before)
        if before and entries:
            entries = self._merge_known(entries, after)
        for number, entry in enumerate(entries, max(before, default=0) + 1):
            if rating := self._admit(entry):
                after[number] = rating
        self.changed = sum(before.get(number) != rating for number, rating in after.items())
        return after

    def _merge_known(self, entries: list[Entry], ratings: dict[int, Rating]) -> list[Entry]:
        """Settle the entries whose items are among the ratings, and give the others."""
        before, matched = dict(ratings), RatingSet(ratings)
        if any(rating.guessed for rating in before.values()):
            entries = [entry for entry in entries if not self._upsets_a_guess(entry, matched)]
        # Inferred stars replace none that the person chose, so this finds and joins the items
        # and leaves the judging to `_settle`.
        offers = [replace(e.rating, inferred=True) if e.rating.stars else e.rating for e in entries]
        numbers = matched.add_distinct(offers, self.lookup)
        joined, new = matched.ratings, []
        for entry, given in zip(entries, numbers, strict=True):
            # A later entry may have shown that two items are one.
            number = given if given in joined else matched.number_of(entry.rating.item)
            if number is not None and number in before:
                ratings[number] = self._settle(entry, joined[number], ratings[number])
                joined[number] = ratings[number]
            elif number is not None:
                # Matching may have given it an id that tells it from a namesake.
                if (item := joined[number].item) != entry.rating.item:
                    entry = entry._replace(rating=replace(entry.rating, item=item))
                new.append(entry)
        ratings.clear()
        ratings.update({number: joined[number] for number in before if number in joined})
        return new

    def _unsettled(self, before: Mapping[int, Rating]) -> list[Entry]:
        """The entries that have changed, and those whose rating has gone, as by an undo."""
        if not self.ledger or self.newly_private:
            return self.entries
        known = {hashed(rating.item.marks[0]) for rating in before.values()}
        starred = {hashed(rating.item.marks[0]) for rating in before.values() if rating.stars}
        return [
            entry
            for entry in self.entries
            if _is_news(entry, said := self.ledger.get(entry.key))
            or (said and said.held not in (starred if entry.rating.stars else known))
        ]

    def _upsets_a_guess(self, entry: Entry, ratings: RatingSet) -> bool:
        """An import sets aside a rating of a guessed kind and says so. A sync cannot."""
        here = ratings.ratings.get(ratings.number_of(entry.rating.item) or 0)
        return bool(here and here.guessed and here.stars != entry.rating.stars)

    def _admit(self, entry: Entry) -> Rating | None:
        """The rating of an item that the store lacks. None if it was unrated here."""
        offered, said = entry.rating, self.ledger.get(entry.key)
        if _bars(self.edits.latest((offered.item,), said and said.held), offered):
            self._remember(entry, said, said.held if said else None)
            self.kept += _is_news(entry, said)
            return None
        self._remember(entry, said, hashed(offered.item.marks[0]))
        if offered.stars:
            self.rated.append((offered.item, self._rated_at(entry, said) or self.now))
        return replace(offered, private=True) if self.private else offered

    def _settle(self, entry: Entry, joined: Rating, old: Rating) -> Rating:
        """The rating of an item that the store has, once the entry has had its say."""
        offered, said = entry.rating, self.ledger.get(entry.key)
        here = joined
        if joined.inferred:
            here = replace(joined, stars=old.stars, inferred=old.inferred)
        self._remember(entry, said, hashed(here.item.marks[0]))
        if offered.stars and (offered.stars, offered.inferred) != (here.stars, here.inferred):
            edit = self.edits.latest((offered.item, here.item), said and said.held)
            if self._wins(entry, said, here, edit):
                here = replace(here, stars=offered.stars, inferred=offered.inferred)
                self.rated.append((here.item, self._rated_at(entry, said) or self.now))
            elif not offered.inferred or here.stars is None:
                self.kept += _is_news(entry, said)
        if self.private and offered.stars == here.stars and not here.dismissed:
            return replace(here, private=True)
        return here

    def _wins(self, entry: Entry, said: Said | None, here: Rating, edit: Edit | None) -> bool:
        """Whether an entry's stars take the place of the store's. In doubt, they do not."""
        offered = entry.rating
        if here.dismissed:
            return False
        if here.stars is None:
            return not _bars(edit, offered)
        if offered.inferred != here.inferred:
            return here.inferred
        if not _is_news(entry, said):
            return False
        is_own = said and said.stars == here.stars and not (edit and edit.what == "rated")
        if offered.inferred:  # Hearts and plays have no dates, so between two services the higher.
            return bool(is_own) or (offered.stars or 0) > here.stars
        rated_here = max(self.edits.imported_at, edit.at if edit else 0)
        return bool(is_own) or (self._rated_at(entry, said) or 0) > rated_here

    def _rated_at(self, entry: Entry, said: Said | None) -> float | None:
        """The earliest that the entry's stars can have been given, if anything shows it.

        A changed rating keeps its first date at some services. An entry that is new to the ledger
        may be an old one under a mended title, so only a date speaks for it.
        """
        if said and (said.stars or not entry.at):
            return max(entry.at or 0, self.last_synced)
        return entry.at

    def _remember(self, entry: Entry, said: Said | None, held: bytes | None) -> None:
        now = Said(entry.rating.stars, entry.rating.inferred, entry.at, held)
        if said and not _is_news(entry, said):
            now = said._replace(held=held)
        if now != said:
            self.said[entry.key] = now


def _bars(edit: Edit | None, offered: Rating) -> bool:
    """What was only seen or dismissed, and then unrated, stays out until the source has stars."""
    return bool(edit and (edit.what == "unrated" or (edit.what == "unseen" and not offered.stars)))


def _is_news(entry: Entry, said: Said | None) -> bool:
    """Stars that have gone are no news, nor is an older entry that a deleted one has uncovered."""
    if said is None:
        return True
    offered = entry.rating
    if offered.stars is None or (said.stars and entry.at and said.at and entry.at < said.at):
        return False
    if offered.inferred and said.stars and not said.inferred:
        return False
    return (offered.stars, offered.inferred) != (said.stars, said.inferred)
