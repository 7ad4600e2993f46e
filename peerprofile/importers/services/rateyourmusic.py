"""Reads RateYourMusic's catalogue of albums, which is out of 10."""

import html

from peerprofile.importers.readers.rows import Row
from peerprofile.importers.service import Service
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item


def _album(row: Row) -> Item:
    # The localized names are the Latin spelling, which is the one that most people type.
    latin = f"{row.get('firstnamelocalized')} {row.get('lastnamelocalized')}".strip()
    artist = html.unescape(latin or f"{row.get('firstname')} {row.get('lastname')}")
    year, ids = cells.year(row.get("releasedate")), cells.numbered_id("rym", row.get("rymalbum"))
    return cells.album(html.unescape(row.get("title")), artist, year, ids)


SERVICE = Service(
    name="RateYourMusic",
    columns=("rymalbum", "title", "rating"),
    rating=("rating",),
    scale=10,
    item=_album,
)
