"""The entry point. A command's module is loaded only when it is used, so that start-up is quick."""

import atexit
import gc
import os
import sys
from difflib import get_close_matches
from importlib import import_module

import click

from peerprofile import __version__
from peerprofile.errors import PeerprofileError
from peerprofile.taste.titles import printable
from peerprofile_cli.stdout import guard_stdout

# Heading in --help, then command name to "module:function".
COMMANDS = {
    "Everyday": {
        "run": "run:run",
        "invite": "swarm:invite",
        "join": "swarm:join",
        "service": "service:service",
        "name": "person:name",
        "recommend": "recommend:recommend",
        "want": "watchlist:want",
        "unwant": "watchlist:unwant",
        "watchlist": "watchlist:watchlist",
        "friend": "recommend:friend",
        "genres": "recommend:genres",
        "open": "page:open_page",
        "status": "status:status",
        "peers": "status:peers",
        "demo": "demo:demo",
    },
    "Your ratings": {
        "import": "importing:import_files",
        "follow": "following:follow",
        "unfollow": "following:unfollow",
        "sync": "following:sync",
        "playlist": "following:playlist",
        "starter": "starter:starter",
        "crowd": "crowd:crowd",
        "rate": "ratings:rate",
        "unrate": "ratings:unrate",
        "ratings": "ratings:ratings",
        "seen": "ratings:seen",
        "dismiss": "ratings:dismiss",
        "private": "ratings:private",
        "share": "ratings:share",
        "shared": "swarm:shared",
        "export": "ratings:export",
    },
    "Operating": {
        "doctor": "doctor:doctor",
        "port-mapping": "port_mapping:port_mapping",
        "posters": "posters:posters",
        "radarr": "watchlist:radarr_list",
        "config": "config:config",
        "completion": "completion:completion",
        "absentee": "person:absentee",
        "block": "block:block",
        "unblock": "block:unblock",
        "found": "swarm:found",
    },
    "Research": {
        "demo-user": "demo_user:demo_user",
        "simulate": "simulate:simulate",
        "evaluate": "evaluate:evaluate",
        "paper": "paper:paper",
    },
}
_PLACES: dict[str, str] = {n: p for group in COMMANDS.values() for n, p in group.items()}
_OBJECTS_BETWEEN_SWEEPS = 200_000
# Windows' shells leave *, ~ and %NAME% to the program, and click would expand them in every
# argument, so that a title could take in the environment or a file's name. It may do so only for
# these commands, whose arguments are paths.
_TAKE_PATHS = {"import", "export", "crowd", "run", "config", "doctor", "service"}
_TAKE_PATHS |= {"demo", "demo-user", "simulate", "evaluate", "paper"}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_PLACES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _PLACES:
            return None
        module, function = _PLACES[cmd_name].split(":")
        command: click.Command = getattr(import_module(f"peerprofile_cli.{module}"), function)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        mistyped = args[0] not in _PLACES and not ctx.resilient_parsing
        if mistyped and (close := get_close_matches(args[0], _PLACES, 1)):
            raise click.UsageError(f"No such command {args[0]!r}. Did you mean {close[0]!r}?", ctx)
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, names in COMMANDS.items():
            found = {name: self.get_command(ctx, name) for name in names}
            with formatter.section(heading):
                formatter.write_dl([(n, c.get_short_help_str(66)) for n, c in found.items() if c])


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--data", type=click.Path(), help="The data folder. Also after any command.")
@click.version_option(__version__, prog_name="peerprofile", message="%(prog)s %(version)s")
def peerprofile(data: str | None) -> None:
    """Recommendations with no company in the middle."""


def main() -> None:
    # Our matrices are small, and numpy's threads fight when daemons share a machine.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # A command builds many objects and few cycles, so sweeping took a tenth of its time. A daemon
    # sets a threshold of its own.
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS)
    atexit.register(gc.freeze)
    guard_stdout()
    expand = _command_in(sys.argv[1:]) in _TAKE_PATHS
    try:
        sys.exit(
            peerprofile.main(
                prog_name="peerprofile", standalone_mode=False, windows_expand_args=expand
            )
        )
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "peerprofile"
        message = error.format_message().rstrip(".")
        _fail(f"{message}{'' if message.endswith('?') else '.'} See `{command} --help`.", 2)
    except click.ClickException as error:
        _fail(error.format_message(), 1)
    except PeerprofileError as error:
        _fail(str(error), 1)
    except click.Abort:
        sys.exit(130)


def _command_in(arguments: list[str]) -> str | None:
    words = iter(arguments)
    for word in words:
        if word == "--data":
            next(words, None)
        elif not word.startswith("-"):
            return word
    return None


def _fail(message: str, code: int) -> None:
    click.echo(f"Error: {printable(' '.join(message.split()))}", err=True)
    sys.exit(code)
