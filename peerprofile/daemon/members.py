"""What a peer can say of other members, present or away: their names, and their votes in a poll."""

from typing import Any

from peerprofile import limits
from peerprofile.protocol.absentee.ballot import handle
from peerprofile.protocol.lineup import Candidate, candidates, line_up
from peerprofile.protocol.peer import Peer
from peerprofile.protocol.poll import Poll
from peerprofile.protocol.vectors import unpack_profile
from peerprofile.recommender.turnout import Company, Turnout, Voter
from peerprofile.taste.names import short_id


def turnout(peer: Peer, poll: Poll, company: Company) -> Turnout:
    carrier, votes = peer.carrier, poll.votes
    labels, members = carrier.roster.labels(), carrier.roster.members
    signers = (m.mark for vote in votes if (m := members.get(handle(vote.voter))))
    return Turnout(
        [Voter(labels.get(v.voter), short_id(v.voter), v.ballot, v.date) for v in votes],
        poll.asked,
        poll.radius,
        poll.cut_short,
        company,
        keeps_ballots=bool(carrier.box.votes()) or any(signers),
        clock_is_wrong=carrier.calendar.is_wrong,
        reused=sum(vote.reused for vote in votes),
    )


def describe(peer: Peer, now: float, voters: int, *, away_too: bool) -> list[dict[str, Any]]:
    """The JSON of `peers`, nearest first. `away_too` adds members that are only remembered."""
    roster = peer.carrier.roster
    listed = [c for c in candidates(peer) if away_too or c.record]
    if away_too:
        others = {m.id for m in roster.members.values() if m.name} - {c.id for c in listed}
        listed += [Candidate(id, 2, 0, 0, None, None) for id in sorted(others - peer.trust.blocked)]
    vicinity = {candidate.id for candidate in line_up(peer, now, voters, None)[:voters]}
    labels = roster.labels()
    return [
        {"id": c.id.hex(), "name": labels.get(c.id), "vicinity": c.id in vicinity}
        | _taste(peer, c)
        | _whereabouts(peer, now, c)
        for c in listed
    ]


def profile_of(packed: bytes) -> list[float] | None:
    return unpack_profile(packed).round(3).tolist() if any(packed) else None


def _taste(peer: Peer, candidate: Candidate) -> dict[str, Any]:
    known = peer.table.peers.get(candidate.id)
    likes = candidate.kept or peer.ballots.get(candidate.id)
    is_measured = candidate.kept or (known and known.probed)
    return {
        "distance": round(candidate.distance, 4),
        "similarity": round(candidate.similarity, 4) if is_measured else None,
        "in_common": peer.overlap.in_common(likes) if likes else None,
        "link": candidate.id in peer.links.all,
        "profile": profile_of(known.profile) if known else None,
    }


def _whereabouts(peer: Peer, now: float, candidate: Candidate) -> dict[str, Any]:
    carrier, record = peer.carrier, candidate.record
    known, member = (
        peer.table.peers.get(candidate.id),
        carrier.roster.members.get(handle(candidate.id)),
    )
    age = round(now - float(peer.table.heard[known.slot]), 1) if known else None
    ages = [age] if age is not None and age < limits.AGE else []
    if member and member.heard and not carrier.calendar.is_wrong:
        ages.append(max(0, carrier.calendar.now() - member.heard))
    last_heard = min(ages, default=None)
    return {
        "addresses": [str(address) for address in record.addresses] if record else [],
        "relays": [str(address) for address in record.relays] if record else [],
        "age": age if age is not None else last_heard or limits.AGE,
        "last_heard": last_heard,
        "away": peer.detector.is_suspect(now, candidate.id),
    }
