"""A script against a running daemon's API: print a checklist of films and books.

Usage: python watchlist.py [FOLDER]
"""

import sys

import peerprofile


def main(folder: str | None = None) -> None:
    daemon = peerprofile.Client(folder)
    for kind, heading in (("film", "To watch"), ("book", "To read")):
        print(f"{heading}:")
        for item in daemon.recommend(5, kind=kind)["items"]:
            reason = f", since you like {item['because'][0]}" if item["because"] else ""
            print(f"- [ ] {item['title']}{reason}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:2])
    except peerprofile.PeerprofileError as error:
        sys.exit(str(error))
