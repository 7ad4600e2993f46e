"""Reads Simkl's CSV backup, which is out of 10."""

from peerprofile.importers.readers.rows import Row, column
from peerprofile.importers.service import Service
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item

_BEGUN = {"completed", "watching", "hold", "onhold", "dropped"}


def _item(row: Row) -> Item:
    word = column(row.get("type"))
    kind = "film" if "movie" in word else "series"
    # An anime may be a film, and TMDb numbers films and series apart.
    ids = cells.screen_ids(kind, row.get("imdb"), "" if word == "anime" else row.get("tmdb"))
    # The seasons of an anime are rated apart, yet share the series' IMDb id.
    ids += cells.numbered_id("simkl", row.get("simklid")) if word == "anime" else []
    return cells.screen_item(kind, row.get("title"), cells.year(row.get("year")), ids)


SERVICE = Service(
    name="Simkl",
    columns=("simklid", "title", "type"),
    rating=("rating",),
    scale=10,
    item=_item,
    local_id=lambda row: next(iter(cells.numbered_id("simkl", row.get("simklid"))), None),
    seen=lambda row: column(row.get("watchlist")) in _BEGUN,
    wanted=lambda row: column(row.get("watchlist")) == "plantowatch",
    unseen="not watched yet",
)
