"""Commands that show how the running daemon is doing."""

from typing import Any

import click

from peerprofile.client import Client
from peerprofile.errors import NotRunningError
from peerprofile.store.folder import Folder
from peerprofile_cli.options import data_option, json_option
from peerprofile_cli.output import counted, print_json, print_table, say, span
from peerprofile_cli.person import tell_of_absentee_ballots

_STATES = {
    "alone": "Alone: this peer has nobody to ask yet.",
    "learning": "Learning: it is finding the people most like you. You can already ask it.",
    "settled": "Settled: it has found the people most like you, and now checks only now and then.",
}
_ALL_AWAY = "Alone for now: no member answers, but the ballots that they left still count."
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
    all_away = found["state"] == "alone" and found.get("kept")
    say(_ALL_AWAY if all_away else _STATES[found["state"]])
    say()
    for name, value in _facts(found).items():
        say(f"  {name:<10} {value}")
    if hints := [*found["notices"], *_hints(found)]:
        say()
        for hint in hints:
            say(hint)
    tell_of_absentee_ballots(folder)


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
    names = found.get("names", {})  # a daemon of the first release has none of these fields
    if found.get("name"):
        facts = {"Name": found["name"]} | facts
    if friends := [name for peer, name in names.items() if peer not in found["blocked"]]:
        facts["Friends"] = ", ".join(friends)
    if "absentee" in found:
        kept = counted(found["kept"], "ballot")
        facts["Absentee"] = f"yours is {found['absentee']}; {kept} of other members kept here"
    if followed := found.get("sources"):
        facts["Sources"] = ", ".join(f"{s['name']} ({s['failure'] or 'ok'})" for s in followed)
    if found["refused"]:
        facts["Refused"] = ", ".join(f"{n:,} {cause}" for cause, n in found["refused"].items())
    if found["blocked"]:
        facts["Blocked"] = ", ".join(names.get(peer, peer[:8]) for peer in found["blocked"])
    return facts


def _hints(found: dict[str, Any]) -> list[str]:
    hints = []
    if found["state"] == "alone":
        failing = [seed for seed in found["seeds"] if seed["outcome"] not in ("self", "answered")]
        hints = [f"Still trying {seed['address']}. {seed['detail']}" for seed in failing]
        if any(seed["outcome"] == "answered" for seed in found["seeds"]):
            hints.append("A seed has answered, but nobody does now. Try `peerprofile doctor`.")
        hints = (
            []
            if found.get("kept")
            else hints or ["To bring in a friend, send them what `peerprofile invite` prints."]
        )
    if not found.get("name", True):
        hints.append('Friends see you as an id. Set a name: `peerprofile name "Ann"`.')
    if not found["ratings"]:
        hints.append(
            'Add ratings: `peerprofile import FILE` or `peerprofile rate "Heat (1995)" 4`.'
        )
    elif found["known"] and not found["links"]:
        hints.append("Nobody shares a like with you so far, so any member is asked.")
    return hints


@click.command()
@click.option("--all", "away", is_flag=True, help="Away members in JSON too. It needs no daemon.")
@json_option
@data_option
def peers(away: bool, as_json: bool, folder: Folder) -> None:
    """List the members that your peer knows, nearest first."""
    try:
        found = Client(folder.path).peers(away=away or not as_json)
    except NotRunningError as error:
        if not away:
            raise NotRunningError(
                f"{error} `peers --all` lists the members that it knew."
            ) from None
        from peerprofile.daemon.offline import OfflinePeer

        found = OfflinePeer(folder).peers()
    if as_json:
        print_json(found)
        return
    if found:
        headings = ("Name", "Peer", "In common", "Last heard", "Distance", "Role", "Address")
        print_table(headings, map(_row, found))
    else:
        say("Alone: no peer is known. `peerprofile status` says why.")
    tell_of_absentee_ballots(folder)


def _row(peer: dict[str, Any]) -> tuple[str, ...]:
    common, heard = peer.get("in_common"), peer.get("last_heard")
    return (
        peer.get("name") or "-",
        peer["id"][:8],
        "-" if common is None else counted(common, "like"),
        "-" if heard is None else f"{span(heard)} ago",
        f"{peer['distance']:.2f}" if peer["profile"] else "-",
        ", ".join(role for role in ("away", "link", "vicinity") if peer.get(role)),
        next(iter(peer["addresses"] or [f"via {relay}" for relay in peer["relays"]]), ""),
    )
