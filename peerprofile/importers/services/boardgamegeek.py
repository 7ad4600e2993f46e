"""Reads BoardGameGeek's collection export, which is out of 10."""

from peerprofile.importers.readers.rows import Row
from peerprofile.importers.service import Service
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item


def _game(row: Row) -> Item:
    # `objectname` is that of the edition that the person owns, which may be translated.
    title, edition = cells.title(row.get("originalname", "objectname")), row.get("objectname")
    published = row.get("yearpublished")
    year = None if published.startswith("-") else cells.year(published)  # Go is from -2200.
    return Item("game", title, year).also(cells.numbered_id("bgg", row.get("objectid")), [edition])


SERVICE = Service(
    name="BoardGameGeek",
    columns=("objectname", "objectid", "rating"),
    rating=("rating",),
    scale=10,
    item=_game,
    seen=lambda row: cells.is_yes(row.get("numplays")),
    wanted=lambda row: any(cells.is_yes(row.get(name)) for name in ("wishlist", "wanttoplay")),
    unseen="not played yet",
)
