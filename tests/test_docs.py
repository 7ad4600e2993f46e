"""The manual, held against the code."""

import re
import shlex
from pathlib import Path

import pytest

from peerprofile import limits
from peerprofile_cli.main import peerprofile

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def test_every_limit_is_listed_with_its_value():
    listed = re.findall(r"^\| `(\w+)` \| (\S+) \|", (ROOT / "docs/limits.md").read_text(), re.M)
    assert dict(listed) == {n: f"{v:,}" for n, v in vars(limits).items() if n.isupper()}


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


@each_page
def test_commands_and_flags_exist(page):
    for line in re.findall(r"^    peerprofile ([a-z].*)", page.read_text(), re.M):
        name, *words = shlex.split(line, comments=True)
        command = peerprofile.get_command(None, name)
        assert command, line
        flags = {flag for option in command.params for flag in option.opts + option.secondary_opts}
        assert set(re.findall(r"(?<![\w-])--[a-z-]+", " ".join(words))) <= flags, line
