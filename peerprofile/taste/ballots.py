"""A ballot: a peer's shared likes, laid out so that hundreds are counted in milliseconds.

Counting needs only the hashes of each item's keys. Titles stay packed, and are opened and
checked against those hashes only for the few items that win.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from typing import Self

import msgpack

from peerprofile import limits
from peerprofile.taste.items import KINDS, Item

_KEY_COUNTS = bytes(range(1, limits.ITEM_KEYS + 1))


def hashed_key(key: str) -> bytes:
    return blake2b(key.encode(), digest_size=8).digest()


def hashed_keys(item: Item) -> list[bytes]:
    return list(map(hashed_key, item.keys))


@dataclass(frozen=True)
class Ballot:
    """A peer's shared likes, as they are sent in answer to a poll."""

    kinds: bytes  # for each item, its place in KINDS
    counts: bytes  # for each item, how many keys it has
    keys: bytes  # eight bytes for each key, item after item
    items: tuple[bytes, ...]

    def __post_init__(self) -> None:
        if not {type(self.kinds), type(self.counts), type(self.keys), *map(type, self.items)} <= {
            bytes
        }:
            raise ValueError("a ballot of the wrong type")
        if not len(self.kinds) == len(self.counts) == len(self.items) <= limits.SHARED_LIKES:
            raise ValueError("a ballot of the wrong length")
        if self.counts.translate(None, _KEY_COUNTS) or 8 * sum(self.counts) != len(self.keys):
            raise ValueError("a ballot with the wrong number of keys")
        if sum(map(len, self.items)) > limits.BALLOT_BYTES:
            raise ValueError("a ballot that is too large")

    @classmethod
    def of(cls, likes: Iterable[Item]) -> Self:
        # In the order of their hashes, which says nothing of stars or dates.
        items = sorted(likes, key=hashed_keys)
        return cls(
            bytes(KINDS.index(item.kind) for item in items),
            bytes(len(item.keys) for item in items),
            b"".join(key for item in items for key in hashed_keys(item)),
            tuple(
                msgpack.packb([i.kind, i.title, i.year, i.author, i.ids, i.aliases]) for i in items
            ),
        )

    @classmethod
    def checked_before(
        cls, kinds: bytes, counts: bytes, keys: bytes, items: tuple[bytes, ...], version: bytes
    ) -> Self:
        """From the parts of a ballot that has passed the checks, which cost more than the rest."""
        ballot = object.__new__(cls)
        vars(ballot).update(kinds=kinds, counts=counts, keys=keys, items=items, version=version)
        return ballot

    @cached_property
    def version(self) -> bytes:
        content = b"".join((self.keys, *self.items))
        return blake2b(content, digest_size=8).digest()


def title_of(packed: bytes) -> str:
    """The title of one of a ballot's items, unchecked. It is far quicker than `open_item`."""
    try:
        title = msgpack.unpackb(packed, use_list=False)[1]
    except (ValueError, TypeError, LookupError, msgpack.UnpackException):
        return ""
    return title[: limits.TITLE_LENGTH] if type(title) is str else ""


def open_item(packed: bytes) -> Item | None:
    """One of a ballot's items, unless it is invalid or of a kind that we do not know."""
    try:
        kind, title, year, author, ids, aliases = msgpack.unpackb(packed, use_list=False)[:6]
        if type(ids) is not tuple or type(aliases) is not tuple:
            return None
        return Item(kind, title, year, author, ids, aliases)
    except (ValueError, TypeError, LookupError, msgpack.UnpackException):
        return None
