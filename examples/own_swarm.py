"""A swarm on your own data: one peer for each person in a CSV, who knows only that person's rows.

Usage: python own_swarm.py RATINGS.csv

The columns are user, item and stars (0.5 to 5). This suits tens of people; for hundreds, use
`peerprofile demo --ratings`.
"""

import asyncio
import csv
import sys
from contextlib import AsyncExitStack
from tempfile import TemporaryDirectory

import peerprofile


async def main(path: str) -> None:
    with open(path, newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))

    async with AsyncExitStack() as stack:
        peers: dict[str, peerprofile.EmbeddedPeer] = {}
        invites: list[str] = []
        for row in rows:
            if row["user"] not in peers:
                folder = stack.enter_context(TemporaryDirectory())
                starting = peerprofile.embed(folder, listen="127.0.0.1:0", join=invites, round=0.1)
                peers[row["user"]] = await stack.enter_async_context(starting)
                invites = invites or [await peers[row["user"]].invite()]
            await peers[row["user"]].rate(row["item"], float(row["stars"]))

        for user, peer in peers.items():
            while len(peers) > 1 and not (await peer.status())["settled"]:
                await asyncio.sleep(0.1)
            answer = await peer.recommend(3)
            print(f"{user}: {'; '.join(item['title'] for item in answer['items'])}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        asyncio.run(main(sys.argv[1]))
    except (OSError, peerprofile.PeerprofileError) as error:
        sys.exit(str(error))
