"""A peer's own key, the swarm's secret, and the keys that follow from them."""

import base64
import secrets
from hashlib import blake2b

from peerprofile.errors import PeerprofileError
from peerprofile.store.folder import Folder
from peerprofile.taste.sharing import Sharing


def load_key(folder: Folder) -> bytes:
    """The peer's private Ed25519 key, made on first use."""
    text = folder.read(folder.key, lambda: secrets.token_hex(32)) or ""
    try:
        key = bytes.fromhex(text)
    except ValueError:
        key = b""
    if len(key) != 32:
        raise PeerprofileError(
            f"The key in {folder.key} is damaged. Restore it from a backup, or delete it to get "
            "a new id; your ratings stay."
        )
    return key


def new_secret() -> str:
    return base64.b32encode(secrets.token_bytes(20)).decode().lower()


def derive(source: bytes, purpose: bytes) -> bytes:
    return blake2b(source, digest_size=32, person=purpose).digest()


def swarm_id(secret: str) -> bytes:
    """What an absentee ballot is signed for, so that it counts in no other swarm."""
    return derive(secret.encode(), b"swarm id")


def sharing(key: bytes, secret: str, like: float) -> Sharing:
    return Sharing(derive(key, b"own sharing"), derive(secret.encode(), b"swarm sharing"), like)
