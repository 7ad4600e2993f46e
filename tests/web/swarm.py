"""A small swarm of real daemons, in a thread of their own since Playwright has this one."""

import asyncio
import threading

from peerprofile.client import Client
from tests.support.daemons import PATIENCE, Daemons, wait_for

CRIME = dict.fromkeys(["Heat (1995)", "Thief (1981)", "Collateral (2004)"], 5)
FRIENDS = {
    "Ann": CRIME | {"Ronin (1998)": 5, "Drive (2011)": 4},
    "Ben": CRIME | {"Ronin (1998)": 4, "Dune (book by Frank Herbert)": 5, "Up (2009)": 4},
    "Cat": {"Up (2009)": 5, "Coco (2017)": 5, "Cars (2006)": 4, "Heat (1995)": 4},
}


def split_over(likes):
    """Three friends who hold all of these likes and five who hold none: enough for a reason."""
    others = {f"Other {n} (1990)": 5 for n in range(len(likes))}
    return {f"Friend {n}": likes if n < 3 else others for n in range(8)}


class Peer:
    def __init__(self, daemon, stack):
        self.stack = stack
        self.client, self.link = Client(daemon.folder.path), daemon.folder.page_link()
        self.origin, self.path = daemon.api, daemon.folder.path

    def get(self, route, **query):
        return self.client.request("GET", f"/v1/{route}", query=query)

    def wanted(self):
        return [entry["item"] for entry in self.get("watchlist")]

    def stars(self):
        return {rating["item"]: rating["stars"] for rating in self.client.ratings()}

    def export(self):
        return {record["item"]: record for record in self.get("export", format="json")}


class Swarm:
    def __init__(self, root):
        self.root, self.peers = root, {}
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def start(self, name, ratings=None, join=None):
        daemons = Daemons(self.root)
        settings = {"api": "127.0.0.1:0", "round": 0.2}
        daemon = self._run(daemons.start(name, ratings, join, **settings))
        self.peers[name] = Peer(daemon, daemons.stack)
        return self.peers[name]

    def start_friends(self, friends=FRIENDS):
        """Gives their invite."""
        invite = None
        for number, (name, ratings) in enumerate(friends.items()):
            peer = self.start(f"friend-{number}", ratings, invite)
            peer.client.set_name(name)
            invite = invite or peer.client.invite()
        return invite

    def start_with_friends(self, ratings=CRIME, friends=FRIENDS):
        me = self.start("me", ratings, self.start_friends(friends))
        me.client.set_name("Sam")
        wait_for(lambda: sum(bool(peer["name"]) for peer in me.client.peers()) == len(friends))
        wait_for(lambda: me.client.status()["kept"] == len(friends))
        return me

    def stop(self, name):
        self._run(self.peers.pop(name).stack.aclose())

    def close(self):
        for name in list(self.peers):
            self.stop(name)
        self._run(self._loop.shutdown_default_executor())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(PATIENCE)
