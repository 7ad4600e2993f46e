"""Nobody is offered what they have rated under another name, and no liar can use that."""

from dataclasses import replace

import pytest

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.recommender.fit.tally import Tally
from peerprofile.recommender.history import History
from peerprofile.recommender.ranking import recommend
from peerprofile.store.lookup import listings_in
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support import crowds
from tests.support.imports import CASES, read

PARASITE, HEAT, CASINO = map(Item.parse, ("Parasite (2019)", "Heat (1995)", "Casino (1995)"))
GISAENGCHUNG = Item.parse("Gisaengchung (2019) [imdb:tt6751668]")
BOTH = PARASITE.also(GISAENGCHUNG.ids, ["Gisaengchung"])
# Some of the films of the two pair-films cases, spelled as MovieLens spells them.
MOVIES = """movieId,title,genres
1,Spirited Away (Sen to Chihiro no kamikakushi) (2001),
2,Mulholland Drive (2001),
3,Harry Potter and the Sorcerer's Stone (a.k.a. Harry Potter and the Philosopher's Stone) (2001),
4,Mulholland Dr. (1999),
7,9 (2009),
""" + "".join(f"{n},Another {n} (1999),\n" for n in (5, 6, 8, 9))
LINKS = "movieId,imdbId,tmdbId\n1,0245429,\n2,0166924,\n3,0241527,\n4,1619856,\n7,0472033,\n"


def offered(own, *ballots, lookup=None):
    history = History([Rating(item, 4) for item in own], lookup=lookup)
    return {found.item.name for found in recommend(list(map(Ballot.of, ballots)), history, 50)}


def in_common(own, *ballots):
    history = History([Rating(item, 4) for item in own])
    return int((Tally(list(map(Ballot.of, ballots))).rated(history) >= 0).sum())


def case(name):
    return [rating.item for rating in read((CASES / name).read_bytes())[0]]


def offered_with_crowd(path, data):
    crowds.add(data, path)
    own, friend = case("pair-films-a-letterboxd.csv"), case("pair-films-b-imdb.csv")
    lookup = listings_in(Catalogue.of(data))
    return offered(own, friend, lookup=lookup), offered(friend, own, lookup=lookup)


def test_a_crowd_bridges_letterboxd_and_imdb(tmp_path):
    path = crowds.movielens_folder(tmp_path / "ml", movies=MOVIES, links=LINKS)
    assert offered_with_crowd(path, tmp_path) == ({"Heat (1995)", "Nine (2009)"}, {"9 (2009)"})


def test_the_real_crowd_bridges_them_too(movielens, tmp_path):
    assert offered_with_crowd(movielens, tmp_path) == ({"Heat (1995)", "Nine (2009)"}, {"9 (2009)"})


def test_goodreads_and_storygraph_agree_on_their_books():
    own, friend = case("pair-books-a-goodreads.csv"), case("pair-books-b-storygraph.csv")
    assert offered(own, friend) == {"Solaris (book by Stanislaw Lem)"}
    assert (offered(friend, own), in_common(own, friend)) == (set(), 6)


@pytest.mark.parametrize(
    ("own", "theirs", "common"),
    [
        ("Coherence (2013)", "Coherence (2014)", 1),
        ("Dune (2021)", "Dune: Part One (2021)", 1),
        ("Dune: Part One (2021)", "Dune (2021)", 1),
        ("Chernobyl (2019)", "Chernobyl (2019 series)", 1),
        ("Twelve Monkeys (1995)", "12 Monkeys (1995)", 1),
        ("Nine (2009)", "Nine (2009)", 1),
        ("10,000 Maniacs (artist)", "10000 Maniacs (artist)", 1),
        ("9 (2009)", "Nine (2009)", 0),
        ("Nine (2009)", "9 (2009)", 0),
        ("Us (2019) [imdb:tt0000001]", "Us (2020) [imdb:tt0000002]", 0),
        ("Dune (2021)", "Dune: Part Two (2024)", 0),
    ],
)
def test_a_near_name_is_a_like_in_common_unless_something_speaks_against_it(own, theirs, common):
    own, theirs = [Item.parse(own)], [Item.parse(theirs)]
    assert (in_common(own, theirs), len(offered(own, theirs))) == (common, 1 - common)


def test_a_voter_who_likes_both_shows_that_near_names_are_two_films():
    one, other = Item.parse("Coherence (2013)"), Item.parse("Coherence (2014)")
    assert in_common([one], [one, other]) == 1


@pytest.mark.parametrize(("own", "theirs"), [(PARASITE, GISAENGCHUNG), (GISAENGCHUNG, PARASITE)])
def test_one_friend_who_has_both_names_bridges_them(own, theirs):
    assert offered([own], *[[theirs]] * 3) == {theirs.name}
    assert in_common([own], *[[theirs]] * 3, [BOTH]) == 1
    assert offered([own], *[[theirs]] * 3, [BOTH]) == set()
    assert offered([own], [theirs], [own], [BOTH]) == set()


def test_two_friends_who_agree_bridge_titles_without_an_id():
    own, both = replace(GISAENGCHUNG, ids=()), replace(BOTH, ids=())
    assert offered([own], *[[PARASITE]] * 3, [both], [both]) == set()
