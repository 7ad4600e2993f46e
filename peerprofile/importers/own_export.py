"""Writes peerprofile's own export, and reads it back with nothing lost."""

import csv
import io
import json
from collections.abc import Iterable

from peerprofile.importers.intake import Intake
from peerprofile.importers.readers.rows import BadRow, Row, Table, column
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

_FLAGS = ("private", "dismissed", "inferred")
_COLUMNS = (
    "item",
    "stars",
    *_FLAGS,
    "kind",
    "title",
    "year",
    "author",
    "ids",
    "aliases",
    "guessed",
)
# A spreadsheet runs a cell that starts with one of these, or drops the apostrophe.
_NOT_TEXT = ("=", "+", "-", "@", "'")


def to_json(ratings: Iterable[Rating]) -> str:
    return json.dumps(list(map(_record, ratings)), indent=2, ensure_ascii=False) + "\n"


def to_csv(ratings: Iterable[Rating]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    writer.writerows(map(_cell, _record(rating).values()) for rating in ratings)
    return text.getvalue()


def recognises(columns: frozenset[str]) -> bool:
    return {"kind", "title", "stars", "inferred"} <= columns


def read(table: Table, intake: Intake) -> None:
    def text(row: Row, name: str) -> str:
        cell = row.get(name)
        is_guarded = not table.is_json and cell.startswith("'") and cell.startswith(_NOT_TEXT, 1)
        return cell[1:] if is_guarded else cell

    def read_row(row: Row) -> None:
        try:
            item = Item(
                column(row.get("kind")),
                text(row, "title"),
                cells.year(row.get("year")),
                text(row, "author") or None,
                _list(row, "ids"),
                _list(row, "aliases"),
            )
        except (ValueError, RecursionError):
            raise BadRow("not an item as `peerprofile export` writes one") from None
        flags = {flag: cells.is_yes(row.get(flag)) for flag in (*_FLAGS, "guessed")}
        intake.take(Rating(item, _stars(row.get("stars")), **flags))

    intake.read(table, "peerprofile", read_row)


def _record(rating: Rating) -> dict[str, object]:
    item = rating.item
    about = (item.kind, item.title, item.year, item.author, item.ids, item.aliases)
    values = (rating.name, rating.stars, rating.private, rating.dismissed, rating.inferred, *about)
    return dict(zip(_COLUMNS, (*values, rating.guessed), strict=True))


def _cell(value: object) -> object:
    if isinstance(value, tuple):
        return json.dumps(value, ensure_ascii=False) if value else ""
    if isinstance(value, bool):
        return int(value)
    return f"'{value}" if isinstance(value, str) and value.startswith(_NOT_TEXT) else value


def _list(row: Row, name: str) -> tuple[str, ...]:
    value = row.cells.get(name)
    if not isinstance(value, list):
        value = json.loads(row.get(name) or "[]")
    if not isinstance(value, list):
        raise ValueError("not a list")
    return tuple(value)


def _stars(text: str) -> float | None:
    """Unrounded, where the cell holds stars as they were stored."""
    value, scale = cells.score(text) or (0, None)
    return value if scale is None and 0.5 <= value <= 5 else cells.stars(text, 5)
