"""The completion command."""

import click
from click.shell_completion import get_completion_class


@click.command()
@click.argument("shell", type=click.Choice(("bash", "zsh", "fish")))
def completion(shell: str) -> None:
    """Print the script for tab completion in a shell.

    \b
    In ~/.bashrc:  eval "$(peerprofile completion bash)"
    In ~/.zshrc:   eval "$(peerprofile completion zsh)"
    For fish:      peerprofile completion fish > ~/.config/fish/completions/peerprofile.fish
    """
    script = get_completion_class(shell)
    assert script
    root = click.get_current_context().find_root().command
    click.echo(script(root, {}, "peerprofile", "_PEERPROFILE_COMPLETE").source())
