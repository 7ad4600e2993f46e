"""Behind a proxy or a forwarder on the same machine, everyone arrives from loopback."""

import asyncio
import http.client
import socket
import ssl
import subprocess
from contextlib import ExitStack, closing, suppress

import pytest

from tests.support.daemons import wait_for
from tests.support.networks import require
from tests.support.packages import CHECKOUT

NAME = "films.example.org"
_AROUND = """
daemon off; master_process off; pid {root}/nginx.pid; error_log stderr;
events {{}}
http {{
    access_log off;
    client_body_temp_path {root}; proxy_temp_path {root}; fastcgi_temp_path {root};
    uwsgi_temp_path {root}; scgi_temp_path {root};
    {recipe}
    server {{ listen unix:{bare}; location / {{ proxy_pass {api}; }} }}
}}
"""


def connect(path):
    with suppress(OSError), ExitStack() as stack:
        stack.enter_context(connection := socket.socket(socket.AF_UNIX)).connect(str(path))
        stack.pop_all()
        return connection
    return None


@pytest.fixture
async def nginx(daemons, tmp_path_factory):
    """The recipe, and a bare `proxy_pass`. Each listens on a socket file, so needs no free port."""
    require("nginx", "openssl")
    root = tmp_path_factory.mktemp("n")
    daemon = await daemons.start("a", api="127.0.0.1:0", api_hosts=[NAME])
    certificate = root / f"{NAME}.crt"
    make = f"openssl req -x509 -newkey ed25519 -nodes -subj /CN={NAME} -keyout {NAME}.key -out"
    subprocess.run([*make.split(), certificate], cwd=root, check=True, capture_output=True)
    recipe = (CHECKOUT / "deploy/nginx.conf").read_text().replace("/etc/ssl", str(root))
    recipe = recipe.replace("443", f"unix:{root}/recipe").replace(
        "http://127.0.0.1:7701", daemon.api
    )
    settings = _AROUND.format(root=root, recipe=recipe, bare=root / "bare", api=daemon.api)
    (root / "nginx.conf").write_text(settings)

    def call(server, path, body, headers):
        with closing(http.client.HTTPConnection(NAME, 8443)) as client:
            client.sock = wait_for(lambda: connect(root / server))
            if server == "recipe":
                trusting = ssl.create_default_context(cafile=certificate)
                client.sock = trusting.wrap_socket(client.sock, server_hostname=NAME)
            client.request("POST" if body else "GET", path, body, headers)
            return client.getresponse().status

    async def status(server, path, body=None, **headers):
        return await asyncio.to_thread(call, server, path, body, headers)

    with subprocess.Popen(["nginx", "-e", "stderr", "-c", root / "nginx.conf"]) as process:
        try:
            yield daemon, status
        finally:
            process.kill()


async def test_the_page_works_behind_nginx_and_the_metrics_stay_shut(nginx):
    daemon, status = nginx
    token = {"Authorization": f"Bearer {daemon.folder.read(daemon.folder.token)}"}
    page, rating = {"Origin": f"https://{NAME}:8443"}, '{"item": "Heat (1995)", "stars": 4}'
    assert await status("recipe", "/") == await status("recipe", "/web/main.js", **page) == 200
    assert await status("recipe", "/v1/rate", rating, **page) == 401
    assert await status("recipe", "/v1/rate", rating, **token, Origin="https://site.example") == 403
    assert await status("recipe", "/v1/rate", rating, **token, **page) == 200
    large = "title,rating,review\n" + f"Ran (1985),5,{'x' * 50_000}\n" * 25
    assert await status("recipe", "/v1/import?name=a.csv&scale=5", large, **token, **page) == 200
    assert daemon.status()["ratings"] == 2

    for server in ("recipe", "bare"):
        assert await status(server, "/metrics") == 401
        assert await status(server, "/metrics", Host="127.0.0.1") == 401
        assert await status(server, "/metrics", **token) == 200
