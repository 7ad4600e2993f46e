"""Which swarm a peer belongs to, from its settings and from what it remembers."""

from dataclasses import dataclass, field, replace
from hashlib import blake2b
from pathlib import Path
from typing import Any, Self

from peerprofile import limits
from peerprofile.daemon.config.settings import Settings
from peerprofile.errors import PeerprofileError
from peerprofile.net.discovery.invites import Invite, parse_join
from peerprofile.net.keys import new_secret
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.swarm import SwarmSettings

_SHORT_SECRET = 16

IGNORED = (
    "The invite or secret in the settings is for a swarm that this peer has left, so it is "
    "ignored. Remove it, or go back to that swarm with `peerprofile join INVITE`."
)


@dataclass(frozen=True)
class Membership:
    """The swarm that a peer is in, and the seeds through which it finds the members."""

    secret: str = field(repr=False)
    swarm: SwarmSettings
    seeds: tuple[Address, ...] = ()
    # False for a peer that was given only an address, until a member tells it the settings.
    confirmed: bool = True
    # A hash of the secret of each swarm that this peer has left.
    left: tuple[str, ...] = ()

    @classmethod
    def from_json(cls, saved: Any) -> Self:
        if type(saved["secret"]) is not str or not saved["secret"].encode():
            raise ValueError("a secret that is not text")
        swarm = SwarmSettings(saved["dimensions"], saved["operator"])
        seeds = tuple(map(Address.parse, saved["seeds"]))
        return cls(saved["secret"], swarm, seeds, saved["confirmed"], tuple(saved.get("left", ())))

    def to_json(self) -> dict[str, Any]:
        return {
            "secret": self.secret,
            "dimensions": self.swarm.dimensions,
            "operator": self.swarm.operator,
            "seeds": [str(seed) for seed in self.seeds],
            "confirmed": self.confirmed,
            "left": list(self.left),
        }

    @property
    def is_guessable(self) -> bool:
        return len(self.secret) < _SHORT_SECRET

    def is_same_swarm(self, other: "Membership | None") -> bool:
        return other is not None and (self.secret, self.swarm) == (other.secret, other.swarm)

    def has_left(self, secret: str) -> bool:
        return _hash(secret) in self.left

    def having_left(self, old: "Membership | None") -> Self:
        """This membership, with the old swarm and all before it marked as left."""
        left = dict.fromkeys((*old.left, _hash(old.secret)) if old else ())
        return replace(self, left=tuple(hashed for hashed in left if hashed != _hash(self.secret)))

    def replacing(self, old: "Membership | None") -> dict[str, Any]:
        """What to store on moving here. The old secret is kept, so that a slip loses nothing."""
        changes: dict[str, Any] = {"swarm": self.to_json()}
        if old and not self.is_same_swarm(old):
            changes |= {"profile": None, "peers": None, "last list": None}
        if old and old.secret != self.secret:
            changes["former swarm"] = old.to_json()
        return changes


def without_left_swarms(settings: Settings, remembered: Membership | None) -> tuple[Settings, bool]:
    """The settings to start with, and whether an invite or secret was dropped from them.

    One that was left in a unit file or a container's environment would undo `found` at the next
    start, and let a removed member back in.
    """
    if not remembered or not remembered.left:
        return settings, False
    given = {text: parse_join(text) for text in settings.join}
    invites = {text: x for text, x in given.items() if isinstance(x, Invite)}
    current = [text for text, invite in invites.items() if not remembered.has_left(invite.secret)]
    secret = None if current else _secret(settings)
    if secret and remembered.has_left(secret):
        return replace(settings, join=(), secret=None, secret_file=None), True
    if len(current) == len(invites):
        return settings, False
    # Bare addresses are of use only beside a secret or an invite that still counts.
    addresses = [text for text in given if text not in invites] if current or secret else []
    return replace(settings, join=[*current, *addresses]), True


def choose(settings: Settings, remembered: Membership | None) -> Membership:
    """The swarm that the settings name, else the remembered one, else a new one."""
    given = [parse_join(text) for text in settings.join]
    invites = [invite for invite in given if isinstance(invite, Invite)]
    seeds = [a for x in given for a in (x.addresses if isinstance(x, Invite) else [x])]
    if len({(invite.secret, invite.swarm) for invite in invites}) > 1:
        raise PeerprofileError("These invites are to different swarms. Join one at a time.")
    secret = invites[0].secret if invites else _secret(settings)
    if secret is None and seeds and not remembered:
        raise PeerprofileError(
            f"Joining {seeds[0]} takes the swarm's secret. Set PEERPROFILE_SECRET, or join with "
            "the line that `peerprofile invite` prints."
        )

    if remembered and secret in (None, remembered.secret):
        membership = remembered
    else:
        founded = _with_flags(SwarmSettings(), settings)
        membership = Membership(secret or new_secret(), founded, confirmed=not seeds)
        membership = membership.having_left(remembered)
    if invites:
        membership = replace(membership, swarm=invites[0].swarm, confirmed=True)
    if _with_flags(membership.swarm, settings) != membership.swarm:
        raise PeerprofileError(
            f"This swarm has {membership.swarm}, which one member cannot change. Leave out "
            "--dimensions and --operator, or found a new swarm with `peerprofile found`."
        )
    usable = [seed for seed in dict.fromkeys((*seeds, *membership.seeds)) if seed.is_dialable]
    return replace(membership, seeds=tuple(usable[: limits.SEEDS]))


def found(settings: Settings, old: Membership | None) -> Membership:
    """A new swarm, with the old one's profile settings unless others are given."""
    swarm = _with_flags(old.swarm if old else SwarmSettings(), settings)
    return Membership(new_secret(), swarm).having_left(old)


def _hash(secret: str) -> str:
    return blake2b(secret.encode(), digest_size=16, person=b"left swarm").hexdigest()


def _with_flags(swarm: SwarmSettings, settings: Settings) -> SwarmSettings:
    return SwarmSettings(
        settings.dimensions or swarm.dimensions, settings.operator or swarm.operator
    )


def _secret(settings: Settings) -> str | None:
    if settings.secret or not settings.secret_file:
        return settings.secret
    try:
        secret = Path(settings.secret_file).read_text("utf-8-sig").strip()
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not text"
        raise PeerprofileError(
            f"Cannot read the secret in {settings.secret_file}: {cause}. Check secret_file."
        ) from None
    if not secret:
        raise PeerprofileError(f"{settings.secret_file} is empty. Put the swarm's secret in it.")
    return secret
