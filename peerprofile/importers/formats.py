"""Recognises each file's format, and reads everything that was handed over."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Protocol

from peerprofile.errors import PeerprofileError
from peerprofile.importers import own_export
from peerprofile.importers.homemade import table as own_table
from peerprofile.importers.intake import Intake
from peerprofile.importers.options import Options
from peerprofile.importers.readers.files import Given, InputFile, check_size, files_in
from peerprofile.importers.readers.rows import Table
from peerprofile.importers.readers.tables import NotRatings, TableReader, UnknownColumns
from peerprofile.importers.report import Report
from peerprofile.importers.services import (
    boardgamegeek,
    bookwyrm,
    criticker,
    goodreads,
    imdb,
    lastfm,
    letterboxd,
    librarything,
    listenbrainz,
    movielens,
    myanimelist,
    netflix,
    rateyourmusic,
    simkl,
    spotify,
    storygraph,
    tmdb,
    trakt,
    trakt_csv,
    yamtrack,
)
from peerprofile.taste.ratings import Rating


class Format(Protocol):
    """A `Service`, or a module with these two functions."""

    def recognises(self, columns: frozenset[str]) -> bool: ...

    def read(self, table: Table, intake: Intake) -> None: ...


# The first that recognises a table reads it.
_FORMATS: tuple[Format, ...] = (
    own_export,
    letterboxd,
    imdb,
    tmdb.SERVICE,
    trakt,
    trakt_csv.SERVICE,
    simkl.SERVICE,
    yamtrack.SERVICE,
    criticker.SERVICE,
    netflix,
    myanimelist,
    movielens,
    goodreads.SERVICE,
    storygraph.SERVICE,
    librarything.SERVICE,
    bookwyrm.SERVICE,
    rateyourmusic.SERVICE,
    boardgamegeek.SERVICE,
    spotify,
    listenbrainz,
    lastfm,
    own_table,
)
# Fewer bytes than this are read before a progress bar could be seen.
_QUICK = 2**22


def read_ratings(
    files: Iterable[Given], options: Options, progress: Callable[[float], None] | None = None
) -> tuple[list[Rating], Report]:
    """One rating for each item in the files. `progress` is told the share read, if they are big."""
    intake = Intake(options)
    with ExitStack() as stack:
        groups = {given: files_in(given, stack) for given in files}
        total, done = sum(file.size for group in groups.values() for file in group), 0
        check_size("This import", total)

        def on_read(size: int) -> None:
            nonlocal done
            done += size
            if progress and total > _QUICK:
                progress(min(1, done / total))

        reader = TableReader(
            lambda columns: _format_of(columns, options) is not None,
            options.encoding,
            on_read,
            numbered=options.numbers_columns(),
            on_encoding=lambda: intake.used.add("encoding"),
        )
        used: set[str] = set()
        for given, inputs in groups.items():
            if data := movielens.DataSet.among(inputs + _beside(given, stack)):
                data.read(reader, intake)
                named = (file for group in groups.values() for file in group)
                used.update(file.name for file in named if data.includes(file))
        for given, inputs in groups.items():
            unknown: list[UnknownColumns] = []
            known = [s.name in used or _read(s, reader, intake, unknown) for s in inputs]
            if unknown and not any(known):
                raise max(unknown, key=lambda table: "rating" in table.file.lower())
            if not any(known):
                raise PeerprofileError(
                    f"{given if isinstance(given, Path) else given[0]} holds no file of ratings. "
                    "Give a service's export, or a table with the columns title,rating."
                )
            _excuse_other_files(inputs, intake.report)
    return intake.finish(), intake.report


def _excuse_other_files(inputs: list[InputFile], report: Report) -> None:
    """A zip or folder is unreadable only if every table in it is."""
    names = {file.name for file in inputs if file.found}
    if any(f.rows and f.file in names and f.file not in report.unreadable for f in report.files):
        report.unreadable = [name for name in report.unreadable if name not in names]


def _format_of(columns: frozenset[str], options: Options) -> Format | None:
    if own_table.is_named(columns, options):
        return own_table
    return next((format for format in _FORMATS if format.recognises(columns)), None)


def _beside(given: Given, stack: ExitStack) -> list[InputFile]:
    """The rest of a data set, when only its file of ratings was named."""
    if not isinstance(given, Path) or given.name not in movielens.LAYOUTS:
        return []
    paths = (given.with_name(name) for name in (movielens.LAYOUTS[given.name], "links.csv"))
    return [file for path in paths if path.is_file() for file in files_in(path, stack)]


def _read(
    file: InputFile, reader: TableReader, intake: Intake, unknown: list[UnknownColumns]
) -> bool:
    """Whether the file was of a known format. Any other table of a zip is added to `unknown`."""
    known = False
    try:
        with closing(reader.tables(file)) as tables:
            for table in tables:
                known = True
                if format := _format_of(table.columns, intake.options):
                    format.read(table, intake)
                else:
                    intake.leave_out(file.name, "empty")
    except PeerprofileError as error:
        # An export holds much besides ratings, but damage to those must not pass unnoticed.
        is_other = isinstance(error, NotRatings)
        matters = "rating" in file.path.name or "listens" in file.path.parts[-3:]
        if known or not file.found or (matters and not is_other):
            raise
        if isinstance(error, UnknownColumns):
            unknown.append(error)
        intake.leave_out(file.name, "no ratings in it" if is_other else "unreadable")
    return known
