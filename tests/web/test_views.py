"""What each view does."""

import json
import math
import re
import shutil

import pytest
from playwright.sync_api import expect

from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.daemons import wait_for
from tests.web.steps import drop, give_stars, go, offer, press, rating
from tests.web.swarm import CRIME, FRIENDS, split_over


def undo(page):
    press(page, "Undo")
    expect(page.locator("#toast")).to_contain_text("Undid")


def test_dismissing_filtering_and_the_radius(page, swarm):
    me = swarm.start_with_friends()
    wait_for(lambda: len({p["distance"] for p in me.client.peers() if p["profile"]}) == 3)
    with page.expect_request("**/recommendations?*") as first:
        page.goto(me.link)
    assert not re.search("radius|voters", first.value.url)
    titles = page.locator("#recommendations .title bdi")
    expect(titles).to_have_text([item["title"] for item in me.client.recommend(20)["items"]])

    press(offer(page, "Ronin"), "Dismiss")
    expect(offer(page, "Ronin")).to_have_count(0)
    wait_for(lambda: me.export().get("Ronin (1998)", {}).get("dismissed"))
    undo(page)
    expect(offer(page, "Ronin")).to_be_visible()

    page.get_by_label("Books").check()
    expect(titles).to_have_text(["Dune by Frank Herbert"])
    page.get_by_label("Artists").check()
    expect(page.locator("#advice")).to_contain_text("no artist that is new to you")
    page.get_by_label("All", exact=True).check()

    wait_for(lambda: me.client.status()["settled"])
    page.get_by_role("slider").press("Home")
    expect(page.locator("#turnout")).to_have_text("1 of 1 answered")
    expect(offer(page, "Coco")).to_have_count(0)
    press(page, "Reset")
    expect(page.locator("#turnout")).to_have_text("3 of 3 answered")
    expect(offer(page, "Coco")).to_be_visible()

    for name in FRIENDS:
        swarm.stop(name)
    press(page, "Ask again")
    expect(page.locator("#advice")).to_contain_text(re.compile(r"last list, from \d+ \w+ ago"))
    expect(page.locator("#advice")).to_contain_text("No peer answered")
    expect(offer(page, "Coco")).to_be_visible()


def test_a_reason_has_a_year_only_to_tell_a_remake_apart(page, swarm):
    ours = {"Dune (1984)": 5, "Heat (1995)": 5}
    me = swarm.start_with_friends(ours, split_over(ours | {"Dune (2021)": 5}))
    page.goto(me.link)
    reasons = offer(page, "Dune").locator(".because bdi")
    expect(reasons).to_have_count(2)
    assert sorted(reasons.all_inner_texts()) == ["Dune (1984)", "Heat"]


def test_undo_puts_back_all_that_was_there(page, swarm):
    amelie = Item("film", "Amélie", 2001, ids=("imdb:tt0211915",), aliases=("Le Fabuleux Destin",))
    me = swarm.start(
        "me",
        [
            Rating(amelie, 4, private=True, inferred=True),
            Rating(Item("film", "Cars", 2006, ids=("imdb:tt0317219",)), None, dismissed=True),
            Rating(Item.parse("Heat (1995)"), 4.5),
        ],
    )
    before = me.export()
    page.goto(me.link)
    go(page, "My ratings")
    for change in (
        lambda: press(rating(page, "Amélie"), "Remove"),
        lambda: press(rating(page, "Cars"), "Remove"),
        lambda: give_stars(rating(page, "Cars"), 5),
        lambda: give_stars(rating(page, "Heat"), 2),
        lambda: press(rating(page, "Heat"), "Make private"),
    ):
        change()
        wait_for(lambda: me.export() != before)
        undo(page)
        assert me.export() == before

    # Another spelling of an old rating is not a new one, to be removed.
    page.get_by_text("Rate something by name", exact=True).click()
    page.get_by_label("Title", exact=True).fill("heat")
    page.get_by_label("Year").fill("1995")
    give_stars(page.locator("#name-form"), 3)
    press(page, "Save rating")
    wait_for(lambda: me.stars()["Heat (1995)"] == 3)
    undo(page)
    assert me.export() == before


def test_many_ratings_are_paged_searched_and_exported(page, swarm):
    me = swarm.start("me", {"Amélie (2001)": 5} | {f"Film {n} (2000)": 2 for n in range(119)})
    page.goto(me.link)
    go(page, "My ratings")
    rows = page.locator("#ratings > li")
    expect(rows).to_have_count(50)
    press(page, "Next")
    expect(page.locator("#page-place")).to_have_text("51 to 100 of 120")
    page.get_by_role("searchbox").fill("AMELIE")
    expect(rows).to_have_text([re.compile("Amélie.*Peers can see")])
    press(rows, "Make private")
    expect(rows).not_to_contain_text("Peers can see")
    assert me.client.shared() == []
    with page.expect_download() as download:
        press(page, "Export JSON")
    assert json.loads(download.value.path().read_bytes()) == list(me.export().values())


def test_an_import_asks_for_a_user_and_a_scale(page, swarm, tmp_path, expected_errors):
    expected_errors.append("status of 400")
    me = swarm.start("me")
    table, junk = tmp_path / "club.csv", tmp_path / "notes.txt"
    table.write_text("user,title,year,rating\nann,Up,2009,4\nbob,Heat,1995,8\n")
    junk.write_text("nothing to import\n")
    page.goto(me.link)
    go(page, "My ratings")
    reports = page.locator("#reports")
    with page.expect_file_chooser() as chooser:
        press(page, "Choose a file")
    chooser.value.set_files(junk)
    expect(reports).to_contain_text("Could not import notes.txt")

    drop(page, table)
    expect(reports).to_contain_text("several people's ratings")
    page.get_by_label("Whose ratings to take").fill("bob")
    press(reports, "Import")
    expect(page.get_by_label("Ratings are out of")).to_have_value("10")
    expect(reports).not_to_contain_text("--")
    press(reports, "Import")
    expect(reports).to_contain_text("Imported 1 rating")
    assert me.stars() == {"Heat (1995)": 4}


def test_the_map_and_the_swarm(page, swarm, expected_errors):
    me = swarm.start_with_friends()
    wait_for(lambda: all(peer["profile"] and peer["link"] for peer in me.client.peers()))
    page.goto(me.link)
    go(page, "Taste map")
    expect(page.locator("#map circle.you")).to_have_count(1)
    expect(page.locator("#map circle.link")).to_have_count(3)
    expect(page.locator("#map line")).to_have_count(3)
    assert not [title for title in CRIME if title in page.locator("#map-view").inner_html()]

    swarm.start("dan", CRIME, me.client.invite())
    expect(page.locator("#map circle.link")).to_have_count(4)

    go(page, "Swarm")
    expect(page.locator("#facts")).to_contain_text("4 known, 4 links")
    expect(page.locator("#drift")).to_be_visible()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    expect(page.get_by_label("Invite a friend")).to_have_value(me.client.invite())
    press(page, "Copy")
    expect(page.locator("#toast")).to_contain_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == me.client.invite()

    expected_errors.append("status of 400")
    page.get_by_label("Join a friend’s swarm").fill(me.client.invite()[:-9])
    press(page, "Join")
    press(page.get_by_role("dialog"), "Leave and join")
    expect(page.locator("#join-result .warning")).to_contain_text("invite")
    assert me.client.status()["known"] == 4


def test_the_invite_says_how_far_it_reaches(page, swarm):
    me = swarm.start("me")
    status, note = me.client.status(), page.locator("#invite-reach")
    page.goto(me.link)
    go(page, "Swarm")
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


def test_the_map_keeps_distances_and_does_not_spin(page, swarm):
    page.goto(swarm.start("me").origin)
    first, second = page.evaluate(
        """async () => {
            const { project } = await import("./web/projection.js");
            const profiles = new Map([["a", [0, 0, 0]], ["b", [3, 0, 0]], ["c", [0, 0, 4]]]);
            const first = project(profiles);
            const turned = new Map([...profiles].map(([id, [x, y, z]]) => [id, [-z, x, y]]));
            return [first, project(turned, first)].map((map) => [...map.values()]);
        }"""
    )
    a, b, c = first
    assert [math.dist(a, b), math.dist(a, c), math.dist(b, c)] == pytest.approx([3, 4, 5])
    assert max(map(math.dist, first, second)) < 1e-6


def test_a_notice_is_shown(page, swarm, tmp_path):
    me = swarm.start("me", CRIME)
    (tmp_path / "twin").mkdir()
    shutil.copy(tmp_path / "me" / "key", tmp_path / "twin")
    swarm.start("twin", join=me.client.invite())
    page.goto(me.link)
    expect(page.locator("#notices")).to_contain_text("Another peer has this peer's key")
