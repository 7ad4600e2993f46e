"""An invite: all that it takes to join a swarm, as one word that survives chat and shells."""

import base64
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Self

import msgpack

from peerprofile.errors import PeerprofileError
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.swarm import SwarmSettings

PREFIX = "peerprofile-"

_CHECKSUM_BYTES = 4
# Text of this length is taken for an invite even without the prefix, which a double click drops.
_LONG = 60
# The prefix, even if a line was broken inside it and the next begins with a mail's quote marks.
_START = re.compile(r"[\s>=]*".join(PREFIX))
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, msgpack.UnpackException)
_COPY_AGAIN = "Copy the whole line that `peerprofile invite` prints on your friend's machine."


@dataclass(frozen=True)
class Invite:
    """A swarm's secret and settings, and the addresses of some of its members."""

    secret: str = field(repr=False)
    swarm: SwarmSettings
    addresses: tuple[Address, ...] = ()

    def __str__(self) -> str:
        addresses = [str(address) for address in self.addresses]
        body = msgpack.packb([self.secret, self.swarm.dimensions, self.swarm.operator, addresses])
        return PREFIX + _spell(body + _checksum(body))

    @classmethod
    def parse(cls, text: str) -> Self:
        """Find the invite in a text, whatever mail and chat have put in it and around it."""
        faults: list[Exception] = []
        found = set()
        _, *pieces = _START.split(plain := _plain(text))
        for piece in pieces or [plain]:
            try:
                found.add(cls._read(_letters(piece)))
            except _DAMAGE as fault:
                faults.append(fault)
        if len({(invite.secret, invite.swarm) for invite in found}) > 1:
            raise PeerprofileError("These invites are to different swarms. Join one at a time.")
        if found:
            return max(found, key=lambda invite: (len(invite.addresses), invite.addresses))
        if pieces and isinstance(faults[-1], msgpack.OutOfData):
            raise PeerprofileError(
                "That invite is cut short or mistyped: a piece is missing. "
                "If it came on several lines, run `peerprofile join` alone and paste them all."
            )
        if not pieces:
            cause = f"is mistyped or has lost its start, which is `{PREFIX}`"
        else:
            cause = "is mistyped: a character is wrong, or a piece of its middle is missing"
        raise PeerprofileError(f"That invite {cause}. {_COPY_AGAIN}")

    @classmethod
    def _read(cls, word: str) -> Self:
        """The invite that a word starts with. Its fields say where it ends."""
        spelling = re.split("[^a-z2-7]", word)[0]
        raw = base64.b32decode(spelling.upper() + "A" * (-len(spelling) % 8))
        raw = raw[: len(spelling) * 5 // 8]
        unpacker = msgpack.Unpacker(max_buffer_size=len(raw) + 2**16)
        unpacker.feed(raw)
        try:
            fields = unpacker.unpack()
            if len(raw) < unpacker.tell() + _CHECKSUM_BYTES:
                raise msgpack.OutOfData
        except msgpack.OutOfData:
            if spelling != word:
                raise ValueError("a character that no invite has") from None
            raise
        body = raw[: unpacker.tell()]
        if not spelling.startswith(_spell(body + _checksum(body))):
            raise ValueError("a wrong checksum")
        secret, dimensions, operator, addresses = fields[:4]
        if type(secret) is not str or not secret:
            raise ValueError("no secret")
        swarm = SwarmSettings(dimensions, operator)
        return cls(secret, swarm, tuple(map(Address.parse, addresses)))


def split_joins(text: str) -> list[str]:
    """The invites and addresses in a list with spaces or commas. An invite may be in pieces."""
    return list(_rejoined(_plain(text).replace(",", " ").split()))


def _rejoined(words: list[str]) -> Iterator[str]:
    pieces: list[str] = []
    for word in words:
        is_address = _address(word) is not None
        if pieces and (is_address or (word.startswith(PREFIX) and PREFIX in "".join(pieces))):
            yield " ".join(pieces)
            pieces = []
        if is_address:
            yield word
        else:
            pieces.append(word)
    if pieces:
        yield " ".join(pieces)


def one_line(text: str) -> str:
    """What was pasted, with no line break or invisible character."""
    return " ".join(_plain(text).split())


def parse_join(text: str) -> Invite | Address:
    """An invite, or the address of a seed."""
    if (address := _address(line := one_line(text))) is None:
        if _START.search(line) or len(line) > _LONG:
            return Invite.parse(line)
        raise PeerprofileError(
            f"Cannot join {line[:40]!r}: it is neither an invite nor HOST:PORT. "
            "Ask a member for the line that `peerprofile invite` prints."
        )
    if not address.is_dialable:
        raise PeerprofileError(
            f"Cannot join {address}: wildcard, link-local and metadata addresses and port 0 are "
            "never dialled. Use the address in a member's `peerprofile status`."
        )
    return address


def _address(text: str) -> Address | None:
    try:
        return Address.parse(text)
    except ValueError:
        return None


def _plain(text: str) -> str:
    """In lower case, with ordinary letters and hyphens, and without what cannot be seen."""

    def plain(character: str) -> str:
        category = unicodedata.category(character)
        if category == "Pd" or character == "\N{MINUS SIGN}":
            return "-"
        is_unseen = category[0] == "C" or category == "Mn"
        return "" if is_unseen and not character.isspace() else character

    return "".join(map(plain, unicodedata.normalize("NFKC", text).lower()))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _checksum(body: bytes) -> bytes:
    return blake2b(body, digest_size=_CHECKSUM_BYTES).digest()


def _spell(raw: bytes) -> str:
    return base64.b32encode(raw).decode().rstrip("=").lower()
