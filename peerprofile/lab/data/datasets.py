"""The ratings of many people, for the demo, the simulator and evaluation."""

import csv
import random
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from peerprofile.crowd import columns
from peerprofile.crowd.files import EXPECTED
from peerprofile.crowd.scales import Scale, guess_scale, out_of
from peerprofile.errors import PeerprofileError
from peerprofile.importers.services.movielens import read_data_set
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import DEFAULT_LIKE, Rating

# A user's id, the item's id, the item, and the value on the source's own scale.
_Row = tuple[str, str, Item, float | None]


@dataclass(frozen=True)
class DataSet:
    """`item_ids` is how the source spelled each item; `note` says what was assumed about it."""

    name: str
    people: dict[str, list[Rating]]
    item_ids: dict[Item, str]
    note: str

    def likes(self, user: str) -> list[Item]:
        return [rating.item for rating in self.people[user] if rating.is_like(DEFAULT_LIKE)]

    def sample(self, count: int, seed: int) -> Self:
        """At most `count` people, picked at random and kept in their order."""
        kept = set(random.Random(seed).sample(list(self.people), min(count, len(self.people))))
        return replace(self, people={u: rated for u, rated in self.people.items() if u in kept})


def read(path: Path | str, like: float | None = None) -> DataSet:
    """`like` is the least value that counts as a like, on the source's own scale."""
    path = Path(path)
    try:
        is_movielens = path.is_dir() or zipfile.is_zipfile(path)
        rows = list(_movielens_rows(path) if is_movielens else _text_rows(path))
    except OSError as error:
        raise PeerprofileError(f"Cannot read {path}: {error.strerror}. {EXPECTED}") from None
    except (UnicodeError, csv.Error):
        raise PeerprofileError(f"{path} is not a table in UTF-8 text. {EXPECTED}") from None
    if not rows:
        raise PeerprofileError(f"{path} holds no ratings. {EXPECTED}")

    values = [value for *_, value in rows if value is not None]
    scale = out_of(5) if is_movielens else guess_scale(values)
    if like is not None and values:
        if like > max(values):
            raise PeerprofileError(
                f"No value in {path} reaches {like:g}: the highest is {max(values):g}. "
                "Set the like threshold on the file's own scale."
            )
        scale = scale.with_threshold(like)
    return _gather(path.name or str(path), rows, scale)


def write_recommendations(path: Path | str, data: DataSet, lists: dict[str, list[Item]]) -> None:
    """Writes `user,rank,item`, with ids as the source spelled them, so that they can be joined."""
    try:
        with open(path, "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(("user", "rank", "item"))
            for user, items in lists.items():
                for rank, item in enumerate(items, 1):
                    writer.writerow((user, rank, data.item_ids.get(item, item.name)))
    except OSError as error:
        raise PeerprofileError(
            f"Cannot write {path}: {error.strerror}. Choose another place."
        ) from None


def _gather(name: str, rows: list[_Row], scale: Scale) -> DataSet:
    stars = {value: scale.stars(value) for value in {row[3] for row in rows}}
    people: dict[str, dict[Item, Rating]] = {}
    item_ids: dict[Item, str] = {}
    for user, item_id, item, value in rows:
        item_ids.setdefault(item, item_id)
        people.setdefault(user, {})[item] = Rating(item, stars[value])
    ratings = {user: list(rated.values()) for user, rated in people.items()}
    return DataSet(name, ratings, item_ids, scale.note)


def _movielens_rows(path: Path) -> Iterator[_Row]:
    for user, rated in read_data_set(path).items():
        for item_id, item, stars in rated:
            yield user, item_id, item, stars


def _text_rows(path: Path) -> Iterator[_Row]:
    items: dict[str, Item] = {}
    for number, fields in _table(path):
        where = f"Line {number} of {path}"
        user, name, value, *_ = *fields, "", ""
        if not user or not name:
            raise PeerprofileError(f"{where} lacks a user or an item. {EXPECTED}")
        if value and columns.number(value) is None:
            raise PeerprofileError(f"{where} has {value[:40]!r} for a rating. Make it a number.")
        if name not in items:
            try:
                items[name] = Item.parse(name)
            except ValueError as error:
                raise PeerprofileError(f"{where} has a bad item: {error}. Rename it.") from None
        yield user, name, items[name], columns.number(value)


def _table(path: Path) -> list[tuple[int, list[str]]]:
    """Each line's number and fields, without the header and any comments before it."""
    raw = path.read_bytes()
    text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    lines = [(n, line) for n, line in enumerate(re.split(r"\r\n?|\n", text), 1) if line.strip()]
    while lines and columns.is_comment(lines[0][1]):
        del lines[0]
    texts = [line for _, line in lines]
    rows = columns.split_lines(texts, columns.separator_of(texts[:20]))
    table = [(n, [field.strip() for field in row]) for (n, _), row in zip(lines, rows, strict=True)]
    has_header = bool(table) and columns.has_header([fields for _, fields in table[:20]])
    return table[1:] if has_header else table
