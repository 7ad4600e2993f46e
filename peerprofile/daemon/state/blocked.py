"""Changes the saved list of blocked members. A running daemon acts on it when it next reloads."""

import sqlite3

from peerprofile.daemon.state.saved_state import blocked_ids
from peerprofile.store import state
from peerprofile.store.database import transaction


def set_blocked(db: sqlite3.Connection, peer: bytes, blocked: bool) -> None:
    # In one transaction, or two changes at once could undo each other.
    with transaction(db):
        others = blocked_ids(state.get(db, "blocked")) - {peer}
        everyone = others | {peer} if blocked else others
        state.put(db, {"blocked": sorted(id.hex() for id in everyone)})
