"""An invite, by each way that it can be given, after mail or chat has had it."""

import io

import pytest
from click.testing import CliRunner

from peerprofile.daemon.config import membership
from peerprofile.daemon.config.layers import configure
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.net.discovery.invites import Invite
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.store.folder import Folder
from peerprofile_cli.main import peerprofile
from peerprofile_cli.pasting import read_invite

INVITE = Invite("a secret of twenty letters", SwarmSettings(), (Address("127.0.0.1", 9),))
WRAPPED = f"\u200b{str(INVITE)[:50]}\n{str(INVITE)[50:]}\n"


@pytest.mark.parametrize(
    ("words", "piped"),
    [([WRAPPED], None), (WRAPPED.split(), None), ([], WRAPPED), ([], WRAPPED.encode("utf-16"))],
    ids=["quoted", "in pieces", "piped", "saved by PowerShell"],
)
def test_join_takes_a_wrapped_invite(words, piped):
    CliRunner().invoke(peerprofile, ["join", *words], piped, catch_exceptions=False)
    assert SavedState.read(Folder()).swarm.secret == INVITE.secret


def test_so_do_the_flag_and_the_variable(monkeypatch):
    by_flag = configure(Folder(), {"join": (WRAPPED,)})
    monkeypatch.setenv("PEERPROFILE_JOIN", WRAPPED)
    for settings, _ in (by_flag, configure(Folder())):
        assert membership.choose(settings, None).seeds == INVITE.addresses


def test_a_terminal_is_read_until_the_invite_is_whole(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr("sys.stdin", Terminal(WRAPPED + "the next command\n"))
    assert read_invite() == WRAPPED


def test_no_invite_is_a_usage_error():
    assert CliRunner().invoke(peerprofile, ["join"], "").exit_code == 2
