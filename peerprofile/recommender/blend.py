"""One list from the friends and the crowds, in which what only friends know has its place.

A find is an item that friends like and that no crowd knows well, such as a film that is newer
than the crowd. A crowd outnumbers the friends, so some places of every ten are kept for finds.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.crowd.storage import Crowd
from peerprofile.recommender.choosing.audience import ASKER, Audience
from peerprofile.recommender.choosing.filters import NO_FILTERS, Filters, Offers
from peerprofile.recommender.fit.joint import JointFit
from peerprofile.recommender.fit.reasons import SEVERAL
from peerprofile.recommender.history import History
from peerprofile.recommender.ranking import Ranking, Recommendation
from peerprofile.taste.seen import SeenItems

# The most places of every ten that are kept for finds. They are the last ones.
MOST_PLACES = 4
# A person gets this many places, times the share of their likes that is beyond the crowds, over
# the score of the tenth item, which is what a place costs.
_PLACES_BY_TASTE = 0.75
# In a large swarm a few votes mean little, and a find needs this share of them.
_SHARE_OF_VOTERS = 0.1
FROM_FRIENDS = 5
# Items that are drawn beyond the count, in case some turn out to be one work.
_SPARE = 5


def blend(
    friends: Ranking | None,
    crowds: Sequence[Crowd],
    history: History,
    count: int,
    rank: str = "ridge",
    filters: Filters = NO_FILTERS,
    audience: Audience = ASKER,
) -> list[Recommendation]:
    """The best items. With no crowd that serves the kind, it is the friends' own list."""
    tally = friends.tally if friends else None
    fits = [JointFit(crowd, tally, history, audience) for crowd in serving(crowds, filters.kind)]
    # A crowd of music has nothing to say to someone who has rated only films, unless asked.
    fits = [fit for fit in fits if fit.knows_the_audience()] or fits
    if not fits:
        return friends.top(history, count, rank, filters, audience) if friends else []

    is_find = np.logical_and.reduce([fit.little_known[fit.of_tally] for fit in fits])
    voters = tally.voters if tally else 0
    best: list[Recommendation] = []
    finds: list[Recommendation] = []
    for fit in fits:
        found = np.zeros(len(fit.votes), np.bool_)
        found[fit.of_tally[is_find]] = True
        # What another crowd knows better is left to that one.
        scores = fit.rank(rank, (found | ~fit.little_known | (fit.votes == 0)) & filters.mask(fit))
        best += islice(scores.best(Offers(filters)), count + _SPARE)
        if fit is fits[0] and rank == "ridge" and not fit.tastes.has_subjects:
            found &= fit.votes >= max(2, _SHARE_OF_VOTERS * voters)
            finds += islice(scores.most_voted(Offers(filters), found), count)
    best.sort(key=lambda recommendation: -round(recommendation.score, 6))
    cost = max(best[9].score if len(best) > 9 else 0, 0.01)
    by_taste = round(_PLACES_BY_TASTE * _share_unknown(fits, history) / cost)
    places = min(MOST_PLACES, max(by_taste, _places_owed(finds, voters)))
    return _interleave(best, finds, places, count)


def from_friends(
    friends: Ranking | None,
    crowds: Sequence[Crowd],
    history: History,
    offered: Sequence[Recommendation],
    rank: str = "ridge",
    filters: Filters = NO_FILTERS,
    audience: Audience = ASKER,
) -> list[Recommendation]:
    """The friends' best picks that the main list lacks, with the links that a crowd has."""
    shown, catalogue = SeenItems(each.item for each in offered), Catalogue(crowds)
    picks: list[Recommendation] = []
    for pick in (
        friends.top(history, len(offered) + 2 * FROM_FRIENDS, rank, filters, audience)
        if friends
        else ()
    ):
        if audience.subjects.items and pick.votes < SEVERAL:
            continue  # all that one fan of an item likes seems to go with it
        listing = None if pick.item.url else catalogue.lookup(pick.item)
        item = listing.item if listing and listing.item.url else pick.item
        if len(picks) < FROM_FRIENDS and item not in shown and filters.admits(item, pick.item):
            shown.add(item)
            picks.append(replace(pick, item=item))
    return picks


def with_listings(history: History, crowds: Sequence[Crowd]) -> History:
    """The same ratings, each also under the ids and titles that the crowds know it by."""
    if not (catalogue := Catalogue(crowds)):
        return history
    return History(history.ratings, history.like, catalogue.item_of)


def serving(crowds: Sequence[Crowd], kind: str | None) -> list[Crowd]:
    """The crowds that have items of a kind, or of any kind."""
    return [crowd for crowd in crowds if kind in (None, *crowd.summary.kinds)]


def _share_unknown(fits: Sequence[JointFit], history: History) -> float:
    """How much of what the asker likes is beyond the crowds."""
    known = {place for fit in fits for place in fit.rated[fit.liked & ~fit.little_known].tolist()}
    return 1 - len(known) / likes if (likes := int(history.liked.sum())) else 0


def _places_owed(finds: Sequence[Recommendation], voters: int) -> int:
    """Whatever the asker's taste: one if several friends agree, and one for each that most like."""
    backed = [find.votes for find in finds if find.votes >= SEVERAL]
    return max(bool(backed), sum(2 * votes > voters for votes in backed))


def _interleave(
    best: list[Recommendation], finds: list[Recommendation], places: int, count: int
) -> list[Recommendation]:
    """Follows `best`, but moves a find up where too few have come by themselves."""
    shown, found = SeenItems(), {find.item for find in finds}
    merged: list[Recommendation] = []
    while best and len(merged) < count:
        tens, place = divmod(len(merged) + 1, 10)
        due = tens * places + max(0, place + places - 10)
        if finds and sum(each.item in found for each in merged) < due:
            # It takes the score of the place, so that scores still fall down the list.
            chosen = replace(finds.pop(0), score=best[0].score)
        else:
            chosen = best.pop(0)
        # A find may be one of the crowd's films under a shorter title.
        if chosen.item not in shown:
            shown.add(chosen.item)
            merged.append(chosen)
    return merged
