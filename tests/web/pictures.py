"""A stand-in for TMDb on loopback, which the daemon reaches as its mirror."""

import json
import struct
import threading
import zlib
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


def png(red, green, blue):
    """Two pixels by three, of one colour."""

    def chunk(content):
        return (
            struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))
        )

    rows = zlib.compress(bytes([0, *[red, green, blue] * 2] * 3))
    parts = (b"IHDR" + struct.pack(">IIBBBBB", 2, 3, 8, 2, 0, 0, 0), b"IDAT" + rows, b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, parts))


class _Tmdb(BaseHTTPRequestHandler):
    def do_GET(self):
        url, titles = urlsplit(self.path), list(self.server.posters)
        self.server.asked.append(url.path)
        if url.path.startswith("/image.tmdb.org/"):
            body = self.server.posters[titles[int(url.path.rpartition("poster")[2][:-4])]]
        else:
            title = parse_qs(url.query).get("query", [""])[0]
            found = (
                [{"poster_path": f"/poster{titles.index(title)}.png"}] if title in titles else []
            )
            body = json.dumps({"results": found}).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@contextmanager
def tmdb(monkeypatch, posters):
    """`posters` has the bytes for each title. The server's `asked` lists the paths."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Tmdb) as server:
        server.posters, server.asked = posters, []
        monkeypatch.setenv("PEERPROFILE_POSTER_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
