"""Opening the SQLite file, and changing it all or nothing."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from peerprofile.errors import PeerprofileError
from peerprofile.store import migrations
from peerprofile.store.folder import Folder

# Seconds to wait for another process's write: longer than the largest import holds the lock.
_BUSY_TIMEOUT = 30.0


@contextmanager
def open_store(folder: Folder, *, check: bool = True) -> Iterator[sqlite3.Connection]:
    """The folder's store, made or migrated if need be. `check` reads all of it for damage first.

    A statement outside `transaction` commits by itself.
    """
    folder.create()
    _create(folder.store)
    try:
        connection = sqlite3.connect(folder.store, timeout=_BUSY_TIMEOUT, isolation_level=None)
        with closing(connection) as db:
            try:
                _prepare(db, folder, check)
            except UnicodeDecodeError:  # SQLite's complaint quotes the damaged schema
                raise sqlite3.DatabaseError("its schema is unreadable") from None
            yield db
    except sqlite3.Error as error:
        raise PeerprofileError(_explain(error, folder.store)) from error


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    """Everything in the block is on the disk when it ends, or none of it is. Blocks may nest."""
    if db.in_transaction:
        yield
        return
    db.execute("BEGIN IMMEDIATE")
    try:
        yield
        db.commit()
    except BaseException:
        db.rollback()
        raise


def _create(path: Path) -> None:
    # Never open a store that exists: closing it would drop this process's SQLite locks.
    try:
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
    except FileExistsError:
        pass
    except OSError as error:
        raise PeerprofileError(
            f"Cannot make the store {path}: {error.strerror}. "
            "Check the disk's space and permissions."
        ) from None


def _prepare(db: sqlite3.Connection, folder: Folder, check: bool) -> None:
    path = folder.store
    # FULL, and a sync of the folder too, since removing the journal is what commits.
    db.execute("PRAGMA synchronous = EXTRA")
    # On macOS a sync otherwise stops at the drive's cache. Other systems ignore this.
    db.execute("PRAGMA fullfsync = ON")
    db.execute("PRAGMA secure_delete = ON")
    version = _version(db, path)
    behind = version < len(migrations.STEPS)
    # An older daemon cannot read a migrated store, and would go on sharing what was made private.
    if behind and version > 0 and not folder.holds_lock and folder.is_locked():
        raise PeerprofileError(
            f"An older peerprofile is still running on {folder.path}. Nothing was changed. "
            "Stop it, start it again with `peerprofile run`, and repeat this command."
        )
    if behind and path.stat().st_size == 1:  # SQLite takes such a file for a new one
        raise sqlite3.DatabaseError("it is cut short")
    if (check or behind) and db.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]:
        raise sqlite3.DatabaseError("it fails SQLite's integrity check")
    if behind:
        with transaction(db):
            # Another process may have migrated it while this one waited for the lock.
            for step in migrations.STEPS[_version(db, path) :]:
                for statement in step:
                    db.execute(statement)
            db.execute(f"PRAGMA user_version = {len(migrations.STEPS)}")


def _version(db: sqlite3.Connection, path: Path) -> int:
    version, application, tables = db.execute(
        "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if (version or tables) and (application != migrations.APPLICATION_ID or version < 1):
        raise PeerprofileError(
            f"{path} is not a peerprofile store. Move it away, or choose another --data folder."
        )
    if version > len(migrations.STEPS):
        raise PeerprofileError(
            f"The store {path} was written by a newer peerprofile (version {version}; this one "
            f"reads up to {len(migrations.STEPS)}). It is untouched. Upgrade peerprofile."
        )
    return int(version)


def _explain(error: sqlite3.Error, path: Path) -> str:
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
            return (
                f"Cannot write the store {path}: {error}. Nothing was changed. "
                "Free some space on the disk and try again."
            )
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return f"The store {path} is locked by another program. Close that and try again."
        case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
            return f"Cannot use the store {path}: {error}. Check its owner and permissions."
    return (
        f"The store {path} is damaged ({error}). It is untouched. "
        "Restore it from a backup, or move it away and import your ratings again."
    )
