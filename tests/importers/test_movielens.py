import csv
import io
import random
import re

import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.importers.formats import read_ratings
from peerprofile.importers.options import Options
from peerprofile.importers.services.movielens import read_data_set
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.store.ratings import load
from peerprofile.store.transfer import import_upload
from peerprofile.taste.fingerprint import Fingerprint
from peerprofile.taste.sharing import Sharing
from tests.support.imports import read, stars, zipped

TITLES = {"1": "Misérables, Les (1995)", "2": "Seven (a.k.a. Se7en) (1995) ", "3": "Babylon 5"}
ROWS = [("1", "1", "4"), ("1", "2", "1"), ("2", "1", "5"), ("2", "3", "3")]


def lines(separator, rows):
    return "".join(separator.join((*row, "0")) + "\n" for row in rows)


LAYOUTS = {
    "csv": {
        "ml/ratings.csv": "userId,movieId,rating,timestamp\n" + lines(",", ROWS),
        "ml/movies.csv": "movieId,title\n" + "".join(f'{k},"{t}"\n' for k, t in TITLES.items()),
        "ml/links.csv": "movieId,imdbId,tmdbId\n1,0113828,\n",
    },
    "100k": {"u.data": lines("\t", ROWS), "u.item": lines("|", TITLES.items()).encode("latin-1")},
    "1m": {"ratings.dat": lines("::", ROWS), "movies.dat": lines("::", TITLES.items())},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_one_user_or_everyone(layout, tmp_path):
    (path := tmp_path / "ml.zip").write_bytes(data := zipped(LAYOUTS[layout]))
    assert stars(data, user="1") == {"Les Misérables (1995)": 4, "Seven (1995)": 1}
    people = read_data_set(path)
    named = [(key, film.name, value) for key, film, value in people["2"]]
    assert named == [("1", "Les Misérables (1995)", 5), ("3", "Babylon 5 (film)", 3)]
    assert people["1"][0][1] is people["2"][0][1]


@pytest.mark.parametrize(("user", "message"), [(None, "--user 1"), ("9", 'no user "9"')])
def test_a_data_set_needs_one_of_its_users(user, message):
    with pytest.raises(PeerprofileError, match=message):
        read(zipped(LAYOUTS["csv"]), user=user)


def test_a_file_of_ratings_finds_its_titles_beside_it(tmp_path):
    for name, text in LAYOUTS["csv"].items():
        (tmp_path / name[3:]).write_text(text, encoding="utf-8")
    ratings, _ = read_ratings([tmp_path / "ratings.csv"], Options(user="1"))
    assert ratings[0].item.ids == ("imdb:tt0113828",)
    (tmp_path / "movies.csv").unlink()
    with pytest.raises(PeerprofileError, match="not its titles"):
        read_ratings([tmp_path / "ratings.csv"], Options(user="1"))
    with pytest.raises(PeerprofileError, match="not a MovieLens data set"):
        read_data_set(tmp_path)


def as_csv(header, rows):
    csv.writer(text := io.StringIO()).writerows([header.split(","), *rows])
    return text.getvalue().encode()


def three_spellings(movielens, seed):
    """300 films as three services spell them, by rules that share no code with the product's."""
    with (movielens / "movies.csv").open(encoding="utf-8") as file:
        films = [row for row in csv.reader(file) if re.search(r"\(\d{4}\)$", row[1])]
    with (movielens / "links.csv").open() as file:
        imdb_ids = {row[0]: row[1] for row in csv.reader(file)}
    films = random.Random(seed).sample(films, 300)
    letterboxd, imdb = [], []
    for key, name, _ in films:
        titles = [re.sub(r"(.*), (The|An?|L[ae]s?|Il|El|D[ei][re])$", r"\2 \1", title.rstrip(") "))
                  for title in name[:-7].replace("a.k.a. ", "").split(" (")]  # fmt: skip
        shown, year = titles[0], name[-5:-1]
        typeset = shown.replace(" - ", " – ").replace("'", "’").replace(" and ", " & ")
        letterboxd.append(["", typeset, year, f"https://boxd.it/{key}", 4])
        imdb.append([f"tt{imdb_ids[key]}", 8, shown, titles[-1], "Movie", year])
    data_set = {
        "ratings.csv": as_csv("userId,movieId,rating", [[1, film[0], 4] for film in films]),
        "movies.csv": as_csv("movieId,title,genres", films),
        "links.csv": as_csv("movieId,imdbId", [[film[0], imdb_ids[film[0]]] for film in films]),
    }
    return (
        zipped(data_set),
        as_csv("Date,Name,Year,Letterboxd URI,Rating", letterboxd),
        as_csv("Const,Your Rating,Title,Original Title,Title Type,Year", imdb),
    )


def measure(movielens, seed, folder):
    """The items held after importing all three, and the least similarity between two services."""
    files = three_spellings(movielens, seed)
    for file in files:
        assert import_upload(folder, "export", file, Options(user="1")).imported >= 299
    with open_store(folder) as db:
        held = len(load(db))
    a, b, c = (
        Fingerprint.of(Sharing(bytes([n]), b"swarm").likes(read(file, user="1")[0]))
        for n, file in enumerate(files)
    )
    return held, min(a.similarity(b), a.similarity(c), b.similarity(c))


def test_three_services_agree_on_300_real_films(movielens, tmp_path):
    held, similarity = measure(movielens, 0, Folder(tmp_path))
    assert 299 <= held <= 306
    assert similarity > 0.9
