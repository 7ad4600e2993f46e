"""Draws the figures for --plot. matplotlib is optional, so only this module loads it."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from peerprofile.errors import PeerprofileError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def prepare(folder: Path) -> None:
    """Check that a plot can be made in `folder`, so that a long run does not fail at its end."""
    if not find_spec("matplotlib"):
        raise PeerprofileError('Plots need matplotlib. Run `pip install ".[lab]"` in a clone.')
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)


@contextmanager
def figure(folder: Path, name: str, panels: int = 1) -> Iterator[list["Axes"]]:
    """Yields a row of panels to draw on, then saves them as folder/name.png."""
    prepare(folder)
    # A bare Figure draws with Agg, and needs no display.
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(2.4 + 3.6 * panels, 3.6), dpi=90, layout="constrained")
    row = [drawing.add_subplot(1, panels, place + 1) for place in range(panels)]
    for axes in row:
        axes.spines[["top", "right"]].set_visible(False)
    yield row
    with _writing(folder):
        drawing.savefig(folder / f"{name}.png")


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PeerprofileError(
            f"Cannot write plots into {folder}: {error.strerror}. Choose another folder."
        ) from None
