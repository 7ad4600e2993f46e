"""Reads both of Spotify's listening histories: the last year's, and the extended one."""

from collections import Counter

from peerprofile.importers.intake import Intake
from peerprofile.importers.plays import check_length
from peerprofile.importers.readers.rows import BadRow, LeftOut, Row, Table
from peerprofile.importers.values import cells

_ARTIST = ("mastermetadataalbumartistname", "artistname")
_SPOKEN = ("episodeshowname", "episodename", "podcastname", "audiobooktitle", "audiobookname")
# Older histories do not mark podcasts. An "artist" is one if most of its plays are this long.
_PODCAST_MILLISECONDS = 20 * 60_000


def recognises(columns: frozenset[str]) -> bool:
    return "msplayed" in columns and not columns.isdisjoint((*_ARTIST, *_SPOKEN))


def read(table: Table, intake: Intake) -> None:
    if table.columns.isdisjoint(_ARTIST):
        return intake.leave_out(table.file.name, "podcasts or audiobooks")
    marks_podcasts = not table.columns.isdisjoint(_SPOKEN)
    plays, long_plays = Counter[str](), Counter[str]()

    def read_row(row: Row) -> None:
        if row.get("incognitomode") and cells.is_yes(row.get("incognitomode")):
            raise LeftOut("played in a private session")
        if not (artist := row.get(*_ARTIST)):
            raise LeftOut("a podcast or audiobook") if row.get(*_SPOKEN) else BadRow("no artist")
        milliseconds = check_length(row.get("msplayed"))
        # Spotify names only the album's artist, so a comma is part of the name.
        intake.plays.add(artist, is_one=True)
        if not marks_podcasts:
            plays[artist] += 1
            long_plays[artist] += milliseconds > _PODCAST_MILLISECONDS

    intake.read(table, "Spotify", read_row)
    for artist, count in plays.items():
        if 2 * long_plays[artist] >= count:
            intake.plays.add(artist, -count)
            intake.report.reasons["a podcast, to judge by its length"] += count
    return None
