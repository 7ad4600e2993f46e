"""Commands that show how the running daemon is doing."""

from typing import Any

import click

from peerprofile.client import Client
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, print_table, say

_STATES = {
    "alone": "Alone: this peer has nobody to ask yet.",
    "learning": "Learning: it is finding the people most like you. You can already ask it.",
    "settled": "Settled: it has found the people most like you, and now checks only now and then.",
}
_REACHABILITY = {
    "unknown": "not known until a member dials back",
    "direct": "yes, at {addresses}",
    "relayed": "through {relays}, since it cannot be dialled",
    "unreachable": "no, and no member relays for it yet; `peerprofile doctor` says more",
}


@click.command()
@json_option
@data_option
def status(as_json: bool, folder: Folder) -> None:
    """Say whether your peer is alone, learning or settled."""
    found = Client(folder.path).status()
    if as_json:
        print_json(found)
        return
    say(_STATES[found["state"]])
    say()
    for name, value in _facts(found).items():
        say(f"  {name:<10} {value}")
    if hints := [*found["notices"], *_hints(found)]:
        say()
        for hint in hints:
            say(hint)


def _facts(found: dict[str, Any]) -> dict[str, str]:
    places = {name: ", ".join(found[name]) for name in ("addresses", "relays")}
    facts = {
        "Peer": f"{found['id'][:8]}, listening on {found['listen']}",
        "Ratings": f"{found['ratings']:,}; peers can see {counted(found['shared'], 'like')}",
        "Swarm": f"{counted(found['known'], 'peer')} known, {counted(found['links'], 'link')} "
        f"to people of similar taste, {found['vicinity']} in the vicinity",
        "Reachable": _REACHABILITY[found["reachability"]].format(**places),
        "Rounds": f"{found['rounds']:,}, now one every {found['round_seconds']:.3g} s",
        "Traffic": f"{found['bytes_sent'] / 1e6:.2f} MB sent, "
        f"{found['bytes_received'] / 1e6:.2f} MB received",
        "Local API": found["api"],
    }
    if found["refused"]:
        facts["Refused"] = ", ".join(f"{n:,} {cause}" for cause, n in found["refused"].items())
    if found["blocked"]:
        facts["Blocked"] = ", ".join(peer[:8] for peer in found["blocked"])
    return facts


def _hints(found: dict[str, Any]) -> list[str]:
    hints = []
    if found["state"] == "alone":
        failing = [seed for seed in found["seeds"] if seed["outcome"] not in ("self", "answered")]
        hints = [f"Still trying {seed['address']}. {seed['detail']}" for seed in failing]
        if any(seed["outcome"] == "answered" for seed in found["seeds"]):
            hints.append("A seed has answered, but nobody does now. Try `peerprofile doctor`.")
        hints = hints or ["To bring in a friend, send them what `peerprofile invite` prints."]
    if not found["ratings"]:
        hints.append(
            'Add ratings: `peerprofile import FILE` or `peerprofile rate "Heat (1995)" 4`.'
        )
    elif found["known"] and not found["links"]:
        hints.append("Nobody shares a like with you so far, so any member is asked.")
    return hints


@click.command()
@json_option
@data_option
def peers(as_json: bool, folder: Folder) -> None:
    """List the peers that yours knows, nearest first."""
    found = Client(folder.path).peers()
    if as_json:
        print_json(found)
    elif found:
        print_table(("Peer", "Distance", "Similarity", "Role", "Address"), map(_row, found))
    else:
        say("Alone: no peer is known. `peerprofile status` says why.")


def _row(peer: dict[str, Any]) -> tuple[str, ...]:
    return (
        peer["id"][:8],
        f"{peer['distance']:.2f}" if peer["profile"] else "-",
        "-" if peer["similarity"] is None else f"{peer['similarity']:.2f}",
        ", ".join(role for role in ("link", "vicinity") if peer[role]),
        next(iter(peer["addresses"] or [f"via {relay}" for relay in peer["relays"]]), ""),
    )
