"""Reading the saved state. SQLite cannot see damage inside a value, so each is checked here."""

import math
from typing import Any

from peerprofile.daemon.membership import Membership
from peerprofile.protocol.addresses import Address
from peerprofile.store import state
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item

# Leaves a record's serial room to grow within msgpack's integers.
_HIGHEST_SERIAL = 2**63
_LISTED = {"title": str, "score": int | float, "votes": int, "kind": str, "url": str | None}


def read(folder: Folder) -> dict[str, Any]:
    """Damage to what only the person could put right is refused. Any other is left out.

    The profile and the peers are checked as snapshot.py restores them.
    """
    saved = state.read(folder)
    with state.reading(folder):
        Membership.remembered(saved)
        serial = saved.get("serial", 0)
        _require(type(serial) is int and 0 <= serial < _HIGHEST_SERIAL)
        for port in filter(None, (saved.get("listen"), saved.get("api"))):
            Address.parse(port["asked"])
            _require(type(port["port"]) is int and 0 <= port["port"] <= 65535)
        for peer in saved.get("blocked") or ():
            _require(len(bytes.fromhex(peer)) == 32)
    for name, check in (("last list", _check_list), ("invite addresses", _check_addresses)):
        try:
            check(saved[name])
        except state.UNREADABLE:
            saved.pop(name, None)
    return saved


def membership(folder: Folder, name: str = "swarm") -> Membership | None:
    with state.reading(folder):
        return Membership.remembered(read(folder), name)


def _check_list(last: Any) -> None:
    _require(math.isfinite(last["made"]) and type(last["items"]) is list)
    for item in last["items"]:
        Item.parse(item["item"])
        _require(all(isinstance(item[field], kind) for field, kind in _LISTED.items()))
        _require(all(type(title) is str for title in item["because"]))


def _check_addresses(addresses: Any) -> None:
    for address in addresses:
        Address.parse(address)


def _require(sound: bool) -> None:
    if not sound:
        raise ValueError("a saved value of the wrong type or size")
