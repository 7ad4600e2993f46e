"""The starter command: a first few ratings, for a person with no export."""

import click

from peerprofile.crowd.catalogue import Listing
from peerprofile.crowd.storage import Crowds
from peerprofile.errors import PeerprofileError
from peerprofile.store import ratings
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.taste.items import KINDS
from peerprofile.taste.ratings import FEWEST_STARS, MOST_STARS
from peerprofile.taste.titles import printable
from peerprofile_cli.options import data_option
from peerprofile_cli.output import counted, say
from peerprofile_cli.ratings import tell_daemon

# After this many new ratings, the top of the list is shown again.
_PREVIEW_EVERY = 5


@click.command()
@click.option("--kind", type=click.Choice(KINDS), help="Rate these, from a crowd that has them.")
@data_option
def starter(kind: str | None, folder: Folder) -> None:
    """Rate some well-known films, if you have no export."""
    from peerprofile.recommender.blend import blend
    from peerprofile.recommender.choosing.filters import Filters
    from peerprofile.recommender.history import History
    from peerprofile.recommender.starter import starter as well_known

    def history() -> History:
        with open_store(folder) as db:
            return History(ratings.load(db))

    crowds, _ = Crowds(folder.path).open()
    if not (listings := well_known(crowds, history(), kind)):
        raise PeerprofileError("There is nothing to offer. `peerprofile crowd add` brings more.")
    say("Give each 0.5 to 5 stars. Enter skips one that you do not know, and q stops.")
    rated = 0
    for listing in listings:
        try:
            stars = _ask(listing)
        except click.Abort:
            break
        if stars is None:
            continue
        with open_store(folder) as db:
            ratings.rate(db, listing.item.name, stars)
        tell_daemon(folder)
        rated += 1
        if rated % _PREVIEW_EVERY:
            continue
        if top := blend(None, crowds, history(), 3, filters=Filters(kind)):
            say(f"  Your list so far: {'; '.join(each.item.label for each in top)}")
    following = "recommend" if crowds else "crowd add ml-latest-small"
    say()
    say(f"Saved {counted(rated, 'rating')}. Next: `peerprofile {following}`.")


def _ask(listing: Listing) -> float | None:
    """The stars, or None to skip. Raises click.Abort to stop."""
    genres = f" [{', '.join(listing.genres[:3])}]" if listing.genres else ""
    question = printable(listing.item.label + genres)
    while answer := click.prompt(question, "", show_default=False).strip().lower():
        if answer in ("q", "quit"):
            raise click.Abort
        try:
            if FEWEST_STARS <= (stars := float(answer.replace(",", "."))) <= MOST_STARS:
                return stars
        except ValueError:
            pass
        say("Type a number from 0.5 to 5, Enter to skip, or q to stop.")
    return None
