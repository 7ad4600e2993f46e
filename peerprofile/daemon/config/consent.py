"""What the person has said about themselves: their name, and whether to sign an absentee ballot.

Under the first release, nothing of a peer was kept on other machines. So a folder that was in a
swarm then signs nothing until its person agrees, or has been told and has let a week pass.
"""

import sqlite3
from dataclasses import dataclass
from typing import Any, Literal, Self

from peerprofile.protocol.absentee.calendar import EARLIEST
from peerprofile.store import state
from peerprofile.store.database import transaction
from peerprofile.taste.names import checked_name, is_name

WAITING_SECONDS = 7 * 86_400

WHAT_IS_KEPT = (
    "Members of your swarm keep your shared likes and your name on their disks for up to 90 days, "
    "and pass them on to each other, so that your vote counts while your computer is off."
)
NOTICE = (
    "This version can let members of your swarm keep your shared likes and your name on their "
    "disks for up to 90 days, and pass them on, so that your vote counts while your computer is "
    "off. That starts 7 days after you were first shown this. To opt out, run "
    "`peerprofile absentee off`. To start now, run `peerprofile absentee on`."
)

Signing = Literal["on", "off", "undecided"]


@dataclass(frozen=True)
class Consent:
    """The person's saved answers. Dates are Unix time."""

    name: str = ""
    choice: bool | None = True  # None if the folder comes from the first release
    chosen_on: int = 0
    told_on: int = 0

    @classmethod
    def read(cls, db: sqlite3.Connection) -> Self:
        name, saved = state.get(db, "name"), state.get(db, "absentee")
        name = name if is_name(name) else ""
        try:
            return cls(name, saved["choice"], int(saved["chosen on"]), int(saved["told on"]))
        except state.UNREADABLE:
            # Today's code saves an answer together with a folder's first swarm.
            return cls(name, None if state.get(db, "swarm") else True)

    def signing(self, setting: bool | None, now: float) -> Signing:
        """`setting` is `absentee` in the settings. Off wins, wherever it was said."""
        if setting is False or self.choice is False:
            return "off"
        waited = self.told_on and now >= self.told_on + WAITING_SECONDS
        return "on" if setting or self.choice or waited else "undecided"

    def to_json(self, setting: bool | None, now: float) -> dict[str, Any]:
        signing = self.signing(setting, now)
        notice = NOTICE if signing == "undecided" else None
        return {"name": self.name or None, "absentee": signing, "absentee_notice": notice}


def set_name(db: sqlite3.Connection, typed: str) -> None:
    state.put(db, {"name": checked_name(typed)})


def choose(db: sqlite3.Connection, on: bool, now: float) -> None:
    _save(db, Consent(choice=on, chosen_on=int(now)))


def mark_told(db: sqlite3.Connection, now: float) -> None:
    """Start the week, unless it has started. A clock in 1970 would end it at once."""
    with transaction(db):
        consent = Consent.read(db)
        if consent.choice is None and now >= EARLIEST and not 0 < consent.told_on <= now:
            _save(db, Consent(choice=None, told_on=int(now)))


def settle_if_new(db: sqlite3.Connection) -> None:
    """Call before saving a folder's first swarm, so that it is not taken for an old folder."""
    with transaction(db):
        if state.get(db, "swarm") is None and state.get(db, "absentee") is None:
            _save(db, Consent())


def _save(db: sqlite3.Connection, consent: Consent) -> None:
    saved = {"choice": consent.choice, "chosen on": consent.chosen_on, "told on": consent.told_on}
    state.put(db, {"absentee": saved})
