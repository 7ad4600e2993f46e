"""Gives each of many identical containers a different person's ratings."""

from collections.abc import Iterable
from itertools import count
from pathlib import Path

from peerprofile.errors import PeerprofileError
from peerprofile.lab.data import builtin, datasets
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder


def adopt(folder: Folder, claims: Path, source: Path | None) -> tuple[str, int] | None:
    """Fill an empty store with the next free person's ratings, and give their name and count."""
    with open_store(folder) as db:
        if ratings.load(db):
            return None
        if source:
            people = datasets.read(source).people
            place = _claim(claims, range(len(people)))
        else:
            place = _claim(claims, count())
            # The first raters are the same however many are generated.
            people = builtin.builtin(place + 1, 0).people
        person = list(people)[place]
        return person, ratings.add(db, people[person])


def _claim(claims: Path, places: Iterable[int]) -> int:
    """Take the first free place by making its file, which only one container can do."""
    try:
        claims.mkdir(parents=True, exist_ok=True)
        for place in places:
            try:
                (claims / str(place)).touch(exist_ok=False)
            except FileExistsError:
                continue
            return place
    except OSError as error:
        raise PeerprofileError(
            f"Cannot write in {claims}: {error.strerror}. Give --claims a writable folder."
        ) from None
    raise PeerprofileError(f"Every person is taken. Run fewer peers, or empty {claims}.")
