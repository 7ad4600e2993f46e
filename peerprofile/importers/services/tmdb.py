"""Reads TMDb's export of ratings, which is out of 10. Its `Rating` column is the public's."""

from peerprofile.importers.readers.rows import Row, column
from peerprofile.importers.service import Service
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item


def _item(row: Row) -> Item:
    if row.get("seasonnumber", "episodenumber"):
        return cells.part_of_series(
            row.get("name"), row.get("seasonnumber"), row.get("episodenumber")
        )
    kind = {"movie": "film", "tv": "series"}.get(column(row.get("type")), "episode")
    ids = cells.screen_ids(kind, row.get("imdbid"), row.get("tmdbid"))
    return cells.screen_item(kind, row.get("name"), cells.year(row.get("releasedate")), ids)


SERVICE = Service(
    name="TMDb",
    columns=("tmdbid", "type", "name", "yourrating"),
    rating=("yourrating",),
    scale=10,
    item=_item,
)
