"""A recommendation as JSON, with the sentence that says why it is offered."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.recommender.choosing.genres import Genres
from peerprofile.recommender.ranking import Recommendation
from peerprofile.recommender.turnout import Voter
from peerprofile.recommender.wording import listed, reason, who_likes, whom_it_suits, with_crowd
from peerprofile.taste.items import Item

Json = dict[str, Any]


@dataclass(frozen=True)
class Entries:
    """Writes the entries of one answer."""

    catalogue: Catalogue
    genres: Genres
    voters: Sequence[Voter]
    companions: Sequence[Voter]
    subjects: Sequence[str]  # the titles that the list is about

    def of_item(self, item: Item, *, by_any_title: bool = False) -> Json:
        """An item, with the ids, link and genres that a crowd has for it.

        Looking under longer and shorter titles is too slow for hundreds of items.
        """
        listing = (self.catalogue.nearest if by_any_title else self.catalogue.lookup)(item)
        known = item.also(listing.item.ids) if listing and not item.url else item
        return {
            "item": item.name,
            "title": item.label,
            "kind": item.kind,
            "year": item.year,
            "url": known.url,
            "ids": known.global_ids,
            "genres": self.genres.of(known),
        }

    def of(self, found: Recommendation) -> Json:
        entry, fans = found.to_json(), [self.voters[place] for place in found.voters]
        names = sorted((fan.name for fan in fans if fan.name), key=str.casefold)
        ids = [fan.short_id for fan in fans if not fan.name]
        who, crowd = who_likes(names, ids) if fans else "", found.crowd
        if crowd:
            taste = listed(self.subjects, "or") if self.subjects else "what you like"
            who = with_crowd(who, crowd, taste)
        why = reason(who, entry["because"])
        group = ["you", *(_not_you(companion) for companion in self.companions)]
        if suits := [group[member] for member in found.suits]:
            why = f"{whom_it_suits(suits, len(group))}. {why}"
        return (
            entry
            | self.of_item(found.item, by_any_title=True)
            | {
                "liked_by": names + ids,
                "crowd": crowd and {"name": crowd.name, "label": crowd.label, "likes": crowd.likes},
                "suits": suits,
                "reason": why,
            }
        )

    def of_saved(self, saved: Json) -> Json:
        """An item of the last list, which does not say who liked it."""
        who = f"{saved['votes']} nearby peer{'s' * (saved['votes'] != 1)} liked this"
        nameless: Json = {"liked_by": [], "crowd": None, "suits": []}
        known = self.of_item(Item.parse(saved["item"]))
        return known | saved | nameless | {"reason": reason(who, saved["because"])}


def _not_you(companion: Voter) -> str:
    """A member may call themselves "you"."""
    is_taken = companion.label.casefold() == "you"
    return f"{companion.label} ({companion.short_id})" if is_taken else companion.label
