"""From a data set as it was published to the arrays of a crowd's file."""

import math
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from peerprofile.crowd import gaps
from peerprofile.crowd.catalogue import pack, search_line
from peerprofile.crowd.files import EXPECTED, Progress, TextFile, files_in
from peerprofile.crowd.gaps import Pairs, batches, split
from peerprofile.crowd.naming import Films, MovieLensFiles, Named, named_by_itself
from peerprofile.crowd.scales import POOR_STARS, Scale, guess_scale, out_of
from peerprofile.crowd.storage import Summary
from peerprofile.crowd.table import RatingTable
from peerprofile.errors import PeerprofileError
from peerprofile.taste.items import KINDS
from peerprofile.taste.ratings import DEFAULT_LIKE

Arrays = dict[str, bytes | memoryview]

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".data", ".gz")
# Values that the scale is guessed from, besides the lowest and the highest.
_SCALE_SAMPLE = 100_000
# The shares of the work that are done once the ratings are read, and once they are sorted.
_READ, _SORTED = 0.55, 0.7
# An item's genres are the bits of one number. MovieLens has 19.
_MOST_GENRES = 64


@dataclass(frozen=True)
class Reading:
    """What a person can say of a plain table, in place of a guess."""

    kind: str | None = None  # of the items whose names do not give one
    like: float | None = None  # the least value that is a like, on the table's own scale

    def __post_init__(self) -> None:
        if self.kind not in (None, *KINDS):
            raise PeerprofileError(f"The kind must be one of {', '.join(KINDS)}.")
        if self.like is not None and not math.isfinite(self.like):
            raise PeerprofileError("The least value of a like must be a number.")


def convert(
    path: Path, origin: str, reading: Reading, progress: Progress
) -> tuple[Summary, Arrays]:
    with ExitStack() as stack:
        files = files_in(path, stack)
        movielens = MovieLensFiles.among(files)
        films = movielens and Films(movielens)
        ratings = movielens.ratings if movielens else _only_table(path, files)
        table = RatingTable(ratings, lambda done: progress(_READ * done))

    values = table.take_values()
    count, scale = len(values), _scale(values, reading.like, bool(films))
    raters, people = table.users.numbered()
    items, ids = table.items.numbered()
    opinions = _opinions(raters, items, values, scale)
    del raters, items, values  # they are most of the memory
    opinions = _sorted_and_distinct(opinions)

    name: Callable[[str], Named | None]
    if films:
        name, known = films.named, set(films.ids())
        if untitled := [each for each in ids if each not in known]:
            raise PeerprofileError(
                f"{path} has ratings of {len(untitled):,} films that its file of titles lacks, "
                f"such as {untitled[0][:40]}. That file may be cut short. Fetch it again."
            )
        ids += sorted(known.difference(ids))  # a film that nobody rated still has a title
    else:
        name = partial(named_by_itself, kind=reading.kind or table.columns.kind)
    likes = _count_likes(opinions, len(ids))
    if likes.max() < 2:
        raise PeerprofileError(
            f"No two people in {path} like the same item, so it is no crowd. {scale.note} "
            "Your own ratings go to `peerprofile import`."
        )
    order = np.argsort(-likes, kind="stable")
    arrays = _rater_arrays(opinions, order, len(people))
    del opinions
    arrays["likes"] = likes[order].astype(np.uint32).data

    def listed() -> Iterable[Named | None]:
        for place, number in enumerate(order.tolist()):
            if place % 4096 == 0:
                progress(_SORTED + (1 - _SORTED) * place / len(order))
            yield name(ids[number])

    arrays |= _item_arrays(listed())
    kinds = [kind for place, kind in enumerate(KINDS) if place in arrays["kinds"]]
    sizes = (len(people), len(ids), count, table.skipped)
    return Summary(origin[-500:], bool(films), *sizes, kinds, scale.note), arrays


def _only_table(path: Path, files: Sequence[TextFile]) -> TextFile:
    if len(files) > 1:
        files = [
            file
            for file in files
            if file.path.suffix.lower() in _TABLES
            and not file.path.name.lower().startswith((".", "readme", "license"))
        ]
    if len(files) != 1:
        raise PeerprofileError(
            f"{path} is neither a MovieLens data set nor a single table. {EXPECTED}"
        )
    return files[0]


def _scale(values: NDArray[np.float32], like: float | None, is_movielens: bool) -> Scale:
    sample = values[:: len(values) // _SCALE_SAMPLE + 1]
    given = [_as_written(value) for value in sample[~np.isnan(sample)]]
    if not given:
        return guess_scale(given)
    low, high = _as_written(np.nanmin(values)), _as_written(np.nanmax(values))
    scale = guess_scale(given if len(sample) == len(values) else [*given, low, high])
    if is_movielens and 0 <= low <= high <= 5:
        scale = out_of(5)
    return scale if like is None else scale.with_threshold(like)


def _as_written(value: np.float32) -> float:
    """3.7 and not 3.6999998, which would fall short of a threshold of 3.7."""
    return float(str(value))


def _opinions(
    raters: NDArray[np.int32], items: NDArray[np.int32], values: NDArray[np.float32], scale: Scale
) -> Pairs:
    """Pairs of a rater and 2 × item + liked. Poor ratings say no more than silence, and go."""
    opinions, filled = np.empty(len(values), np.int64), 0
    for batch in batches(len(values)):
        distinct = np.unique(values[batch])
        levels = [scale.stars(None if np.isnan(v) else _as_written(v)) or 0 for v in distinct]
        stars = np.array(levels, np.float32)[distinct.searchsorted(values[batch])]
        pairs = raters[batch].astype(np.int64) << 32 | 2 * items[batch] + (stars >= DEFAULT_LIKE)
        pairs = pairs[stars > POOR_STARS]
        opinions[filled : filled + len(pairs)] = pairs
        filled += len(pairs)
    return opinions[:filled]


def _sorted_and_distinct(opinions: Pairs) -> Pairs:
    """Works in place. Of a rater's several opinions of one item, the best is kept."""
    opinions.sort()
    filled = 0
    for batch in batches(len(opinions)):
        subjects = opinions[batch.start : batch.stop + 1] >> 1
        is_last = np.diff(subjects, append=-1) != 0
        kept = opinions[batch][is_last[: len(opinions[batch])]]
        opinions[filled : filled + len(kept)] = kept
        filled += len(kept)
    return opinions[:filled]


def _count_likes(opinions: Pairs, items: int) -> NDArray[np.intp]:
    counts = np.zeros(2 * items, np.intp)
    for batch in batches(len(opinions)):
        counts += np.bincount(split(opinions[batch])[1], minlength=2 * items)
    return counts[1::2]


def _rater_arrays(opinions: Pairs, order: NDArray[np.intp], people: int) -> Arrays:
    """Renumbers the items in this order. It works in place, and spoils `opinions`."""
    number_of = order.argsort()
    for batch in batches(len(opinions)):
        raters, codes = split(opinions[batch])
        opinions[batch] = raters << 32 | 2 * number_of[codes >> 1] + (codes & 1)
    opinions.sort()
    arrays: Arrays = {}
    arrays["opinions"], arrays["opinion_starts"] = gaps.encode(opinions, people)

    sizes, filled = np.zeros(people, np.intp), 0
    for batch in batches(len(opinions)):
        raters, codes = split(opinions[batch][opinions[batch] & 1 == 1])
        sizes += np.bincount(raters, minlength=people)
        opinions[filled : filled + len(raters)] = codes >> 1 << 32 | raters
        filled += len(raters)
    fans = opinions[:filled]
    fans.sort()
    arrays["fans"], arrays["fan_starts"] = gaps.encode(fans, len(order))
    arrays["sizes"] = sizes.astype(np.uint32).data
    return arrays


def _item_arrays(listed: Iterable[Named | None]) -> Arrays:
    """An item whose name cannot be used keeps its number, and is never found or offered."""
    items, titles, kinds, keys = bytearray(), bytearray(), bytearray(), bytearray()
    item_starts, title_starts = array("Q", [0]), array("Q", [0])
    key_items, is_alias = array("I"), bytearray()
    years, genres, bits = array("H"), array("Q"), dict[str, int]()
    for number, named in enumerate(listed):
        for genre in named.genres if named else ():
            if len(bits) < _MOST_GENRES:
                bits.setdefault(genre, 1 << len(bits))
        kept = {genre: bits[genre] for genre in named.genres if genre in bits} if named else {}
        genres.append(sum(kept.values()))
        years.append((named and named.item.year) or 0)
        kinds.append(KINDS.index(named.item.kind) if named else 255)
        if named:
            items += pack(named.item, list(kept))
            titles += search_line(named.item)
            keys += b"".join(named.keys)
            key_items.extend([number] * len(named.keys))
            is_alias += b"\0".ljust(len(named.keys), b"\1")
        item_starts.append(len(items))
        title_starts.append(len(titles))
    hashes = np.frombuffer(keys, "<u8")
    # Where items share a key, the one whose own title it is comes first, then the most liked.
    order = np.lexsort((np.frombuffer(is_alias, np.uint8), hashes))
    return {
        "items": bytes(items),
        "item_starts": item_starts.tobytes(),
        "kinds": bytes(kinds),
        "years": years.tobytes(),
        "genres": genres.tobytes(),
        "genre_names": "".join(f"{genre}\n" for genre in bits).encode(),
        "keys": hashes[order].data,
        "key_items": np.frombuffer(key_items, np.uint32)[order].data,
        "titles": bytes(titles),
        "title_starts": title_starts.tobytes(),
    }
