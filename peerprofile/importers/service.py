"""Declares a service whose export is a table with one row for each item."""

from collections.abc import Callable
from dataclasses import dataclass

from peerprofile.importers.intake import Intake, LocalId, Scored
from peerprofile.importers.readers.rows import LeftOut, Row, Table, column
from peerprofile.importers.report import NOT_RATED, ONLY_WANTED
from peerprofile.importers.values import cells
from peerprofile.importers.values.scales import Scale
from peerprofile.taste.items import Item


def names_a_watchlist(table: Table) -> bool:
    """Most services write a watchlist as they write any list, and only the file's name tells."""
    return "watchlist" in column(table.file.path.name)


@dataclass(frozen=True, kw_only=True)
class Service:
    """How to recognise and read one service's table. Columns are named as `rows.column` does."""

    name: str
    # The columns that all of its files have. "a|b" stands for either.
    columns: tuple[str, ...]
    # The column of the person's own score, and the best score. None if each person picks theirs.
    rating: tuple[str, ...]
    scale: float | None
    item: Callable[[Row], Item]
    # Whether a row with no score was seen all the same, and what the report says if it was not.
    seen: Callable[[Row], bool] = lambda row: False
    unseen: str = NOT_RATED
    # Whether a row that was not seen is on the watchlist. All are, in a file that is so named.
    wanted: Callable[[Row], bool] = lambda row: False
    # The column of genres.
    genres: str | None = None
    # Most services write 0 for an item that is not rated.
    zero_is_a_score: bool = False
    # An id that the item needs only where the file has another of its name.
    local_id: Callable[[Row], LocalId] = lambda row: None
    # A column that shows the file to be the service's own, if `columns` fit a home-made one too.
    proof: str | None = None

    def recognises(self, columns: frozenset[str]) -> bool:
        return all(not columns.isdisjoint(either.split("|")) for either in self.columns)

    def read(self, table: Table, intake: Intake) -> None:
        is_watchlist = names_a_watchlist(table)

        def read_row(row: Row) -> Scored:
            cells.check_not_a_total(row)
            read_score = cells.score if self.zero_is_a_score else cells.rated
            score = read_score(row.get(*self.rating))
            genres = cells.genres(row.get(self.genres)) if self.genres else ()
            if score is not None or self.seen(row):
                return Scored(self.item(row), score, self.local_id(row), genres=genres)
            if not (is_watchlist or self.wanted(row)):
                raise LeftOut(self.unseen)
            item, local_id = self.item(row), self.local_id(row)
            intake.want(item.also([local_id]) if isinstance(local_id, str) else item, genres)
            raise LeftOut(ONLY_WANTED)

        is_firm = self.proof is None or self.proof in table.columns
        intake.read(table, self.name, read_row, Scale(self.scale, is_firm, self.scale is None))
