import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.importers.options import Options
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.store.transfer import export_text, import_files, import_upload
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.imports import SAMPLES


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "data")


@pytest.fixture
def db(folder):
    with open_store(folder) as db:
        yield db


def test_a_loose_name_updates_the_imported_item(folder, db):
    import_files(folder, [SAMPLES / "movielens.csv"], Options())
    assert ratings.rate(db, "the matrix 1999", 5).to_json() == {
        "item": "The Matrix (1999)",
        "title": "The Matrix (1999)",
        "stars": 5,
        "private": False,
        "dismissed": False,
        "kind": "film",
        "url": "https://www.imdb.com/title/tt0133093/",
    }
    assert [rating.stars for rating in ratings.load(db)] == [5, 3, 0.5]


def test_namesakes_are_listed_under_names_that_tell_them_apart(db):
    ratings.add(db, [Rating(Item("film", "Emma", 1996, ids=(f"imdb:tt0{n}",)), 3) for n in (1, 2)])
    names = [rating.name for rating in ratings.load(db)]
    with pytest.raises(PeerprofileError) as refusal:
        ratings.rate(db, "Emma (1996)", 5)
    assert all(name in str(refusal.value) for name in names)
    ratings.rate(db, names[1], 5)
    assert [rating.stars for rating in ratings.load(db)] == [3, 5]


def test_only_the_person_makes_a_private_item_shared(folder, db):
    ratings.rate(db, "Heat (1995)", 5, private=True)
    import_files(folder, [SAMPLES / "imdb.csv"], Options())
    assert ratings.rate(db, "heat", 4).private
    assert not ratings.set_private(db, "heat", False).private
    import_files(folder, [SAMPLES / "imdb.csv"], Options(private=True))
    assert all(rating.private for rating in ratings.load(db))


def test_an_item_from_a_ballot_cannot_join_two_ratings(db):
    ratings.add(db, [Rating(Item.parse(name), 4) for name in ("Heat (1995)", "Babe (1995)")])
    ratings.rate(db, Item("film", "Heat", 1995, aliases=("Babe",)), 1)
    assert [rating.stars for rating in ratings.load(db)] == [1, 4]


def test_dismissing_and_forgetting(db):
    ratings.dismiss(db, heat := Item.parse("Heat (1995)"))
    assert ratings.load(db) == [Rating(heat, None, dismissed=True)]
    assert ratings.rate(db, heat, 3) == Rating(heat, 3)
    with pytest.raises(PeerprofileError, match=r"Did you mean Heat \(1995\)"):
        ratings.unrate(db, "hea")
    ratings.unrate(db, "heat")
    assert ratings.load(db) == []


@pytest.mark.parametrize("stars", [0, 5.5, float("nan"), "4", True, None])
def test_bad_stars_change_nothing(db, stars):
    with pytest.raises(PeerprofileError, match=r"0\.5 to 5"):
        ratings.rate(db, "Heat (1995)", stars)
    assert (ratings.load(db), ratings.revision(db)) == ([], 0)


def test_importing_twice_changes_not_a_byte_and_stores_no_review(folder, db):
    first = import_files(folder, [SAMPLES], Options())
    stored = folder.store.read_bytes()
    assert (first.changed, first.newly_wanted) == (first.imported + first.seen, 1)
    assert import_files(folder, [SAMPLES], Options()).changed == 0
    assert folder.store.read_bytes() == stored
    assert b"Frank Herbert" in stored
    assert b"Sand, everywhere" not in stored and b"Lent out" not in stored


def test_a_dry_run_or_a_bad_second_file_writes_nothing(folder):
    assert import_files(folder, [SAMPLES / "imdb.csv"], Options(dry_run=True)).imported == 4
    with pytest.raises(PeerprofileError, match="No such file"):
        import_files(folder, [SAMPLES / "imdb.csv", SAMPLES / "absent.csv"], Options())
    assert not folder.path.exists()
    import_files(folder, [SAMPLES / "table.csv"], Options())
    stored = folder.store.read_bytes()
    assert import_files(folder, [SAMPLES / "imdb.csv"], Options(dry_run=True)).changed == 4
    assert folder.store.read_bytes() == stored


@pytest.mark.parametrize("as_json", [False, True])
def test_an_export_moves_a_whole_store(folder, db, tmp_path, as_json):
    import_files(folder, [SAMPLES], Options())
    ratings.dismiss(db, "Cats (2019)")
    ratings.set_private(db, "heat", True)
    import_upload(
        other := Folder(tmp_path / "other"), "x", export_text(db, as_json=as_json).encode()
    )
    with open_store(other) as copy:
        assert ratings.load(copy) == ratings.load(db)


def test_an_item_from_a_ballot_cannot_give_a_rating_ids_or_aliases(db):
    before = ratings.rate(db, "Heat (1995)", 4)
    ratings.rate(db, before.item.also(["imdb:tt0000001"], ["Babe"]), 4)
    assert ratings.load(db) == [before]


def test_an_id_that_reads_like_a_game_keeps_its_name_and_is_found_first(folder, db):
    old = Item("other", "Catan (game)")
    ratings.add(db, [Rating(old, 2), Rating(Item("game", "Catan", 1995), 3)])
    assert ratings.rate(db, "Catan (game)", 4) == Rating(old, 4)
    import_upload(folder, "games.csv", b"item,rating\nCatan (game),5\n")
    kept, _ = ratings.load(db)
    assert (kept.item, kept.name, kept.stars) == (old, "Catan (game)", 5)
