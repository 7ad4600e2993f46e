import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.store import edits, ledger, library, migrations, ratings, watchlist
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.cli import COMMAND

# One store for each version. They are never written again: every release must read them.
SAMPLES = Path(__file__).parent / "samples"
IN_SAMPLE = [
    Rating(Item("film", "Seven", 1995, ids=("imdb:tt0114369",), aliases=("Se7en",)), 4.5),
    Rating(Item("book", "Les Misérables", author="Victor Hugo"), 2, private=True),
    Rating(Item("artist", "Low"), 5, inferred=True),
    Rating(Item("series", "Fargo", 2014), None),
    Rating(Item("other", "m42"), None, dismissed=True),
]

# Imports a file, and dies at the given step of SQLite's work. With a cache of a few pages,
# half-written data is in the file by then.
KILLED_IMPORT = """
import os, sys
from pathlib import Path
from peerprofile.store import ratings
from peerprofile.store import transfer

folder, steps = transfer.Folder(sys.argv[1]), iter(range(int(sys.argv[3])))
found, _ = transfer.read_ratings([Path(sys.argv[2])], transfer.Options())
with transfer.open_store(folder) as db:
    db.execute("PRAGMA cache_size = 2")
    db.set_trace_callback(lambda sql: next(steps, None) is None and os.kill(os.getpid(), 9))
    ratings.add(db, found)
"""
KILLED_RATER = """
import itertools, sys
from peerprofile.store import ratings
from peerprofile.store import transfer

for n in itertools.count():
    with transfer.open_store(transfer.Folder(sys.argv[1])) as db:
        print(ratings.rate(db, f"{sys.argv[2]}-{n}", 4).name, flush=True)
"""


@pytest.fixture
def folder(tmp_path):
    (folder := Folder(tmp_path / "data")).create()
    shutil.copy(SAMPLES / "version-1.db", folder.store)
    return folder


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "many.csv"
    path.write_text("item,rating\n" + "".join(f"Film {n} (1999),4\n" for n in range(1000)))
    return path


def loaded(folder):
    with open_store(folder) as db:
        return ratings.load(db)


def altered(folder, statement):
    with closing(sqlite3.connect(folder.store, isolation_level=None)) as db:
        db.executescript(statement)


@pytest.mark.parametrize("version", range(1, len(migrations.STEPS) + 1))
def test_the_sample_store_of_every_version_is_read(folder, version):
    shutil.copy(SAMPLES / f"version-{version}.db", folder.store)
    with open_store(folder) as db:
        if version >= 2:
            check_what_version_2_added(db)
        assert ratings.load(db) == IN_SAMPLE
        with open_store(Folder(folder.path / "new")) as new:
            schema = "SELECT sql FROM sqlite_master ORDER BY name"
            assert db.execute(schema).fetchall() == new.execute(schema).fetchall()


def check_what_version_2_added(db):
    """Heat came from a server and was unrated, Ran was imported, and Casino is wanted."""
    heat = Item("film", "Heat", 1995, ids=("imdb:tt0113277",))
    assert library.genres(db) == [(heat, ("Crime",))]
    assert ledger.read(db, "jellyfin")[edits.hashed(heat.marks[0])].stars == 4
    assert edits.read(db).latest([heat]).what == "unrated"
    assert watchlist.wanted_items(db) == [Item("film", "Casino", 1995)]
    assert ratings.load(db)[-1] == Rating(Item("film", "Ran", 1985), 5)
    ratings.undo_import(db)


def test_a_migration_is_all_or_nothing(folder, monkeypatch):
    released, step = migrations.STEPS, "ALTER TABLE ratings ADD COLUMN extra TEXT"
    monkeypatch.setattr(migrations, "STEPS", (*released, (step, "not sql")))
    before = folder.store.read_bytes()
    with pytest.raises(PeerprofileError):
        loaded(folder)
    assert folder.store.read_bytes() == before
    monkeypatch.setattr(migrations, "STEPS", (*released, (step,)))
    assert loaded(folder) == loaded(folder) == IN_SAMPLE
    with open_store(folder) as db:
        assert db.execute("SELECT count(extra) FROM ratings").fetchone() == (0,)


def overwritten(folder, start, data):
    with folder.store.open("r+b") as file:
        file.seek(start)
        file.write(data)


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda f: altered(f, "PRAGMA user_version = 999"), "newer peerprofile"),
        (lambda f: altered(f, "PRAGMA application_id = 0"), "not a peerprofile store"),
        (lambda f: altered(f, "UPDATE ratings SET ids = '{'"), "damaged"),
        (lambda f: altered(f, "DROP TABLE ratings"), "damaged"),
        (lambda f: f.store.write_bytes(b"not a database" * 99), "damaged"),
        (lambda f: f.store.write_bytes(b"x"), "damaged"),
        (lambda f: f.store.write_bytes(f.store.read_bytes()[:9000]), "damaged"),
        (lambda f: overwritten(f, 4096, b"\xff" * 4096), "damaged"),
        (lambda f: overwritten(f, f.store.read_bytes().index(b"TABLE rev"), b"\xff"), "damaged"),
    ],
)
def test_a_damaged_or_newer_store_is_refused_and_left_untouched(folder, harm, message):
    harm(folder)
    before = folder.store.read_bytes()
    with pytest.raises(PeerprofileError, match=message), open_store(folder) as db:
        ratings.rate(db, "Heat (1995)", 4)
    assert folder.store.read_bytes() == before
    assert list(folder.path.iterdir()) == [folder.store]


def test_many_writers_may_create_the_store_at_once(tmp_path):
    folder = Folder(tmp_path / "new")

    def rate(number):
        with open_store(folder) as db:
            ratings.rate(db, str(number), 4)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(rate, range(8)))
    assert len(loaded(folder)) == 8
    assert folder.store.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("step", [500, 1003])
def test_an_import_killed_while_it_writes_leaves_nothing(folder, table, step):
    before = folder.store.read_bytes()
    done = subprocess.run([sys.executable, "-c", KILLED_IMPORT, folder.path, table, str(step)])
    assert done.returncode == -signal.SIGKILL
    assert folder.store.read_bytes() != before
    assert loaded(folder) == IN_SAMPLE


def test_every_acknowledged_rating_survives_a_kill(folder):
    acknowledged = set()
    for count in (1, 7, 20):
        command = [sys.executable, "-c", KILLED_RATER, folder.path, str(count)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as rater:
            acknowledged.update(rater.stdout.readline().strip() for _ in range(count))
            rater.kill()
            acknowledged.update(line.strip() for line in rater.stdout if line.endswith("\n"))
        assert acknowledged <= {rating.name for rating in loaded(folder)}


def test_a_full_disk_refuses_an_import_whole(folder, table):
    def leave_little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (folder.store.stat().st_size + 8192,) * 2)

    command = [*COMMAND, "import", table, "--data", folder.path]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=leave_little_room)
    [line] = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (1, "")
    assert "Free some space" in line
    assert loaded(folder) == IN_SAMPLE


def test_sqlite_reporting_a_full_disk_is_explained(folder):
    with pytest.raises(PeerprofileError, match="disk is full"), open_store(folder) as db:
        db.execute("PRAGMA max_page_count = 1")
        ratings.add(db, [Rating(Item.parse(f"item {n}"), 4) for n in range(500)])
    assert loaded(folder) == IN_SAMPLE
