"""How "My ratings" does with 200 ratings and with 20,000, in Chromium, on a real daemon."""

import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating

SIZES = (200, 20_000)
REPEATS = 7

# Times are the browser's own, and end once the frame that holds the result has been drawn.
STOPWATCH = """
window.shown = async (selector) => {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  while (!document.querySelector(selector)) await frame();
  await frame();
  return performance.now();
};
window.loaded = shown("#ratings > li");
"""
SEARCH = """async (words) => {
  const [field, started] = [document.getElementById("search"), performance.now()];
  field.value = words;
  field.dispatchEvent(new Event("input"));
  return (await shown("#ratings > li:only-child")) - started;
}"""
RATE = """async () => {
  const star = document.querySelector("#ratings .whole[aria-pressed=false]");
  const started = performance.now();
  star.click();
  const lit = await shown(`#ratings [data-part="${star.dataset.part}"][aria-pressed=true]`);
  const saved = () => performance.getEntriesByType("resource").find((e) => /v1.rate/.test(e.name));
  while (!saved()) await shown("body");
  return [lit - started, saved().responseEnd - started];
}"""


@contextmanager
def daemon(size: int) -> Iterator[str]:
    """Gives the link to its page."""
    rng = random.Random(0)
    films = [Item("film", f"Film number {n:05}", rng.randint(1930, 2020)) for n in range(size)]
    with tempfile.TemporaryDirectory() as path:
        with open_store(folder := Folder(Path(path))) as db:
            ratings.add(db, [Rating(film, rng.randint(1, 10) / 2) for film in films])
        flags = ["--data", path, "--listen", "127.0.0.1:0", "--api", "127.0.0.1:0"]
        command = [sys.executable, "-m", "peerprofile_cli", "run", "--log-level", "error", *flags]
        with subprocess.Popen(command) as process:
            try:
                while not Path(path, "api").exists():
                    if process.poll() is not None:
                        sys.exit("The daemon did not start.")
                    time.sleep(0.1)
                yield folder.page_link()
            finally:
                process.terminate()


def measure(page: Page, link: str) -> dict[str, float]:
    """Median milliseconds. Each repeat loads the page afresh, so each search is a first one."""
    page.add_init_script(STOPWATCH)
    page.goto(link)
    page.get_by_role("navigation").get_by_role("link", name="My ratings").click()
    times = defaultdict(list)
    for repeat in range(REPEATS):
        page.wait_for_timeout(2000)  # for the daemon to finish with the last change
        page.reload()
        times["load"].append(page.evaluate("loaded"))
        times["search"].append(page.evaluate(SEARCH, f"film {100 + repeat:05}"))
        lit, saved = page.evaluate(RATE)
        times["stars shown"].append(lit)
        times["stars saved"].append(saved)
    return {step: median(values) for step, values in times.items()}


def main() -> None:
    if not (chromium := shutil.which("chromium")):
        sys.exit("This needs chromium on the PATH.")
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        for size in SIZES:
            with daemon(size) as link, browser.new_context() as context:
                times = measure(context.new_page(), link)
            print(f"{size:>6,} ratings:", ", ".join(f"{k} {ms:.0f} ms" for k, ms in times.items()))


if __name__ == "__main__":
    main()
