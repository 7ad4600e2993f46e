"""The open command."""

import click

from peerprofile import system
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

    try:
        return system.has_desktop() and webbrowser.open(link)
    except (webbrowser.Error, OSError):
        return False
