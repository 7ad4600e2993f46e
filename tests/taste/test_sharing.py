from collections import Counter

from peerprofile import limits
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from peerprofile.taste.sharing import Sharing
from tests.support.swarms import items, liking

SHARING = Sharing(b"own", b"swarm")


def test_only_public_likes_are_shared():
    liked, disliked, private, seen = items("a", "b", "c", "d")
    ratings = [
        Rating(liked, 3.5),
        Rating(disliked, 3),
        Rating(private, 5, True),
        Rating(seen, None),
    ]
    assert SHARING.likes(ratings) == [liked]
    assert SHARING._replace(like=4).likes(ratings) == []


def test_the_pick_depends_on_neither_order_nor_stars():
    first = SHARING.likes(liking(*range(900)))
    assert len(first) == limits.SHARED_LIKES
    assert SHARING.likes(liking(*reversed(range(900)), stars=5)) == first
    assert set(SHARING._replace(own_key=b"other").likes(liking(*range(900)))) != set(first)


def test_one_more_like_reveals_at_most_one_more_item():
    before = set(SHARING.likes(liking(*range(900))))
    for extra in range(900, 920):
        assert len(set(SHARING.likes(liking(*range(900), extra))) - before) <= 1


def test_kinds_share_the_places_and_episodes_come_last():
    names = [f"T{n} ({kind})" for n in range(300) for kind in ("film", "artist", "episode")]
    kinds = Counter(item.kind for item in SHARING.likes(liking(*names, "Dune (book)")))
    assert kinds == {"artist": 128, "film": 127, "book": 1}


def test_long_titles_still_fit_a_ballot():
    ratings = [Rating(Item("film", f"{n}{'語' * 290}", 2000), 5) for n in range(300)]
    assert 50 < len(Ballot.of(SHARING.likes(ratings)).items) < limits.SHARED_LIKES
