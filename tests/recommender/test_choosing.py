"""Filters, more like this, movie night and a friend's view, with a crowd and with friends alone."""

from dataclasses import replace

import numpy as np
import pytest

from peerprofile.crowd import raters
from peerprofile.crowd.storage import Crowds
from peerprofile.errors import PeerprofileError
from peerprofile.recommender.answer import Recommender
from peerprofile.recommender.choosing.filters import Filters
from peerprofile.recommender.choosing.item_set import ItemSet
from peerprofile.recommender.choosing.library import Library, OwnGenres
from peerprofile.recommender.history import History
from peerprofile.recommender.query import Query
from peerprofile.recommender.turnout import Turnout, Voter
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.crowds import add, add_table, movielens_folder
from tests.support.swarms import items, liking

CRIME = [f"Crime {n} ({1970 + 2 * n})" for n in range(20)]
CARTOONS = [f"Cartoon {n} ({1970 + 2 * n})" for n in range(20)]
CAPERS = ["Caper A (1990)", "Caper B (1991)"]  # which fans of both like now and then
HITS = ["Hit A (2000)", "Hit B (2001)"]
RARE = ["Rare (1950)", "Undated (film)"]


def people():
    rng = np.random.default_rng(0)
    for taste in [CRIME, CARTOONS] * 40:
        chances = dict.fromkeys(taste, 0.6) | dict.fromkeys(CAPERS, 0.45)
        chances |= dict.fromkeys(HITS, 0.95) | dict.fromkeys(RARE, 0.05)
        yield [name for name, chance in chances.items() if rng.random() < chance]


class Asker:
    """Someone who likes crime, and knows Ann, who likes cartoons."""

    def __init__(self, data=None, **friends):
        self.recommender = Recommender(crowds=data and Crowds(data))
        self.history, self.library = History(liking(*CRIME[:6])), Library()
        self.voters = {
            name: Voter(name, f"{n:08x}", Ballot.of(items(*likes)), None)
            for n, (name, likes) in enumerate(friends.items())
        }

    def turnout(self, companions=()):
        voters, group = list(self.voters.values()), [self.voters[name] for name in companions]
        return Turnout(voters, len(voters), 2, False, "present", companions=group)

    def answer(self, n=10, **options):
        query = Query(n, **options)
        turnout = self.turnout(query.companions)
        return self.recommender.answer(query, self.history, turnout, self.library)

    def names(self, n=10, **options):
        return [entry["item"] for entry in self.answer(n, **options)["items"]]

    def all_names(self, **options):
        answer = self.answer(100, **options)
        return {entry["item"] for entry in answer["items"] + answer["from_friends"]}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    add_table(path := tmp_path_factory.mktemp("data"), people())
    return path


@pytest.fixture(params=["crowd", "friends alone"])
def me(request, data):
    """The same people vote, either as a crowd or with ballots."""
    if request.param == "crowd":
        return Asker(data, Ann=CARTOONS[:6])
    return Asker(Ann=CARTOONS[:6], **{f"P{n}": likes for n, likes in enumerate(people())})


@pytest.fixture
def films(tmp_path):
    add(tmp_path, movielens_folder(tmp_path / "films"))
    return tmp_path


def test_years_are_inclusive_and_apply_before_the_list_is_cut(me):
    assert me.names(1, since=1950, until=1950) == ["Rare (1950)"]
    assert me.all_names(since=2006) == {*CRIME[18:], *CARTOONS[18:]}
    assert "Undated (film)" in me.all_names() - me.all_names(until=2999)
    answer = me.answer(since=2020)
    assert not answer["items"] and "passes these filters" in answer["advice"][0]


def test_lesser_known_leaves_out_the_most_liked(me):
    assert set(HITS) < me.all_names()
    found = me.all_names(lesser_known=True)
    assert set(RARE) < found and found.isdisjoint(HITS)


def test_a_famous_film_under_a_shorter_title_is_not_lesser_known(tmp_path):
    add_table(tmp_path, [["Star Wars: A New Hope (1977)", f"Film {n} (1990)"] for n in range(9)])
    me = Asker(tmp_path, Ann=["Star Wars (1977)", "New (2024)"])
    assert {name for name in me.all_names(lesser_known=True) if "Film" not in name} == {
        "New (2024)"
    }


def test_a_film_is_famous_if_any_crowd_says_so(tmp_path):
    rare, famous = "Star Wars (1977)", [f"Film {n} (1990)" for n in range(3)]
    add_table(tmp_path, [[rare], *[famous] * 9], name="a")
    add_table(tmp_path, [[rare, f"Other {n} (1990)"] for n in range(9)], name="b")
    crowds, _ = Crowds(tmp_path).open()
    for order in (crowds, crowds[::-1]):
        assert not Filters(lesser_known=True, crowds=order).admits(Item.parse(rare))


def test_like_is_about_the_item_and_not_about_me_or_the_hits(me):
    answer = me.answer(like=["cartoon 3"])
    assert answer["like"] == [CARTOONS[3]]
    assert {entry["item"] for entry in answer["items"]} < set(CARTOONS) - {CARTOONS[3]}
    assert not any("you like" in entry["reason"] or entry["because"] for entry in answer["items"])
    assert set(me.names(like=[CRIME[0]])) < set(CRIME[6:])
    assert set(me.names(like=[CARTOONS[3]], companions=["Ann"], n=5)) < set(CARTOONS[6:])


def test_like_samples_the_fans_in_a_large_crowd(data, monkeypatch):
    monkeypatch.setattr(raters, "WHOLE", 10)
    monkeypatch.setattr(raters, "NEAREST", 12)
    monkeypatch.setattr(raters, "_FANS", 12)
    assert set(Asker(data).names(5, like=[CARTOONS[3]])) < set(CARTOONS)


def test_like_a_film_that_only_friends_know_or_that_nobody_likes(films):
    me = Asker(films, Ann=["Anora (2024)", "Flow (2024)"], Ben=["Wicked (2024)"])
    assert me.all_names(like=["Anora"]) == {"Flow (2024)"}
    for unliked in ("Unseen", CRIME[0]):
        answer = me.answer(like=[unliked])
        assert not answer["items"] and answer["advice"][0].startswith("Nobody who likes")


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("Toy Stroy", r"Did you mean Toy Story \(1995\)\?"),
        ("Anorra", r"Did you mean Anora \(2024\)\?"),
        ("Toy Story (2005)", r"Did you mean Toy Story \(1995\)\?"),
        ("Emma", r"fits 2 items: Emma \(1996\) \[imdb:tt0116191\]"),
        ("\x1b[2J", "cannot be the name"),
        ("", "cannot be the name"),
    ],
)
def test_an_unknown_item_gets_its_near_matches(films, typed, said):
    with pytest.raises(PeerprofileError, match=said):
        Asker(films, Ann=["Anora (2024)"]).answer(like=[typed])


def test_an_item_may_be_named_in_many_ways(films):
    for typed in ("Heat", "heat 1995", "Heat (1995)", "Heat (1996)", "tt0113277"):
        assert Asker(films).answer(like=[typed])["like"] == ["Heat (1995)"]


def test_movie_night_prefers_what_suits_both_and_says_whom_it_suits(me):
    me.history = History(liking(*CRIME[:6], *HITS))
    assert set(me.names(2)) < set(CRIME)
    answer = me.answer(companions=["Ann"])
    found = {entry["item"]: entry for entry in answer["items"]}
    assert set(list(found)[:2]) == set(CAPERS) and answer["with"] == ["Ann"]
    assert found[CAPERS[0]]["reason"].startswith("Suits you both. ")
    assert all((entry["suits"] == ["Ann"]) == (name in CARTOONS) for name, entry in found.items())
    scores = [entry["score"] for entry in answer["items"]]
    assert scores == sorted(scores, reverse=True)


def test_one_who_is_outnumbered_still_gets_turns(me):
    me.history = History(liking(*CRIME[:6], *HITS, *CAPERS))
    me.voters |= Asker(Ben=CARTOONS[2:8], Cat=CARTOONS[1:7]).voters
    found = me.names(6, companions=["Ann", "Ben", "Cat"])
    assert len(set(found) & set(CRIME)) in (2, 3)


def test_only_a_rewatch_brings_back_what_one_of_us_likes_and_never_a_dislike(me):
    me.history = History([*liking(*CRIME[:6]), Rating(Item.parse(HITS[0]), 1)])
    known = {*CRIME[:6], *CARTOONS[:6]}
    assert me.all_names(companions=["Ann"]).isdisjoint(known)
    again = me.all_names(companions=["Ann"], rewatch=True)
    assert known < again and HITS[0] not in again


def test_a_companions_like_is_left_out_under_the_crowds_longer_title(tmp_path):
    add_table(tmp_path, [["Star Wars: A New Hope (1977)", "Alien (1979)"]] * 3)
    assert Asker(tmp_path, Ann=["Star Wars (1977)"]).all_names(companions=["Ann"]) == {
        "Alien (1979)"
    }


def test_genres_come_from_a_crowd_and_from_imports_as_one(films):
    me = Asker(films, Ann=["Anora (2024)", "Flow (2024)", "Ronin (1998)"])
    assert me.all_names(genres=["CRIME", "action"]) == {"Heat (1995)", "Ronin (1998)"}
    assert me.all_names(genres=["crime"], source="swarm") == {"Ronin (1998)"}
    me.library = Library(genres=OwnGenres([(Item.parse("Flow (2024)"), ["Animated", "Fable"])]))
    assert me.all_names(genres=["animation"], since=1995) == {"Toy Story (1995)", "Flow (2024)"}
    [flow] = me.answer(genres=["fable"])["items"]
    assert (flow["genres"], flow["year"]) == (["Animation", "Fable"], 2024)
    known = me.recommender.genres(me.library)
    assert (known[0], known[-1]) == (
        {"genre": "Action", "items": 3},
        {"genre": "Fable", "items": 1},
    )
    assert me.recommender.genres(me.library, "book") == []
    with pytest.raises(PeerprofileError, match=r"Did you mean Comedy\?"):
        me.answer(genres=["comdy"])
    with pytest.raises(PeerprofileError, match="No genres are known"):
        Asker(Ann=CRIME).answer(genres=["Crime"])


def test_one_ballot_cannot_move_a_film_to_another_year():
    me = Asker(Ann=["Heat (1995)"], Ben=["Heat (1995)"])
    honest = me.voters["Ann"].ballot
    lie = replace(honest, items=Ballot.of(items("Heat (2020)")).items)
    me.voters = {"Eve": Voter("Eve", "e", lie, None), **me.voters}
    assert (me.names(until=1995), me.names(since=2020)) == (["Heat (1995)"], [])


def test_wanted_items_leave_the_list_and_only_available_ones_stay(me):
    first, second = me.names(2)
    me.library = Library(wanted=ItemSet(items(first)))
    assert me.names(1) == [second] and first not in me.all_names()
    with pytest.raises(PeerprofileError, match="no Jellyfin or Plex"):
        me.answer(available=True)
    me.library = Library(available=ItemSet(items("Rare (1951)", CRIME[0], "Other (1999)")))
    assert me.names(1, available=True) == ["Rare (1950)"]
    assert me.all_names(available=True) == {"Rare (1950)"}


def test_a_given_list_is_scored_for_me_or_for_us(me):
    wanted = items(CARTOONS[9], "Unknown (1999)", CRIME[9], CAPERS[0])
    me.history = History(liking(*CRIME[:6], *HITS))
    me.library = Library(wanted=ItemSet(wanted))

    def fit(*companions):
        return me.recommender.fit(wanted, me.history, me.turnout(companions), me.library)

    cartoon, unknown, crime, caper = fit()
    assert unknown is None and crime["score"] > caper["score"] > cartoon["score"]
    cartoon, _, crime, caper = fit("Ann")
    assert caper["score"] > max(cartoon["score"], crime["score"]) and cartoon["suits"] == ["Ann"]
    # Being the best of a short list does not make it suit me.
    wanted = items(CARTOONS[9], CARTOONS[10], CARTOONS[11], CARTOONS[12])
    assert [entry["suits"] for entry in fit("Ann")] == [["Ann"]] * 4


def test_a_friends_view_has_what_we_share_and_what_is_new_best_first(me):
    likes = [CRIME[0], CRIME[9], CARTOONS[9], CARTOONS[10]]
    ben = me.voters["Ben"] = Voter("Ben", "b", Ballot.of(items(*likes)), None)
    me.history = History([*liking(*CRIME[:6]), Rating(Item.parse(CARTOONS[10]), 1)])
    view = me.recommender.friend(ben, me.history, me.turnout(), me.library)
    lists = [[entry["item"] for entry in view[name]] for name in ("both", "unseen")]
    assert lists == [[CRIME[0]], [CRIME[9], CARTOONS[9]]] and view["likes"] == 4


def test_only_a_plain_list_is_kept_for_when_nobody_answers():
    me = Asker(Ann=[CRIME[9], CRIME[19]])
    me.answer()
    me.answer(since=2008)
    me.voters = {}
    silent = replace(me.turnout(), asked=1)
    wanted = Library(wanted=ItemSet(items(CRIME[19])))
    [kept] = me.recommender.answer(Query(), me.history, silent, wanted)["items"]
    assert kept["item"] == CRIME[9]
    assert not me.recommender.answer(Query(since=2008), me.history, silent)["items"]


@pytest.mark.parametrize(
    "options",
    [
        {"since": 95},
        {"since": 2000, "until": 1999},
        {"like": ["Heat"], "rank": "votes"},
        {"genres": list(map(str, range(21)))},
    ],
)
def test_a_query_that_makes_no_sense_is_refused(options):
    with pytest.raises(PeerprofileError):
        Query(**options)


def test_one_friends_other_likes_are_not_offered_as_more_like_an_item(data):
    likes = [CARTOONS[0], "Unrelated (2020)"]
    for fans, offered in ((["Ann"], []), (["Ann", "Ben", "Cat"], ["Unrelated (2020)"])):
        answer = Asker(data, **dict.fromkeys(fans, likes)).answer(1, like=[CARTOONS[0]])
        assert [entry["item"] for entry in answer["from_friends"]] == offered


def test_plain_votes_ask_only_near_voters_unless_told_otherwise():
    queries = (Query(), Query(rank="votes"), Query(rank="votes", voters=400))
    assert [query.voters_or(300) for query in queries] == [300, 150, 400]
    assert [query.voters_or(200) for query in queries] == [200, 200, 400]
