import pytest
from hypothesis import given
from hypothesis import strategies as st

from peerprofile.errors import PeerprofileError
from peerprofile.net.discovery.invites import Invite, parse_join, split_joins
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


LINE = str(INVITE)
ARRIVALS = {
    "zero-width space": f"\u200b{LINE[:5]}\u200b{LINE[5:40]}\u200b{LINE[40:]}",
    "soft hyphen": f"{LINE[:40]}\xad{LINE[40:]}",
    "direction marks": f"\ufeff\u2066{LINE}\u2069",
    "typeset hyphen": LINE.replace("-", "\u2011"),
    "full width": "".join(chr(ord(letter) + 0xFEE0) for letter in LINE),
    "hyphenated": f"{LINE[:40]}-\r\n{LINE[40:]}",
    "quoted mail": f"> {LINE[:8]}\n> {LINE[8:50]}\n> {LINE[50:]}\n\nThanks, Zoë",
    "quoted-printable": f"{LINE[:50]}=\r\n{LINE[50:]}",
    "in quotes": f"“`{LINE}`”.",
    "in a sentence": f"Try this peerprofile-thing: {LINE} see you at 8",
    "the whole command": f"    peerprofile run --join {LINE}\n",
    "twice": f"{LINE}\n> {LINE}",
    "double-clicked": LINE.removeprefix("peerprofile-"),
}


@pytest.mark.parametrize("how", ARRIVALS)
def test_an_invite_is_read_however_it_arrives(how):
    assert parse_join(ARRIVALS[how]) == INVITE


def test_the_error_says_what_is_missing():
    for end in range(len("peerprofile-"), len(LINE)):
        with pytest.raises(PeerprofileError, match="cut short"):
            parse_join(LINE[:end])
    with pytest.raises(PeerprofileError, match="lost its start"):
        parse_join(LINE[20:])
    for wrong in ("0", "b" if LINE[20] == "a" else "a"):
        with pytest.raises(PeerprofileError, match="a character is wrong"):
            parse_join(LINE[:20] + wrong + LINE[21:])


def test_two_swarms_in_one_mail_are_not_guessed_between():
    with pytest.raises(PeerprofileError, match="different swarms"):
        parse_join(f"{LINE}\n> {Invite('another', INVITE.swarm)}")


def test_a_list_is_split_between_invites_and_addresses_but_not_inside_an_invite():
    pod = "peerprofile-0.peerprofile:7700"
    listed = split_joins(f"{pod},{LINE[:40]}\n{LINE[40:]} {LINE}, [::1]:9")
    assert list(map(parse_join, listed)) == [Address.parse(pod), INVITE, INVITE, ("::1", 9)]


@given(st.text(), st.text("abcdefghijklmnopqrstuvwxyz234567"))
def test_other_text_is_refused_with_a_message(text, word):
    with pytest.raises(PeerprofileError):
        Invite.parse(f"{text}peerprofile-{word}")
