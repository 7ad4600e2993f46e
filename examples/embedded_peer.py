"""A peer inside an asyncio program: join a swarm, rate a film, and ask what to see next.

Usage: python embedded_peer.py FOLDER INVITE
"""

import asyncio
import sys

import peerprofile


async def main(folder: str, invite: str) -> None:
    async with peerprofile.embed(folder, join=[invite]) as peer:
        await peer.rate("Alien (1979)", 5)
        answer = await peer.recommend(5)
        for item in answer["items"]:
            print(f"{item['title']} (votes: {item['votes']})")
        for advice in answer["advice"]:
            print(advice, file=sys.stderr)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        asyncio.run(main(*sys.argv[1:]))
    except peerprofile.PeerprofileError as error:
        sys.exit(str(error))
