import subprocess
import sys

import pytest

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.taste.items import Item
from tests.support.crowds import add_table


@pytest.fixture
def catalogue(films, data):
    return Catalogue.of(data)


def labels(listings):
    return [listing.item.label for listing in listings]


def test_with_no_crowd_it_is_false_finds_nothing_and_makes_no_folder(data):
    catalogue = Catalogue.of(data)
    assert not catalogue and not data.exists()
    assert catalogue.lookup(Item.parse("Heat (1995)")) is None
    assert catalogue.search("heat") == catalogue.suggest("heat") == []


def test_a_listing_has_the_title_as_people_write_it_and_ids_and_genres(catalogue):
    assert catalogue.lookup(Item.parse("Lion King (1994)")).to_json() == {
        "item": "The Lion King (1994)",
        "title": "The Lion King (1994)",
        "kind": "film",
        "year": 1994,
        "url": "https://www.imdb.com/title/tt0110357/",
        "ids": ["imdb:tt0110357", "tmdb:8587"],
        "genres": ["Animation", "Children"],
        "likes": 8,
    }
    assert catalogue.lookup(Item.parse("Unseen (2001)")).genres == ()


def test_an_id_or_an_original_title_finds_the_film(catalogue):
    by_id = Item("film", "Паразиты", 2020, ids=("imdb:tt6751668",))
    for item in (by_id, Item.parse("Gisaengchung (2019)"), Item.parse("tt6751668")):
        assert catalogue.lookup(item).item.label == "Parasite (2019)"


def test_lookup_never_guesses(catalogue):
    assert catalogue.lookup(Item.parse("Emma (1996)")) is None  # there are two
    assert catalogue.lookup(Item("film", "Emma", 1996, ids=("tmdb:12254",))).likes == 1
    assert catalogue.lookup(Item("film", "Heat", 1995, ids=("imdb:tt0000001",))) is None
    assert catalogue.lookup(Item.parse("Heat (1986)")) is None


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("lion ki", ["The Lion King (1994)"]),
        ("HEAT", ["Heat (1995)", "The Heat (2013)"]),
        ("heat 2013", ["The Heat (2013)"]),
        ("spiderm", ["Spider-Man (2002)"]),
        ("gisaeng", ["Parasite (2019)"]),
        ("tt0113277", ["Heat (1995)"]),
        ("eat", []),
        (".* [", []),
        ("\x1b\udc80", []),
        ("x" * 5000, []),
    ],
)
def test_search(catalogue, typed, found):
    assert labels(catalogue.search(typed)) == found


def test_suggestions_mend_a_typing_slip_or_a_wrong_year(catalogue):
    assert labels(catalogue.suggest("The Lion Kign")) == ["The Lion King (1994)"]
    assert labels(catalogue.suggest("Ronin (1989)")) == ["Ronin (1998)"]
    assert catalogue.suggest("Casablanca") == []


def test_several_crowds_are_searched_as_one_and_a_damaged_one_is_left_out(films, data):
    add_table(data, [["Heat (1995)", "Heatwave (artist)"]] * 2)
    (data / "crowds" / "broken.crowd").write_bytes(b"")
    assert {"Heat (1995)", "Heatwave"} <= set(labels(Catalogue.of(data).search("heat")))


def test_it_loads_no_numpy(films, data):
    script = (
        "import pathlib, sys, peerprofile_cli.crowd\n"
        "from peerprofile.crowd.catalogue import Catalogue\n"
        "assert Catalogue.of(pathlib.Path(sys.argv[1])).suggest('Ronim')\n"
        "assert not {'numpy', 'aiohttp'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, data], check=True)
