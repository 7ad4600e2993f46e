"""Friends, invites, consent and the taste map."""

import math
import re

import pytest
from playwright.sync_api import expect

from peerprofile.daemon.config.consent import Consent
from peerprofile.store import state
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from tests.support.daemons import wait_for
from tests.web.steps import agree, go, press, titles
from tests.web.swarm import CRIME


def test_a_friends_view_and_blocking(page, swarm):
    me = swarm.start_with_friends()
    page.goto(me.link)
    go(page, "Friends")
    members = page.locator("#members li")
    expect(members).to_have_text(
        [f"{start} in commonOnline" for start in ("Ann3 likes", "Ben3 likes", "Cat1 like")]
    )
    swarm.stop("friend-2")
    me.client.recommend()  # which finds her silent
    page.reload()
    expect(members.last).to_contain_text("Last heard")

    members.last.click()
    expect(page.locator("#both li")).to_have_text(["Heat (1995)"])
    expect(titles(page, "unseen")).to_have_count(3)
    press(page, "Seen it: Cars")
    expect(page.locator("#unseen-title")).to_contain_text("(2)")
    assert sorted(titles(page, "unseen").all_text_contents()) == ["Coco", "Up"]
    page.get_by_role("link", name="Movie night").click()
    expect(page.locator("#picks-lead")).to_have_text("For you and Cat.")

    page.go_back()
    press(page, "Block")
    agree(page, "Block")
    expect(members).to_have_count(2)
    status = me.client.status()
    assert ([status["names"][id] for id in status["blocked"]], status["kept"]) == (["Cat"], 2)
    press(page, "Unblock Cat")
    wait_for(lambda: not me.client.status()["blocked"])


def test_the_invite_and_the_map(page, swarm, expected_errors):
    me = swarm.start_with_friends()
    wait_for(lambda: all(peer["profile"] and peer["link"] for peer in me.client.peers()))
    page.goto(me.link)
    page.get_by_role("link", name="Taste map and figures").click()
    expect(page.locator("#map circle.you")).to_have_count(1)
    expect(page.locator("#map circle.link")).to_have_count(3)
    expect(page.locator("#map line")).to_have_count(3)
    assert sorted(page.locator("#map text").all_text_contents()) == ["Ann", "Ben", "Cat", "You"]
    assert not [title for title in CRIME if title in page.locator("#swarm-view").inner_html()]

    swarm.start("dan", CRIME, me.client.invite())
    expect(page.locator("#map circle.link")).to_have_count(4)
    expect(page.locator("#facts")).to_contain_text("4 known, 4 links")
    expect(page.locator("#drift")).to_be_visible()

    go(page, "Friends")
    expect(page.get_by_text("even while that member is away")).to_be_visible()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    expect(page.get_by_label("Invite a friend")).to_have_value(me.client.invite())
    press(page, "Copy")
    expect(page.locator("#toast")).to_contain_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == me.client.invite()

    expected_errors.append("status of 400")
    page.get_by_label("Join a friend’s swarm").fill(me.client.invite()[:-9])
    press(page, "Join")
    agree(page, "Leave and join")
    expect(page.locator("#join-result .warning")).to_contain_text("invite")
    assert me.client.status()["known"] == 4


def test_the_invite_says_how_far_it_reaches(page, swarm):
    me = swarm.start("me")
    status, note = me.client.status(), page.locator("#invite-reach")
    page.goto(me.link)
    go(page, "Friends")
    expect(note).to_contain_text("only on this computer")

    # Tests listen on loopback alone, so the page is handed the status of a peer at home.
    page.route("**/v1/status?*", lambda route: route.fulfill(json=status))
    for addresses, relays, words in (
        (["127.0.0.1:7700"], [], "forward port 7700"),
        (["192.168.1.2:7700", "[fd00::2]:7700"], [], "only on your own network"),
        (["films.example.org:7700"], [], "^$"),
        ([], ["203.0.113.1:7700"], "^$"),
    ):
        status |= {"listen": "[::]:7700", "addresses": addresses, "relays": relays}
        page.reload()
        expect(page.get_by_label("Invite a friend")).to_have_value(me.client.invite())
        expect(note).to_have_text(re.compile(words))

    network = me.client.network()
    network["port_mapping"]["would_help"] = True
    expect(page.locator("#port-offer")).to_be_hidden()
    page.route("**/v1/network?*", lambda route: route.fulfill(json=network))
    page.reload()
    press(page, "Ask my router")
    # On loopback the daemon has no router to ask, and says so.
    expect(page.locator("#toast")).to_contain_text("no router to ask")
    assert me.client.network()["port_mapping"]["enabled"]


def test_a_folder_of_the_first_release_is_told_before_it_signs(page, swarm):
    me = swarm.start("me", CRIME)
    with open_store(Folder(me.path)) as db:
        state.put(db, {"absentee": {"choice": None, "chosen on": 0, "told on": 0}})
        me.client.request("POST", "/v1/reload")
        page.goto(me.link)
        expect(page.locator("#consent")).to_be_in_viewport()
        wait_for(lambda: Consent.read(db).told_on)
    assert me.client.status()["absentee"] == "undecided"
    press(page, "No, keep nothing")
    expect(page.locator("#consent")).to_be_hidden()
    assert me.client.status()["absentee"] == "off"

    press(page, "Not now")
    go(page, "Settings")
    page.reload()
    page.get_by_label("Count my likes while this computer is off").click()
    wait_for(lambda: me.client.status()["absentee"] == "on")
    expect(page.locator("#welcome")).to_be_hidden()


def test_the_map_keeps_distances_and_does_not_spin(page, swarm):
    page.goto(swarm.start("me").origin)
    first, second = page.evaluate(
        """async () => {
            const { project } = await import("./web/views/swarm/projection.js");
            const profiles = new Map([["a", [0, 0, 0]], ["b", [3, 0, 0]], ["c", [0, 0, 4]]]);
            const first = project(profiles);
            const turned = new Map([...profiles].map(([id, [x, y, z]]) => [id, [-z, x, y]]));
            return [first, project(turned, first)].map((map) => [...map.values()]);
        }"""
    )
    a, b, c = first
    assert [math.dist(a, b), math.dist(a, c), math.dist(b, c)] == pytest.approx([3, 4, 5])
    assert max(map(math.dist, first, second)) < 1e-6
