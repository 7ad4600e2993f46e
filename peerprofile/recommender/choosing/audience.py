"""Whose taste a list is fitted to: the asker's, a group's, or that of some items' fans."""

from dataclasses import dataclass, field

import numpy as np

from peerprofile.recommender.choosing.filters import Columns, Mask
from peerprofile.recommender.choosing.item_set import ItemSet
from peerprofile.recommender.fit.likeness import Population, likeness
from peerprofile.recommender.fit.ridge import Doubles, Ridge, highest
from peerprofile.recommender.fit.table import Floats, Indices, VoteTable
from peerprofile.recommender.history import History

# A person's appeal of 1 is the mean of this many of their best scores.
_BEST = 10
# Scores below this are rounding errors.
_NOTHING = 1e-6
# An item suits a person from this appeal up.
_SUITS = 0.5
# So many places of a group's list are given out by turns, from among so many of the best items.
_TURNS, _SHORTLIST = 30, 200


@dataclass(frozen=True)
class Audience:
    """With no arguments, it is the asker alone."""

    companions: tuple[int, ...] = ()  # the places of their ballots
    subjects: ItemSet = field(default_factory=ItemSet)  # the items to find more like
    rewatch: bool = False


ASKER = Audience()


class Tastes:
    """An audience laid out on the columns of one fit, whose last rows are the `friends`.

    The members are the asker, and then the companions.
    """

    def __init__(self, audience: Audience, columns: Columns, friends: VoteTable) -> None:
        self._audience, self._friends = audience, friends
        self._companions = np.zeros((len(audience.companions), friends.items), np.bool_)
        for likes, place in zip(self._companions, audience.companions, strict=True):
            likes[friends.columns[friends.rows == place]] = True
        self.has_subjects = bool(audience.subjects.items)
        # Only then do the asker's likes explain the list.
        self.is_the_askers = not (self.has_subjects or audience.companions)
        self.subjects = np.zeros(friends.items, np.bool_)
        if self.has_subjects:
            self.subjects = columns.holding(audience.subjects.keys)
        self._likeness: Doubles | None = None
        self._appeals: Doubles | None = None  # members × columns

    def open_to_offer(self, history: History, rated: Indices) -> Mask:
        """`rated` has, for each column, the place of the asker's rating of it, or -1."""
        if self._audience.rewatch:
            is_open: Mask = np.append(history.rewatchable, True)[rated]
        else:
            is_open = (rated < 0) & ~self._companions.any(axis=0)
        return is_open & ~self.subjects

    def pooled(self, own: Floats) -> Floats:
        """One taste by which to choose a large crowd's raters, in which all have an equal part."""
        if self.has_subjects:
            return self.subjects.astype(np.float32)
        if not self._audience.companions:
            return own
        tastes = np.vstack([own, self._companions]).astype(np.float32)
        pooled: Floats = (tastes / np.linalg.norm(tastes, axis=1, keepdims=True).clip(1)).sum(0)
        return pooled

    def relate(self, table: VoteTable, everyone: Population) -> Mask:
        """Works out what is like the subjects, and gives the columns that their fans like."""
        self._likeness, fans = likeness(table, self.subjects.nonzero()[0], everyone)
        return fans > 0

    def scores(self, ridge: Ridge, own: Floats, liked: Mask, fame: Doubles, among: Mask) -> Doubles:
        """A score for each column, of which those `among` will be compared."""
        if not (companions := self._audience.companions):
            return ridge.scores(own, among) if self._likeness is None else self._likeness

        first = ridge.voters - self._friends.voters
        members = [ridge.scores_without(None, own)] + [
            ridge.scores_without(first + place, likes.astype(np.float32))
            for place, likes in zip(companions, self._companions, strict=True)
        ]
        likes = (liked, *self._companions)
        group = list(zip(members, likes, strict=True))
        # Whom an item suits is judged against all that is new to them. Judged against a short
        # watchlist or a narrow filter, the best of a bad lot would suit everyone.
        is_new = (own == 0) & ~self._companions.any(axis=0)
        self._appeals = np.array([_appeal(*member, fame, is_new) for member in group])
        # Under the root, what all like fairly well beats what one loves and another does not.
        gains = np.sqrt([_appeal(*member, fame, among) for member in group])
        if self._likeness is not None:
            nearness = _appeal(self._likeness, self.subjects, fame, among)
            return np.asarray((gains.mean(axis=0) * nearness) ** 2)
        # On the scale of one person's scores, which the places for finds are reckoned in.
        unit = float(np.mean([_usual_best(each[among]) for each in members])) or 1
        return unit * _by_turns(gains, among)

    def suited(self, column: int) -> tuple[int, ...]:
        """The members whom an item suits well, or else the one whom it suits best."""
        if self._appeals is None:
            return ()
        appeals = self._appeals[:, column]
        return tuple(
            np.flatnonzero((appeals >= min(_SUITS, appeals.max())) & (appeals > 0)).tolist()
        )


def _appeal(scores: Doubles, liked: Mask, fame: Doubles, among: Mask) -> Doubles:
    """One person's scores on a scale that is the same for all, however much each has rated.

    What they are known to like has full appeal. A person of whom the fit can say nothing is taken
    to like what most people do.
    """
    for guess in (scores, fame):
        if (best := _usual_best(guess[among & ~liked])) > _NOTHING:
            return np.where(liked, 1, guess.clip(0) / best)
    return liked.astype(np.float64)


def _usual_best(scores: Doubles) -> float:
    return float(scores[highest(scores, _BEST)].clip(0).mean()) if len(scores) else 0


def _by_turns(gains: Doubles, among: Mask) -> Doubles:
    """A group's scores. Each place leans to the members whom the places above have served least."""
    scores: Doubles = gains.mean(axis=0) ** 2
    columns = among.nonzero()[0]
    columns = columns[highest(scores[columns], _SHORTLIST)]
    left = columns[np.argsort(-scores[columns], kind="stable")]
    left = left[scores[left] > 0]
    falling, taken, served = scores[left], [], np.zeros(len(gains))
    for place in range(min(_TURNS, len(left))):
        best = int(np.argmax(np.exp(served.min() - served) @ gains[:, left]))
        served += gains[:, left[best]] ** 2 / np.log2(place + 2)
        taken.append(left[best])
        left = np.delete(left, best)
    # Each takes the score of its place, so that scores still fall down the list.
    scores[[*taken, *left]] = falling
    return scores
