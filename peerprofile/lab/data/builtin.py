"""The demo's own data: real film titles, sorted into tastes by a model, and generated raters."""

from importlib.resources import files

import numpy as np

from peerprofile.lab.data.datasets import DataSet
from peerprofile.lab.data.generated import draw, rate
from peerprofile.taste.items import Item

# How much a film outside a person's tastes weighs, against 1 for their first taste.
_STRAY = 0.004


def tastes() -> dict[str, list[Item]]:
    """The films of each taste, the best known first."""
    films: dict[str, list[Item]] = {}
    for section in files(__package__).joinpath("films.txt").read_text("utf-8").split("\n[")[1:]:
        heading, *names = section.strip().splitlines()
        films[heading.removesuffix("]")] = [Item.parse(name) for name in names]
    return films


def builtin(people: int, seed: int) -> DataSet:
    rng = np.random.default_rng(seed)
    shelves = list(tastes().values())
    catalogue = [film for shelf in shelves for film in shelf]
    taste_of = np.repeat(np.arange(len(shelves)), [len(shelf) for shelf in shelves])
    fame = np.concatenate([(np.arange(len(shelf)) + 4.0) ** -0.7 for shelf in shelves])

    ratings = {}
    for number in range(people):
        fondness = np.full(len(shelves), _STRAY)
        if rng.random() < 0.4:
            fondness[rng.integers(len(shelves))] = 0.5
        # In turn, so that even a small swarm has company for every taste.
        fondness[number % len(shelves)] = 1
        weights = fondness[taste_of] * fame
        liked = draw(rng, weights, round(rng.uniform(12, 22) * fondness.sum()))
        others = np.where(fondness[taste_of] == _STRAY, fame, 0)
        others[liked] = 0
        disliked = draw(rng, others, int(rng.integers(2, 7)))
        ratings[f"rater-{number + 1:03}"] = rate(rng, catalogue, liked, disliked)
    note = "The films are real; the raters are generated."
    return DataSet("built-in films", ratings, {film: film.name for film in catalogue}, note)
