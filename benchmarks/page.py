"""The page with 20,000 ratings beside the released version's, in Chromium, on real daemons.

Each version has a peer with one friend. They take turns, so that a busy machine slows both.
"""

import random
import shutil
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

from benchmarks import release, rows
from benchmarks.release import CHECKOUT
from peerprofile.client import Client
from peerprofile.store.folder import Folder

RATINGS = 20_000
REPEATS = 9

# Times are the browser's own, and end once the frame that holds the result has been drawn.
STOPWATCH = """
window.shown = async (selector) => {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  while (!document.querySelector(selector)) await frame();
  await frame();
  return performance.now();
};
const list = /ratings/.test(location.hash) ? "#ratings" : "#recommendations";
window.loaded = shown(`${list} > li`);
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
def daemon(root: Path, films: range, *flags: str) -> Iterator[Folder]:
    """A peer of the code in `root` that has rated these films."""
    rng = random.Random(0)
    with tempfile.TemporaryDirectory() as path:
        lines = (f"Film number {n:05},{1930 + n % 90},{rng.randint(1, 10) / 2}\n" for n in films)
        (table := Path(path, "films.csv")).write_text("title,year,rating\n" + "".join(lines))
        with release.daemon(root, data := Path(path, "data"), table, *flags):
            yield Folder(data)


@contextmanager
def with_a_friend(root: Path) -> Iterator[str]:
    """Gives the link to the page."""
    with (
        daemon(root, range(RATINGS - 300, RATINGS + 300)) as friend,
        daemon(root, range(RATINGS), "--join", Client(friend.path).invite()) as me,
    ):
        while not Client(me.path).recommend()["items"]:
            time.sleep(0.5)
        yield me.page_link()


def measure(browser: Browser, link: str, repeat: int) -> dict[str, float]:
    """Milliseconds. The page is loaded afresh, so the search is a first one."""
    with browser.new_context() as context:
        page = context.new_page()
        page.add_init_script(STOPWATCH)
        page.goto(link)
        times = {"Load the picks": page.evaluate("loaded")}
        page.get_by_role("navigation").get_by_role("link", name="My ratings").click()
        page.wait_for_selector("#ratings > li")
        page.reload()
        times["Load the ratings"] = page.evaluate("loaded")
        times["Search them"] = page.evaluate(SEARCH, f"film {100 + repeat:05}")
        times["Show new stars"], times["Save them"] = page.evaluate(RATE)
        page.wait_for_timeout(2000)  # for the daemon to finish with the change
    return times


def main() -> None:
    if not (chromium := shutil.which("chromium")):
        sys.exit("This needs chromium on the PATH.")
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    times = defaultdict[str, dict[Path, list[float]]](lambda: defaultdict(list))
    with ExitStack() as stack:
        released = stack.enter_context(release.released())
        links = {root: stack.enter_context(with_a_friend(root)) for root in (CHECKOUT, released)}
        playwright = stack.enter_context(sync_playwright())
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        for repeat in range(REPEATS):
            for root, link in links.items():
                for step, taken in measure(browser, link, repeat).items():
                    times[step][root].append(taken)
    for step, taken in times.items():
        ours, theirs = median(taken[CHECKOUT]), median(taken[released])
        rows.ratio(f"{step}, against the release", ours, theirs, "ms", 1)


if __name__ == "__main__":
    main()
