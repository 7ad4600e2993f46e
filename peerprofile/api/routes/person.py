"""Routes on what the person says about themselves: their name, and their absentee ballot."""

import time

from aiohttp import web

from peerprofile.api.arguments import body_of, daemon_of, field
from peerprofile.daemon.config import consent

routes = web.RouteTableDef()


@routes.post("/v1/name")
async def name(request: web.Request) -> web.Response:
    typed = field(await body_of(request, "name"), "name", str)
    return web.json_response(
        await daemon_of(request).answer(lambda db: consent.set_name(db, typed))
    )


@routes.post("/v1/absentee")
async def absentee(request: web.Request) -> web.Response:
    on = field(await body_of(request, "on"), "on", bool)
    daemon = daemon_of(request)
    return web.json_response(await daemon.answer(lambda db: consent.choose(db, on, time.time())))


@routes.post("/v1/absentee/told")
async def told(request: web.Request) -> web.Response:
    """The caller has shown the person the notice, which starts their week to opt out."""
    daemon = daemon_of(request)
    return web.json_response(await daemon.answer(lambda db: consent.mark_told(db, time.time())))
