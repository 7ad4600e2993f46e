"""What a person does on the page."""

from playwright.sync_api import expect


def go(page, view):
    page.get_by_role("navigation").get_by_role("link", name=view).click()


def card(page, title, grid="recommendations"):
    return page.locator(f"#{grid} > li", has=page.locator("h3", has_text=title))


def titles(page, grid="recommendations"):
    return page.locator(f"#{grid} h3")


def chip(page, label):
    return page.locator("button.chip:visible", has_text=label)


def agree(page, answer):
    press(page.get_by_role("dialog"), answer)


def undo(page):
    page.locator("#undo").click()
    expect(page.locator("#toast")).to_contain_text("Undid")


def rating(page, title):
    return page.locator("#ratings > li", has_text=title)


def press(within, name):
    within.get_by_role("button", name=name).click()


def give_stars(row, stars):
    row.get_by_role("button", name=f"{stars} stars", exact=True).click()


def drop(page, path):
    """As the window system does it, so that the page must accept the drag to get the file."""
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": step, "x": 300, "y": 300, "data": data})


def tab_to(page, target):
    target.wait_for()
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("node => node.contains(document.activeElement)"):
            return
    raise AssertionError(f"Tab never reaches {target}")
