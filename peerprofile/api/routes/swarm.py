"""Routes on the swarm and its members."""

from aiohttp import web

from peerprofile.api.arguments import body_of, daemon_of, field, query_of, truth
from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.status import withdrawal_json

routes = web.RouteTableDef()


@routes.get("/v1/status")
async def show_status(request: web.Request) -> web.Response:
    return web.json_response(daemon_of(request).status())


@routes.get("/v1/peers")
async def peers(request: web.Request) -> web.Response:
    away_too = query_of(request, {"all": truth}).get("all", False)
    return web.json_response(daemon_of(request).peers(away_too=away_too))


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
