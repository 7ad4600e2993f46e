"""ListenBrainz: a JSON record for each play."""

from peerprofile.importers.intake import Intake
from peerprofile.importers.rows import Row, Table


def recognises(columns: frozenset[str]) -> bool:
    return "trackmetadata.artistname" in columns


def read(table: Table, intake: Intake) -> None:
    if not table.columns.isdisjoint(("score", "pinneduntil")):
        return intake.leave_out(table.file.name, "feedback on tracks, not plays")

    def read_row(row: Row) -> None:
        intake.plays.add(row.get("trackmetadata.artistname"))

    return intake.read(table, "ListenBrainz", read_row)
