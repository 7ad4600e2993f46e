"""Serving the web page's files. They hold no data, so they need no token."""

import re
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
# Each view keeps its markup and its styles beside its script. A browser gets them in one piece.
_INCLUDE = re.compile(r'^ *(?:<!-- include |@import ")([\w/.-]+)(?: -->|";)$', re.MULTILINE)


def routes() -> list[web.RouteDef]:
    # A request only ever picks from this list, and never names a path.
    files = {
        path.relative_to(_FOLDER).as_posix(): path
        for path in _FOLDER.rglob("*")
        if path.suffix in _CONTENT_TYPES
    }

    async def serve(request: web.Request) -> web.Response:
        if not (path := files.get(request.match_info.get("name", "index.html"))):
            raise web.HTTPNotFound
        headers = {"Content-Type": _CONTENT_TYPES[path.suffix]}
        return web.Response(body=_assembled(path).encode(), headers=headers)

    return [web.get("/", serve), web.get("/web/{name:.+}", serve)]


def _assembled(path: Path) -> str:
    return _INCLUDE.sub(lambda found: _assembled(path.parent / found[1]), path.read_text("utf-8"))
