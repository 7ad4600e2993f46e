from dataclasses import replace

import numpy as np
import pytest

from peerprofile.recommender.choosing.filters import Filters
from peerprofile.recommender.history import History
from peerprofile.recommender.ranking import Ranking, recommend
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.swarms import items, liking


def ballots(*likes):
    return [Ballot.of(items(*names)) for names in likes]


def names(found):
    return [recommendation.item.name for recommendation in found]


def test_ridge_is_ease_in_its_usual_form():
    rng = np.random.default_rng(0)
    table = np.array([rng.permutation(40) < 12 for _ in range(25)])
    own = np.arange(40) < 10
    inverse = np.linalg.inv(table.T @ (1.0 * table) + 80 * np.eye(40))
    expected = own @ (np.eye(40) - inverse / inverse.diagonal())
    found = recommend(ballots(*map(np.flatnonzero, table)), History(liking(*range(10))), 30)
    assert len(found) == 30
    assert [r.score for r in found] == pytest.approx(
        [expected[int(r.item.name)] for r in found], abs=1e-5
    )


def test_ridge_follows_taste_where_votes_follow_the_crowd():
    polled = ballots("abx", "abx", "pq", "pq", "pr")
    history = History(liking("a", "b"))
    [by_ridge], [by_votes] = recommend(polled, history, 1), recommend(polled, history, 1, "votes")
    assert (by_ridge.item.name, by_ridge.votes) == ("x", 2)
    assert (by_votes.item.name, by_votes.votes, by_votes.because) == ("p", 3, ())


def test_voters_are_places_among_the_ballots_given():
    found = recommend(ballots("", "xy", "y", "", "x"), History([]), 2)
    assert {r.item.name: r.voters for r in found} == {"x": (1, 4), "y": (1, 2)}


def test_a_like_is_a_reason_where_several_ballots_tie_it_to_the_item():
    polled = ballots(*["abx"] * 4, *["bpq"] * 8)
    [found] = recommend(polled, History(liking("a", "b")), 1)
    # Everybody likes b, so it explains nothing.
    assert (found.item.name, found.because) == ("x", tuple(items("a")))


def test_two_ballots_are_too_few_for_a_reason():
    [found] = recommend(ballots("ax", "ax", *["pq"] * 40), History(liking("a")), 1)
    assert (found.item.name, found.because) == ("x", ())


@pytest.mark.parametrize("voters", [7, 150])
def test_ballots_drawn_by_lot_seldom_give_a_reason(voters):
    rng = np.random.default_rng(0)
    drawn = [rng.choice(400, size, False) for size in rng.choice([20, 60, 200], voters)]
    found = recommend(ballots(*drawn), History(liking(*range(150))), 100)
    assert len(found) == 100
    assert sum(bool(r.because) for r in found) <= 10


def test_with_nothing_in_common_the_most_liked_come_first():
    for ratings in ([], liking("z")):
        assert names(recommend(ballots("abc", "ab", "a"), History(ratings), 5)) == ["a", "b", "c"]


def test_nothing_rated_seen_or_dismissed_is_offered():
    a, b, c, d = items(*"abcd")
    ratings = [Rating(a, 1), Rating(b, None), Rating(c, None, dismissed=True), Rating(d, 5, True)]
    assert names(recommend(ballots("abcde"), History(ratings), 10)) == ["e"]


def test_empty_ballots_give_an_empty_list():
    assert recommend(ballots("", ""), History([]), 10) == []
    assert names(recommend(ballots("", "a"), History([]), 10)) == ["a"]


def test_a_kind_filters():
    polled = ballots(["Heat (1995)", "Dune (book by Frank Herbert)"])
    assert names(Ranking(polled).top(History([]), 5, filters=Filters("film"))) == ["Heat (1995)"]


def test_one_ballot_cannot_change_an_items_kind():
    *honest, liar = ballots(*[["Heat (1995)"]] * 3)
    polled = [*honest, replace(liar, kinds=b"\xff")]
    assert names(Ranking(polled).top(History([]), 5, filters=Filters("film"))) == ["Heat (1995)"]


def test_spellings_of_one_film_pool_their_votes():
    ids = ("imdb:tt0211915",)
    english, french = (
        Item("film", "Amelie", 2001),
        Item("film", "Le Fabuleux Destin", 2001, ids=ids),
    )
    polled = [Ballot.of([i]) for i in (english, english.also(ids), english.also(ids), french)]
    [found] = recommend(polled, History([]), 10)
    assert (found.item.name, found.votes) == ("Amelie (2001)", 4)
    assert found.item.url == "https://www.imdb.com/title/tt0211915/"
    assert recommend(polled, History([Rating(french, 2)]), 10) == []


def test_one_ballot_cannot_glue_two_films_together():
    glue = Item("film", "Heat", 1995, aliases=("Casino",))
    polled = [*ballots(*[["Heat (1995)", "Casino (1995)"]] * 2), Ballot.of([glue])]
    assert set(names(recommend(polled, History([]), 10))) == {"Heat (1995)", "Casino (1995)"}
    assert names(recommend(polled, History(liking("Heat (1995)")), 10)) == ["Casino (1995)"]


def test_a_title_that_does_not_match_its_key_is_not_shown():
    [true], [false] = ballots("a"), ballots("b")
    assert recommend([replace(true, items=false.items)], History([]), 10) == []
    assert names(recommend([replace(true, items=false.items), true], History([]), 10)) == ["a"]


def test_an_item_repeated_on_a_ballot_is_one_vote():
    found = recommend(ballots("x" * 200, "a", "a"), History([]), 10)
    assert [(r.item.name, r.votes) for r in found] == [("a", 2), ("x", 1)]


def test_one_voter_who_copies_the_asker_cannot_fill_the_list():
    rng = np.random.default_rng(0)
    fame = 1 / np.arange(5, 505)
    own, *honest = (rng.choice(500, 60, False, fame / fame.sum()) for _ in range(101))
    stuffed = [*own, *(f"junk-{n}" for n in range(10))]
    found = recommend(ballots(*honest, stuffed), History(liking(*own)), 10)
    assert not [name for name in names(found) if name.startswith("junk")]
