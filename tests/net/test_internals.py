"""A release of aiohttp that lacks a private part must stop the start, and say why."""

import aiohttp
import pytest
from aiohttp import web
from aiohttp.client_proto import ResponseHandler

from peerprofile.errors import PeerprofileError


@pytest.mark.parametrize(
    ("kind", "part"),
    [(aiohttp.TCPConnector, "_factory"), (ResponseHandler, "_buffer"), (web.Server, "_kwargs")],
)
async def test_a_part_that_has_gone_is_named(daemons, monkeypatch, kind, part):
    original = kind.__init__

    def without_it(self, *arguments, **options):
        original(self, *arguments, **options)
        delattr(self, part)

    monkeypatch.setattr(kind, "__init__", without_it)
    with pytest.raises(PeerprofileError, match=f"has no {kind.__name__}.{part}, .*`pip install"):
        await daemons.start("ann")
