"""Finds the members named for a movie night or a friend's view, and their ballots."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from peerprofile.errors import PeerprofileError
from peerprofile.protocol.peer import Peer
from peerprofile.recommender.turnout import Turnout, Voter
from peerprofile.taste.ballots import Ballot
from peerprofile.taste.names import likeness, short_id

_LABELLED = re.compile(r" \((?:newcomer )?[0-9a-f]{8}\)$")
_ID = re.compile(r"[0-9a-f]{8,64}")
_SHOWN = 8


def find_members(peer: Peer | None, names: Sequence[str]) -> list[bytes]:
    """The ids of the members that these names or ids stand for, each once."""
    members: dict[bytes, str] = {}
    if peer and names:
        known = (*peer.table.peers, *(ballot.owner for ballot in peer.carrier.box.votes()))
        members = dict.fromkeys(known, "") | peer.carrier.roster.labels()
        members = {id: label for id, label in members.items() if id not in peer.trust.blocked}
        members.pop(peer.id, None)
    return list(dict.fromkeys(_find(typed.strip(), members) for typed in names))


def counted(peer: Peer, member: bytes, turnout: Turnout) -> Voter | None:
    """The member as the poll counted them, if it did."""
    called = peer.carrier.roster.labels().get(member), short_id(member)
    voters = [voter for voter in turnout.voters if (voter.name, voter.short_id) == called]
    return voters[0] if len(voters) == 1 else None


def as_voter(peer: Peer, member: bytes, live: Ballot | None = None) -> Voter:
    """The member with the ballot that they just gave, or else with the one that is kept."""
    name = peer.carrier.roster.labels().get(member)
    if live:
        return Voter(name, short_id(member), live, None)
    if kept := peer.carrier.box.vote_of(member):
        return Voter(name, short_id(member), kept.likes(), kept.date)
    raise PeerprofileError(
        f"{name or short_id(member)} cannot be reached, and has left no ballot here. "
        "They can leave one with `peerprofile absentee on`."
    )


def including(turnout: Turnout, voters: Sequence[Voter]) -> Turnout:
    """The turnout with these voters too, whom a poll of the nearest may have passed over."""
    return replace(
        turnout, voters=[*turnout.voters, *(v for v in voters if v not in turnout.voters)]
    )


def accompanied(turnout: Turnout, companions: Sequence[Voter]) -> Turnout:
    for companion in companions:
        if not companion.ballot.items:
            raise PeerprofileError(
                f"{companion.label} shares no likes yet, so no list can fit them."
            )
    return replace(including(turnout, companions), companions=companions)


def _find(typed: str, members: Mapping[bytes, str]) -> bytes:
    bare = {id: likeness(_LABELLED.sub("", label)) for id, label in members.items() if label}
    start, wanted = typed.lower(), likeness(typed)
    # An id comes first, so that nobody can take another's place by their choice of name.
    fitting = (
        [id for id in members if _ID.fullmatch(start) and id.hex().startswith(start)]
        or [id for id in bare if members[id] == typed]
        or [id for id in bare if wanted and bare[id] == wanted]
    )
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        options = "; ".join(members[id] or id.hex() for id in fitting[:_SHOWN])
        raise PeerprofileError(
            f'"{typed}" fits {len(fitting)} members: {options}. Name one in full.'
        )
    close = get_close_matches(wanted, bare.values())
    near = [members[id] for id in bare if bare[id] in close or (wanted and wanted in bare[id])]
    if near:
        hint = f"Did you mean {' or '.join(near[:3])}?"
    elif 0 < len(members) <= _SHOWN:
        known = sorted(label or short_id(id) for id, label in members.items())
        hint = f"Those known are: {', '.join(known)}."
    elif members:
        hint = "`peerprofile peers --all` lists them."
    else:
        hint = "None is known yet. Send a friend what `peerprofile invite` prints."
    raise PeerprofileError(f'No member is called "{typed[:80]}". {hint}')
