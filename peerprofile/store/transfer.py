"""Moves ratings into the store from files, and out of it again."""

import sqlite3
from collections.abc import Callable, Iterable, Mapping
from typing import IO

from peerprofile.importers import own_export
from peerprofile.importers.formats import read_ratings
from peerprofile.importers.options import Options
from peerprofile.importers.readers.files import Given
from peerprofile.importers.report import Report
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.ratings import Rating


def import_files(
    folder: Folder,
    files: Iterable[Given],
    options: Options,
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Read every file, and only then write, in one transaction."""
    found, report = read_ratings(files, options, progress)
    if options.dry_run and not folder.store.exists():
        report.changed = len(found)
        return report
    with open_store(folder) as db:
        if options.dry_run:
            _merge(dict(enumerate(ratings.load(db))), found, folder, report)
        else:
            ratings.apply_import(db, lambda before: _merge(before, found, folder, report))
    return report


def import_upload(
    folder: Folder, name: str, content: bytes | IO[bytes], options: Options | None = None
) -> Report:
    """Import one uploaded file. `name` is never opened. It blocks, so a daemon uses a thread."""
    return import_files(folder, [(name, content)], options or Options())


def export_text(db: sqlite3.Connection, *, as_json: bool = False) -> str:
    """Everything rated, seen or dismissed, as CSV or JSON that an import reads back."""
    return (own_export.to_json if as_json else own_export.to_csv)(ratings.load(db))


def _merge(
    before: Mapping[int, Rating], found: list[Rating], folder: Folder, report: Report
) -> dict[int, Rating]:
    """The store's ratings once the import has joined them. The report is told what changed."""
    if not before:
        report.changed = len(found)
        return dict(enumerate(found, 1))
    # These take time to load, and a first import has no use for them.
    from peerprofile.crowd.catalogue import Catalogue
    from peerprofile.store.lookup import listings_in

    after = RatingSet(before)
    after.add_distinct(found, listings_in(Catalogue.of(folder.path)))
    report.note_joins(after.joins)
    for number, rating in after.ratings.items():
        if (old := before.get(number)) != rating:
            report.changed += 1
            if old and old.stars is not None and old.stars != rating.stars:
                report.replaced.append((rating, old.stars))
    return after.ratings
