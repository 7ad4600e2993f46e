"""Recognising each file's format, and reading everything that was handed over."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from pathlib import Path

from peerprofile.errors import PeerprofileError
from peerprofile.importers import (
    exported,
    goodreads,
    homemade,
    imdb,
    lastfm,
    letterboxd,
    listenbrainz,
    movielens,
    storygraph,
    trakt,
)
from peerprofile.importers.intake import Intake, Options
from peerprofile.importers.report import Report
from peerprofile.importers.sources import Given, Source, check_size, sources_of
from peerprofile.importers.tables import NotRatings, TableReader
from peerprofile.taste.ratings import Rating

# Each has `recognises(columns)` and `read(table, intake)`. The first that recognises a table wins.
_FORMATS = (
    *(exported, letterboxd, imdb, goodreads, storygraph, trakt),
    *(movielens, listenbrainz, lastfm, homemade),
)
# Fewer bytes than this are read before a progress bar could be seen.
_QUICK = 2**22


def read_ratings(
    files: Iterable[Given], options: Options, progress: Callable[[float], None] | None = None
) -> tuple[list[Rating], Report]:
    """One rating for each item in the files. `progress` is told the share read, if they are big."""
    intake = Intake(options)
    with ExitStack() as stack:
        groups = {given: sources_of(given, stack) for given in files}
        total, done = sum(source.size for group in groups.values() for source in group), 0
        check_size("This import", total)

        def on_read(size: int) -> None:
            nonlocal done
            done += size
            if progress and total > _QUICK:
                progress(min(1, done / total))

        reader = TableReader(_is_known, options.encoding, on_read)
        used: set[str] = set()
        for given, sources in groups.items():
            if data := movielens.DataSet.among(sources + _beside(given, stack)):
                data.read(reader, intake)
                named = (source for group in groups.values() for source in group)
                used.update(source.name for source in named if data.includes(source))
        for given, sources in groups.items():
            known = [s.name in used or _read(s, reader, intake) for s in sources]
            if not any(known):
                raise PeerprofileError(
                    f"{given if isinstance(given, Path) else given[0]} holds no file of ratings. "
                    "Give a service's export, or a table with the columns title,rating."
                )
    return intake.finish(), intake.report


def _is_known(columns: frozenset[str]) -> bool:
    return any(format.recognises(columns) for format in _FORMATS)


def _beside(given: Given, stack: ExitStack) -> list[Source]:
    """The rest of a data set, when only its file of ratings was named."""
    if not isinstance(given, Path) or given.name not in movielens.LAYOUTS:
        return []
    paths = (given.with_name(name) for name in (movielens.LAYOUTS[given.name], "links.csv"))
    return [source for path in paths if path.is_file() for source in sources_of(path, stack)]


def _read(source: Source, reader: TableReader, intake: Intake) -> bool:
    """Whether the file was of a known format."""
    known = False
    try:
        with closing(reader.tables(source)) as tables:
            for table in tables:
                known = True
                if format := next((f for f in _FORMATS if f.recognises(table.columns)), None):
                    format.read(table, intake)
                else:
                    intake.leave_out(source.name, "empty")
    except PeerprofileError as error:
        # An export holds much besides ratings, but damage to those must not pass unnoticed.
        is_other = isinstance(error, NotRatings)
        matters = "rating" in source.path.name or "listens" in source.path.parts[-3:]
        if known or not source.found or (matters and not is_other):
            raise
        intake.leave_out(source.name, "no ratings in it" if is_other else "unreadable")
    return known
