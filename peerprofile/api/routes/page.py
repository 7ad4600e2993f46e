"""Serving the web page's files. They hold no data, so they need no token."""

from pathlib import Path

from aiohttp import web

_FOLDER = Path(__file__).parents[1] / "web"
# Not the system's table: some Windows machines call .js plain text, which no browser will run.
_CONTENT_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
}


def routes() -> list[web.RouteDef]:
    # A request only ever picks from this list, and never names a path.
    files = {path.name: path for path in _FOLDER.iterdir() if path.suffix in _CONTENT_TYPES}

    async def serve(request: web.Request) -> web.Response:
        if not (path := files.get(request.match_info.get("name", "index.html"))):
            raise web.HTTPNotFound
        headers = {"Content-Type": _CONTENT_TYPES[path.suffix]}
        return web.Response(body=path.read_bytes(), headers=headers)

    return [web.get("/", serve), web.get("/web/{name}", serve)]
