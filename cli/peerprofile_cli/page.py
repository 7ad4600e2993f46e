"""The open command."""

import os
import sys

import click

from peerprofile.client import Client
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option
from peerprofile_cli.output import say


@click.command("open")
@click.option("--no-browser", is_flag=True, help="Only print the link.")
@data_option
def open_page(no_browser: bool, folder: Folder) -> None:
    """Open your peer's web page, signed in, and print its link.

    Keep the link to yourself: whoever has it can read and change your ratings.
    """
    Client(folder.path).status()  # a killed daemon leaves its address behind
    say(link := folder.page_link())
    if not no_browser and not _browse(link):
        say("No browser could be opened. Paste the link into one.", err=True)


def _browse(link: str) -> bool:
    import webbrowser

    # With no display, Python would start a text browser, which cannot run the page.
    hints = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    if sys.platform not in ("darwin", "win32") and not any(map(os.environ.get, hints)):
        return False
    try:
        return webbrowser.open(link)
    except (webbrowser.Error, OSError):
        return False
