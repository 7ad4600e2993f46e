"""Importing: questions, guesses, the report and its undo."""

import pytest
from playwright.sync_api import expect

from tests.web.steps import drop, go, press, rating

FILMS = "title,year,rating\nHeat,1995,3\nUp,2009,4\n"


@pytest.fixture
def dropping(page, tmp_path, expected_errors):
    expected_errors.append("status of 400")

    def dropped(name, text):
        (tmp_path / name).write_text(text)
        expect(page.get_by_role("navigation")).to_be_visible()
        drop(page, tmp_path / name)
        return page.locator("#reports")

    return dropped


def test_an_import_asks_what_it_cannot_tell(page, swarm, tmp_path, dropping):
    me = swarm.start("me")
    (junk := tmp_path / "notes.txt").write_text("nothing to import\n")
    page.goto(me.link)
    go(page, "My ratings")
    with page.expect_file_chooser() as chooser:
        press(page, "Choose a file")
    chooser.value.set_files(junk)
    expect(page.locator("#reports")).to_contain_text("Could not import notes.txt")

    reports = dropping("club.csv", "user,title,year,rating\nann,Up,2009,4\nbob,Heat,1995,8\n")
    expect(reports).to_contain_text("several people's ratings")
    page.get_by_label("Whose ratings to take").select_option("bob")
    expect(reports).not_to_contain_text("--")
    press(reports, "Import")
    expect(page.get_by_label("Ratings are out of")).to_have_value("10")
    expect(reports).not_to_contain_text("--")
    press(reports, "Import")
    expect(reports).to_contain_text("Imported 1 rating")
    assert me.stars() == {"Heat (1995)": 4}

    dropping("shelf.csv", "what,who,verdict\nKindred,Octavia Butler,5\n")
    expect(reports.get_by_role("table")).to_contain_text("Octavia Butler")
    expect(reports).not_to_contain_text("--")
    for label, choice in {
        "Title column": "what",
        "Rating column": "verdict",
        "Author column": "who",
        "The items are": "Books",
    }.items():
        page.get_by_label(label).select_option(choice)
    press(reports, "Import")
    expect(rating(page, "Kindred by Octavia Butler")).to_be_visible()


def test_a_guess_can_be_corrected_and_an_import_undone(page, swarm, dropping):
    me = swarm.start("me", {"Heat (1995)": 5})
    page.goto(me.link)
    reports = dropping("mine.csv", FILMS)
    expect(reports).to_contain_text("Guessed for mine.csv: the items are films")
    expect(reports).to_contain_text("Up (2009): 4 stars")
    page.get_by_label("The items are").select_option("Games")
    press(reports, "Import again")
    expect(rating(page, "Up")).to_contain_text("Game")
    assert me.stars() == {"Heat (1995)": 5, "Heat (1995 game)": 3, "Up (2009 game)": 4}
    press(reports, "Undo this import")
    expect(reports).to_contain_text("Removed 2 items")

    dropping("ratings.csv", "Date,Name,Year,Letterboxd URI,Rating\n2023-01-14,Heat,1995,x,2\n")
    expect(reports).to_contain_text("Stars replacedHeat (1995): 5 with 2")
    press(reports, "Undo this import")
    expect(reports).to_contain_text("put 1 item back")
    assert me.stars() == {"Heat (1995)": 5}
