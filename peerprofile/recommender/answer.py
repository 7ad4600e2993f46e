"""The answer to a query: the ranked list, and advice on what would make it better."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.crowd.storage import Crowd, Crowds, Summary
from peerprofile.errors import PeerprofileError
from peerprofile.recommender.advice import advise, no_crowd
from peerprofile.recommender.blend import blend, from_friends, serving, with_listings
from peerprofile.recommender.choosing.audience import Audience
from peerprofile.recommender.choosing.filters import Filters
from peerprofile.recommender.choosing.genres import Genres
from peerprofile.recommender.choosing.item_set import ItemSet
from peerprofile.recommender.choosing.library import Library
from peerprofile.recommender.choosing.subjects import subject
from peerprofile.recommender.entries import Entries, Json
from peerprofile.recommender.history import History
from peerprofile.recommender.query import Query
from peerprofile.recommender.ranking import Ranking, Recommendation
from peerprofile.recommender.turnout import NOBODY, Turnout, Voter
from peerprofile.taste.ballots import open_item
from peerprofile.taste.items import Item

_NO_LIBRARY = Library()
_NO_SERVER = (
    "Nothing is known to be available, since no Jellyfin or Plex server is followed. "
    "See `peerprofile follow --help`."
)


@dataclass(frozen=True)
class _Question:
    """A query with its names looked up, and all that it is answered from."""

    rank: str
    filters: Filters
    audience: Audience
    history: History
    friends: Ranking | None
    crowds: Sequence[Crowd]
    heard: Sequence[Crowd]  # the crowds that vote
    faults: list[str]  # of the crowds that cannot be read
    entries: Entries

    def best(self, count: int) -> list[Recommendation]:
        friends, history = self.friends, self.history
        return blend(friends, self.heard, history, count, self.rank, self.filters, self.audience)

    def best_of_friends(self, shown: Sequence[Recommendation]) -> list[Recommendation]:
        return from_friends(
            self.friends, self.crowds, self.history, shown, self.rank, self.filters, self.audience
        )


class Recommender:
    """Answers one peer's queries, from its swarm and its crowds.

    Where members sign no absentee ballots, it keeps its last list for when nobody can be asked.
    Otherwise it keeps none, since a like that is taken back must leave no trace.
    """

    def __init__(self, last_list: Json | None = None, crowds: Crowds | None = None) -> None:
        self.last_list = last_list
        self._crowds = crowds
        self._ranking: tuple[list[bytes], Ranking] | None = None
        self._listed: tuple[History, list[Summary], History] | None = None

    def answer(
        self, query: Query, history: History, turnout: Turnout, library: Library = _NO_LIBRARY
    ) -> Json:
        """The JSON of `recommend --json` and of the API."""
        if query.source == "crowd":
            turnout = replace(NOBODY, voters=turnout.companions, companions=turnout.companions)
        question = self._question(query, history, turnout, library)
        entries, heard = question.entries, question.heard
        if query.source == "crowd" and not heard:
            raise PeerprofileError(next(iter(question.faults), no_crowd(query.kind)))
        # A short query must not shorten the list that is kept.
        ranked = question.best(max(query.n, Query.n))
        shown = ranked[: query.n]
        second = question.best_of_friends(shown) if heard and query.source == "all" else []
        items, age = list(map(entries.of, shown)), None

        nobody_voted = not turnout.voters and (turnout.asked or turnout.company != "present")
        if turnout.keeps_ballots:
            self.last_list = None
        elif heard or not query.is_plain:
            pass  # With a crowd there is always a fresh list, and nothing of it is saved.
        elif ranked and query.kind is None:
            self.last_list = {"items": [found.to_json() for found in ranked], "made": time.time()}
        elif self.last_list and nobody_voted:
            saved = _still_good(self.last_list["items"], query, question.history, library)
            items = list(map(entries.of_saved, saved))
            age = _age(self.last_list["made"]) if items else None
        advice = advise(query, history, turnout, bool(items), bool(heard), entries.subjects)
        return {
            "items": items,
            "from_friends": list(map(entries.of, second)),
            "crowds": sorted({found.crowd.name for found in shown if found.crowd}),
            "like": entries.subjects,
            "with": [companion.label for companion in turnout.companions],
            **_describe(turnout),
            "age": age,
            "advice": advice + question.faults,
        }

    def fit(
        self, items: Sequence[Item], history: History, turnout: Turnout, library: Library
    ) -> list[Json | None]:
        """An entry for each item, scored for the asker and any companions, if anyone likes it."""
        question = self._question(Query(rewatch=True), history, turnout, library)
        return _fit(question, items)

    def friend(self, voter: Voter, history: History, turnout: Turnout, library: Library) -> Json:
        """What a member and the asker both like, and what the asker has yet to see of theirs."""
        question = self._question(Query(), history, turnout, library)
        history, entries = question.history, question.entries
        likes = sorted(set(filter(None, map(open_item, voter.ballot.items))), key=_by_title)
        both, unseen = [], []
        for item in likes:
            if (place := history.seen.place_of(item)) is not None and history.liked[place]:
                both.append(entries.of_item(item))
            elif item not in history.seen:
                unseen.append(item)
        fits = _fit(question, unseen)
        scores = [fit["score"] if fit else -math.inf for fit in fits]
        order = sorted(range(len(unseen)), key=lambda place: -scores[place])
        return {
            "name": voter.name,
            "age": None if voter.date is None else _age(voter.date),
            "likes": len(likes),
            "both": both,
            "unseen": [entries.of_item(unseen[place]) for place in order],
        }

    def genres(self, library: Library, kind: str | None = None) -> list[Json]:
        return Genres(self._open_crowds()[0], library.genres).describe(kind)

    def _question(
        self, query: Query, history: History, turnout: Turnout, library: Library
    ) -> _Question:
        crowds, faults = self._open_crowds()
        catalogue, genres = Catalogue(crowds), Genres(crowds, library.genres)
        history = self._with_listings(history, crowds)
        voters = [voter for voter in turnout.voters if voter.ballot.items]
        friends = self._ranking_of(voters)
        tally = friends.tally if friends else None
        subjects = ItemSet(subject(typed, catalogue, tally, history) for typed in query.like)
        companions = tuple(map(voters.index, turnout.companions))

        only = [] if query.among is None else [ItemSet(query.among)]
        if query.available:
            if library.available is None:
                raise PeerprofileError(_NO_SERVER)
            only.append(library.available)
        left_out = [subjects.loosely] if query.like else []
        if friends and not query.rewatch:
            left_out += map(friends.likes_of, companions)
        filters = Filters(
            kind=query.kind,
            since=query.since,
            until=query.until,
            genres=list(map(genres.named, query.genres)),
            known_genres=genres,
            lesser_known=query.lesser_known,
            crowds=crowds,
            only=only,
            wanted=library.wanted if library.wanted.items else None,
            left_out=left_out,
        )
        titles = list(dict.fromkeys(item.label for item in subjects.items))
        return _Question(
            query.rank,
            filters,
            Audience(companions, subjects, query.rewatch),
            history,
            friends,
            crowds,
            [] if query.source == "swarm" else serving(crowds, query.kind),
            list(faults.values()),
            Entries(catalogue, genres, voters, turnout.companions, titles),
        )

    def _open_crowds(self) -> tuple[list[Crowd], dict[str, str]]:
        """Crowds are mapped for one query at a time, so an idle daemon holds nothing of them."""
        return self._crowds.open() if self._crowds else ([], {})

    def _ranking_of(self, voters: Sequence[Voter]) -> Ranking | None:
        if not (ballots := [voter.ballot for voter in voters]):
            return None
        versions = [ballot.version for ballot in ballots]
        if self._ranking is None or self._ranking[0] != versions:
            self._ranking = versions, Ranking(ballots)
        return self._ranking[1]

    def _with_listings(self, history: History, crowds: Sequence[Crowd]) -> History:
        summaries = [crowd.summary for crowd in crowds]
        if self._listed is None or self._listed[:2] != (history, summaries):
            self._listed = history, summaries, with_listings(history, crowds)
        return self._listed[2]


def _fit(question: _Question, items: Sequence[Item]) -> list[Json | None]:
    catalogue = question.entries.catalogue
    among = ItemSet(
        item.also_listed_as(listing.item) if (listing := catalogue.nearest(item)) else item
        for item in items
    )
    fits: list[Json | None] = [None] * len(items)
    # The items may be of several crowds, and of kinds that the asker has never rated.
    for kind in sorted({item.kind for item in items}):
        filters = Filters(None if kind == "other" else kind, only=[among])
        for found in replace(question, filters=filters).best(2 * len(items)):
            for place in among.places_of(found.item):
                fits[place] = fits[place] or question.entries.of(found)
    return fits


def _describe(turnout: Turnout) -> dict[str, Any]:
    dates = [voter.date for voter in turnout.voters if voter.date is not None]
    dated = dates and not turnout.clock_is_wrong
    return {
        "asked": turnout.asked,
        "voters": len(turnout.voters) - len(dates) - turnout.reused,
        "reused": turnout.reused,
        "absent": len(dates),
        "radius": math.ceil(round(turnout.radius * 1e4, 6)) / 1e4,
        "cut_short": turnout.cut_short,
        "absent_age": {"newest": _age(max(dates)), "oldest": _age(min(dates))} if dated else None,
    }


def _age(date: float) -> float:
    return round(max(0, time.time() - date), 1)


def _by_title(item: Item) -> tuple[str, str]:
    return item.label.casefold(), item.name


def _still_good(saved: list[Json], query: Query, history: History, library: Library) -> list[Json]:
    def is_good(item: Item) -> bool:
        return item not in history.seen and item not in library.wanted.loosely

    of_kind = (each for each in saved if query.kind in (None, each["kind"]))
    return [each for each in of_kind if is_good(Item.parse(each["item"]))][: query.n]
