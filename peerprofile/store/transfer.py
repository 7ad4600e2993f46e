"""Moves ratings and the watchlist into the store from files, and out of it again."""

import sqlite3
from collections.abc import Callable, Iterable, Mapping
from typing import IO

from peerprofile.errors import PeerprofileError
from peerprofile.importers import own_export
from peerprofile.importers.formats import read_ratings
from peerprofile.importers.options import Options
from peerprofile.importers.readers.files import Given
from peerprofile.importers.report import Report
from peerprofile.store import ratings, watchlist
from peerprofile.store.database import open_store, transaction
from peerprofile.store.folder import Folder
from peerprofile.taste.matching import Listed
from peerprofile.taste.merging import RatingSet
from peerprofile.taste.ratings import Rating
from peerprofile.taste.seen import SeenItems
from peerprofile.taste.wants import Want, joined


def import_files(
    folder: Folder,
    files: Iterable[Given],
    options: Options,
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Read every file, and only then write, in one transaction."""
    found, report = read_ratings(files, options, progress)
    if options.dry_run and not folder.store.exists():
        report.changed, report.newly_wanted = len(found), len(report.wants)
        return report

    def with_wants(before: Mapping[int, Want]) -> dict[int, Want]:
        return joined(before, report.wants, _listings(folder) if before else None)

    with open_store(folder) as db:
        if options.dry_run:
            _merge(dict(enumerate(ratings.load(db))), found, folder, report)
            before = watchlist.load(db)
            after = with_wants(before)
            report.newly_wanted = sum(before.get(n) != want for n, want in after.items())
            return report
        with transaction(db):
            rated = ratings.apply_import(db, lambda before: _merge(before, found, folder, report))
            if report.wants:
                report.newly_wanted = watchlist.apply_import(db, with_wants)
            # Only the last import that changed anything can be undone.
            if rated and not report.newly_wanted:
                watchlist.forget_import(db)
            elif report.newly_wanted and not rated:
                ratings.forget_import(db)
    return report


def undo_import(db: sqlite3.Connection) -> dict[str, int]:
    """Take back the last import, and count the items that it removes and those that it restores."""
    with transaction(db):
        undone = ratings.undo_import(db)
        undone["removed"] += watchlist.undo_import(db)
    if not any(undone.values()):
        raise PeerprofileError("There is no import to undo.")
    return undone


def import_upload(
    folder: Folder, name: str, content: bytes | IO[bytes], options: Options | None = None
) -> Report:
    """Import one uploaded file. `name` is never opened. It blocks, so a daemon uses a thread."""
    return import_files(folder, [(name, content)], options or Options())


def export_text(db: sqlite3.Connection, *, as_json: bool = False) -> str:
    """Everything rated, seen, dismissed or wanted, as CSV or JSON that an import reads back."""
    rated, wants = ratings.load(db), list(watchlist.load(db).values())
    if wants:
        seen = SeenItems(rating.item for rating in rated)
        wants = [want for want in wants if not seen.places_of(want.item)]
    return (own_export.to_json if as_json else own_export.to_csv)(rated, wants)


def _merge(
    before: Mapping[int, Rating], found: list[Rating], folder: Folder, report: Report
) -> dict[int, Rating]:
    """The store's ratings once the import has joined them. The report is told what changed."""
    if not before:
        report.changed = len(found)
        return dict(enumerate(found, 1))
    after = RatingSet(before)
    after.add_distinct(found, _listings(folder))
    report.note_joins(after.joins)
    for number, rating in after.ratings.items():
        if (old := before.get(number)) != rating:
            report.changed += 1
            if old and old.stars is not None and old.stars != rating.stars:
                report.replaced.append((rating, old.stars))
    return after.ratings


def _listings(folder: Folder) -> Listed | None:
    # These take time to load, and a first import has no use for them.
    from peerprofile.crowd.catalogue import Catalogue
    from peerprofile.store.lookup import listings_in

    return listings_in(Catalogue.of(folder.path))
