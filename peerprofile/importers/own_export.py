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
from peerprofile.taste.wants import Want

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
    "genres",
    "wanted",
)
# What a wanted item's kind starts with. A reader that knows nothing of the watchlist, as release
# 0.1.0 does not, then passes over the row. Otherwise it would take the item for one that was seen.
_WANTED = "wanted "
# A spreadsheet runs a cell that starts with one of these, or drops the apostrophe.
_NOT_TEXT = ("=", "+", "-", "@", "'")


def to_json(ratings: Iterable[Rating], wants: Iterable[Want] = ()) -> str:
    return json.dumps(_records(ratings, wants), indent=2, ensure_ascii=False) + "\n"


def to_csv(ratings: Iterable[Rating], wants: Iterable[Want] = ()) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    writer.writerows(map(_cell, record.values()) for record in _records(ratings, wants))
    return text.getvalue()


def recognises(columns: frozenset[str]) -> bool:
    return {"kind", "title", "stars", "inferred"} <= columns


def read(table: Table, intake: Intake) -> None:
    def text(row: Row, name: str) -> str:
        cell = row.get(name)
        is_guarded = not table.is_json and cell.startswith("'") and cell.startswith(_NOT_TEXT, 1)
        return cell[1:] if is_guarded else cell

    def read_row(row: Row) -> None:
        kind = row.get("kind").lower()
        try:
            genres = cells.genres(",".join(_list(row, "genres")))
            item = Item(
                column(kind.removeprefix(_WANTED)),
                text(row, "title"),
                cells.year(row.get("year")),
                text(row, "author") or None,
                _list(row, "ids"),
                _list(row, "aliases"),
            )
        except (ValueError, TypeError, RecursionError):
            raise BadRow("not an item as `peerprofile export` writes one") from None
        stars = _stars(row.get("stars"))
        if kind.startswith(_WANTED) and stars is None:
            intake.want(item, genres)
            return
        flags = {flag: cells.is_yes(row.get(flag)) for flag in (*_FLAGS, "guessed")}
        intake.take(Rating(item, stars, genres=genres, **flags))

    intake.read(table, "peerprofile", read_row)


def _records(ratings: Iterable[Rating], wants: Iterable[Want]) -> list[dict[str, object]]:
    wanted = (Rating(want.item, None, private=True, genres=want.genres) for want in wants)
    return [
        *map(_record, ratings),
        *(_record(each) | {"kind": _WANTED + each.item.kind, "wanted": True} for each in wanted),
    ]


def _record(rating: Rating) -> dict[str, object]:
    item = rating.item
    about = (item.kind, item.title, item.year, item.author, item.ids, item.aliases)
    values = (rating.name, rating.stars, rating.private, rating.dismissed, rating.inferred, *about)
    return dict(zip(_COLUMNS, (*values, rating.guessed, rating.genres, False), strict=True))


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
