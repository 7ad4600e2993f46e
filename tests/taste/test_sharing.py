import random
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


def test_the_highest_rated_are_shared_in_an_order_that_hides_their_stars():
    best, good = liking(*range(100), stars=5), liking(*range(100, 200), stars=4.5)
    shared = SHARING.likes(liking(*range(200, 900), stars=4) + good + best)
    assert len(shared) == limits.SHARED_LIKES
    assert {rating.item for rating in best + good} < set(shared)
    swapped = liking(*range(100), stars=4.5) + liking(*range(100, 200), stars=5)
    assert SHARING.likes(liking(*range(200, 900), stars=3.5) + swapped) == shared


def test_long_lists_do_not_all_leave_out_the_same_items():
    rng = random.Random(1)
    lists = [liking(*rng.sample(range(3000), 800)) for _ in range(40)]
    shared = {item for likes in lists for item in SHARING.likes(likes)}
    # One order for the whole swarm would share about 1,000 of the 3,000.
    assert len(shared) > 2400


def test_people_who_like_the_same_things_pick_the_same_things():
    first = SHARING.likes(liking(*range(900)))
    assert len(first) == limits.SHARED_LIKES
    assert SHARING.likes(liking(*reversed(range(900)), stars=5)) == first
    friend = SHARING._replace(own_key=b"other")
    assert friend.likes(liking(*range(900))) == first
    assert len(set(friend.likes(liking(*range(45, 945)))) & set(first)) > 200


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


def test_albums_and_games_leave_room_while_there_is_anything_else_to_share():
    newer = [f"T{n} ({kind})" for n in range(300) for kind in ("album", "game")]
    assert len(SHARING.likes(liking(*newer))) == limits.SHARED_LIKES
    for films in (20, 300):
        shared = SHARING.likes(liking(*newer, *(f"T{n} (film)" for n in range(films))))
        kinds = Counter(item.kind for item in shared)
        assert kinds == {"album": 64, "game": 64, "film": min(films, 128)}
