"""Reads Last.fm's plays, a row for each, as the common export tools write them."""

from peerprofile.importers.intake import Intake
from peerprofile.importers.readers.rows import BadRow, Row, Table

_ARTIST = ("artist", "artistname", "artist.text", "artist.name")
_PLAY = ("track", "trackname", "uts", "utctime", "artistmbid", "playcount", "artist.mbid")


def recognises(columns: frozenset[str]) -> bool:
    is_rated = any("rating" in name or name in ("stars", "score") for name in columns)
    return not (is_rated or columns.isdisjoint(_ARTIST) or columns.isdisjoint(_PLAY))


def read(table: Table, intake: Intake) -> None:
    is_counted = "playcount" in table.columns

    def read_row(row: Row) -> None:
        if len(row.cells) == 1:
            raise BadRow("not a play")
        count = row.get("playcount") if is_counted else ""
        intake.plays.add(row.get(*_ARTIST), max(1, int(count[:9])) if count.isdecimal() else 1)

    intake.read(table, "Last.fm", read_row)
