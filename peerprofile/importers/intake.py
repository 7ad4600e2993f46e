"""Collects the ratings and plays that the readers find, and fills in the report."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.decoding import check_encoding
from peerprofile.importers.plays import Plays
from peerprofile.importers.report import FileRead, Report, SkippedRow
from peerprofile.importers.rows import BadRow, Row, Table
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.ratings import Rating


@dataclass(frozen=True)
class Options:
    """`scale` is what a home-made table is out of, and `user` picks one person from a data set."""

    scale: float | None = None
    user: str | None = None
    encoding: str | None = None
    private: bool = False
    dry_run: bool = False

    def __post_init__(self) -> None:
        if self.scale is not None and not (math.isfinite(self.scale) and self.scale > 0):
            raise PeerprofileError("--scale is the best possible rating. Give one like 10 or 100.")
        if self.encoding is not None:
            check_encoding(self.encoding)


class Intake:
    """Everything that one import has read so far."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.report = Report(dry_run=options.dry_run)
        self.plays = Plays()
        self._rows = 0
        self._taken: list[tuple[Rating, str | None]] = []
        self._history: list[tuple[str, Rating]] = []

    def read(self, table: Table, service: str, read_row: Callable[[Row], None]) -> None:
        """Hand each row to `read_row`, which takes something from it or raises BadRow."""
        self.report.files.append(file := FileRead(table.file.name, service))
        for row in table.rows:
            self._rows += 1
            if self._rows > limits.ROWS:
                raise _too_many(file, f"{limits.ROWS:,} rows")
            if not (row.cells or row.fault):
                continue
            file.rows += 1
            try:
                if row.fault:
                    raise BadRow(row.fault)
                read_row(row)
            except BadRow as bad:
                self.report.reasons[str(bad)] += 1
                if len(self.report.skipped_rows) < limits.NAMED_ROWS:
                    self.report.skipped_rows.append(SkippedRow(file.file, row.number, str(bad)))
            if len(self._taken) + len(self._history) + len(self.plays) > limits.RATINGS:
                raise _too_many(file, f"{limits.RATINGS:,} ratings")

    def leave_out(self, name: str, why: str) -> None:
        self.report.files.append(FileRead(name, None, note=why))

    def take(self, rating: Rating, local_id: str | None = None) -> None:
        """The item keeps `local_id` only if another of its name comes with a different one."""
        self._taken.append((rating, local_id))

    def take_dated(self, rating: Rating, day: str) -> None:
        """A rating as it was on some day. Later days overrule it, and so does `take`."""
        self._history.append((day, rating))

    def finish(self) -> list[Rating]:
        """One rating for each item."""
        history = (rating for _, rating in sorted(self._history, key=lambda entry: entry[0]))
        collection = RatingSet()
        for rating in (*history, *self._told_apart(), *self.plays.ratings()):
            collection.add(replace(rating, private=True) if self.options.private else rating)
        ratings = list(collection.ratings.values())
        rated = Counter(rating.stars is not None for rating in ratings)
        self.report.imported, self.report.seen = rated[True], rated[False]
        return ratings

    def _told_apart(self) -> Iterable[Rating]:
        local_ids = defaultdict(set)
        for rating, local_id in self._taken:
            if local_id:
                local_ids[rating.item.marks[0]].add(local_id)
        for rating, local_id in self._taken:
            if local_id and len(local_ids[rating.item.marks[0]]) > 1:
                ids = (local_id, *rating.item.ids)
                rating = replace(rating, item=replace(rating.item, ids=ids))
            yield rating


def _too_many(file: FileRead, limit: str) -> PeerprofileError:
    return PeerprofileError(
        f"{file.file} takes this import past the limit of {limit}. Import it in parts."
    )
