"""Friends in homes behind routers, which let no household dial its own outside address.

Each set-up is also broken on purpose, and the doctor must then name the cause.
"""

import signal
import time

from tests.support.daemons import wait_for

COMMON = {"Heat (1995)": 5, "Alien (1979)": 5}
# miniupnpd takes the ranges for documentation as private. These exist only in the namespaces.
ANN, BOB, CAFE, SERVER = (f"11.0.0.{number}" for number in range(2, 6))


def liking(film):
    return COMMON | {film: 5}


def doctor(peer):
    return peer.cli("doctor", check=False)


def test_a_friend_outside_gets_the_votes_of_a_whole_household(network):
    router = network.router(f"{ANN}/24", forward="192.168.1.2")
    home = [network.host(f"192.168.1.{number}/24", behind=router) for number in (2, 3, 4)]
    advertise = ("--advertise", f"{ANN}:7700")
    ann = home[0].peer("ann", *advertise, "--no-relay", ratings=liking("Ran (1985)"))
    join = ("--no-mdns", "--join", ann.ask("invite"))
    ben = home[1].peer("ben", *join, ratings=liking("Ikiru (1952)"))
    cat = home[2].peer("cat", *join, ratings=liking("Fargo (1996)"))
    elsewhere = network.host("192.168.1.9/24", behind=network.router(f"{BOB}/24"))
    friend = elsewhere.peer("friend", *join, ratings=liking("Stalker (1979)"))

    for peer in (ben, friend):
        wait_for(lambda peer=peer: peer.ask("network")["refused_by"])
        said = doctor(peer)
        assert f"The member at {ANN}:7700 refuses to relay: it runs with --no-relay" in said
        assert "Found 1 problem" in said

    ann.stop()
    ann.start("--relay")
    wait_for(lambda: friend.live_voters() == 3)
    assert friend.recommended() == {"Ran (1985)", "Ikiru (1952)", "Fargo (1996)"}
    for peer in (ann, ben, cat):
        wait_for(lambda peer=peer: peer.live_voters() == 3)
    assert (ben.status("addresses"), ben.status("relays")[0]) == (
        ["192.168.1.3:7700"],
        f"{ANN}:7700",
    )
    assert ann.status("reachability") == "direct"


def test_two_homes_form_a_swarm_through_a_port_that_the_router_opens(network):
    router = network.router(f"{ANN}/24")
    laptop = network.host("192.168.1.2/24", behind=router)
    ann = laptop.peer("ann", ratings=liking("Ran (1985)"))
    other_home = network.host("192.168.1.2/24", behind=network.router(f"{BOB}/24"))
    bob = other_home.peer("bob", "--join", ann.ask("invite"), ratings=liking("Ikiru (1952)"))
    assert "`peerprofile port-mapping on` asks your router" in doctor(ann)
    bob.ask("status")
    assert "work only on the inviter's own network" in doctor(bob)

    assert "neither UPnP nor NAT-PMP" in ann.cli("port-mapping", "on", check=False)
    assert "problem  router        The router answers neither UPnP" in doctor(ann)

    router.miniupnpd("upnp")
    assert f"opened {ANN}:7700, by UPnP" in ann.cli("port-mapping", "on")
    assert router.mappings() == {7700: "192.168.1.2:7700"}
    bob.cli("join", ann.ask("invite"))
    wait_for(lambda: ann.live_voters() == bob.live_voters() == 1)
    assert (ann.recommended(), bob.recommended()) == ({"Ikiru (1952)"}, {"Ran (1985)"})
    wait_for(lambda: ann.ask("network")["reached"][:1] == [f"{ANN}:7700"])
    assert "Found no problem" in doctor(ann)

    ann.stop()
    assert router.mappings() == {}
    ann.start()  # she agreed once
    wait_for(router.mappings)


def test_a_peer_that_wakes_on_another_network_votes_again(network):
    settled = ("--round", "1")  # the default
    server = network.host(f"{SERVER}/24").peer("server", *settled, ratings=COMMON)
    laptop = network.host("192.168.1.2/24", behind=network.router(f"{ANN}/24"))
    join = ("--join", server.ask("invite"))
    ann = laptop.peer("ann", *settled, *join, ratings=liking("Ran (1985)"))
    wait_for(lambda: server.live_voters() == 1)

    cafe = network.router(f"{CAFE}/24")
    ann.signal(signal.SIGSTOP)
    laptop.unplug()
    network.plug(laptop, "192.168.1.77/24", behind=cafe)
    ann.signal(signal.SIGCONT)
    woke = time.monotonic()
    wait_for(lambda: ann.ask("network")["seen_as"] == [CAFE])
    wait_for(lambda: server.live_voters() == 1)
    print(f"Voting again after {time.monotonic() - woke:.1f} s.")
    assert ann.live_voters() == 1

    laptop.unplug()
    wait_for(lambda: not ann.ask("network")["hosts"])
    assert "This machine has no network address" in doctor(ann)
    cafe.run("nft", "insert rule ip home through iifname lan reject")
    network.plug(laptop, "192.168.1.78/24", behind=cafe)
    wait_for(lambda: ann.ask("network")["hosts"] and not ann.status("known"))
    assert "no member answers on this network, where it is 192.168.1.78" in doctor(ann)
