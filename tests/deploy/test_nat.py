"""Homes behind nftables masquerading. Their routers drop whatever comes in unasked."""

from tests.support.daemons import wait_for

COMMON = {"Heat (1995)": 5, "Alien (1979)": 5, "Fargo (1996)": 4}
PUBLIC = "203.0.113.1"


def at_home(network, number, **router):
    """Every home's machine has the same private address, as many real ones do."""
    return network.host("192.168.1.2/24", behind=network.router(f"203.0.113.{number}/24", **router))


def test_two_peers_behind_different_nats_recommend_to_each_other(network):
    public = network.host(f"{PUBLIC}/24").peer("public", ratings=COMMON)
    join = ("--join", public.ask("invite"))
    ann = at_home(network, 2).peer("ann", *join, ratings=COMMON | {"Ran (1985)": 5})
    bob = at_home(network, 3).peer("bob", *join, ratings=COMMON | {"Stalker (1979)": 5})

    def each_has_the_others_film():
        return ann.recommended() == {"Stalker (1979)"} and bob.recommended() == {"Ran (1985)"}

    wait_for(lambda: ann.status("links") == bob.status("links") == 2)
    wait_for(each_has_the_others_film)
    wait_for(lambda: ann.live_voters() == bob.live_voters() == 2)
    for peer in (ann, bob):
        assert peer.status("reachability") == "relayed"
        assert (peer.status("addresses"), peer.status("relays")) == ([], [f"{PUBLIC}:7700"])
    assert public.status("relaying_for") == 2
    wait_for(lambda: public.status("reachability") == "direct")
    wait_for(lambda: public.recommended() == {"Ran (1985)", "Stalker (1979)"})
    assert f"through {PUBLIC}:7700, since it cannot be dialled" in ann.cli("status")
    assert f"Through {PUBLIC}:7700" in ann.cli("doctor")

    public.kill()
    wait_for(lambda: ann.status("reachability") == bob.status("reachability") == "unreachable")
    assert "none relays for it. Forward or open TCP port 7700" in ann.cli("doctor", check=False)
    ann.cli("rate", "Ikiru (1952)", "5")  # so that the last list cannot pass for a new one
    public.start()
    wait_for(lambda: bob.live_voters() == 2)
    wait_for(lambda: bob.recommended() == {"Ran (1985)", "Ikiru (1952)"})


def test_a_forwarded_port_is_found_and_advertised(network):
    public = network.host(f"{PUBLIC}/24").peer("public", "--no-relay")
    home = at_home(network, 2, forward="192.168.1.2")
    ann = home.peer("ann", "--join", public.ask("invite"), ratings=COMMON)

    wait_for(lambda: ann.status("reachability") == "direct")
    assert ann.status("addresses")[0] == "203.0.113.2:7700"
    wait_for(lambda: public.live_voters() == 1 and public.recommended() == set(COMMON))


def test_a_founder_behind_a_forwarded_port_is_told_to_advertise_it(network):
    secret = {"PEERPROFILE_SECRET": "a secret that only members have"}
    founder = at_home(network, 2, forward="192.168.1.2").peer("founder", ratings=COMMON, env=secret)
    founder.ask("status")
    assert "only for someone who can reach 192.168.1.2:7700" in founder.cli("invite")
    friend = at_home(network, 3).peer("friend", "--join", "203.0.113.2:7700", env=secret)
    friend.ask("status")
    assert "Its owner should run it with --advertise" in friend.cli("doctor", check=False)

    founder.kill()
    founder.start("--advertise", "203.0.113.2:7700")
    wait_for(lambda: friend.recommended() == set(COMMON))
