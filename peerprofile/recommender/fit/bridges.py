"""Finds the columns of a tally that the asker has rated under another name.

A ballot entry that holds "Parasite" and the IMDb id of "Gisaengchung" is a bridge between the two.
It may also be a lie, told to hide a film from the asker. So it takes two voters who agree, or one
whose claim is of the kind that services really cause and is contradicted by nobody.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from peerprofile.taste.items import Item
from peerprofile.taste.matching import distinct, share_an_id

# Bridges that one ballot may make on its word alone. Services name about 3% of films differently,
# which is this many of a full ballot. A ballot that claims more is not believed at all.
LONE_BRIDGES = 8


@dataclass(frozen=True)
class Entry:
    """One item on one voter's ballot."""

    voter: int
    item: Item


@dataclass(frozen=True)
class Claim:
    """An entry's word that a column is the rating at `place` in the asker's history."""

    column: int
    place: int
    witness: Entry


def believed(
    claims: Iterable[Claim],
    own_item: Callable[[int], Item | None],
    in_column: Callable[[int], list[Entry]],
    matching: Callable[[int], list[Entry]],
) -> dict[int, int]:
    """The place of the asker's rating, for each column whose claims are believed.

    `own_item` gives the asker's item at a place, unless a catalogue has already told its names.
    `in_column` gives a column's entries, and `matching` those that share a key with a rating.
    """
    witnesses: defaultdict[tuple[int, int], dict[int, Entry]] = defaultdict(dict)
    for claim in claims:
        witnesses[claim.column, claim.place][claim.witness.voter] = claim.witness
    found, lone = {}, []
    for (column, place), entries in witnesses.items():
        witness, *others = entries.values()
        if others:
            found[column] = place
        elif (own := own_item(place)) and _is_credible(
            witness, own, in_column(column), matching(place)
        ):
            lone.append(Claim(column, place, witness))
    made = Counter(claim.witness.voter for claim in lone)
    return {c.column: c.place for c in lone if made[c.witness.voter] <= LONE_BRIDGES} | found


def _is_credible(witness: Entry, own: Item, column: list[Entry], matching: list[Entry]) -> bool:
    """Whether one voter's word ties a title that has no id to an id, with nothing against it."""
    if not (offers := [entry for entry in column if entry.voter != witness.voter]):
        return False
    offered = Counter(entry.item for entry in offers).most_common(1)[0][0]
    if not ({own.kind, offered.kind} <= {"film", "series"} and own.year and offered.year):
        return False
    if abs(own.year - offered.year) > 1 or any(distinct(own, entry.item) for entry in offers):
        return False
    if not (share_an_id(witness.item, own) or share_an_id(witness.item, offered)):
        return False
    voters = {entry.voter for entry in offers}
    return not any(
        # A voter who likes both, or a service with no ids that uses both titles, shows two films.
        entry.voter in voters
        or not (entry.item.global_ids or offered.global_ids)
        or distinct(entry.item, offered)
        for entry in matching
        if entry.voter != witness.voter
    )
