"""A small HTTP server that records what it is asked, and can be told to misbehave."""

import json
import threading
from collections.abc import Mapping
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit


class Request(NamedTuple):
    method: str
    path: str
    query: dict
    headers: Mapping
    body: object


class Reply(NamedTuple):
    """The body is text, bytes, a dict for JSON, or an iterator of bytes to stream."""

    status: int = 200
    body: object = b""
    headers: Mapping = {}


class Mock:
    """`trouble` is a Reply to give instead, or a function of the request that may give one."""

    def __init__(self, trouble=None, tls=None):
        self.trouble, self.requests, self.faults = trouble, [], []
        self.closed = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.mock = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.closed.set()
        self._server.shutdown()
        self._server.server_close()
        if self.faults:
            raise self.faults[0]

    def answer(self, request):
        return Reply(404)

    def handle(self, request):
        self.requests.append(request)
        try:
            trouble = self.trouble(request) if callable(self.trouble) else self.trouble
            return trouble or self.answer(request)
        except Exception as fault:
            self.faults.append(fault)
            return Reply(500)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, sent = urlsplit(self.path), self.rfile.read(int(self.headers["Content-Length"] or 0))
        query, given = dict(parse_qsl(url.query)), json.loads(sent) if sent else None
        request = Request(self.command, url.path, query, self.headers, given)
        status, body, headers = self.server.mock.handle(request)
        if isinstance(body, dict):
            body, headers = json.dumps(body), {"Content-Type": "application/json", **headers}
        if isinstance(body, str | bytes):
            content = body.encode() if isinstance(body, str) else body
            body, headers = [content], {"Content-Length": len(content), **headers}
        with suppress(OSError):
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            for piece in body:
                self.wfile.write(piece)

    do_POST = do_DELETE = do_PUT = do_GET

    def log_message(self, *arguments):
        pass
