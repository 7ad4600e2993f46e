"""The person's own ratings: changing them, finding titles, and a start with no export."""

import json
import re

from playwright.sync_api import expect

from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support import crowds
from tests.support.daemons import wait_for
from tests.web.steps import card, give_stars, go, press, rating, titles, undo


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
    page.get_by_text("Add something by name", exact=True).click()
    page.get_by_label("Title", exact=True).fill("heat")
    page.get_by_label("Year", exact=True).fill("1995")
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
    page.get_by_label("Search your ratings").fill("AMELIE")
    expect(rows).to_have_text([re.compile("Amélie.*Friends can see")])
    press(rows, "Make private")
    expect(rows).not_to_contain_text("Friends can see")
    assert me.client.shared() == []
    with page.expect_download() as download:
        press(page, "Export JSON")
    assert json.loads(download.value.path().read_bytes()) == list(me.export().values())


def test_a_start_with_no_export_and_the_search_box(page, swarm, tmp_path):
    me = swarm.start("me")
    crowds.add(me.path, crowds.movielens_folder(tmp_path / "ml"))
    page.goto(me.link)
    page.locator("#steps").get_by_role("link", name="Rate a few films").click()
    picks = page.locator("#picks-so-far li")
    expect(picks.first).to_have_text(re.compile("Lion King|Toy Story|Emma"))
    expect(card(page, "Ronin", "starters")).to_be_visible()
    offered = titles(page, "starters").all_text_contents()
    give_stars(card(page, "Ronin", "starters"), 5)
    expect(picks.first).to_have_text(re.compile("Heat|Parasite"))
    expect(titles(page, "starters")).to_have_text(offered)
    assert me.stars() == {"Ronin (1998)": 5}

    page.keyboard.press("/")
    page.keyboard.type("lion")
    expect(titles(page, "found")).to_have_text(["The Lion King"])
    press(page, "Want The Lion King")
    expect(card(page, "Lion King", "found")).to_contain_text("Wanted")
    assert me.wanted() == ["The Lion King (1994)"]
    page.get_by_label("Find a title").fill("ronin")
    expect(card(page, "Ronin", "found")).to_contain_text("You gave it 5 stars")
    page.go_back()
    expect(page.get_by_role("heading", name="Rate a few films")).to_be_visible()
