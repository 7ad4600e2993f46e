"""How often someone is offered a film that they have rated, when friends use other services.

Each of the data set's people gets an IMDb-style or a Letterboxd-style export. The two services
disagree about films as often as real exports were seen to. People ask in groups of eight, with the
data set as their crowd and without, and the films' true numbers judge the result.
"""

import csv
import io
import random
import re
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.movielens import movielens_folder
from benchmarks.rows import figure
from peerprofile.crowd.catalogue import Catalogue
from peerprofile.crowd.convert import Reading
from peerprofile.crowd.install import add_path
from peerprofile.crowd.storage import Crowds
from peerprofile.importers.formats import read_ratings
from peerprofile.importers.options import Options
from peerprofile.recommender.history import History
from peerprofile.recommender.ranking import recommend
from peerprofile.store.lookup import listings_in
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.sharing import Sharing

GROUP = 8
# Films named differently, of the 2,739 that eight real exports had in common.
COMMON, MISSES = 2739, {"original": 69, "year": 54, "subtitle": 13, "english": 11, "series": 11}
_ARTICLE = re.compile(r"(.*), (The|An?|L[ae]s?|Il|El|D[ei][re]|Das)$")


@dataclass(frozen=True)
class Film:
    """A film as one service names it."""

    title: str
    year: int
    imdb: str
    kind: str = "Movie"


def rows_of(file: Path) -> list[list[str]]:
    with file.open(encoding="utf-8") as lines:
        return list(csv.reader(lines))[1:]


def spellings(data: Path, raters: dict[str, int], seed: int) -> tuple[dict, dict]:
    """Each film at Letterboxd and at IMDb, by rules that share no code with the product's."""
    ids = {row[0]: f"tt{row[1]}" for row in rows_of(data / "links.csv")}
    letterboxd, others = {}, {}
    for key, name, _ in rows_of(data / "movies.csv"):
        if dated := re.fullmatch(r"(.*\S) *\((\d{4})\) *", name):
            title, *brackets = (
                _ARTICLE.sub(r"\2 \1", t.rstrip(") ")) for t in dated[1].split(" (")
            )
            letterboxd[key], others[key] = Film(title, int(dated[2]), ids[key]), brackets
    imdb, rng = dict(letterboxd), random.Random(seed)

    def renamed(miss: str, key: str) -> Film | None:
        film = letterboxd[key]
        known_as = [t[7:] for t in others[key] if t.startswith("a.k.a. ")]
        originals = [t for t in others[key] if not t.startswith("a.k.a. ")]
        match miss:
            case "original" if originals:
                return replace(film, title=originals[-1])
            case "english" if known_as:
                return replace(film, title=known_as[0])
            case "year":
                return replace(film, year=film.year + rng.choice((-1, 1)))
            case "subtitle" if ": " not in film.title:
                return replace(film, title=f"{film.title}: Part One")
            case "series":
                return replace(film, kind="TV Mini Series")
        return None

    # Two people have a film in common about as often as the square of its raters.
    weights = {key: raters[key] * (raters[key] - 1) for key in letterboxd}
    for miss, count in MISSES.items():
        wanted, got = sum(weights.values()) * count / COMMON, 0
        for key in rng.sample(sorted(letterboxd), len(letterboxd)):
            if got < wanted and imdb[key] == letterboxd[key] and (film := renamed(miss, key)):
                imdb[key], got = film, got + weights[key]
        figure(f"Films in common that differ by {miss}", got / wanted * count / COMMON * 100, "%")
    return letterboxd, imdb


def export(ratings: dict[str, float], films: dict, is_imdb: bool) -> bytes:
    writer = csv.writer(text := io.StringIO())
    if is_imdb:
        writer.writerow(["Const", "Your Rating", "Title", "Title Type", "Year"])
    else:
        writer.writerow(["Date", "Name", "Year", "Letterboxd URI", "Rating"])
    for key, stars in ratings.items():
        if film := films.get(key):
            row = ["", film.title, film.year, f"https://boxd.it/{key}", stars]
            writer.writerow(
                [film.imdb, 2 * stars, film.title, film.kind, film.year] if is_imdb else row
            )
    return text.getvalue().encode()


def imported(ratings: dict[str, float], films: dict, is_imdb: bool) -> list:
    return read_ratings([("export.csv", export(ratings, films, is_imdb))], Options())[0]


def already_rated(people: list[dict], services: tuple[dict, dict], lookup) -> float:
    """The percentage of top tens from friends that the asker had rated."""
    truth = defaultdict(set)
    for films in services:
        for key, film in films.items():
            truth[film.title.casefold(), film.year].add(key)
    offers = repeats = 0
    for start in range(0, len(people) - GROUP + 1, GROUP):
        group = people[start : start + GROUP]
        stores = [imported(person, services[n % 2], n % 2 == 1) for n, person in enumerate(group)]
        ballots = [Ballot.of(Sharing(b"own", b"swarm").likes(store)) for store in stores]
        for n, person in enumerate(group):
            history = History(stores[n], lookup=lookup)
            for found in recommend(ballots[:n] + ballots[n + 1 :], history, 10):
                offers += 1
                repeats += not truth[found.item.title.casefold(), found.item.year].isdisjoint(
                    person
                )
    return 100 * repeats / offers


def merges(people: list[dict], services: tuple[dict, dict], lookup) -> tuple[int, int]:
    """Distinct films that merge, and films that stay double, when people import both exports.

    Each person rated half of their films at each service, and a quarter at both. Each film has
    stars of its own, which tell which rating ended up where.
    """
    wrong: set[frozenset[str]] = set()
    double = 0
    for n, person in enumerate(people):
        keys = [key for key in person if key in services[0]]
        first, second = n % 2, 1 - n % 2
        numbered = {key: round(0.5 + 4.5 * place / len(keys), 6) for place, key in enumerate(keys)}
        halves = (keys[::2], keys[1::2] + keys[::4])
        store, owners = RatingSet(), {}
        for service, some in zip((first, second), halves, strict=True):
            found = imported(dict.fromkeys(some, 4), services[service], service == 1)
            if len(found) != len(some):
                sys.exit(f"Films merged within person {n}'s export.")
            marked = [replace(r, stars=numbered[key]) for r, key in zip(found, some, strict=True)]
            store.add_distinct(marked, lookup)
            by_stars = {numbered[key]: key for key in some}
            for number, rating in store.ratings.items():
                if (key := by_stars.get(rating.stars)) and owners.setdefault(number, key) != key:
                    wrong.add(frozenset((owners[number], key)))
        double += max(0, len(store.ratings) - len({*halves[0], *halves[1]}))
    for pair in wrong:
        print(
            "  merged:", " and ".join(f"{services[0][k].title} {services[0][k].year}" for k in pair)
        )
    return len(wrong), double


def main() -> None:
    data, seed = movielens_folder(), int(sys.argv[1]) if sys.argv[1:] else 0
    by_user, raters = defaultdict(dict), defaultdict(int)
    for user, key, stars, _ in rows_of(data / "ratings.csv"):
        by_user[user][key] = float(stars)
        raters[key] += 1
    people = random.Random(seed).sample(list(by_user.values()), len(by_user))
    services = spellings(data, raters, seed)
    with tempfile.TemporaryDirectory() as folder:
        add_path(Crowds(Path(folder)), data, None, Reading(), lambda done: None)
        lookup = listings_in(Catalogue.of(Path(folder)))
        figure("Offers already rated, with no crowd", already_rated(people, services, None), "%")
        figure("Offers already rated, with it", already_rated(people, services, lookup), "%", 0.3)
        wrong, double = merges(people, services, lookup)
        figure("Pairs of distinct films that merged", wrong, "pairs", 0)
        figure("Films that stayed double", double, "ratings")


if __name__ == "__main__":
    main()
