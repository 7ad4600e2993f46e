"""Routes on the swarm and its members."""

from aiohttp import web

from peerprofile.api.arguments import body_of, daemon_of, field
from peerprofile.daemon.settings import Settings

routes = web.RouteTableDef()


@routes.get("/v1/status")
async def show_status(request: web.Request) -> web.Response:
    return web.json_response(daemon_of(request).status())


@routes.get("/v1/peers")
async def peers(request: web.Request) -> web.Response:
    return web.json_response(daemon_of(request).peers())


@routes.get("/v1/invite")
async def invite(request: web.Request) -> web.Response:
    return web.json_response({"invite": str(daemon_of(request).invite())})


@routes.post("/v1/join")
async def join(request: web.Request) -> web.Response:
    await daemon_of(request).join(field(await body_of(request, "invite"), "invite", str))
    return web.json_response(daemon_of(request).status())


@routes.post("/v1/found")
async def found(request: web.Request) -> web.Response:
    body = await body_of(request, "dimensions", "operator")
    await daemon_of(request).found(Settings(**body))
    return web.json_response({"invite": str(daemon_of(request).invite())})
