import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.net.discovery.invites import Invite, parse_join
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.swarm import SwarmSettings

INVITE = Invite(
    "a secret", SwarmSettings(8, "square"), (Address("::1", 7700), Address("peer.example", 1))
)


def test_an_invite_survives_wrapping_and_capitals():
    line = str(INVITE)
    assert parse_join(line) == parse_join(f" {line[:30].upper()}\n{line[30:]}\n") == INVITE
    assert "a secret" not in repr(INVITE)


def test_every_slip_of_one_character_is_caught():
    line = str(INVITE)
    for at in range(len(line)):
        for slip in ("", "b" if line[at] == "a" else "a", "é"):
            with pytest.raises(PeerprofileError, match="mistyped"):
                parse_join(line[:at] + slip + line[at + 1 :])


@pytest.mark.parametrize("text", ["friend", "::1:7700", "0.0.0.0:7700", "169.254.0.1:7700"])
def test_what_is_neither_invite_nor_dialable_is_refused(text):
    with pytest.raises(PeerprofileError, match="Cannot join"):
        parse_join(text)
