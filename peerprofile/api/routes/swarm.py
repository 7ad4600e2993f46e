"""Routes on the swarm and its members."""

import re

from aiohttp import web

from peerprofile.api.arguments import body_of, daemon_of, field, query_of, truth
from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.state.blocked import set_blocked
from peerprofile.daemon.status import withdrawal_json
from peerprofile.errors import PeerprofileError

routes = web.RouteTableDef()


@routes.get("/v1/status")
async def show_status(request: web.Request) -> web.Response:
    return web.json_response(daemon_of(request).status())


@routes.get("/v1/peers")
async def peers(request: web.Request) -> web.Response:
    away_too = query_of(request, {"all": truth}).get("all", False)
    return web.json_response(daemon_of(request).peers(away_too=away_too))


@routes.post("/v1/block")
async def block(request: web.Request) -> web.Response:
    body, daemon = await body_of(request, "id", "blocked"), daemon_of(request)
    member, blocked = field(body, "id", str), field(body, "blocked", bool)
    if not re.fullmatch("[0-9a-f]{64}", member):
        raise PeerprofileError("`id` must be a member's whole id, as /v1/peers gives it.")
    await daemon.ratings.use(lambda db: set_blocked(db, bytes.fromhex(member), blocked))
    await daemon.reload()
    return web.json_response({"ok": True})


@routes.get("/v1/invite")
async def invite(request: web.Request) -> web.Response:
    return web.json_response({"invite": str(daemon_of(request).invite())})


@routes.post("/v1/join")
async def join(request: web.Request) -> web.Response:
    daemon = daemon_of(request)
    withdrawal = await daemon.join(field(await body_of(request, "invite"), "invite", str))
    return web.json_response(daemon.status() | withdrawal_json(withdrawal))


@routes.post("/v1/found")
async def found(request: web.Request) -> web.Response:
    daemon = daemon_of(request)
    withdrawal = await daemon.found(Settings(**await body_of(request, "dimensions", "operator")))
    return web.json_response({"invite": str(daemon.invite())} | withdrawal_json(withdrawal))
