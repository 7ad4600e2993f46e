"""Generated ratings in MovieLens' files, of ml-32m's size and shape, or a share of that."""

from pathlib import Path

import numpy as np

from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

PEOPLE, ITEMS, RATINGS = 200_000, 87_000, 32_000_000
GENRES = ("Action", "Comedy", "Crime", "Drama", "Horror", "Romance", "Sci-Fi", "Western")
# The shares of 0.5 to 5 stars, so that about two thirds of the ratings are likes.
_STARS = (0.02, 0.03, 0.02, 0.06, 0.05, 0.19, 0.13, 0.26, 0.09, 0.15)
_FEWEST = 20


def film(number: int) -> Item:
    """The most rated films have the lowest numbers."""
    title, ids = f"The Long Way to Film {number}", (f"imdb:tt{number + 1:07}",)
    return Item("film", title, 1950 + number % 73, ids=ids)


def person(count: int, seed: int, items: int = ITEMS) -> list[Rating]:
    """Someone with this many ratings, a quarter of them of films that the crowd lacks."""
    rng = np.random.default_rng(seed)
    known = rng.choice(items, count - count // 4, replace=False, p=_popularity(items))
    newer = items + rng.choice(count, count // 4, replace=False)
    stars = (rng.choice(10, count, p=_STARS) + 1) / 2
    return [Rating(film(int(n)), float(s)) for n, s in zip([*known, *newer], stars, strict=True)]


def write(folder: Path, share: float = 1) -> None:
    rng = np.random.default_rng(0)
    people, items = round(PEOPLE * share), round(ITEMS * share)
    folder.mkdir()
    with open(folder / "movies.csv", "w") as movies, open(folder / "links.csv", "w") as links:
        movies.write("movieId,title,genres\n")
        links.write("movieId,imdbId,tmdbId\n")
        for number in range(items):
            genres = "|".join(rng.choice(GENRES, rng.integers(1, 4), replace=False))
            movies.write(f"{number + 1},{film(number).label},{genres}\n")
            links.write(f"{number + 1},{number + 1:07},{number + 1}\n")

    activity = rng.lognormal(0, 1.35, people)
    counts = _FEWEST + activity * (RATINGS / PEOPLE - _FEWEST) / activity.mean()
    counts, shares = counts.round().astype(int).clip(max=items // 2), _popularity(items).cumsum()
    endings = [f"{n + 1},{(s + 1) / 2},1234567890\n" for n in range(items) for s in range(10)]
    stars = rng.choice(10, 2 * items, p=_STARS)
    with open(folder / "ratings.csv", "w") as file:
        file.write("userId,movieId,rating,timestamp\n")
        for user, count in enumerate(counts.tolist(), 1):
            rated = np.unique(shares.searchsorted(rng.random(count) * shares[-1]))
            while (missing := count - len(rated)) > 0:
                # Keen raters run out of famous films, and turn to any.
                more = rng.integers(min(items, 8 * count), size=missing)
                rated = np.union1d(rated, more)
            codes = 10 * rated + stars[user % items :][:count]
            file.write(f"{user}," + f"{user},".join(map(endings.__getitem__, codes.tolist())))


def _popularity(items: int) -> np.ndarray:
    """A few films are rated by a third of the people or more, and half by only a handful."""
    weights = (np.arange(items) + 300.0) ** -2
    return weights / weights.sum()
