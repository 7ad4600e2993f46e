"""Chromium and Firefox behind the same few steps, so that one test can run in both.

Playwright cannot drive a distribution's Firefox, so that goes through Mozilla's Marionette.
"""

import os
import shutil
import socket
from contextlib import contextmanager, suppress

import pytest

from tests.support.daemons import PATIENCE, wait_for

# Marionette turns off updates, telemetry and the like. With no names, nothing else gets out.
_FIREFOX_PREFERENCES = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "ui.prefersReducedMotion": 1,
    "dom.ipc.processPrelaunch.enabled": False,
}
_TEXTS = """
    return [...document.querySelectorAll(arguments[0])]
        .filter((node) => node.checkVisibility()).map((node) => node.textContent)
"""
_NOTE_ERRORS = """
    window.errors = [];
    const note = (event) => errors.push(`${event.message ?? event.reason ?? event.blockedURI}`);
    for (const name of ["error", "unhandledrejection", "securitypolicyviolation"]) {
        addEventListener(name, note);
    }
"""


def program(*names):
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up(f"the page's tests need {names[0]} on the PATH")
    return path


class Chromium:
    def __init__(self, page):
        self._page = page

    def open(self, url):
        self._page.goto(url)

    def texts(self, selector):
        return self._page.locator(selector).filter(visible=True).all_text_contents()

    def click(self, selector, text=""):
        self._page.locator(selector, has_text=text).filter(visible=True).first.click()

    def type(self, selector, text):
        self._page.fill(selector, text)

    def choose_file(self, selector, path):
        self._page.set_input_files(selector, path)


class Firefox:
    def __init__(self, session):
        self._session = session

    def open(self, url):
        self._session.navigate(url)
        self._session.execute_script(_NOTE_ERRORS, sandbox=None)

    def errors(self):
        return self._session.execute_script("return window.errors", sandbox=None)

    def texts(self, selector):
        return self._session.execute_script(_TEXTS, [selector])

    def click(self, selector, text=""):
        self._when_ready(selector, text, lambda node: node.click())

    def type(self, selector, text):
        self._when_ready(selector, "", lambda node: node.send_keys(text))

    def choose_file(self, selector, path):
        self._session.find_element("css selector", selector).send_keys(str(path))

    def _when_ready(self, selector, text, act):
        from marionette_driver import errors

        def acted():
            with suppress(errors.StaleElementException, errors.ElementNotInteractableException):
                for node in self._session.find_elements("css selector", selector):
                    if node.is_displayed() and text in node.text:
                        act(node)
                        return True
            return False

        wait_for(acted)


@contextmanager
def firefox(folder):
    binary = program("firefox-esr", "firefox")
    from marionette_driver.marionette import Marionette

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    folder.mkdir()
    session = Marionette(
        port=port,
        bin=binary,
        app="fxdesktop",
        headless=True,
        prefs=_FIREFOX_PREFERENCES,
        workspace=str(folder),
        gecko_log=str(folder / "log"),
        startup_timeout=2 * PATIENCE,
    )
    try:
        # The page's file input is hidden behind a button.
        session.start_session({"strictFileInteractability": False})
        yield (browser := Firefox(session))
        assert browser.errors() == []
    finally:
        session.cleanup()
