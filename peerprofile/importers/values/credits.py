"""Splits a joint credit into its artists, without splitting a band.

"feat." always joins two artists. A comma or an ampersand may be part of a name, as in
"Earth, Wind & Fire", so it splits only where the same history shows the artists on their own.
"""

import re
from collections.abc import Callable

_FEATURING = re.compile(r"\s+[(\[]?(?:feat\.?|ft\.?|featuring)\s+|\s*;\s+", re.IGNORECASE)
_MAYBE_JOINT = re.compile(r"(, | & | and | x | X (?![x×&] )| × | \+ | / | with | vs\.? )")
# These seldom stand in a band's name unless an "and" follows, as in "Crosby, Stills & Nash".
_LISTING = {", ", " x ", " X ", " × ", " / ", " vs ", " vs. "}
# "Nick Cave & The Bad Seeds" and "Tyler, The Creator" are one act each.
_GOES_ON = re.compile(r"(?:the|his|her|jr|sr|inc)\b", re.IGNORECASE)
_MOST_PARTS = 12


def artists(credit: str, plays: Callable[[str], int], is_one: Callable[[str], bool]) -> list[str]:
    """The artists in a credit.

    `plays` counts those of a name on its own, and `is_one` says if a service lists it as one act.
    """
    if is_one(credit) and not _FEATURING.search(credit):
        return [credit]
    main, *guests = _FEATURING.split(credit)
    names = [main, *(guest if "(" in guest else guest.rstrip(")]") for guest in guests)]
    found = (part for name in names for part in ([name] if is_one(name) else _split(name, plays)))
    return list(dict.fromkeys(filter(None, map(str.strip, found)))) or [credit]


def without_guests(credit: str) -> str:
    return _FEATURING.split(credit, 1)[0]


def _split(credit: str, plays: Callable[[str], int]) -> list[str]:
    pieces = _MAYBE_JOINT.split(credit)
    if not 1 < len(pieces) < 2 * _MOST_PARTS:
        return [credit]
    parts, joints = _longest_names(pieces, plays)
    alone = list(map(plays, parts))
    # A band is played more than any namesake of its parts, and a duet less than its best singer.
    if max(alone) < plays(credit):
        return [credit]
    is_list = set(joints) <= _LISTING and not any(map(_GOES_ON.match, parts[1:]))
    return parts if all(alone) or (is_list and any(alone)) else [credit]


def _longest_names(pieces: list[str], plays: Callable[[str], int]) -> tuple[list[str], list[str]]:
    """The parts and what joins them. A band that is known stays whole within a longer credit."""
    parts, joints, start = [], [], 0
    while start < len(pieces):
        ends = range(len(pieces) - (0 if start else 2), start, -2)
        end = next((end for end in ends if plays("".join(pieces[start:end]))), start + 1)
        parts.append("".join(pieces[start:end]))
        joints += pieces[end : end + 1]
        start = end + 1
    return parts, joints
