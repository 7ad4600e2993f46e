"""NAT traversal: finding out who can dial us, and keeping relays for those who cannot.

Reachability depends on who asks. A housemate's dial-back says nothing of a friend elsewhere, so
a peer that is known to be reachable only on a private network takes a relay from any member
that can be dialled more widely.
"""

import asyncio
import logging
import random
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from peerprofile.net.interfaces import Reach, reach
from peerprofile.net.nat.dialback import Verdict, ask_to_dial_back
from peerprofile.net.nat.relay_client import RELAYS, RelayClient, reach_of
from peerprofile.net.tasks import Tasks
from peerprofile.net.transport import Transport
from peerprofile.net.wake import SleepDetector
from peerprofile.protocol.lru import LruDict
from peerprofile.protocol.records import PeerRecord

_log = logging.getLogger("peerprofile")

# Members asked to dial back at a time.
_WITNESSES = 2
# Checks in a row that must fail before a peer that was reached believes that it no longer is.
_FAILURES = 3
# A change of our own addresses is seen at once. This is for changes at the router.
RECHECK_SECONDS = 900
# How likely a member is to be outside our own network, from most to least.
_FAR, _PERHAPS_FAR, _NEAR, _ON_THIS_MACHINE, _OUT_OF_REACH = range(5)
# Until an outsider has reached us, each of this many newcomers who may be one prompts a check.
_NEWCOMERS = 8


class NatTraversal:
    """Asks members to dial back, attaches to relays, and starts afresh after a sleep or a move.

    `announce` is called when our record has new addresses or relays. `reconnect` is called after
    a sleep or a move, with the seconds that the monotonic clock missed.
    """

    def __init__(
        self,
        transport: Transport,
        members: Callable[[], list[PeerRecord]],
        announce: Callable[[], None] = lambda: None,
        reconnect: Callable[[float], None] = lambda missed: None,
    ) -> None:
        self._transport = transport
        self._advertiser = transport.advertiser
        self._members = members
        self._announce = announce
        self._reconnect = reconnect
        self.relays = RelayClient(transport, self._relay_lost)
        self.moved_at: float | None = None  # when this machine last woke or changed its address
        self._neighbours = LruDict[None]()  # members that proved to be on our own network
        self._was_reached = False  # since we last woke or moved
        self._failures = 0  # checks in a row
        self._checked: object = None  # the situation of the latest check
        self._due = asyncio.Event()

    async def run(self, quickest: float) -> None:
        tasks = Tasks()
        while True:
            try:
                tasks.supervise(partial(self._stay_reachable, quickest))
                missed = await self._until_disturbed(min(max(3 * quickest, 1), 5))
            finally:
                await tasks.close()
                await self.relays.close()
            _log.info("This machine has woken or changed its address. Reconnecting.")
            self.moved_at, self._was_reached, self._failures = time.monotonic(), False, 0
            self._neighbours.clear()
            await self._transport.drop_connections()
            self._advertiser.relays = ()
            self._advertiser.publish()
            self._reconnect(missed)

    async def _until_disturbed(self, glance: float) -> float:
        """Watch for a sleep or a move, and prompt a check at any smaller change."""
        sleep, advertiser = SleepDetector(), self._advertiser
        while True:
            await asyncio.sleep(glance)
            main_host = advertiser.own_hosts[:1]
            advertiser.look_again()
            if (missed := sleep.missed(glance)) is not None:
                return missed
            if advertiser.own_hosts[:1] != main_host and advertiser.listening.scope != "loopback":
                return 0
            self.relays.keep(lambda member: not self._transport.is_blocked(member.id), ())
            self._publish()
            if self._situation() != self._checked:
                self._due.set()

    async def _stay_reachable(self, quickest: float) -> None:
        pause, at_ease = quickest, False
        while True:
            is_routine, at_ease = at_ease and self._checked == self._situation(), False
            self._due.clear()
            self._checked = self._situation()
            if not self._members():
                pause = max(quickest, 0.5)
            elif not (await self._check(is_routine) and await self._arrange()):
                pause = min(2 * pause, 30)
            elif not self.needs_relay():
                at_ease, pause = True, quickest
            elif len(self.relays) == RELAYS:  # but the witnesses may have had a bad moment
                pause = min(max(8 * pause, 60), RECHECK_SECONDS)
            else:  # Two relays are safer than one, so keep looking while a swarm is young.
                pause = min(max(2 * pause, 5), RECHECK_SECONDS)
            with suppress(TimeoutError):
                # Python 3.11's `wait_for` loses a cancellation that comes with the event.
                async with asyncio.timeout(RECHECK_SECONDS if at_ease else pause):
                    await self._due.wait()
                await asyncio.sleep(pause := quickest)

    def _situation(self) -> object:
        """What a verdict depends on: our addresses, and who could witness or relay."""
        advertiser, members = self._advertiser, self._members()
        distances = [self._nearness(member) for member in members]
        proven = not advertiser.shut_out and self._confirmed_reach() is Reach.INTERNET
        return (
            advertiser.own_hosts,
            advertiser.claimed,
            min(distances, default=None),
            proven or min(sum(distance < _NEAR for distance in distances), _NEWCOMERS),
            proven or max(map(reach_of, filter(_could_relay, members)), default=None),
        )

    async def _check(self, is_routine: bool = False) -> bool:
        """Ask members where they can reach us. False if they must be asked again."""
        advertiser = self._advertiser
        ask = partial(ask_to_dial_back, self._transport.client, advertiser)
        witnesses = self._best_placed()[:_WITNESSES]
        # One witness is enough to say that nothing has changed.
        answers = [await ask(witnesses[0])] if is_routine and advertiser.reached else []
        if any(first and set(first.reached) == set(advertiser.reached or ()) for first in answers):
            return True
        answers += await asyncio.gather(*map(ask, witnesses[len(answers) :]))
        if not (verdicts := [verdict for verdict in answers if verdict]):
            return False
        reached = {address for verdict in verdicts for address in verdict.reached}
        if outsiders := [verdict for verdict in verdicts if not self._is_neighbour(verdict)]:
            shut_out = not any(verdict.reached for verdict in outsiders)
        else:  # what outsiders found earlier still stands
            shut_out = advertiser.shut_out and bool(self.relays)
            own = advertiser.own_hosts
            outside = (a for a in advertiser.confirmed() if reach(a.host) > Reach.PRIVATE)
            reached.update(address for address in outside if address.host not in own)
        if reached and not shut_out:
            self._was_reached, self._failures = True, 0
        elif self._was_reached or self._transport.relay.attached:
            self._failures += 1
            if self._failures < _FAILURES:
                self._transport.mapper.refresh()  # a router forgets its mappings when it restarts
                return False
        advertiser.reached, advertiser.shut_out = list(reached), shut_out
        return True

    def _is_neighbour(self, verdict: Verdict) -> bool:
        # Between two private networks there may be a NAT, so only our own addresses count.
        ours = (a for a in verdict.reached if self._advertiser.is_local(a.host))
        near = any(reach(address.host) <= Reach.PRIVATE for address in ours)
        if at := verdict.witness_at:
            near = near or at.scope == "loopback" or self._advertiser.is_on_lan(at)
        if near:
            self._neighbours[verdict.witness] = None
        return near

    async def _arrange(self) -> bool:
        """Attach to relays, or leave them. True if we can now be reached, one way or the other."""
        members = self._best_placed()
        self.relays.keep(self._would_help, members)
        await self.relays.fill([m for m in members if _could_relay(m) and self._would_help(m)])
        if self.relays:  # whoever chose us as a relay can be reached no better than we can
            self._transport.relay.detach_all()
        self._publish()
        return self._advertiser.reachability != "unreachable"

    def needs_relay(self) -> bool:
        """Whether a member could make us reachable for more peers, or does so."""
        helpers = (m for m in self._members() if _could_relay(m) and self._would_help(m))
        return bool(self.relays) or any(helpers)

    def _would_help(self, relay: PeerRecord) -> bool:
        """Whether some member could dial this relay, and not us."""
        advertiser, ours = self._advertiser, self._confirmed_reach()
        if ours is None:
            return True
        if advertiser.shut_out:
            return self._nearness(relay) < _NEAR or reach_of(relay) > ours
        if advertiser.claimed:
            ours = max(ours, reach(advertiser.claimed.host))
        return Reach.MACHINE < ours < reach_of(relay)

    def _confirmed_reach(self) -> Reach | None:
        return max((reach(a.host) for a in self._advertiser.confirmed()), default=None)

    def _relay_lost(self) -> None:
        self._publish()
        self._due.set()

    def _publish(self) -> None:
        before = self._transport.sealer.record
        self._advertiser.relays = self.relays.addresses()
        self._advertiser.publish()
        if self._transport.sealer.record is not before:
            self._announce()

    def _best_placed(self) -> list[PeerRecord]:
        """Those most likely to be outside our own network come first."""
        members = self._members()
        random.shuffle(members)
        return sorted(members, key=self._nearness)

    def _nearness(self, member: PeerRecord) -> int:
        if not member.addresses and not member.relays:
            return _OUT_OF_REACH
        if member.loopback:
            return _ON_THIS_MACHINE
        if member.id in self._neighbours:
            return _NEAR
        if member.relays:
            return _PERHAPS_FAR
        if self._advertiser.is_on_lan(member.addresses[0]):
            return _NEAR
        return _FAR if reach_of(member) > Reach.PRIVATE else _PERHAPS_FAR


def _could_relay(member: PeerRecord) -> bool:
    return bool(member.addresses) and not member.relays
