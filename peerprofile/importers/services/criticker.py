"""Reads Criticker's CSV and XML. Each person there picks a scale, up to 100, and 0 is a score."""

from peerprofile.importers.readers.rows import Row
from peerprofile.importers.service import Service
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item


def _item(row: Row) -> Item:
    kind = "series" if "/tv/" in row.get("url", "filmlink", "link") else "film"
    title, year = cells.split_year(cells.title(row.get("filmname", "title")))
    year = cells.year(row.get("year")) or year
    return cells.screen_item(kind, title, year, cells.imdb_id(row.get("imdbid")))


SERVICE = Service(
    name="Criticker",
    columns=("filmname|title", "score|rating", "minireview|filmlink|<recentratings>"),
    rating=("score", "rating"),
    scale=None,
    zero_is_a_score=True,
    item=_item,
)
