"""One fit to a crowd's raters and the friends' ballots together.

Its columns are the crowd's items, by their numbers, and then those that only friends know.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from peerprofile.crowd.catalogue import ItemIndex
from peerprofile.crowd.raters import Raters
from peerprofile.crowd.scales import POOR_STARS
from peerprofile.crowd.storage import Crowd
from peerprofile.recommender.choosing.audience import Audience, Tastes
from peerprofile.recommender.choosing.filters import Mask, Offers
from peerprofile.recommender.fit.likeness import Population
from peerprofile.recommender.fit.reasons import Evidence
from peerprofile.recommender.fit.ridge import Doubles, Ridge, highest
from peerprofile.recommender.fit.table import Floats, Indices, VoteTable
from peerprofile.recommender.fit.tally import Tally
from peerprofile.recommender.history import History
from peerprofile.recommender.query import PLAIN_VOTERS
from peerprofile.recommender.ranking import CrowdSupport, Recommendation
from peerprofile.taste.items import KINDS, Item

# The weight of an item that the asker disliked: its fans count for a little less.
DISLIKE = -0.1
# A friend who is nearer than all of the crowd has their ballot scaled by 1 + this.
FRIEND_EMPHASIS = 0.2
# The crowd has no real opinion of an item that fewer than this share of it like.
LITTLE_KNOWN = 0.002
# The best items are checked for being ones that the asker rated under another name.
_SECOND_LOOK = 60


class JointFit:
    """Scores for one audience, from one crowd and from the friends' tally, if there is one."""

    def __init__(
        self, crowd: Crowd, tally: Tally | None, history: History, audience: Audience
    ) -> None:
        self._crowd, self._tally, self._history = crowd, tally, history
        self._raters, self._index = Raters(crowd), ItemIndex(crowd)
        self._known = len(self._raters.likes)
        # For each of the tally's columns, its column here.
        self.of_tally = tally.look_up(self._raters.find) if tally else np.empty(0, np.intp)
        unknown = self.of_tally < 0
        self.of_tally[unknown] = self._known + np.arange(unknown.sum())
        self._items = self._known + int(unknown.sum())
        self._to_tally = np.full(self._items, -1)
        self._to_tally[self.of_tally] = np.arange(len(self.of_tally))
        self._likes = np.zeros(self._items, np.intp)
        self._likes[: self._known] = self._raters.likes
        self.kinds = np.empty(self._items, np.intp)
        self.kinds[: self._known] = self._raters.kinds
        self._friends = self._friends_votes()
        self.votes = self._friends.counts
        self.rated = self._match_history()
        if tally:  # a crowd's bare name takes the kind that friends give it
            lacks_kind = unknown | (self.kinds[self.of_tally] == KINDS.index("other"))
            self.kinds[self.of_tally[lacks_kind]] = tally.kinds[lacks_kind]
        self.little_known = self._likes < max(1, LITTLE_KNOWN * crowd.summary.people)
        self.tastes = Tastes(audience, self, self._friends)

    @cached_property
    def years(self) -> Indices:
        years = np.zeros(self._items, np.intp)
        if self._tally:
            years[self.of_tally] = self._tally.years
        # A crowd's bare name takes the year that friends give it.
        np.copyto(years[: self._known], self._raters.years, where=self._raters.years > 0)
        return years

    def holding(self, keys: NDArray[np.uint64]) -> Mask:
        held = np.zeros(self._items, np.bool_)
        items = self._raters.find(keys)
        held[items[items >= 0]] = True
        if self._tally:
            held[self.of_tally[self._tally.holding(keys)]] = True
        return held

    @property
    def liked(self) -> Mask:
        """The columns that the asker likes."""
        return np.append(self._history.liked, False)[self.rated]

    def knows_the_audience(self) -> bool:
        """Whether the crowd likes anything that the audience does."""
        return bool(self._likes[self.tastes.pooled(self.liked.astype(np.float32)) > 0].any())

    def rank(self, rank: str, wanted: Mask) -> "Scores":
        """Scores the `wanted` columns that are new to the audience and that somebody likes."""
        tastes, history, own = self.tastes, self._history, self._own()
        wanted = wanted & tastes.open_to_offer(history, self.rated) & (self._likes + self.votes > 0)
        fame = self._likes / self._crowd.summary.people + self.votes / (self._friends.voters + 10)
        pooled = tastes.pooled(own)
        closeness = self._raters.closeness(pooled[: self._known])
        if tastes.has_subjects:
            chosen = self._raters.choose_fans(tastes.subjects[: self._known].nonzero()[0])
        else:
            chosen = self._raters.choose(closeness)
        if rank == "votes":
            table = self._table(chosen[:PLAIN_VOTERS])
            scores = np.bincount(table.columns, table.values == 1, self._items).astype(np.float64)
        else:
            table = self._table(chosen)
            if tastes.has_subjects:
                wanted &= tastes.relate(table, self._population())
            ridge = Ridge(table, np.append(np.ones(len(chosen)), self._emphasis(pooled, closeness)))
            scores = tastes.scores(ridge, own, self.liked, fame, wanted)
            if self._take_a_second_look(scores, wanted):
                wanted &= tastes.open_to_offer(history, self.rated)
                scores = tastes.scores(ridge, self._own(), self.liked, fame, wanted)
        return Scores(self, table, scores, fame, wanted)

    def spellings(self, column: int) -> list[Item]:
        """The item's names, the better first. There are none if the asker knows it unawares.

        A column that is known to be rated comes here only as a rewatch.
        """
        found, is_new = [], self.rated[column] < 0
        if column < self._known and (listing := self._index.listing(column)):
            if is_new and listing.item in self._history.seen:
                return []
            found.append(listing.item)
        if self._tally and (place := self._to_tally[column]) >= 0:
            if is_new and self._tally.is_known(place, self._history):
                return []
            found.extend(filter(None, [self._tally.item(place)]))
        return sorted(found, key=lambda item: item.kind == "other")

    def friends_for(self, column: int) -> tuple[int, ...]:
        return tuple(self._friends.dense(np.array([column])).nonzero()[0].tolist())

    def support(self, column: int, score: float) -> CrowdSupport | None:
        likes = int(self._likes[column])
        if not likes or (self.little_known[column] and self.votes[column]):
            return None
        by_taste = score > 0 and self._is_by_taste
        return CrowdSupport(self._crowd.name, self._crowd.label, likes, by_taste)

    @cached_property
    def _is_by_taste(self) -> bool:
        return self.knows_the_audience()

    def rating_of(self, column: int) -> Item:
        return self._history.ratings[int(self.rated[column])].item

    def _population(self) -> Population:
        friends, genres = self._friends.voters, np.zeros(self._items, np.uint64)
        genres[: self._known] = self._raters.genres
        people = len(self._raters.sizes) + friends
        return Population(people, self._likes + self.votes, friends, genres)

    def _friends_votes(self) -> VoteTable:
        """Two spellings that the crowd knows to be one film become one column."""
        voters, cells = 0, np.empty(0, np.intp)
        if tally := self._tally:
            voters = tally.voters
            cells = np.unique(self.of_tally[tally.columns] * voters + tally.rows)
        columns, rows = np.divmod(cells, max(1, voters))
        return VoteTable(rows, columns, np.ones(len(rows), np.float32), (voters, self._items))

    def _match_history(self) -> Indices:
        """For each column, the place of the asker's rating of it, or -1."""
        rated = np.full(self._items, -1)
        if self._tally:
            np.maximum.at(rated, self.of_tally, self._tally.rated(self._history))
        places = self._history.find(self._raters.keys)
        matched = (places >= 0).nonzero()[0]
        rated[self._raters.find(self._raters.keys[matched])] = places[matched]
        return rated

    def _own(self) -> Floats:
        """y: the asker's weight for each column."""
        history = self._history
        is_poor = [r.stars is not None and r.stars <= POOR_STARS for r in history.ratings]
        weights = np.where(np.array(is_poor, np.bool_) & ~history.liked, DISLIKE, history.weights)
        return np.append(weights, 0).astype(np.float32)[self.rated]

    def _table(self, chosen: Indices) -> VoteTable:
        """The chosen raters, and then the friends."""
        friends = self._friends
        rows, columns, values = self._raters.opinions(chosen)
        voters = len(chosen) + friends.voters
        rows = np.concatenate([rows, len(chosen) + friends.rows])
        columns = np.concatenate([columns, friends.columns])
        values = np.concatenate([values, friends.values])
        # Sorting each entry's place along with its column is several times as fast as argsort.
        order = np.sort(columns << 32 | np.arange(len(columns))) & 0xFFFF_FFFF
        return VoteTable(rows[order], columns[order], values[order], (voters, self._items))

    def _emphasis(self, own: Floats, closeness: Floats) -> Doubles:
        """Only a friend who is among the nearest tenth of the crowd gains much."""
        sizes = np.bincount(self._friends.rows, minlength=self._friends.voters)
        near = self._friends.times(own) / np.sqrt(np.maximum(sizes, 1))
        outdone = np.sort(closeness).searchsorted(near) / len(closeness)
        return 1 + FRIEND_EMPHASIS * outdone**10

    def _take_a_second_look(self, scores: Doubles, wanted: Mask) -> bool:
        """Finds ratings that no key joins, such as of "Star Wars", where they matter most."""
        columns = wanted.nonzero()[0]
        found = False
        for column in columns[highest(scores[columns], _SECOND_LOOK)].tolist():
            listing = column < self._known and self._index.listing(column)
            place = self._history.seen.place_of(listing.item) if listing else None
            if place is not None and place not in self.rated:
                self.rated[column], found = place, True
        return found


class Scores:
    """A fit's scores, from which recommendations are drawn in order."""

    def __init__(
        self, fit: JointFit, table: VoteTable, scores: Doubles, fame: Doubles, wanted: Mask
    ) -> None:
        self._fit = fit
        self._table, self._scores, self._fame, self._wanted = table, scores, fame, wanted
        self._liked = np.flatnonzero(fit.liked & fit.tastes.is_the_askers)
        sizes = np.bincount(table.rows[table.values == 1], minlength=table.voters)
        self._evidence = Evidence(table.dense(self._liked) == 1, sizes)

    def best(self, offers: Offers) -> Iterator[Recommendation]:
        """Ties fall back to fame, so a person with nothing in common gets what is liked most."""
        columns = self._wanted.nonzero()[0]
        order = np.lexsort((-self._fame[columns], -self._scores[columns].round(6)))
        return self._offer(columns[order], offers)

    def most_voted(self, offers: Offers, among: Mask) -> Iterator[Recommendation]:
        """By the friends' votes, and then by score."""
        columns = np.flatnonzero(self._wanted & among)
        order = np.lexsort((-self._scores[columns], -self._fit.votes[columns]))
        return self._offer(columns[order], offers)

    def _offer(self, columns: Indices, offers: Offers) -> Iterator[Recommendation]:
        for column in map(int, columns):
            if (spellings := self._fit.spellings(column)) and offers.admit(*spellings):
                yield self._recommendation(column, spellings[0])

    def _recommendation(self, column: int, item: Item) -> Recommendation:
        fans = np.flatnonzero(self._table.dense(np.array([column])) == 1)
        reasons = self._liked[self._evidence.reasons(fans)].tolist()
        because = tuple(dict.fromkeys(self._fit.rating_of(n) for n in reasons if n != column))
        score, friends = float(self._scores[column]), self._fit.friends_for(column)
        support = self._fit.support(column, score)
        suits = self._fit.tastes.suited(column)
        return Recommendation(item, score, len(friends), because, friends, support, suits)
