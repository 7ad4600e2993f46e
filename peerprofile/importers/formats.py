"""Recognising each file's format, and reading everything that was handed over."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from pathlib import Path

from peerprofile.errors import PeerprofileError
from peerprofile.importers import own_export, own_table
from peerprofile.importers.files import Given, InputFile, check_size, files_in
from peerprofile.importers.intake import Intake, Options
from peerprofile.importers.report import Report
from peerprofile.importers.services import (
    goodreads,
    imdb,
    lastfm,
    letterboxd,
    listenbrainz,
    movielens,
    storygraph,
    trakt,
)
from peerprofile.importers.tables import NotRatings, TableReader
from peerprofile.taste.ratings import Rating

# Each has `recognises(columns)` and `read(table, intake)`. The first that recognises a table wins.
_FORMATS = (
    *(own_export, letterboxd, imdb, goodreads, storygraph, trakt),
    *(movielens, listenbrainz, lastfm, own_table),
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

        reader = TableReader(_is_known, options.encoding, on_read)
        used: set[str] = set()
        for given, inputs in groups.items():
            if data := movielens.DataSet.among(inputs + _beside(given, stack)):
                data.read(reader, intake)
                named = (file for group in groups.values() for file in group)
                used.update(file.name for file in named if data.includes(file))
        for given, inputs in groups.items():
            known = [s.name in used or _read(s, reader, intake) for s in inputs]
            if not any(known):
                raise PeerprofileError(
                    f"{given if isinstance(given, Path) else given[0]} holds no file of ratings. "
                    "Give a service's export, or a table with the columns title,rating."
                )
    return intake.finish(), intake.report


def _is_known(columns: frozenset[str]) -> bool:
    return any(format.recognises(columns) for format in _FORMATS)


def _beside(given: Given, stack: ExitStack) -> list[InputFile]:
    """The rest of a data set, when only its file of ratings was named."""
    if not isinstance(given, Path) or given.name not in movielens.LAYOUTS:
        return []
    paths = (given.with_name(name) for name in (movielens.LAYOUTS[given.name], "links.csv"))
    return [file for path in paths if path.is_file() for file in files_in(path, stack)]


def _read(file: InputFile, reader: TableReader, intake: Intake) -> bool:
    """Whether the file was of a known format."""
    known = False
    try:
        with closing(reader.tables(file)) as tables:
            for table in tables:
                known = True
                if format := next((f for f in _FORMATS if f.recognises(table.columns)), None):
                    format.read(table, intake)
                else:
                    intake.leave_out(file.name, "empty")
    except PeerprofileError as error:
        # An export holds much besides ratings, but damage to those must not pass unnoticed.
        is_other = isinstance(error, NotRatings)
        matters = "rating" in file.path.name or "listens" in file.path.parts[-3:]
        if known or not file.found or (matters and not is_other):
            raise
        intake.leave_out(file.name, "no ratings in it" if is_other else "unreadable")
    return known
