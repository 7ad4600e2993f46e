"""Reads MyAnimeList's XML lists of anime and manga, which are out of 10 and give no years."""

from dataclasses import replace

from peerprofile.importers.intake import Intake
from peerprofile.importers.readers.rows import Row, Table, column
from peerprofile.importers.service import Service
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item

_BEGUN = {"completed", "watching", "reading", "onhold", "dropped", "1", "2", "3", "4"}


def _item(row: Row) -> Item:
    if manga := row.get("mangatitle"):
        ids = cells.numbered_id("mal-manga", row.get("mangamangadbid"))
        return Item("book", cells.title(manga), ids=tuple(ids))
    kind = "film" if column(row.get("seriestype")) == "movie" else "series"
    title, year = cells.split_year(cells.title(row.get("seriestitle")))  # "Hunter x Hunter (2011)"
    return cells.screen_item(
        kind, title, year, cells.numbered_id("mal", row.get("seriesanimedbid"))
    )


_SERVICE = Service(
    name="MyAnimeList",
    columns=("<myanimelist>|seriesanimedbid|mangamangadbid",),
    rating=("myscore",),
    scale=10,
    item=_item,
    seen=lambda row: column(row.get("mystatus")) in _BEGUN,
    wanted=lambda row: column(row.get("mystatus")) in ("plantowatch", "plantoread", "6"),
    unseen="not begun yet",
)
recognises = _SERVICE.recognises


def read(table: Table, intake: Intake) -> None:
    # The first record describes the account.
    entries = (row for row in table.rows if not row.get("userexporttype", "username", "userid"))
    _SERVICE.read(replace(table, rows=entries), intake)
