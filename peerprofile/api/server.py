"""The local API's server: the token, the guard, and errors as JSON. routes/ has the routes."""

import math
import secrets
import socket
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from aiohttp import web
from aiohttp.typedefs import Handler

from peerprofile import system
from peerprofile.api import routes
from peerprofile.api.arguments import DAEMON
from peerprofile.api.guard import Guard
from peerprofile.api.routes import page, posters
from peerprofile.api.routes.crowd import INSTALLER, Installer
from peerprofile.daemon.daemon import Daemon
from peerprofile.errors import PeerprofileError
from peerprofile.net.http.server import ANONYMOUS, HttpServer
from peerprofile.protocol.addresses import Address

_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


@asynccontextmanager
async def serve_api(daemon: Daemon, listener: socket.socket) -> AsyncIterator[None]:
    """Serve the API and the page until the block ends, with their address in the data folder."""
    folder, settings = daemon.folder, daemon.settings
    if not (token := folder.read(folder.token)):
        folder.write(folder.token, token := secrets.token_urlsafe(32))
    named = [Address.parse(settings.api).host] if settings.api else []
    guard = Guard(token, [*settings.api_hosts, *filter(None, named)])

    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        if reason := guard.foreign(request):
            return _error(403, reason)
        if not (guard.has_token(request) or guard.is_public(request)):
            return _error(401, "Send the data folder's token as `Authorization: Bearer TOKEN`.")
        # An upload may take long, but only for whoever has the token.
        server.admit(request, math.inf if guard.has_token(request) else None)
        try:
            return await handler(request)
        except PeerprofileError as error:
            return _error(400, str(error))
        except web.HTTPError as error:
            return _error(error.status, f"{error.reason}. /openapi.json describes the API.")
        finally:
            server.admit(request)

    async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS | ANONYMOUS)

    application = web.Application(middlewares=[guarded])
    application[DAEMON] = daemon
    application[INSTALLER] = Installer()
    application.cleanup_ctx.append(posters.lifetime)
    application.add_routes([*routes.table(), *page.routes()])
    application.on_response_prepare.append(add_headers)
    runner = web.AppRunner(application)
    await runner.setup()
    assert runner.server
    # aiohttp's own server never times out a silent connection. Browsers open spare ones, so
    # these are not counted among the peers' refusals.
    server = HttpServer(
        runner.server.request_handler,
        Counter(),
        request_factory=runner.server.request_factory,
        lingering_time=5,  # or a refused upload would be reset before its sender reads why
        max_headers=128,
    )
    try:
        await server.serve(listener.dup())
        folder.write(folder.api, str(daemon.api))
        yield
    finally:
        with suppress(OSError):
            system.remove(folder.api)
        await server.close()
        await runner.cleanup()


def _error(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)
