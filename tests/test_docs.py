"""The manual, held against the code."""

import re
from pathlib import Path

import click
import pytest

from peerprofile_cli.main import peerprofile

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

# Our name where a shell would run it, and not as another program's argument.
INVOCATION = re.compile(r"(?:^|bin/|[(|;&]|exec \S+(?: --)?|=\S+) *peerprofile ([a-z-][^|;&)>#]*)")
FLAG = re.compile(r"--?[a-zA-Z][\w-]*")


def code_in(text):
    """Each line of a fenced or indented block, and each span of inline code."""
    text = text.replace("\\\n", " ")  # a shell's continued line
    block = re.compile(r"^```.*?^```|^ {4}[^\n]*", re.M | re.S)
    lines = [line for found in block.findall(text) for line in found.splitlines()]
    spans = re.findall(r"`([^`]+)`", block.sub("", text))
    return [" ".join(code.split()) for code in lines + spans]


def subcommands(command):
    context = click.Context(command)
    names = command.list_commands(context) if isinstance(command, click.Group) else []
    return {name: command.get_command(context, name) for name in names}


def options(command):
    found = command.get_params(click.Context(command, help_option_names=["-h", "--help"]))
    return {flag: option for option in found for flag in option.opts + option.secondary_opts}


def every_flag(command):
    return set(options(command)).union(*map(every_flag, subcommands(command).values()))


def mentions(text):
    """The words of each command line in the text, less our name. Some begin with a flag."""
    found = []
    for code in code_in(text):
        code = re.sub(r"\"[^\"]*\"|'[^']*'", "TEXT", code)
        lines = INVOCATION.findall(code)
        first = code.partition(" ")[0]
        # Prose leaves out our name, as in `run --join` and `--radius`.
        if FLAG.match(first) or (first in subcommands(peerprofile) and " -" in code):
            lines.append(code)
        found += [re.sub(r"[\[\]]|=\S*", "", line).split() for line in lines]
    return found


def unknown_words(words):
    """The commands and flags among `words` that do not exist where they stand."""
    command, unknown, is_value = peerprofile, [], False
    for word in words:
        if FLAG.fullmatch(word):
            # With no command named yet, a flag may belong to any of them.
            flags = every_flag(command) if command is peerprofile else options(command)
            unknown += [word] if word not in flags else []
            is_value = not getattr(options(command).get(word), "is_flag", False)
        elif is_value:
            is_value = False
        elif subcommands(command) and word.islower():  # a word in capitals is a placeholder
            if word not in subcommands(command):
                return [*unknown, word]
            command = subcommands(command)[word]
    return unknown


@each_page
def test_commands_and_flags_exist(page):
    found = mentions(page.read_text())
    assert found, "no command or flag was found, so this page went unchecked"
    assert not {" ".join(words): unknown for words in found if (unknown := unknown_words(words))}


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        ("    peerprofile recomend  # or rate", "recomend"),
        ("Run `peerprofile\nrate ITEM 4 --secretly`.", "--secretly"),
        ("```sh\ndocker exec peer peerprofile open --browserless\n```", "--browserless"),
        ("```sh\nsudo /opt/bin/peerprofile --data /var/lib invyte\n```", "invyte"),
        ("Use `--no-such-flag`.", "--no-such-flag"),
        ("Use `status --radius 2`.", "--radius"),
        ("    peerprofile paper NAME [--json] [--plots DIR]", "--plots"),
        ("Run `peerprofile group inner --deep`, not `peerprofile group outer`.", "outer"),
    ],
)
def test_a_wrong_command_or_flag_is_noticed(text, wrong, monkeypatch):
    group = click.Group("group", [click.Command("inner", params=[click.Option(["--deep"])])])
    commands = subcommands(peerprofile) | {"group": group}
    monkeypatch.setattr(peerprofile, "list_commands", lambda context: list(commands))
    monkeypatch.setattr(peerprofile, "get_command", lambda context, name: commands[name])
    assert [word for words in mentions(text) for word in unknown_words(words)] == [wrong]


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_files_that_the_pages_name_exist():
    path = re.compile(r"(?<![\w/.-])(?:peerprofile|cli|tests|benchmarks|deploy|docs)/[\w/.-]*")
    code = [code for page in PAGES for code in code_in(page.read_text())]
    named = {found for line in code for found in path.findall(line)}
    assert named
    assert not {name for name in named if not (ROOT / name).exists()}


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\((docs/[\w-]+\.md)", (ROOT / "README.md").read_text()))
    assert listed == {f"docs/{page.name}" for page in ROOT.glob("docs/*.md")}
