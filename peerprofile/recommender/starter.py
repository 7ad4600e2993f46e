"""Well-known and varied items to rate, for a person who has no export to start from."""

from collections.abc import Iterator, Sequence

import numpy as np

from peerprofile.crowd.catalogue import ItemIndex, Listing
from peerprofile.crowd.raters import Raters
from peerprofile.crowd.storage import Crowd
from peerprofile.recommender.blend import serving
from peerprofile.recommender.choosing.filters import Filters, Offers
from peerprofile.recommender.history import History
from peerprofile.taste.items import KINDS, Item

# A crowd's most liked items are the ones that a newcomer may know.
_WELL_KNOWN = 300
_SAMPLE = 3000
# How quickly an item stops counting against those like it, as the list goes on.
_FADING = 0.8

# For a folder with no crowd. Neighbours differ in genre and age.
_FILMS = """
The Matrix (1999); Toy Story (1995); Pulp Fiction (1994); Titanic (1997); Parasite (2019);
Back to the Future (1985); Spirited Away (2001); The Dark Knight (2008); Amélie (2001);
The Shining (1980); Forrest Gump (1994); Barbie (2023); The Godfather (1972); Inception (2010);
Groundhog Day (1993); Get Out (2017); Jurassic Park (1993); La La Land (2016); Alien (1979);
The Lion King (1994); Fight Club (1999); Casablanca (1942); Mad Max: Fury Road (2015);
Love Actually (2003); The Silence of the Lambs (1991); The Grand Budapest Hotel (2014);
Gladiator (2000); Monty Python and the Holy Grail (1975); Interstellar (2014); Psycho (1960)
"""


def starter(crowds: Sequence[Crowd], history: History, kind: str | None = None) -> list[Listing]:
    """What the person has not rated yet, in an order that rating does not change."""
    offers = Offers(Filters(kind))
    # With no kind asked for, films come first.
    crowd = max(
        serving(crowds, kind), key=lambda crowd: "film" in crowd.summary.kinds, default=None
    )
    built_in = (Listing(Item.parse(name), (), 0) for name in _FILMS.split(";"))
    listings = _varied(crowd, kind) if crowd else built_in
    return [each for each in listings if each.item not in history.seen and offers.admit(each.item)]


def _varied(crowd: Crowd, kind: str | None) -> Iterator[Listing]:
    """Each next item is the best known one whose fans are not those of the last few."""
    raters, index = Raters(crowd), ItemIndex(crowd)
    is_wanted = raters.kinds == KINDS.index(kind) if kind else True
    items = np.flatnonzero((raters.likes > 0) & is_wanted)[:_WELL_KNOWN]
    sample = np.random.default_rng(0).permutation(len(raters.sizes))[:_SAMPLE]
    rows, rated, values = raters.opinions(sample)
    liked = np.isin(rated, items) & (values == 1)
    table = np.zeros((len(sample), len(items)), np.float32)
    table[rows[liked], items.searchsorted(rated[liked])] = 1
    # Keen raters like everything, which would make all items look alike.
    table -= np.outer(table.sum(axis=1), table.sum(axis=0)) / max(1, table.sum())
    table /= np.linalg.norm(table, axis=0) + 1e-9
    likeness = np.maximum(table.T @ table, 0)

    fame, penalty = np.log(raters.likes[items].astype(np.float64)), np.zeros(len(items))
    for _ in items:
        best = int(np.argmax(fame - 3 * penalty))
        fame[best], penalty = -np.inf, _FADING * penalty + likeness[best]
        if listing := index.listing(int(items[best])):
            yield listing
