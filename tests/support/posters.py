"""A server on loopback that stands in for TMDb and Open Library."""

import json
import struct
import threading
import zlib
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

KEY = "0123456789abcdef0123456789abcdef"


def png(width=2, height=3, declared=None):
    """A real picture. `declared` is another size for its header to claim."""

    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = struct.pack(">IIBBBBB", *(declared or (width, height)), 8, 2, 0, 0, 0)
    pixels = zlib.compress((b"\0" + b"\x40\x60\x90" * width) * height)
    parts = chunk(b"IHDR", header), chunk(b"IDAT", pixels), chunk(b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + b"".join(parts)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        path, query = url.path[1:], dict(parse_qsl(url.query))
        server.asked.append((path, query))
        server.awake.wait()
        has_key = query.get("api_key") == KEY or self.headers["Authorization"] == f"Bearer a.{KEY}"
        if path.startswith("api.themoviedb.org/") and not has_key:
            status, headers, body = 401, {}, b'{"status_code": 7}'
        else:
            reply = server.replies.get(path, (404, {}, b""))
            status, headers, body = reply if isinstance(reply, tuple) else (200, {}, reply)
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        with suppress(OSError):
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *args):
        pass


@contextmanager
def poster_mirror(monkeypatch):
    """`replies` maps "host/path" to a body or (status, headers, body). Clear `awake` to hang."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.asked, server.awake = [], threading.Event()
        server.awake.set()
        server.replies = {
            "api.themoviedb.org/3/find/tt0113277": {
                "movie_results": [{"poster_path": "/heat.jpg"}]
            },
            "image.tmdb.org/t/p/w300/heat.jpg": png(),
        }
        monkeypatch.setenv("PEERPROFILE_POSTER_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.awake.set()
            server.shutdown()
