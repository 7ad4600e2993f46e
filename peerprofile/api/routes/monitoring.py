"""Routes for supervisors and scrapers, and the API's own description."""

from pathlib import Path

from aiohttp import web

from peerprofile.api.arguments import daemon_of

routes = web.RouteTableDef()

_DESCRIPTION = Path(__file__).parents[1] / "openapi.json"


@routes.get("/healthz")
async def health(request: web.Request) -> web.Response:
    return web.json_response({"ok": True})


@routes.get("/readyz")
async def ready(request: web.Request) -> web.Response:
    """A founder is ready at once. A peer that joins is ready when it knows a member."""
    node = daemon_of(request).node
    outcomes = node.bootstrap.outcomes.values()
    ready = bool(node.peer.table) or not outcomes or "self" in outcomes
    return web.json_response({"ok": ready}, status=200 if ready else 503)


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    from peerprofile.api.metrics import CONTENT_TYPE, render  # few daemons are scraped

    daemon = daemon_of(request)
    body = render(daemon.status(), daemon.site.counters)
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE})


@routes.get("/openapi.json")
async def description(request: web.Request) -> web.Response:
    return web.json_response(body=_DESCRIPTION.read_bytes())
