"""Dial-back, by which a peer learns at which of its addresses a member can reach it."""

import asyncio
from contextlib import suppress
from typing import NamedTuple

from peerprofile import limits
from peerprofile.net.client import PeerClient
from peerprofile.net.envelopes import Fields
from peerprofile.net.http.client import ExchangeError
from peerprofile.net.nat.advertise import Advertiser
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.records import PeerRecord

# Shorter than an exchange, so that the asker still hears that nothing was reached.
_DIAL_BACK_SECONDS = 2


class Verdict(NamedTuple):
    """What one member found when it dialled back."""

    witness: bytes
    witness_at: Address | None  # where we reached it, unless that was through a relay
    reached: list[Address]


async def ask_to_dial_back(
    client: PeerClient, advertiser: Advertiser, member: PeerRecord
) -> Verdict | None:
    try:
        # Its greeting tells us the address that it sees.
        if member.addresses and not member.loopback:
            with suppress(ExchangeError, TimeoutError):
                async with asyncio.timeout(_DIAL_BACK_SECONDS):
                    await client.hello(member.addresses[0])
        candidates = advertiser.candidates()
        question = {"kind": "dialback", "addresses": [str(a) for a in candidates]}
        member, address, answer = await client.call(member, question)
    except ExchangeError:
        return None
    if type(reached := answer.get("reached")) is not tuple:
        return None
    witness_at = address if address in member.addresses else None
    return Verdict(member.id, witness_at, [a for a in candidates if str(a) in reached])


async def dial_back(
    client: PeerClient, sender: PeerRecord, question: Fields, local: bool
) -> Fields:
    """Answer such a question, by saying hello at each address in it."""

    async def reaches(text: object) -> bool:
        try:
            address = Address.parse(text if type(text) is str else "")
            if address.scope == "loopback" and not local:
                return False
            async with asyncio.timeout(_DIAL_BACK_SECONDS):
                return (await client.hello(address)).record.id == sender.id
        except (ValueError, TimeoutError, ExchangeError):
            return False

    texts = question.get("addresses")
    texts = texts[: limits.ADDRESSES] if type(texts) is tuple else ()
    results = await asyncio.gather(*map(reaches, texts))
    return {"kind": "dialback", "reached": [t for t, ok in zip(texts, results, strict=True) if ok]}
