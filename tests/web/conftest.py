"""Real Chromium, on the page of a real daemon."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.daemons import PATIENCE
from tests.web.browsers import program
from tests.web.swarm import Swarm


# Not for the whole session: while Playwright runs, no asyncio test can use this thread.
@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=PATIENCE * 1000)
    # Chromium's own background services must not leave the machine either.
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield (launched := playwright.chromium.launch(executable_path=path, args=flags))
        launched.close()


@pytest.fixture
def expected_errors():
    """Parts of the console errors that a test means to cause."""
    return []


@pytest.fixture
def page(swarm, browser, expected_errors):
    """Every test also shows that the page logs no error and asks no other host for anything."""
    errors, urls = [], []
    with browser.new_context(reduced_motion="reduce") as context:
        context.set_default_timeout(PATIENCE * 1000)
        context.on("console", lambda line: line.type == "error" and errors.append(line.text))
        context.on("weberror", lambda thrown: errors.append(f"Uncaught {thrown.error}"))
        context.on("request", lambda request: urls.append(request.url))
        yield context.new_page()
    assert [e for e in errors if not any(part in e for part in expected_errors)] == []
    assert len({urlsplit(url.removeprefix("blob:")).netloc for url in urls}) == 1
    assert not [url for url in urls if "token" in urlsplit(url).query]


@pytest.fixture
def swarm(tmp_path):
    yield (started := Swarm(tmp_path))
    started.close()
