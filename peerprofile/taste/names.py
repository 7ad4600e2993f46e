"""People's names. A name is a member's own choice, so it is neither unique nor to be trusted."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from peerprofile import limits
from peerprofile.errors import PeerprofileError
from peerprofile.taste.titles import printable, words

# Cyrillic and Greek letters, and digits, that pass for Latin letters. Capital I passes for l.
_LOOKALIKES = str.maketrans(
    "авекмнорстухіјѕԁαβεζηικμνορτυχ01i", "abekmhopctyxljsdabezhlkmnoptyxoll"
)
# Letters that show as nothing. Other invisible characters are not letters, and `words` drops them.
_FILLERS = re.compile("[\u115f\u1160\u3164\uffa0]")
_SHORT_ID = re.compile(r"[0-9a-f]{8}")


def is_name(text: object) -> bool:
    """Whether a peer may send this as its name. An empty one stands for none."""
    return type(text) is str and len(text) <= limits.NAME_LENGTH and printable(text) == text


def checked_name(typed: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", typed).split())
    if len(name) > limits.NAME_LENGTH:
        raise PeerprofileError(f"A name has at most {limits.NAME_LENGTH} characters. Shorten it.")
    if not is_name(name):
        raise PeerprofileError("A name cannot hold control characters. Type it again.")
    return name


def short_id(peer: bytes) -> str:
    return peer.hex()[:8]


def likeness(name: str) -> str:
    """A form that is the same for names which a reader could take for each other."""
    return "".join(words(_FILLERS.sub("", name))).translate(_LOOKALIKES)


def labels(members: Sequence[tuple[bytes, str, int]]) -> dict[bytes, str]:
    """A different label for each member, given their ids, their names and when they took them."""
    namesakes = defaultdict(list)
    for peer, name, since in members:
        namesakes[likeness(name)].append((since, peer, " ".join(name.split())))
    found = dict.fromkeys((peer for peer, _, _ in members), "")
    for group in namesakes.values():
        first = min(since for since, _, _ in group)
        shared_from_the_start = sum(since == first for since, _, _ in group) > 1
        for since, peer, name in group:
            # A name must not pass for an id, for a label, or for several names in a list.
            misleading = _SHORT_ID.search(name) or "," in name or not likeness(name)
            if since > first:
                found[peer] = f"{name} (newcomer {short_id(peer)})"
            elif shared_from_the_start or misleading:
                found[peer] = f"{name} ({short_id(peer)})"
            else:
                found[peer] = name
    return found
