"""Fetches a source whole, and only then stores what is new, in one transaction."""

import sqlite3
import threading
import time
from dataclasses import replace
from typing import Any

from peerprofile.errors import PeerprofileError
from peerprofile.sources.base import Reader
from peerprofile.sources.failures import Failure, SourceError
from peerprofile.sources.harvest import Harvest
from peerprofile.sources.playlist import Picks, refresh_playlist
from peerprofile.sources.reconcile import Reconciler
from peerprofile.sources.report import Report
from peerprofile.sources.services import READERS
from peerprofile.sources.web import Stopped
from peerprofile.store import edits, ledger, library, ratings, sources, watchlist
from peerprofile.store.database import open_store, transaction
from peerprofile.store.folder import Folder
from peerprofile.store.sources import Result, Source
from peerprofile.taste.matching import Listed
from peerprofile.taste.wants import Want


def sync(
    folder: Folder, name: str, picks: Picks, stop: threading.Event | None = None
) -> dict[str, Any]:
    """Sync one source, and describe it. A failure is not raised, but recorded and described."""
    sources.check_followed(folder, name)
    started = time.time()
    try:
        source = sources.read(folder, name)
        reader = READERS[source.service](source, stop)
        harvest = fetch(reader)
        with open_store(folder) as db, transaction(db):
            # It is read again under the store's lock, which `follow` and `unfollow` take too.
            source = sources.read(folder, name)
            if reader.web.stop.is_set():
                raise Stopped
            # Another process has synced it since, or it is another account by now.
            is_stale = started < (sources.result_of(folder, name).synced or 0) <= time.time()
            if is_stale or not source.is_same_account(reader.source):
                return sources.describe_one(folder, name)
            report = store(db, folder, source, harvest)
        conclude(folder, source, harvest, report, picks)
    except PeerprofileError as error:
        record_failure(folder, name, started, error)
    return sources.describe_one(folder, name)


def fetch(reader: Reader) -> Harvest:
    reader.fetch(harvest := Harvest(time.time()))
    return harvest


def store(
    db: sqlite3.Connection,
    folder: Folder,
    source: Source,
    harvest: Harvest,
    *,
    newly_private: bool = False,
) -> Report:
    """Write what is new. Call it inside a transaction."""
    reconciler = reconciler_for(db, folder, source, harvest, newly_private=newly_private)
    ratings.apply_sync(db, reconciler.merge)
    edits.note_synced(db, reconciler.rated)
    # Each is handed over once, so that `unwant` holds.
    wanted = new_wants(reconciler, harvest)
    added = watchlist.add(db, wanted.values(), reconciler.lookup) if wanted else 0
    ledger.write(db, source.name, reconciler.said | dict.fromkeys(wanted, ledger.Said()))
    if harvest.library is not None:
        library.replace(db, source.name, harvest.library)
    return replace(Report.of(harvest), changed=reconciler.changed + added, kept=reconciler.kept)


def conclude(
    folder: Folder, source: Source, harvest: Harvest, report: Report, picks: Picks
) -> None:
    """Once the ratings are stored: refresh the playlist, and record the result."""
    if source.playlist:
        try:
            refresh_playlist(folder, source, picks)
        except PeerprofileError as error:
            report.warnings.append(f"The playlist was not updated. {error}")
    message = " ".join((report.found(), report.outcome(), *report.warnings))
    at = harvest.started
    sources.record(folder, source.name, Result(at, at, None, message, report.to_json()))


def record_failure(folder: Folder, name: str, started: float, error: PeerprofileError) -> None:
    if not isinstance(error, SourceError):
        error = SourceError(Failure.STORE, str(error))
    last = sources.result_of(folder, name)
    result = replace(
        last,
        tried=started,
        failure=error.failure.value,
        message=str(error),
        failures_in_a_row=last.failures_in_a_row + 1,
        not_before=time.time() + error.wait if error.wait else 0,
    )
    sources.record(folder, name, result)


def reconciler_for(
    db: sqlite3.Connection | None,
    folder: Folder,
    source: Source,
    harvest: Harvest,
    *,
    newly_private: bool = False,
) -> Reconciler:
    """With no `db`, for a folder that has no store yet."""
    has_ratings = db and db.execute("SELECT 1 FROM ratings LIMIT 1").fetchall()
    return Reconciler(
        entries=harvest.entries,
        ledger=ledger.read(db, source.name) if db else {},
        edits=edits.read(db) if db else edits.Edits(),
        lookup=_listings(folder) if has_ratings else None,
        now=harvest.started,
        last_synced=sources.result_of(folder, source.name).synced or 0,
        private=source.private,
        newly_private=newly_private,
    )


def new_wants(reconciler: Reconciler, harvest: Harvest) -> dict[bytes, Want]:
    """The wanted items that the ledger lacks, by their key there, oldest first."""
    keyed = {edits.hashed(f"want {item.marks[0]}"): item for item in reversed(harvest.wanted)}
    return {key: Want(item) for key, item in keyed.items() if key not in reconciler.ledger}


def _listings(folder: Folder) -> Listed | None:
    # These take time to load, and an empty store has no use for them.
    from peerprofile.crowd.catalogue import Catalogue
    from peerprofile.store.lookup import listings_in

    return listings_in(Catalogue.of(folder.path))
