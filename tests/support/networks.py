"""Hosts in network namespaces of the test's own, with no link to any other network.

Each namespace is held by a process that ends when its input closes, so none outlives the test.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import count
from pathlib import Path

import pytest

from peerprofile.errors import NotRunningError
from tests.support.cli import COMMAND
from tests.support.daemons import give, wait_for

_HOLD = ("sh", "-c", "ip link set lo up && echo && exec cat")
_NAT = """
table ip home {{
    chain out {{ type nat hook postrouting priority 100; oifname eth0 masquerade; }}
    chain in {{ type nat hook prerouting priority -100; {forwarding} }}
    chain through {{
        type filter hook forward priority 0; policy drop;
        iifname lan accept; ct state established,related accept; ct status dnat accept;
    }}
    chain itself {{ type filter hook input priority 0; iifname eth0 drop; }}
}}
"""
_MINIUPNPD_TABLE = """
table inet filter {
    chain miniupnpd {}
    chain prerouting_miniupnpd {}
    chain postrouting_miniupnpd {}
    chain prerouting { type nat hook prerouting priority -101; jump prerouting_miniupnpd; }
}
"""
_MINIUPNPD = """
ext_ifname=eth0
listening_ip=lan
enable_upnp={upnp}
enable_natpmp={natpmp}
secure_mode=yes
min_lifetime=1
uuid=00000000-0000-4000-8000-000000000000
{more}
"""
# The local API is on the host's own loopback, so its client has to run in there too.
_ASKER = """
import json, sys
from peerprofile import Client, NotRunningError
for line in sys.stdin:
    try:
        answer = getattr(Client(sys.argv[1]), line.strip())()
    except NotRunningError:
        answer = None
    print(json.dumps(answer), flush=True)
"""


def require(*programs):
    """CI installs them all, so there a missing one is a failure."""
    if missing := [program for program in programs if not shutil.which(program)]:
        skip_outside_ci(f"needs {', '.join(missing)}")


def skip_outside_ci(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def child_of(bwrap):
    return int(Path(f"/proc/{bwrap.pid}/task/{bwrap.pid}/children").read_text())


@cache
def _refusal():
    script = "ip link add name a type veth peer name b && ip link add name c type bridge"
    command = ["unshare", "--map-root-user", "--net", "sh", "-c", f"{script} && nft list ruleset"]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode and done.stderr.strip()


def require_namespaces():
    require("unshare", "nsenter", "ip", "nft", "bwrap")
    if reason := _refusal():
        skip_outside_ci(f"network namespaces cannot be made here: {reason}")


@contextmanager
def isolated_network(root):
    require_namespaces()
    with ExitStack() as stack:
        yield Network(root, stack)


class Network:
    """One bridge. `names` is all that its hosts can resolve."""

    def __init__(self, root, stack):
        self.root, self.stack, self.numbers = root, stack, count()
        self.names = root / "hosts"
        self.name({})
        (root / "nsswitch.conf").write_text("hosts: files\n")
        (root / "host.conf").write_text("multi on\n")
        self._hub = Host(self, ["unshare", "--map-root-user", "--net"])
        self._hub.add_bridge()

    def name(self, addresses):
        """A name may have several addresses, as a service's has."""
        lines = [f"{ip} {name}\n" for name, ips in addresses.items() for ip in ips]
        self.names.write_text("127.0.0.1 localhost\n" + "".join(lines))

    def resolver_mounts(self):
        files = ("hosts", "nsswitch.conf", "host.conf")
        return [part for f in files for part in ("--ro-bind", str(self.root / f), f"/etc/{f}")]

    def host(self, *addresses, behind=None):
        """`addresses` have prefixes. `behind` is a router."""
        host = Host(self, [*self._hub.enter, "unshare", "--net"])
        self.plug(host, *addresses, behind=behind)
        return host

    def plug(self, host, *addresses, behind=None):
        port = f"port{next(self.numbers)}"
        (behind or self._hub).ip(
            f"link add name {port} type veth peer name eth0 netns {host.pid}",
            f"link set {port} master lan up",
        )
        added = [f"address add {a} dev eth0{' nodad' * (':' in a)}" for a in addresses]
        routes = ["route add default via 192.168.1.1"] if behind else []
        host.ip(*added, "link set eth0 up", *routes)

    def router(self, address, forward=None):
        """A home's, on 192.168.1.0/24 like every other. It passes port 7700 to `forward`."""
        router = self.host(address)
        router.add_bridge()
        router.ip("address add 192.168.1.1/24 dev lan")
        router.run("sh", "-c", "echo 1 > /proc/sys/net/ipv4/ip_forward")
        forwarding = f"iifname eth0 tcp dport 7700 dnat to {forward};" if forward else ""
        router.run("nft", "-f", "-", input=_NAT.format(forwarding=forwarding))
        return router

    def start(self, command, **options):
        process = self.stack.enter_context(subprocess.Popen(command, text=True, **options))
        self.stack.callback(process.kill)
        return process


class Host:
    def __init__(self, network, unshare):
        self.network = network
        holder = network.start([*unshare, *_HOLD], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert holder.stdout.readline(), "the namespace was not made"
        self.pid = holder.pid
        self.enter = ["nsenter", f"--target={self.pid}", "-U", "-n", "--preserve-credentials"]

    def run(self, *command, input=None, check=True):
        """Gives both outputs."""
        done = subprocess.run(
            [*self.enter, *command], input=input, capture_output=True, text=True, timeout=240
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    def ip(self, *commands):
        self.run("ip", "-batch", "-", input="\n".join(commands) + "\n")

    def add_bridge(self):
        self.ip("link add name lan type bridge mcast_snooping 0", "link set lan up")

    def unplug(self):
        self.ip("link delete eth0")

    def miniupnpd(self, *protocols, more=""):
        """Debian's own, on a router. `protocols` are upnp and natpmp."""
        require("miniupnpd", "ss")
        self.run("nft", "-f", "-", input=_MINIUPNPD_TABLE)
        switches = {name: "yes" if name in protocols else "no" for name in ("upnp", "natpmp")}
        settings = self.network.root / f"miniupnpd-{next(self.network.numbers)}.conf"
        settings.write_text(_MINIUPNPD.format(**switches, more=more))
        command = ["miniupnpd", "-d", "-f", settings, "-P", settings.with_suffix(".pid")]
        with open(settings.with_suffix(".log"), "w") as log:
            process = self.network.start([*self.enter, *command], stdout=log, stderr=log)
        for protocol in protocols:
            self.await_listener({"upnp": 1900, "natpmp": 5351}[protocol])
        return process

    def await_listener(self, port):
        wait_for(lambda: f":{port} " in self.run("ss", "--listening", "-ntu"))

    def mappings(self):
        """The rules that miniupnpd has made, by outside port."""
        rules = self.run("nft", "list", "chain", "inet", "filter", "prerouting_miniupnpd")
        return {int(port): to for port, to in re.findall(r"dport (\d+) dnat ip to (\S+)", rules)}

    def client(self, data):
        return RemoteClient(self, data)

    def peer(self, name, *flags, ratings=None, env=None):
        """`peerprofile run`, on its default ports. It returns before the daemon is up."""
        if ratings:
            give(self.network.root / name, ratings)
        return Peer(self, self.network.root / name, flags, env or {})


class RemoteClient:
    def __init__(self, host, data):
        command = [*host.enter, sys.executable, "-c", _ASKER, str(data)]
        self._asker = host.network.start(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def ask(self, method):
        """Calls a method of `Client`, as soon as a daemon is there."""

        def attempt():
            print(method, file=self._asker.stdin, flush=True)
            answer = json.loads(self._asker.stdout.readline())
            return answer is not None and [answer]

        try:
            return wait_for(attempt)[0]
        except AssertionError:
            raise NotRunningError("the daemon never came up") from None

    def status(self, field):
        return self.ask("status")[field]

    def live_voters(self):
        """How many members answer a poll, themselves and now."""
        return self.ask("recommend")["voters"]

    def recommended(self):
        return {item["item"] for item in self.ask("recommend")["items"]}


class Peer(RemoteClient):
    def __init__(self, host, data, flags, env):
        super().__init__(host, data)
        self._host, self._data, self._log = host, data, data.with_suffix(".log")
        mounts = host.network.resolver_mounts()
        self._inside = ["bwrap", "--die-with-parent", "--dev-bind", "/", "/", *mounts, *COMMAND]
        self._run = [*host.enter, *self._inside, "run", "--data", data, "--round", "0.2", *flags]
        self._env = os.environ | env
        host.network.stack.callback(self._check_log)
        self.start()

    def start(self, *flags):
        with open(self._log, "a") as log:
            self._process = self._host.network.start(
                [*self._run, *flags], stdout=log, stderr=log, env=self._env
            )

    def kill(self):
        self.stop(signal.SIGKILL)

    def stop(self, number=signal.SIGTERM):
        self.signal(number)
        self._process.wait()

    def signal(self, number):
        os.kill(child_of(self._process), number)

    def cli(self, *args, check=True):
        return self._host.run(*self._inside, *args, "--data", self._data, check=check)

    @property
    def log(self):
        return self._log.read_text()

    def _check_log(self):
        assert "Traceback" not in self.log, self.log
