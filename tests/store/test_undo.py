import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.store.transfer import undo_import
from tests.support.imports import SAMPLES, held, imported, stored


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "data")


@pytest.fixture
def db(folder):
    with open_store(folder) as db:
        yield db


def test_undo_brings_back_stars_privacy_and_items_that_were_joined(folder, db):
    for name in ("Heat (1995)", "Amélie (2001)", "tt0211915", "Up (2009)"):
        ratings.rate(db, name, 1)
    before = stored(folder)
    imported(folder, SAMPLES / "imdb.csv", SAMPLES / "imdb.csv", private=True)
    assert "tt0211915" not in held(folder)
    imported(folder, SAMPLES / "goodreads.csv", dry_run=True)
    assert undo_import(db) == {"removed": 2, "restored": 3}
    assert stored(folder) == before
    with pytest.raises(PeerprofileError, match="no import to undo"):
        undo_import(db)


def test_undo_takes_back_only_the_last_import_and_nothing_done_since(folder, db):
    imported(folder, "item,rating\nkept,1\nedited,1\nforgotten,1\n")
    imported(folder, "item,rating\nkept,2\nedited,2\nforgotten,2\nadded,2\n")
    ratings.rate(db, "edited", 3)
    ratings.unrate(db, "forgotten")
    assert b"forgotten" not in folder.store.read_bytes()
    ratings.rate(db, "later", 3)
    undo_import(db)
    assert held(folder) == {"kept": 1, "edited": 3, "later": 3}
