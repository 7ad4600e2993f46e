"""Reads Netflix's Ratings.csv: a household's thumbs and stars, with no year, kind or id."""

from dataclasses import replace

from peerprofile.importers.intake import Intake, Scored
from peerprofile.importers.people import rows_of_one_person
from peerprofile.importers.readers.rows import LeftOut, Row, Table
from peerprofile.importers.values import cells
from peerprofile.taste.items import SCREEN_KINDS

# Down, up and two up, as stars.
_THUMBS = {1: 1.5, 2: 4.0, 3: 5.0}


def recognises(columns: frozenset[str]) -> bool:
    return "titlename" in columns and not columns.isdisjoint(("thumbsvalue", "starvalue"))


def read(table: Table, intake: Intake) -> None:
    kind = intake.options.kind if intake.options.kind in SCREEN_KINDS else None
    if kind:
        intake.used.add("kind")
    # The day of the last thumb that was taken back, by title. The newest rows come first.
    withdrawn: dict[str, str] = {}

    def read_row(row: Row) -> Scored:
        title, day = cells.title(row.get("titlename")), cells.iso_time(row.get("eventutcts"))
        if (score := _score(row)) is None or (title in withdrawn and withdrawn[title] >= day):
            withdrawn[title] = max(day, withdrawn.get(title, ""))
            raise LeftOut("not rated, or taken back")
        item = cells.screen_item(kind, title, None) if kind else cells.bare_title(title)
        # Of two rows with one time, or with none that can be read, the upper is the later.
        return Scored(item, score, day=f"{day} {10**9 - row.number}")

    rows = rows_of_one_person(table, intake, ("profilename",), "profile")
    intake.read(replace(table, rows=rows), "Netflix", read_row)


def _score(row: Row) -> cells.Score | None:
    if thumbs := cells.rated(row.get("thumbsvalue")):
        stars = _THUMBS.get(int(thumbs.value))
        return cells.Score(stars, 5) if stars else None
    # A negative number of stars stood for "not interested" and the like.
    given = None if row.get("starvalue").startswith("-") else cells.rated(row.get("starvalue"))
    return given and cells.Score(given.value, 5)
