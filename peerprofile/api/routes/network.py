"""Routes on how this peer can be reached, and on asking the router for a port."""

from aiohttp import web

from peerprofile.api.arguments import body_of, daemon_of, field
from peerprofile.daemon import network

routes = web.RouteTableDef()


@routes.get("/v1/network")
async def show_network(request: web.Request) -> web.Response:
    return web.json_response(network.describe(daemon_of(request)))


@routes.post("/v1/port-mapping")
async def port_mapping(request: web.Request) -> web.Response:
    enabled = field(await body_of(request, "enabled"), "enabled", bool)
    await network.choose_port_mapping(daemon_of(request), enabled)
    return web.json_response(network.describe(daemon_of(request)))
