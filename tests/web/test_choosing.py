"""Choosing a film: the cards, the chips and the watchlist."""

import json
import re
from urllib.request import ProxyHandler, build_opener

from playwright.sync_api import expect

from tests.support import crowds
from tests.support.daemons import wait_for
from tests.web.steps import agree, card, chip, give_stars, go, press, titles, undo
from tests.web.swarm import CRIME, split_over


def test_each_tap_on_a_card_is_saved_and_can_be_undone(page, swarm):
    me = swarm.start_with_friends()
    before, ronin = me.export(), card(page, "Ronin")
    page.goto(me.link)
    expect(ronin.locator(".fans")).to_have_text("Ann and Ben like it")
    expect(ronin.locator(".because")).to_have_count(0)  # two are no evidence
    for button, saved in {
        "Want": {"wanted": True},
        "Not for me": {"dismissed": True},
        "Seen it": {"dismissed": False, "stars": None, "kind": "film"},
    }.items():
        press(ronin, button)
        expect(ronin).to_have_count(0)
        assert saved.items() <= wait_for(lambda: me.export().get("Ronin (1998)")).items()
        undo(page)
        expect(ronin).to_be_visible()
        assert me.export() == before

    press(ronin, "Seen it")
    give_stars(page.locator("#toast"), 4)
    wait_for(lambda: me.stars().get("Ronin (1998)") == 4)
    undo(page)
    assert me.export() == before

    press(card(page, "Coco"), "More like this")
    expect(page.locator("#picks-title")).to_have_text("More like Coco (2017)")
    expect(titles(page).first).to_have_text(re.compile("Cars|Up"))
    press(page, "Undo")
    expect(page.locator("#picks-title")).to_have_text("For you")

    page.goto(f"{me.origin}/#/?with=Cat")
    expect(chip(page, "Cat")).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#companions button")).to_have_count(3)
    ronin.locator("h3").click()
    expect(page.get_by_role("dialog")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_filters_and_the_friends_list_beside_a_crowd(page, swarm, tmp_path, expected_errors):
    me = swarm.start_with_friends({"Heat (1995)": 5}, {"Ann": {"Heat (1995)": 5, "Up (2009)": 5}})
    crowds.add(me.path, crowds.movielens_folder(tmp_path / "ml"))
    page.goto(me.link)
    expect(card(page, "Ronin")).to_contain_text("1998 · Action, Crime")
    chip(page, "Animation").click()
    expect(titles(page)).to_have_count(2)
    assert sorted(titles(page).all_text_contents()) == ["The Lion King", "Toy Story"]
    page.get_by_role("link", name="Clear").click()
    page.get_by_label("Years").select_option("2000s")
    expect(titles(page)).to_have_text(["Up"])
    page.reload()
    expect(titles(page)).to_have_text(["Up"])

    expected_errors.append("status of 400")
    page.goto(f"{me.origin}/#/?genre=Crme")
    expect(page.locator("#advice")).to_contain_text("Did you mean Crime")
    expect(titles(page)).to_have_count(0)

    # This crowd is too small to fill a list of twenty, so the page is given a list of one.
    page.route(
        "**/recommendations?*", lambda to: to.continue_(url=f"{me.origin}/v1/recommendations?n=1")
    )
    chip(page, "Crme").click()
    second = me.client.recommend(1)["from_friends"]
    assert [entry["title"] for entry in second] == ["Up (2009)"]
    expect(card(page, "Up", "from-friends")).to_contain_text("Ann")


def test_who_is_asked(page, swarm):
    me = swarm.start_with_friends()
    wait_for(lambda: len({p["distance"] for p in me.client.peers() if p["profile"]}) == 3)
    with page.expect_request("**/recommendations?*") as first:
        page.goto(me.link)
    assert not re.search("radius|voters", first.value.url)
    kind = page.locator("#kind")
    kind.select_option("Books")
    expect(titles(page)).to_have_text(["Dune by Frank Herbert"])
    kind.select_option("Artists")
    expect(page.locator("#advice")).to_contain_text("no artist that is new to you")
    kind.select_option("Everything")

    wait_for(lambda: me.client.status()["settled"])
    page.locator("#asking summary").click()
    page.get_by_role("slider").press("Home")
    expect(page.locator("#turnout")).to_contain_text("1 of 1 answered")
    expect(card(page, "Coco")).to_have_count(0)
    press(page, "Reset")
    expect(page.locator("#turnout")).to_have_text("3 of 3 answered")

    for number in range(3):
        swarm.stop(f"friend-{number}")
    press(page, "Ask again")
    expect(page.locator("#turnout")).to_contain_text("3 counted while away")
    expect(card(page, "Coco")).to_contain_text("Cat")


def test_a_reason_has_a_year_only_to_tell_a_remake_apart(page, swarm):
    ours = {"Dune (1984)": 5, "Heat (1995)": 5}
    me = swarm.start_with_friends(ours, split_over(ours | {"Dune (2021)": 5}))
    page.goto(me.link)
    reasons = card(page, "Dune").locator(".because bdi")
    expect(reasons).to_have_count(2)
    assert sorted(reasons.all_inner_texts()) == ["Dune (1984)", "Heat"]


def test_the_watchlist_is_sorted_changed_and_taken_elsewhere(page, swarm):
    me = swarm.start_with_friends(CRIME)
    for item in ("Ronin (1998) [imdb:tt0122690]", "Coco (2017)", "Babe (1995)"):
        me.client.request("POST", "/v1/want", body={"item": item, "as_typed": True})
    page.goto(me.link)
    go(page, "Watchlist")
    shown = titles(page, "watchlist")
    expect(shown).to_have_text(["Babe", "Coco", "Ronin"])
    page.locator("#sort").select_option("Best fit first")
    expect(shown).to_have_text(["Ronin", "Coco", "Babe"])
    with page.expect_request(re.compile("watchlist.*with=")):
        chip(page, "Cat").click()
    expect(card(page, "Coco", "watchlist").locator(".suits")).to_contain_text("Cat")

    for button in ("off the watchlist", "Seen it"):
        press(card(page, "Babe", "watchlist"), button)
        wait_for(lambda: "Babe (1995)" not in me.wanted())
        undo(page)
        expect(shown).to_have_count(3)

    with page.expect_download() as download:
        press(page, "Download CSV")
    assert "tt0122690" in download.value.path().read_text()
    page.get_by_role("switch", name="Radarr").click()
    address = page.get_by_label("The address for Radarr")
    expect(address).to_be_visible()
    with build_opener(ProxyHandler({})).open(first := address.input_value()) as radarr:
        assert "tt0122690" in [film.get("imdb_id") for film in json.load(radarr)]
    press(page, "Renew")
    agree(page, "Renew")
    expect(address).not_to_have_value(first)
