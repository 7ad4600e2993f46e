import errno
import gzip
import os
import re
from pathlib import Path

import numpy as np
import pytest

from peerprofile.crowd import files, gaps, limits
from peerprofile.crowd.catalogue import Catalogue, ItemIndex
from peerprofile.crowd.storage import Crowds
from peerprofile.errors import PeerprofileError
from peerprofile.taste.items import Item
from tests.support.crowds import FILES, MOVIES, RATINGS, add, add_table, movielens_folder, zipped


def opinions(crowd):
    """For each rater, whether they like each item that the crowd kept."""
    index = ItemIndex(crowd)
    lists = gaps.GapLists(crowd.array("opinions"), crowd.array("opinion_starts"))
    return [
        {index.listing(code // 2).item.name: bool(code % 2) for code in lists[rater].tolist()}
        for rater in range(crowd.summary.people)
    ]


def from_text(data, text, **reading):
    path = data.parent / "table.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return add(data, path, **reading)


def test_likes_and_lukewarm_ratings_are_kept_and_dislikes_are_not(films):
    rated = opinions(films)
    assert rated[0] == dict.fromkeys(["Heat (1995)", "Ronin (1998)", "Parasite (2019)"], True)
    assert rated[6]["Spider-Man (2002)"] is False
    assert (films.summary.people, films.summary.items, films.summary.ratings) == (15, 10, 58)


def test_a_zip_gives_the_same_crowd_as_its_folder(films, data, tmp_path):
    (path := tmp_path / "films.zip").write_bytes(zipped())
    assert opinions(add(data, path)) == opinions(films)
    assert Crowds(data).names() == ["films"]


@pytest.mark.parametrize(
    ("ratings", "titles", "mark", "title_mark"),
    [("u.data", "u.item", "\t", "|"), ("ratings.dat", "movies.dat", "::", "::")],
)
def test_the_older_movielens_layouts(data, tmp_path, ratings, titles, mark, title_mark):
    (folder := tmp_path / "old").mkdir()
    (folder / ratings).write_text("1,7,5,0\n2,7,4,0\n".replace(",", mark))
    title = title_mark.join(["7", "Misérables, Les (1995)", "Drama"])
    (folder / titles).write_text(title + "\n", "latin-1")
    assert opinions(add(data, folder)) == [{"Les Misérables (1995)": True}] * 2


def test_a_large_table_reads_the_same_in_pieces_by_numpy_or_by_line(data, monkeypatch):
    monkeypatch.setattr(files, "_PIECE", 500)
    monkeypatch.setattr(gaps, "_BATCH", 64)
    rng = np.random.default_rng(0)
    names = [*map(str, range(30)), "007", "x", "99999999999"]
    chances = np.array([100] * 30 + [5, 5, 50]) / 3060
    rows = list(
        zip(
            rng.integers(40, size=900),
            rng.choice(names, 900, p=chances),
            rng.integers(1, 6, 900),
            strict=True,
        )
    )
    expected = [{} for _ in range(40)]
    for user, item, stars in rows:
        if stars > 2:
            expected[user][item] = expected[user].get(item, False) or stars > 3
    crowd = from_text(data, "".join(f"{user},{item},{stars}\n" for user, item, stars in rows))
    assert opinions(crowd) == expected

    index = ItemIndex(crowd)
    fans = gaps.GapLists(crowd.array("fans"), crowd.array("fan_starts"))
    for number in range(crowd.summary.items):
        listing = index.listing(number)
        wanted = [user for user in range(40) if expected[user].get(listing.item.name)]
        assert (fans[number].tolist(), listing.likes) == (wanted, len(wanted))


@pytest.mark.parametrize(
    ("text", "item"),
    [
        ("1,0451,5\n2,0451,4", "0451"),
        ("a b\r\nc b\r\n", "b"),
        ("# from a survey\n\nuser;item;rating\na;b;4,5\nc;b;5\n", "b"),
        ("user\tartist\tplays\na\tLow\t530\nb\tLow\t7\n", "Low (artist)"),
        ("rating,title,year,user_id\n9,Heat,1995,a\n8,Heat,1995,b\n", "Heat (1995)"),
        (
            'user,title,author,stars\na,"Emma, A Novel",Austen,5\nb,"Emma, A Novel",Austen,4\n',
            "Emma, A Novel (book by Austen)",
        ),
        ("user,artist,album,rating\na,Low,Trust,5\nb,Low,Trust,4\n", "Trust (album by Low)"),
        ("user,artist,album,plays\na,Low,Trust,530\nb,Low,Ones,7\n", "Low (artist)"),
        ("user,game,year,rating\na,Azul,2017,9\nb,Azul,2017,8\n", "Azul (2017 game)"),
        ("sep=;\nuser;item;rating\na;b;5\nc;b;4\n;;\n;;\n", "b"),
        pytest.param(gzip.compress(b"user,item,rating\na,b,5\nc,b,4\n"), "b", id="gzip"),
        ("user,item,timestamp\na,b,100\nc,b,2\n", "b"),
        ("user,item,rating\na,Björk,5\nb,Björk,4\n".encode("utf-16"), "Björk"),
        ("user,item,rating\na,Björk,5\nb,Björk,4\n".encode("cp1252"), "Björk"),
        ("a,\x1b[2Jx\x07,5\nb,\x1b[2Jx\x07,4\n", "[2Jx"),
    ],
)
def test_tables_as_they_come(data, text, item):
    assert opinions(from_text(data, text)) == [{item: True}] * 2


def test_flags_say_what_a_table_does_not(data):
    crowd = from_text(data, "a,Low,3.7\nb,Low,4\nc,Low,3.6\n", kind="artist", like=3.7)
    assert [rated["Low (artist)"] for rated in opinions(crowd)] == [True, True, False]
    assert crowd.summary.kinds == ["artist"]


def test_one_broken_line_in_thousands_is_counted(data):
    crowd = from_text(data, "".join(f"{n},1,5\n" for n in range(2000)) + "oops\n1,2,5\n")
    assert (crowd.summary.ratings, crowd.summary.skipped) == (2001, 1)


def test_two_tables_of_one_name_stand_side_by_side(data, tmp_path):
    for folder in ("books", "music", "music"):
        (path := tmp_path / folder / "ratings.csv").parent.mkdir(exist_ok=True)
        path.write_text(f"a,{folder},5\nb,{folder},5\n")
        add(data, path)
    assert Crowds(data).names() == ["ratings", "ratings-2"]


def contents(data):
    return {path: path.read_bytes() for path in data.rglob("*") if path.is_file()}


def _flipped(content):
    place = content.index(b"ratings.csv") + 60
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


BAD_FILES = {
    "empty": (b"", "holds no ratings"),
    "header": (b"user,item,rating\n", "holds no ratings"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\r", "is not text"),
    "page": (b"<html>\n<body>Not found</body>\n</html>\n", "cut short|lacks|too few"),
    "words": (b"user,item,rating\na,b,5\nc,b,good\n", "Line 3 .* 'good' for a rating"),
    "infinite": (b"a,b,5\nc,b,1e999\n", "for a rating"),
    "cut": (b"1,2,5\n2,2,5\n3,2", "cut short"),
    "export": (
        b"Date,Name,Year,Rating\n2020,Heat,1995,5\n2021,Heat,1995,5\n",
        "peerprofile import",
    ),
    "alone": (b"me,a,5\nme,b,5\n", "No two people"),
    "unliked": (b"a,b,1\nc,b,2\nd,b,0.5\ne,c,5\n", "No two people"),
    "cut zip": (zipped()[:-40], "damaged or cut short"),
    "flipped zip": (_flipped(zipped()), "damaged or cut short"),
    "other zip": (zipped({"a.csv": "", "b.csv": ""}), "neither a MovieLens"),
    "bomb": (zipped(FILES | {"ratings.csv": "\n" * 10**7}), "200 times its size"),
    "cut gzip": (gzip.compress(b"a,b,5\nc,b,4\n")[:-6], "damaged or cut short"),
    "gzip bomb": (gzip.compress(b"\n" * 10**7), "200 times its size"),
    "endless line": (b"a" * 5 * 2**20, "line over the limit"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_gives_its_cause_and_changes_nothing(films, data, tmp_path, name):
    content, cause = BAD_FILES[name]
    before = contents(data)
    (path := tmp_path / "bad").write_bytes(content)
    with pytest.raises(PeerprofileError, match=cause):
        add(data, path, "films")
    assert contents(data) == before


@pytest.mark.parametrize("cut", [{"ratings": RATINGS[:-12]}, {"movies": MOVIES[:100]}])
def test_a_movielens_file_that_is_cut_short_is_refused(data, tmp_path, cut):
    with pytest.raises(PeerprofileError, match="cut short"):
        add(data, movielens_folder(tmp_path / "films", **cut))


@pytest.mark.parametrize("limit", ["RATINGS", "RATERS", "ITEMS", "BYTES"])
def test_a_set_over_a_limit_is_refused(data, tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(PeerprofileError, match=r"limit(ed to| of) 5 "):
        add(data, movielens_folder(tmp_path / "films"))


def test_a_full_disk_leaves_the_earlier_crowd(films, data, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = contents(data)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(PeerprofileError, match="No space left"):
        add(data, tmp_path / "films")
    assert contents(data) == before


def test_a_name_cannot_lead_out_of_the_folder(films, data, tmp_path):
    with pytest.raises(PeerprofileError, match="cannot name a crowd"):
        add(data, tmp_path / "films", "../key")
    with pytest.raises(PeerprofileError, match="No crowd is called"):
        Crowds(data).remove("../crowds/films")


def test_a_stored_crowd_that_is_cut_short_is_named_and_can_be_removed(data):
    add_table(data, ["ab", "ab"])
    path = data / "crowds" / "table.crowd"
    path.write_bytes(path.read_bytes()[:-1])
    [listed] = Crowds(data).describe()
    assert "peerprofile crowd remove table" in listed["error"]
    assert Catalogue.of(data).lookup(Item.parse("a")) is None
    Crowds(data).remove("table")
    assert Crowds(data).describe() == []


def test_the_manual_lists_every_limit():
    text = (Path(__file__).parents[2] / "docs/crowd.md").read_text("utf-8")
    listed = dict(re.findall(r"^\| `([A-Z_]+)` \| (\S+) \|", text, re.M))
    assert listed == {name: f"{value:,}" for name, value in vars(limits).items() if name.isupper()}
