"""Reads ListenBrainz's export, which has a JSON record for each play."""

from typing import Any

from peerprofile.importers.intake import Intake
from peerprofile.importers.plays import check_length
from peerprofile.importers.readers.rows import Row, Table


def recognises(columns: frozenset[str]) -> bool:
    return "trackmetadata.artistname" in columns


def read(table: Table, intake: Intake) -> None:
    if not table.columns.isdisjoint(("score", "pinneduntil")):
        return intake.leave_out(table.file.name, "feedback on tracks, not plays")

    def read_row(row: Row) -> None:
        track = row.cells.get("trackmetadata")
        about = _field(track, "additional_info", dict)
        if about and "ms_played" in about:
            check_length(str(about["ms_played"]))
        if artists := _listed_artists(_field(track, "mbid_mapping", dict), about):
            for artist in artists:
                intake.plays.add(artist, is_one=True)
        else:
            credit = _field(track, "artist_name", str)
            intake.plays.add(credit or row.get("trackmetadata.artistname"))

    intake.read(table, "ListenBrainz", read_row)
    return None


def _listed_artists(mapping: object, about: object) -> list[str]:
    """The artists one by one, where MusicBrainz or the player has listed them."""
    if not (mapping or about):
        return []
    credited = _field(mapping, "artists", list) or ()
    names = [_field(artist, "artist_credit_name", str) for artist in credited]
    names = names if any(names) else _field(about, "artist_names", list) or []
    return list(dict.fromkeys(name for name in names if type(name) is str and name.strip()))


def _field(record: object, name: str, kind: type) -> Any:
    value = record.get(name) if type(record) is dict else None
    return value if type(value) is kind else None
