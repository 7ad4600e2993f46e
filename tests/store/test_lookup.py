"""What a crowd and friends' ballots add to the names that a person types or imports."""

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.store.ballots import kept_likes
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.store.lookup import Lookup
from peerprofile.store.transfer import export_text
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support import crowds
from tests.support.daemons import until
from tests.support.imports import held, imported, stored

LETTERBOXD = "Date,Name,Year,Letterboxd URI,Rating\n,{},{},https://boxd.it/a,{}\n".format
IMDB = "Const,Title,Year,Your Rating\n{},{},{},{}\n".format
KINDRED = "Kindred (book by Octavia E. Butler)"


@pytest.fixture
def folder(tmp_path):
    (folder := Folder(tmp_path / "data")).create()
    movies = crowds.MOVIES.replace("Ronin (1998)", "Heat (1996)")
    movies = movies.replace("Spider-Man (2002)", "Stand by Me (1986)")
    crowds.add(folder.path, crowds.movielens_folder(tmp_path / "ml", movies=movies))
    return folder


@pytest.fixture
def lookup(folder):
    crowds.add_table(folder.path, [[KINDRED, "Stand (book by Me)"]] * 3, "books")
    with open_store(folder) as db:
        yield Lookup(db, folder)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Kindred by Octavia Butler", KINDRED),
        ("lion king 1994", "The Lion King (1994)"),
        ("tt0113277", "Heat (1995)"),
        ("Kindred by Stephen King", "Kindred by Stephen King"),
        ("Stand by Me", "Stand by Me"),
    ],
)
def test_a_title_with_its_author_or_year_is_found_in_a_crowd(lookup, typed, name):
    assert lookup.rate(typed, 4).name == name


def test_a_title_alone_stays_an_id_and_gets_suggestions(lookup):
    answer = lookup.rate("Lion Kign", 4).to_json()
    assert (answer["kind"], answer["did_you_mean"]) == ("other", ["The Lion King (1994)"])
    with pytest.raises(PeerprofileError, match="is not a rating"):
        lookup.rate("Lion Kign", 9)


def test_the_store_comes_first_under_any_of_the_crowds_names(folder, lookup):
    imported(folder, IMDB("tt6751668", "Gisaengchung", 2019, 4))
    imported(folder, "item,rating\nKindred by Octavia Butler,1\n")
    lookup.rate("Kindred by Octavia Butler", 3)
    lookup.rate("Parasite (2019)", 5)
    lookup.mark_seen("parasite 2019")
    assert held(folder) == {"Gisaengchung (2019)": 5, "Kindred by Octavia Butler": 3}


def test_an_import_joins_the_two_names_that_the_crowd_knows(folder):
    imported(folder, LETTERBOXD("Parasite", 2019, 2), IMDB("tt6751668", "Gisaengchung", 2019, 10))
    assert held(folder) == {"Parasite (2019)": 5}


def test_an_import_keeps_apart_what_the_crowd_knows_as_two_films(folder, tmp_path):
    files = [LETTERBOXD("Heat", 1996, 2), IMDB("tt0113277", "Heat", 1995, 10)]
    files += [IMDB("tt0116191", "Emma", 1996, 8), LETTERBOXD("Emma", 1996, 1)]
    imported(folder, *files, *files)
    assert list(held(folder).values()) == [2, 5, 4, 1]
    with open_store(folder) as db:
        imported(other := Folder(tmp_path / "other"), export_text(db))
    assert stored(other) == stored(folder)


async def test_a_friends_kept_ballot_gives_a_name_and_nothing_more(daemons):
    kindred = Item.parse(KINDRED).also(["isbn:9780807083697"], ["Dune"])
    friend = await daemons.start("friend", [Rating(kindred, 5)])
    ours = await daemons.start("ours", {"Dune (book by Octavia E. Butler)": 1}, join=friend)
    await until(lambda: any(ballot.items for ballot in kept_likes(ours.folder)))
    await daemons.stop(ours)
    with open_store(ours.folder) as db:
        lookup = Lookup(db, ours.folder)
        assert lookup.rate("Kindred by Octavia Butler", 4).item == Item.parse(KINDRED)
    assert list(held(ours.folder).values()) == [1, 4]
