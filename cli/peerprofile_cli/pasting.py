"""Taking an invite from standard input, where a shell cannot cut it at a line break."""

import sys
from contextlib import suppress

import click

from peerprofile.errors import PeerprofileError
from peerprofile.net.discovery.invites import parse_join
from peerprofile_cli.output import say


def read_invite() -> str:
    """All of a pipe. At a terminal, the lines up to a whole invite or an empty line."""
    if not sys.stdin.isatty():
        content = sys.stdin.buffer.read()
        # Windows' PowerShell saves text as UTF-16.
        text = content.decode("utf-16" if content[:2] == b"\xff\xfe" else "utf-8", "ignore")
    else:
        say("Paste the invite, and press Enter. An empty line gives up.", err=True)
        text = ""
        while (line := sys.stdin.readline()).strip():
            text += line
            with suppress(PeerprofileError):
                parse_join(text)
                break
    if not text.strip():
        raise click.UsageError("Give the invite that your friend sent")
    return text
