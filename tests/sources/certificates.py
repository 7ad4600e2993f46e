"""A private certificate authority, and a certificate from it for 127.0.0.1."""

import shutil
import ssl
import subprocess

import pytest


def private_ca(folder):
    """Gives the authority's certificate as a file, and the server's TLS context."""
    if not shutil.which("openssl"):
        pytest.skip("install openssl")
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    signed = "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1"
    for rest in (
        "-subj /CN=Home -keyout ca.key -out ca.pem",
        f"-subj /CN=server -keyout server.key -out server.pem {signed}",
    ):
        subprocess.run(f"{new} {rest}".split(), cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "server.pem", folder / "server.key")
    return folder / "ca.pem", context
