"""Small data sets for tests of crowds, and a server on loopback that publishes them."""

import hashlib
import io
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from peerprofile.crowd.convert import Reading
from peerprofile.crowd.install import add_path
from peerprofile.crowd.storage import Crowds

MOVIES = """movieId,title,genres
1,"Lion King, The (1994)",Animation|Children
2,Heat (1995),Action|Crime
3,Ronin (1998),Action|Crime
4,Parasite (Gisaengchung) (2019),Drama
5,"Heat, The (2013)",Comedy
6,Spider-Man (2002),Action
7,Emma (1996),Romance
8,Emma (1996),Romance
9,Toy Story (1995),Animation|Children
10,Unseen (2001),(no genres listed)
"""
LINKS = """movieId,imdbId,tmdbId
1,0110357,8587
2,0113277,949
3,0122690,8195
4,6751668,
7,0116191,3573
8,0118308,12254
"""
# Six people like crime, and eight like cartoons.
_TASTES = [{2: 5, 3: 4, 4: 4, 1: 1}] * 6 + [{1: 5, 9: 4.5, 6: 3, 7: 4}] * 8 + [{5: 4, 8: 4}]
RATINGS = "userId,movieId,rating,timestamp\n" + "".join(
    f"{user},{film},{stars:.1f},964982703\n"
    for user, rated in enumerate(_TASTES, 1)
    for film, stars in rated.items()
)
FILES = {"ratings.csv": RATINGS, "movies.csv": MOVIES, "links.csv": LINKS, "README.txt": "Hello"}


def movielens_folder(path, **changes):
    """`changes` replaces a file, which is named without its .csv."""
    path.mkdir(parents=True)
    for name, text in FILES.items():
        (path / name).write_text(changes.get(name.removesuffix(".csv"), text), "utf-8")
    return path


def zipped(files=FILES):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(f"ml-latest-small/{name}", text)
    return content.getvalue()


def add(data, path, name=None, **reading):
    return add_path(Crowds(data), path, name, Reading(**reading), lambda done: None)


def add_table(data, people, name="table", **reading):
    """A crowd from each person's likes, or from their stars by item."""
    data.mkdir(parents=True, exist_ok=True)
    lines = [
        f'{user},"{item}",{rated[item] if isinstance(rated, dict) else 5}\n'
        for user, rated in enumerate(people)
        for item in rated
    ]
    (path := data / f"{name}.csv").write_text("user,item,rating\n" + "".join(lines), "utf-8")
    return add(data, path, **reading)


class _Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        if self.path.endswith(".md5") and server.md5:
            return self._send(200, f"MD5 (x.zip) = {server.md5}\n".encode())
        if not self.path.endswith("/ml-latest-small.zip"):
            return self._send(404, b"")
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) if server.resumes else 0
        server.starts.append(start)
        if start >= len(server.content):
            return self._send(416, b"")
        cut = server.cuts.pop(0) if server.cuts else None
        return self._send(206 if start else 200, server.content[start:], cut)

    def _send(self, status, body, cut=None):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:cut])

    def log_message(self, *args):
        pass


@contextmanager
def mirror(monkeypatch):
    """Serves ml-latest-small.zip. `cuts` breaks the next answers after so many bytes each."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Publisher) as server:
        server.content, server.cuts, server.starts, server.resumes = zipped(), [], [], True
        server.md5 = hashlib.md5(server.content).hexdigest()
        monkeypatch.setenv("PEERPROFILE_CROWD_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
