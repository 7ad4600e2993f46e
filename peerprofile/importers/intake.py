"""Collects the ratings and plays that the readers find, and fills in the report."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple
from zlib import crc32

from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits
from peerprofile.importers.options import Options, flag
from peerprofile.importers.plays import Plays
from peerprofile.importers.questions import Question
from peerprofile.importers.readers.rows import BadRow, LeftOut, Row, Table
from peerprofile.importers.report import NOT_RATED, FileRead, Guess, Report, Sample, SkippedRow
from peerprofile.importers.values import cells
from peerprofile.importers.values.scales import Scale, plausible
from peerprofile.taste.items import Item
from peerprofile.taste.matching import has_own_id
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.ratings import Rating
from peerprofile.taste.wants import Want, once_each

# Rows shown with a guess or a question.
SAMPLES = 3
# Why an option can go unused.
_APPLIES = {
    "scale": "each file's scale is known",
    "user": "no file holds several people's ratings",
    "kind": "each row's kind is known",
}

# An id that tells namesakes apart, or the cells that do.
LocalId = str | tuple[str, ...] | None


class Scored(NamedTuple):
    """What a row says, before the table's scale is known. With no score, the item was seen.

    The item keeps `local_id` only if the table has another of its name with a different one.
    A rating with a `day` is overruled by later days, and by any rating without one.
    """

    item: Item
    score: cells.Score | None
    local_id: LocalId = None
    day: str | None = None
    private: bool = False
    guessed: bool = False
    genres: tuple[str, ...] = ()


class Intake:
    """Everything that one import has read so far."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.report = Report(dry_run=options.dry_run)
        self.plays = Plays()
        # The options that applied to some file.
        self.used: set[str] = set()
        self._rows = 0
        self._wants: list[Want] = []
        self._taken: list[Rating] = []
        self._guessed: list[Rating] = []
        self._history: list[tuple[str, Rating]] = []

    def read(
        self,
        table: Table,
        service: str,
        read_row: Callable[[Row], Scored | None],
        scale: Scale = Scale(5),  # noqa: B008
    ) -> list[tuple[int, Rating]]:
        """Hand each row to `read_row`, and give the ratings of the scored ones by row number.

        `read_row` returns the row's score, takes something itself, or raises BadRow.
        """
        self.report.files.append(file := FileRead(table.file.name, service))
        scored: list[tuple[int, Scored]] = []
        faults = unrated = 0
        for row in table.rows:
            self._rows += 1
            if self._rows > limits.ROWS:
                raise _too_many(file, f"{limits.ROWS:,} rows")
            if not self._rows % 1024:
                self._check_size(file, len(scored))
            if not (row.cells or row.fault):
                continue
            file.rows += 1
            try:
                if row.fault:
                    raise BadRow(row.fault)
                if found := read_row(row):
                    scored.append((row.number, found))
            except BadRow as bad:
                faults += not isinstance(bad, LeftOut)
                unrated += isinstance(bad, LeftOut) and str(bad) == NOT_RATED
                self._skip(file, row.number, bad)
        self._check_size(file, len(scored))
        ratings = self._take_scored(file, scored, scale)
        faults += len(scored) - len(ratings)
        # Rows that are merely unrated do not excuse a file whose every other row is unreadable.
        if faults and faults + unrated == file.rows:
            self.report.unreadable.append(file.file)
        return ratings

    def leave_out(self, name: str, why: str) -> None:
        self.report.files.append(FileRead(name, None, note=why))

    def take(self, rating: Rating) -> None:
        """Take a rating whose stars need no scale."""
        self._taken.append(rating)

    def want(self, item: Item, genres: tuple[str, ...] = ()) -> None:
        """Take an item for the watchlist. `finish` puts these in the report."""
        self._wants.append(Want(item, genres))

    def guess(
        self, file: str, option: str, value: str | float, ratings: list[tuple[int, Rating]]
    ) -> None:
        """Report what was assumed, with the first ratings that it gave."""
        samples = [Sample(row, rating.name, rating.stars) for row, rating in ratings[:SAMPLES]]
        if samples:
            self.report.guesses.append(Guess(file, option, value, samples))

    def finish(self) -> list[Rating]:
        """One rating for each item."""
        collection = RatingSet()

        def add(rating: Rating) -> int:
            return collection.add(replace(rating, private=True) if self.options.private else rating)

        for _, rating in sorted(self._history, key=lambda entry: entry[0]):
            add(rating)
        chosen: dict[int, float] = {}
        # Guesses come last, so that they meet the known items whatever the order of the files.
        for rating in (*self._taken, *self._guessed):
            now = collection.ratings[number := add(rating)]
            if now.stars is not None and now.stars == rating.stars and not rating.inferred:
                if chosen.get(number, now.stars) != now.stars:
                    self.report.replaced.append((now, chosen[number]))
                chosen[number] = now.stars
        for rating in self.plays.ratings():
            add(rating)
        ratings = list(collection.ratings.values())
        rated = Counter(rating.stars is not None for rating in ratings)
        self.report.imported, self.report.seen = rated[True], rated[False]
        unrated = (want for want in self._wants if collection.number_of(want.item) is None)
        self.report.wants = once_each(unrated)
        self.report.note_joins(collection.joins)
        self._warn_of_unused_options()
        return ratings

    def _take_scored(
        self, file: FileRead, scored: list[tuple[int, Scored]], scale: Scale
    ) -> list[tuple[int, Rating]]:
        best = self._best_score(file, scored, scale)
        ratings = []
        for number, (item, score, _, day, private, guessed, genres) in _told_apart(scored):
            try:
                stars = score and cells.as_stars(score, best)
                rating = Rating(item, stars, private, guessed=guessed, genres=genres)
            except BadRow as bad:
                self._skip(file, number, bad)
                continue
            ratings.append((number, rating))
            if day is None:
                (self._guessed if guessed else self._taken).append(rating)
            else:
                self._history.append((day, rating))
        is_guess = scale.best is None and self.options.scale is None
        if is_guess and any(found.score and found.score.best is None for _, found in scored):
            self.guess(file.file, "scale", best, ratings)
        return ratings

    def _best_score(self, file: FileRead, scored: list[tuple[int, Scored]], scale: Scale) -> float:
        """What the table is out of. A cell such as `8/10` says so for itself."""
        bare = [(n, s.item, s.score.value) for n, s in scored if s.score and s.score.best is None]
        if not (values := [value for _, _, value in bare]):
            return 5
        if self.options.scale and (self.options.scale == scale.best or scale.takes_flag(values)):
            self.used.add("scale")
            return self.options.scale
        if (best := scale.settle(values)) is not None:
            return best
        choices, expected = plausible(values), 100 if scale.personal else scale.best or 5
        row, _, top = max(bare, key=lambda entry: entry[2])
        doubt = (
            f"the rating {top:g} is {f'above {expected:g}' if top > expected else 'the highest'}"
        )
        raise Question(
            f"{file.file}, row {row}: {doubt}. Say what the table is out of, as in "
            f"--scale {choices[0]:g}.",
            *(file.file, "scale", choices, ("item", "rating")),
            [(item.name, f"{value:g}") for _, item, value in bare[:SAMPLES]],
        )

    def _skip(self, file: FileRead, row: int, bad: BadRow) -> None:
        self.report.reasons[reason := str(bad)] += 1
        if len(self.report.skipped_rows) < limits.NAMED_ROWS:
            self.report.skipped_rows.append(SkippedRow(file.file, row, reason))

    def _check_size(self, file: FileRead, pending: int) -> None:
        held = len(self._taken) + len(self._guessed) + len(self._history) + len(self.plays)
        if pending + held + len(self._wants) > limits.RATINGS:
            raise _too_many(file, f"{limits.RATINGS:,} ratings")

    def _warn_of_unused_options(self) -> None:
        given = [option for option in _APPLIES if getattr(self.options, option) is not None]
        for option in (*given, *self.options.columns()):
            if option not in self.used:
                why = _APPLIES.get(option, "no table of yours has that column")
                self.report.warnings.append(f"{flag(option)} was not used: {why}.")
        if self.options.encoding and "encoding" not in self.used:
            self.report.warnings.append("--encoding was not used: each file states its own.")


def _told_apart(scored: list[tuple[int, Scored]]) -> Iterable[tuple[int, Scored]]:
    """The rows, with their local ids given to the items that have namesakes."""
    first_ids: dict[str, LocalId] = {}
    shared = {
        found.item.marks[0]
        for _, found in scored
        if found.local_id
        and first_ids.setdefault(found.item.marks[0], found.local_id) != found.local_id
    }
    for number, found in scored:
        if found.local_id and found.item.marks[0] in shared and _needs_local_id(found):
            item = replace(found.item, ids=(_as_id(found.local_id),)).also(found.item.ids)
            found = found._replace(item=item)
        yield number, found


def _needs_local_id(found: Scored) -> bool:
    """Cells stand in for an id only where the item has none that would tell it apart."""
    return isinstance(found.local_id, str) or not has_own_id(found.item)


def _as_id(local_id: str | tuple[str, ...]) -> str:
    if isinstance(local_id, str):
        return local_id
    return f"row:{crc32(ascii(local_id).encode()):08x}"


def _too_many(file: FileRead, limit: str) -> PeerprofileError:
    return PeerprofileError(
        f"{file.file} takes this import past the limit of {limit}. Import it in parts."
    )
