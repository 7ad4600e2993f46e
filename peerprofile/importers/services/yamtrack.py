"""Reads Yamtrack's export, which is out of 10. It gives no years, so ids tell remakes apart."""

from peerprofile.importers.readers.rows import BadRow, Row, column
from peerprofile.importers.service import Service
from peerprofile.importers.values import cells
from peerprofile.taste.items import Item

_KINDS = {
    "movie": "film",
    **dict.fromkeys(("tv", "anime", "season", "episode"), "series"),
    **dict.fromkeys(("book", "manga", "comic"), "book"),
    **dict.fromkeys(("game", "boardgame"), "game"),
}
_NUMBERED = ("mal", "igdb", "bgg")
_BEGUN = {"completed", "inprogress", "dropped", "paused", "repeating"}


def _item(row: Row) -> Item:
    word, source = column(row.get("mediatype")), column(row.get("source"))
    number = row.get("mediaid")
    if (kind := _KINDS.get(word)) is None:
        raise BadRow("an unknown type of media")
    # These rows repeat the series' title and id. With no score they only show that it was seen.
    if word in ("season", "episode") and cells.score(row.get("score")):
        episode = row.get("episodenumber") if word == "episode" else ""
        return cells.part_of_series(row.get("title"), row.get("seasonnumber"), episode)
    if source == "tmdb":
        ids = cells.screen_ids(kind, "", number)
    elif source in _NUMBERED:
        ids = cells.numbered_id("mal-manga" if word == "manga" else source, number)
    else:
        ids = []
    return Item(kind, cells.title(row.get("title")), ids=tuple(ids))


SERVICE = Service(
    name="Yamtrack",
    columns=("mediaid", "source", "mediatype", "title"),
    rating=("score",),
    scale=10,
    zero_is_a_score=True,
    item=_item,
    local_id=lambda row: (column(row.get("source")), row.get("mediaid")),
    seen=lambda row: column(row.get("status")) in _BEGUN or row.get("mediatype") == "episode",
    wanted=lambda row: column(row.get("status")) == "planning" and row.get("mediatype") != "season",
    unseen="not begun yet",
)
