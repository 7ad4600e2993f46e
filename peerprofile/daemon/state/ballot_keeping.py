"""Saving a peer's ballot box to its files, and filling it from them again."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from peerprofile import limits
from peerprofile.errors import PeerError, PeerprofileError
from peerprofile.net.tasks import in_thread
from peerprofile.protocol.absentee.ballot import STAMP_BYTES, handle
from peerprofile.protocol.absentee.carrier import Carrier
from peerprofile.protocol.absentee.roster import Member
from peerprofile.store import state
from peerprofile.store.ballots import OWN, BallotFiles
from peerprofile.taste.names import is_name

# After a failed write, such as on a full disk.
_RETRY_SECONDS = 30


class BallotKeeper:
    """Keeps the files in step with one carrier."""

    def __init__(self, carrier: Carrier, files: BallotFiles) -> None:
        self._carrier = carrier
        self._files = files
        self._unfit: set[str] = set()  # the names of files that are to go
        self._saved_own: object = None
        self._news = asyncio.Event()
        self._writing = asyncio.Lock()

    def load(self) -> None:
        """Fill the box. This blocks, and writes nothing: what is unfit goes at the next save."""
        carrier, files = self._carrier, self._files
        with suppress(*state.UNREADABLE):
            self._restore_members(files.read_members())
        for name in files.names():
            self._unfit.add(name)
            with suppress(PeerError):
                ballot = carrier.read(files.read(name))
                if ballot.owner == carrier.id and name == OWN:
                    carrier.signer.resume(ballot)
                elif ballot.owner == carrier.id or name != ballot.handle.hex():
                    continue
                elif carrier.box.take([ballot]):
                    continue  # it was refused
                self._unfit.remove(name)
        carrier.box.unsaved = {key for key in carrier.box.unsaved if key not in carrier.box.ballots}
        self._saved_own = self._own()

    def notice(self) -> None:
        """Wake the saving task if there is anything new to save."""
        carrier = self._carrier
        if carrier.box.unsaved or carrier.roster.changed or self._own() != self._saved_own:
            self._news.set()

    async def keep_saving(
        self, others_changed: Callable[[], Awaitable[None]], failed: Callable[[str], None]
    ) -> None:
        await asyncio.to_thread(self._files.remove_drafts)
        while True:
            self._news.clear()
            if self._carrier.box.unsaved:
                await others_changed()
            try:
                await self.save()
            except PeerprofileError as error:
                failed(str(error))
                with suppress(TimeoutError):
                    async with asyncio.timeout(_RETRY_SECONDS):
                        await self._news.wait()
            else:
                await self._news.wait()

    async def save(self) -> None:
        async with self._writing:
            carrier, own = self._carrier, self._own()
            box, last = carrier.box, carrier.signer.last
            if not (carrier.roster.members or last or self._unfit or box.unsaved):
                return
            ballots: dict[str, bytes | None] = dict.fromkeys(self._unfit)
            ballots |= {
                k.hex(): b.signed if (b := box.ballots.get(k)) else None for k in box.unsaved
            }
            if last and own != self._saved_own:
                ballots[OWN] = last.signed
            unsaved, box.unsaved, carrier.roster.changed = box.unsaved, set(), False
            try:
                await in_thread(self._files.write, self._members(), ballots)
            except BaseException:
                box.unsaved |= unsaved
                raise
            self._unfit, self._saved_own = set(), own

    def _own(self) -> object:
        signer = self._carrier.signer
        return signer.last, signer.highest, len(signer.withheld)

    def _members(self) -> dict[str, Any]:
        carrier, signer = self._carrier, self._carrier.signer
        members = carrier.roster.members.values()
        return {
            "swarm": carrier.swarm_id.hex(),
            "last good date": carrier.calendar.last_good,
            "members": [[m.id.hex(), m.mark.hex(), m.name, m.named, m.heard] for m in members],
            "own": {
                "id": carrier.id.hex(),
                "highest": signer.highest.hex(),
                "forked": signer.forked,
                "withheld": sorted(key.hex() for key in signer.withheld),
                "withheld on": signer.withheld_on,
            },
        }

    def _restore_members(self, saved: Any) -> None:
        carrier, roster, signer = self._carrier, self._carrier.roster, self._carrier.signer
        # Only the ids and names of those known longest survive a move to another swarm.
        moved = saved["swarm"] != carrier.swarm_id.hex()
        for id, mark, name, named, heard in saved["members"][: limits.MEMBERS]:
            if is_name(name) and len(peer := bytes.fromhex(id)) == 32:
                stamp = b"" if moved else bytes.fromhex(mark)
                roster.members[handle(peer)] = Member(peer, stamp, name, int(named), int(heard))
                roster.turn = max(roster.turn, int(named) + 1)
            if moved and len(roster.members) == limits.SENIOR_BALLOTS:
                break
        carrier.calendar.last_good = int(saved["last good date"])
        if (own := saved["own"])["id"] == carrier.id.hex():  # or else the key has been replaced
            signer.highest = bytes.fromhex(own["highest"])[:STAMP_BYTES]
            signer.forked, signer.withheld_on = int(own["forked"]), int(own["withheld on"])
            signer.withheld = set(map(bytes.fromhex, own["withheld"]))
