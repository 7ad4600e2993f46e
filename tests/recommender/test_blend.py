import numpy as np
import pytest

from peerprofile.crowd import raters
from peerprofile.recommender.blend import blend, from_friends
from peerprofile.recommender.choosing.filters import Filters
from peerprofile.recommender.history import History
from peerprofile.recommender.ranking import Ranking
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.crowds import add, add_table, movielens_folder
from tests.support.swarms import items, liking

CRIME = [f"Crime {n} (1990)" for n in range(40)]
CARTOONS = [f"Cartoon {n} (1990)" for n in range(40)]
NEW = [f"New {n} (2024)" for n in range(8)]


def fans(likes, count, share=0.6):
    rng = np.random.default_rng(count)
    return [[name for name in likes if rng.random() < share] for _ in range(count)]


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    return add_table(tmp_path_factory.mktemp("data"), fans(CRIME, 60) + fans(CARTOONS, 100))


def friends(*likes):
    return Ranking([Ballot.of(items(*names)) for names in likes])


def names(found):
    return [recommendation.item.name for recommendation in found]


def test_alone_the_list_follows_my_taste_and_says_whose_word_it_is(crowd):
    found = blend(None, [crowd], History(liking(*CRIME[:5])), 10)
    assert len(found) == 10 and set(names(found)) < set(CRIME[5:])
    assert {(r.votes, r.voters, r.crowd.label, r.crowd.by_taste) for r in found} == {
        (0, (), "table", True)
    }
    assert found[0].because and set(found[0].because) <= set(items(*CRIME[:5]))


def test_with_no_ratings_it_offers_the_most_liked_and_claims_no_more(crowd):
    found = blend(None, [crowd], History([]), 10)
    likes = [r.crowd.likes for r in found]
    assert set(names(found)) < set(CARTOONS) and likes == sorted(likes, reverse=True)
    assert not any(r.crowd.by_taste or r.because for r in found)


def test_private_likes_and_dislikes_both_steer_it(crowd):
    private = [Rating(item, 5, private=True) for item in items(*CRIME[:3])]
    assert set(names(blend(None, [crowd], History(private), 5))) < set(CRIME)
    disliked = [Rating(item, 1) for item in items(*CARTOONS[:3])]
    assert set(names(blend(None, [crowd], History(disliked), 5))) < set(CRIME)


def test_a_new_film_that_three_friends_like_is_in_the_top_ten(crowd):
    group = friends(*[[NEW[0], *likes] for likes in fans(CARTOONS, 3)], *fans(CARTOONS, 4))
    found = blend(group, [crowd], History(liking(*CRIME[:15])), 10)
    [new] = [r for r in found if r.item.name == NEW[0]]
    assert (new.votes, new.voters, new.crowd) == (3, (0, 1, 2), None)
    assert len(found) == 10
    assert [r.score for r in found] == sorted((r.score for r in found), reverse=True)


def test_finds_never_take_the_whole_list_and_the_rest_come_from_friends(crowd):
    group, history = friends(*[NEW] * 3), History(liking(*CRIME[:15]))
    found = blend(group, [crowd], history, 10)
    assert [name in NEW for name in names(found)] == [False] * 6 + [True] * 4
    assert set(names(from_friends(group, [crowd], history, found))) == set(NEW) - set(names(found))


def test_someone_who_likes_new_films_gets_more_of_them(crowd):
    group = friends(NEW, NEW, *fans(CARTOONS, 5))
    recent = [f"Recent {n} (2023)" for n in range(15)]
    for likes, expected in ((CRIME[:15], False), (CRIME[:15] + recent, True)):
        found = blend(group, [crowd], History(liking(*likes)), 10)
        assert bool(set(NEW) & set(names(found))) == expected


def test_a_friend_who_shares_my_taste_counts_for_more_than_a_stranger_who_does(tmp_path):
    mine = CRIME[:10]
    crowd = add_table(tmp_path, [[*mine, "theirs"], ["ours", "theirs"], *fans(CARTOONS, 50)])
    found = blend(friends([*mine, "ours"], ["theirs"]), [crowd], History(liking(*mine)), 2)
    assert names(found) == ["ours", "theirs"] and found[0].score > 1.2 * found[1].score


def test_the_crowd_joins_two_names_of_one_film_and_gives_its_link(tmp_path):
    crowd = add(tmp_path, movielens_folder(tmp_path / "films"))
    group = friends(["Gisaengchung (2019)"], ["Parasite (2019)"])
    [first] = [r for r in blend(group, [crowd], History(liking("Heat (1995)")), 10) if r.votes]
    assert (first.item.label, first.voters) == ("Parasite (2019)", (0, 1))
    assert first.item.url == "https://www.imdb.com/title/tt6751668/"
    assert from_friends(group, [crowd], History([]), [first]) == []
    assert [r.item for r in from_friends(group, [crowd], History([]), [])] == [first.item]
    assert first.item not in [
        r.item for r in blend(group, [crowd], History(liking("Gisaengchung (2019)")), 10)
    ]


def test_a_like_under_a_shorter_title_still_counts(tmp_path):
    people = [["Star Wars: A New Hope (1977)", "Alien (1979)"]] * 3 + [["Up (2009)"]] * 5
    found = blend(None, [add_table(tmp_path, people)], History(liking("Star Wars (1977)")), 10)
    assert names(found) == ["Alien (1979)", "Up (2009)"]


def test_each_crowd_serves_its_own_kinds(crowd, tmp_path):
    music = add_table(tmp_path, [["Low", "Slint"]] * 3 + [["ABBA"]] * 4, "music", kind="artist")
    films_only = History(liking(*CRIME[:5]))
    assert {r.item.kind for r in blend(None, [crowd, music], films_only, 100)} == {"film"}
    assert names(blend(None, [crowd, music], films_only, 1, filters=Filters("artist"))) == [
        "ABBA (artist)"
    ]
    both = History(liking(*CRIME[:5], "Low (artist)"))
    assert {"Slint (artist)", CRIME[9]} < set(names(blend(None, [crowd, music], both, 40)))
    books = friends(["Emma (book by Jane Austen)"])
    assert len(blend(books, [crowd, music], both, 5, filters=Filters("book"))) == 1


def test_a_table_of_bare_names_meets_my_artists(tmp_path):
    music = add_table(tmp_path, [["Low", "Slint"]] * 3 + [["ABBA"]] * 4)
    found = blend(None, [music], History([Rating(Item("artist", "Low"), 5)]), 5)
    assert names(found) == ["Slint", "ABBA"]


def test_a_large_crowd_is_heard_through_the_nearest_and_some_at_random(crowd, monkeypatch):
    for name, value in {"WHOLE": 50, "NEAREST": 20, "RANDOM": 10}.items():
        monkeypatch.setattr(raters, name, value)
    own = np.zeros(80, np.float32)
    stored = raters.Raters(crowd)
    own[stored.key_items[History(liking(*CRIME[:10])).find(stored.keys) >= 0]] = 1
    chosen = stored.choose(stored.closeness(own))
    assert len(set(chosen)) == 30 and (chosen[:20] < 60).all() and (chosen[20:] >= 60).any()
    assert set(names(blend(None, [crowd], History(liking(*CRIME[:5])), 10))) < set(CRIME)


def test_plain_votes_count_likes(crowd):
    [found] = blend(None, [crowd], History(liking(*CRIME[:5])), 1, "votes")
    assert found.score == int(found.score) > 40
