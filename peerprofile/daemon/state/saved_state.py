"""What a daemon remembers between runs, as one checked value. docs/storage.md has the format."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, TypeVar

from peerprofile.daemon.config import consent
from peerprofile.daemon.config.membership import Membership
from peerprofile.protocol.addresses import Address
from peerprofile.store import state
from peerprofile.store.database import open_store, transaction
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item

Value = TypeVar("Value")

# Leaves a record's serial room to grow within msgpack's integers.
_HIGHEST_SERIAL = 2**63
_LISTED = {"title": str, "score": int | float, "votes": int, "kind": str, "url": str | None}


class Port(NamedTuple):
    """The address that a listener was asked for, and the port that it got."""

    asked: str
    port: int


@dataclass(frozen=True)
class SavedState:
    """SQLite cannot see damage inside a value, so each is checked as it is read.

    Damage to what only the person could put right is refused. Anything else that is damaged is
    left out, and the swarm teaches it again.
    """

    swarm: Membership | None = None
    former_swarm: Membership | None = None
    serial: int = 0
    listen: Port | None = None
    api: Port | None = None
    blocked: frozenset[bytes] = frozenset()
    invite_addresses: tuple[Address, ...] = ()
    last_list: dict[str, Any] | None = None
    port_mapping: bool | None = None
    # These two need numpy, so persistence.py checks them as it restores them.
    profile: Any = None
    peers: Any = None

    @classmethod
    def read(cls, folder: Folder) -> Self:
        values = state.read(folder)
        with state.reading(folder):
            return cls._parse(values)

    @classmethod
    def read_if_any(cls, folder: Folder) -> Self:
        """For a command that must not make the folder or the store."""
        return cls.read(folder) if folder.store.exists() else cls()

    @classmethod
    def _parse(cls, values: Mapping[str, Any]) -> Self:
        serial = values.get("serial", 0)
        _require(type(serial) is int and 0 <= serial < _HIGHEST_SERIAL)
        former = _unless_damaged(Membership.from_json, values.get("former swarm"))
        swarm = Membership.from_json(values["swarm"]) if values.get("swarm") else None
        return cls(
            # The first release remembered only the last swarm that a peer had left.
            swarm=swarm.having_left(former) if swarm and not swarm.left else swarm,
            former_swarm=former,
            serial=serial,
            listen=_port(values.get("listen")),
            api=_port(values.get("api")),
            blocked=blocked_ids(values.get("blocked")),
            invite_addresses=_unless_damaged(_addresses, values.get("invite addresses")) or (),
            last_list=_unless_damaged(_last_list, values.get("last list")),
            port_mapping=agreed if type(agreed := values.get("port mapping")) is bool else None,
            profile=values.get("profile"),
            peers=values.get("peers"),
        )


def write(folder: Folder, values: Mapping[str, Any]) -> None:
    """Save these values by name. The store is checked first: a damaged one must stay untouched."""
    with open_store(folder) as db, transaction(db):
        consent.settle_if_new(db)
        state.put(db, values)


def blocked_ids(saved: Any) -> frozenset[bytes]:
    peers = frozenset(map(bytes.fromhex, saved or ()))
    _require(all(len(peer) == 32 for peer in peers))
    return peers


def _port(saved: Any) -> Port | None:
    if not saved:
        return None
    Address.parse(saved["asked"])
    _require(type(saved["port"]) is int and 0 <= saved["port"] <= 65535)
    return Port(saved["asked"], saved["port"])


def _addresses(saved: Any) -> tuple[Address, ...]:
    return tuple(map(Address.parse, saved))


def _last_list(saved: Any) -> dict[str, Any]:
    _require(math.isfinite(saved["made"]) and type(saved["items"]) is list)
    for item in saved["items"]:
        Item.parse(item["item"])
        _require(all(isinstance(item[field], kind) for field, kind in _LISTED.items()))
        _require(all(type(title) is str for title in item["because"]))
    return dict(saved)


def _unless_damaged(read: Callable[[Any], Value], saved: Any) -> Value | None:
    try:
        return read(saved)
    except state.UNREADABLE:
        return None


def _require(sound: bool) -> None:
    if not sound:
        raise ValueError("a saved value of the wrong type or size")
