"""Reads the CSV that Trakt gives its paying members, which is out of 10."""

from peerprofile.importers.readers.rows import Row, column
from peerprofile.importers.service import Service
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item


def _item(row: Row) -> Item:
    word = column(row.get("type"))
    # These rows carry the show's title and ids. With no rating they only show that it was seen.
    if word in ("season", "episode") and cells.rated(row.get("rating")):
        show, season = row.get("title"), row.get("seasonnumber")
        if word == "season":
            return cells.part_of_series(show, season)
        episode = cells.part_of_series(
            show, season, row.get("episodenumber"), row.get("episodetitle")
        )
        return episode.also(cells.imdb_id(row.get("episodeimdbid")))
    kind = "film" if word == "movie" else "series"
    ids = cells.screen_ids(kind, row.get("imdbid"), row.get("tmdbid"))
    return cells.screen_item(kind, row.get("title"), cells.year(row.get("year")), ids)


SERVICE = Service(
    name="Trakt",
    columns=("type", "title", "traktid|traktrating"),
    rating=("rating",),
    scale=10,
    item=_item,
    genres="genres",
    local_id=lambda row: (row.get("traktid"), row.get("episodetraktid")),
    seen=lambda row: bool(row.get("watchedat", "lastwatchedat")),
)
