"""The commands and environment of the Dockerfile, compose files and StatefulSet, run for real."""

import json
import os
import subprocess
import sys

import yaml

from tests.support.daemons import wait_for
from tests.support.images import Container
from tests.support.networks import require
from tests.support.packages import CHECKOUT

# More show nothing new, but docs/deploying.md says how to run more.
PEERS = int(os.environ.get("COMPOSE_PEERS", 3))
PROBE = """
import http.client, sys
connection = http.client.HTTPConnection(sys.argv[1], int(sys.argv[2]))
connection.request("GET", sys.argv[3])
print(connection.getresponse().status)
"""


def hosts(network, name, count):
    addresses = [f"198.51.100.{number + 1}" for number in range(count)]
    network.name({name: addresses})
    return {address: network.host(f"{address}/24") for address in addresses}


def compose_up(network, image, count, *files, **variables):
    require("docker-compose")
    command = ["docker-compose", *(f"--file={file}" for file in files), "config"]
    text = subprocess.check_output(
        command, cwd=CHECKOUT / "deploy", env=os.environ | variables, text=True
    )
    [(name, service)] = yaml.safe_load(text.replace("$$", "$"))["services"].items()
    assert service["build"]["context"] == str(CHECKOUT)
    volumes = {}
    for volume in service["volumes"]:
        # Compose 2 prints the long form.
        short = volume if isinstance(volume, str) else "{source}:{target}".format(**volume)
        source, target, *_ = short.split(":")
        volumes[target] = network.root / source
        if not os.path.isabs(source):
            assert (image.root / target.lstrip("/")).is_dir(), "or the volume would be root's"
            volumes[target].mkdir()
    run = service["entrypoint"] + service["command"]
    return [
        Container(image, host, run, service["environment"], volumes)
        for host in hosts(network, name, count).values()
    ]


def items(container, method):
    return frozenset(rating["item"] for rating in container.client.ask(method))


def test_compose_gives_a_swarm_of_different_users(network, image):
    peers = first, *others = compose_up(network, image, PEERS, "compose.yaml")
    wait_for(lambda: all(peer.client.status("known") == PEERS - 1 for peer in peers))
    assert len({items(peer, "ratings") for peer in peers}) == PEERS
    assert first.attempt(*image.health_check).returncode == 0

    wait_for(lambda: first.client.ask("recommend")["voters"] == PEERS - 1)
    answer = json.loads(first.attempt("peerprofile", "recommend", "--json").stdout)
    offered = {item["item"] for item in answer["items"]}
    assert len(offered) == 10
    assert offered <= {item for peer in others for item in items(peer, "shared")}
    assert not offered & items(first, "ratings")

    before = first.client.status("id"), items(first, "ratings")
    assert first.stop() == 0
    assert not (first.data / "api").exists(), "it was cut off while stopping"
    assert first.attempt(*image.health_check).returncode == 1
    first.start()
    assert (first.client.status("id"), items(first, "ratings")) == before
    wait_for(lambda: first.client.status("known") == PEERS - 1)
    assert not any("Traceback" in peer.log or "demo-swarm" in peer.log for peer in peers)


def test_compose_takes_movielens_users_and_a_secret_from_outside(network, image, tmp_path):
    (folder := tmp_path / "movielens").mkdir()
    (folder / "movies.csv").write_text("movieId,title\n1,Heat (1995)\n2,Ran (1985)\n")
    (folder / "ratings.csv").write_text("userId,movieId,rating,timestamp\n7,1,5,0\n8,2,5,0\n")
    files = ("compose.yaml", "compose.movielens.yaml")
    secret = "a secret of one's own choosing"
    peers = compose_up(network, image, 2, *files, MOVIELENS=str(folder), PEERPROFILE_SECRET=secret)

    assert sorted(item for p in peers for item in items(p, "ratings")) == [
        "Heat (1995)",
        "Ran (1985)",
    ]
    wait_for(lambda: peers[0].client.recommended() == items(peers[1], "ratings"))
    assert secret.encode() in (peers[0].data / "peerprofile.db").read_bytes()


def test_pods_meet_through_the_headless_service_and_pass_their_probes(network, image, tmp_path):
    service, stateful = yaml.safe_load_all((CHECKOUT / "deploy/kubernetes.yaml").read_text())
    template = stateful["spec"]["template"]
    assert service["spec"]["clusterIP"] == "None"
    assert service["spec"]["selector"] == template["metadata"]["labels"]
    [pod] = template["spec"]["containers"]
    assert f"{template['spec']['securityContext']['runAsUser']}:" in image.said["USER"]
    mounts = {mount["name"]: mount["mountPath"] for mount in pod["volumeMounts"]}
    assert mounts["data"] == image.said["VOLUME"]
    (secrets := tmp_path / "secrets").mkdir()
    (secrets / "secret").write_text("a secret that only members have")
    env = {variable["name"]: variable["value"] for variable in pod["env"]}
    run = pod.get("command", image.entrypoint) + pod.get("args", image.command)

    places = hosts(network, service["metadata"]["name"], 2)
    pods = [Container(image, h, run, env, {mounts["secret"]: secrets}) for h in places.values()]
    wait_for(lambda: all(started.client.status("known") for started in pods))

    node, ports = network.host("198.51.100.99/24"), {p["name"]: p for p in pod["ports"]}

    def get(port, path):
        number = str(ports[port]["containerPort"])
        return int(node.run(sys.executable, "-c", PROBE, next(iter(places)), number, path))

    for probe in ("startupProbe", "livenessProbe", "readinessProbe"):
        assert get(**pod[probe]["httpGet"]) == 200
    assert get("api", "/v1/ratings") == get("api", "/metrics") == 401
    link = pods[0].attempt("peerprofile", "open", "--no-browser").stdout
    assert link.startswith("http://127.0.0.1:7701/#token="), "as a published port needs it"
    assert pods[0].stop() == 0
    assert {json.loads(line)["level"] for line in pods[0].log.splitlines()} >= {"info"}
