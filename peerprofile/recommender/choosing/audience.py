"""Whose taste a list is fitted to: the asker's, a group's, or that of some items' fans."""

from dataclasses import dataclass, field

import numpy as np

from peerprofile.recommender.choosing.filters import Columns, Mask
from peerprofile.recommender.choosing.item_set import ItemSet
from peerprofile.recommender.fit.ridge import Doubles, Ridge, highest
from peerprofile.recommender.fit.table import Floats, Indices, VoteTable
from peerprofile.recommender.history import History

# A person's appeal of 1 is the mean of this many of their best scores.
_BEST = 10
# Keeps the harmonic mean of appeals finite, where an item is nothing to one of the group.
_FLOOR = 0.1
# An item suits a person from this appeal up.
_SUITS = 0.5
# With `like`, a score is divided by this power of the item's fame.
_FAME_DISCOUNT = 0.25
# With `like` and companions, the items asked about count as much as this many whole groups.
_SUBJECT_WEIGHT = 2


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
        self._subjects = np.zeros(friends.items, np.bool_)
        if self.has_subjects:
            self._subjects = columns.holding(audience.subjects.keys)
        self._appeals: Doubles | None = None  # members × columns

    def open_to_offer(self, history: History, rated: Indices) -> Mask:
        """`rated` has, for each column, the place of the asker's rating of it, or -1."""
        if self._audience.rewatch:
            is_open: Mask = np.append(history.rewatchable, True)[rated]
        else:
            is_open = (rated < 0) & ~self._companions.any(axis=0)
        return is_open & ~self._subjects

    def pooled(self, own: Floats) -> Floats:
        """One taste by which to choose a large crowd's raters, in which all have an equal part."""
        if self.has_subjects:
            return self._subjects.astype(np.float32)
        if not self._audience.companions:
            return own
        tastes = np.vstack([own, self._companions]).astype(np.float32)
        pooled: Floats = (tastes / np.linalg.norm(tastes, axis=1, keepdims=True).clip(1)).sum(0)
        return pooled

    def related(self, table: VoteTable) -> Mask:
        """The columns that somebody likes along with a subject. With no subject, all."""
        if not self.has_subjects:
            return np.ones(table.items, np.bool_)
        is_fan = (table.dense(self._subjects.nonzero()[0]) == 1).any(axis=1)
        both = table.columns[is_fan[table.rows] & (table.values == 1)]
        return np.bincount(both, minlength=table.items) > 0

    def scores(self, ridge: Ridge, own: Floats, liked: Mask, fame: Doubles, among: Mask) -> Doubles:
        """A score for each column, of which those `among` will be compared."""
        audience = self._audience
        if self.has_subjects:
            # A ridge fit is cautious, and so leans to what is famous.
            scores = ridge.scores(self._subjects.astype(np.float32), among)
            scores /= np.maximum(fame, 1e-9) ** _FAME_DISCOUNT
            if not audience.companions:
                return scores
        elif not audience.companions:
            return ridge.scores(own, among)

        first = ridge.voters - self._friends.voters
        members = [ridge.scores_without(None, own)] + [
            ridge.scores_without(first + place, likes.astype(np.float32))
            for place, likes in zip(audience.companions, self._companions, strict=True)
        ]
        self._appeals = np.array(
            [
                _appeal(each, likes, fame, among)
                for each, likes in zip(members, (liked, *self._companions), strict=True)
            ]
        )
        # The harmonic mean is near the least, so one person's poor pick outweighs the others' joy.
        burden = (1 / (self._appeals + _FLOOR)).mean(axis=0)
        if self.has_subjects:
            nearness = _appeal(scores, self._subjects, fame, among)
            burden = (burden + _SUBJECT_WEIGHT / (nearness + _FLOOR)) / (1 + _SUBJECT_WEIGHT)
        together: Doubles = 1 / burden - _FLOOR
        return together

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
        offered = guess[among & ~liked]
        if len(offered) and (best := offered[highest(offered, _BEST)].clip(0).mean()) > 0:
            return np.where(liked, 1, guess.clip(0) / best)
    return liked.astype(np.float64)
