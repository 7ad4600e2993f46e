"""The result of an experiment, as a table for a reader, JSON for a program, and plots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panel: TypeAlias = "Axes"
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Report:
    """What one experiment found.

    `setting` is printed above the table and `finding` below it. Each of `panels` draws one plot.
    """

    setting: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    finding: str
    json: dict[str, object]
    panels: Sequence[Callable[[Panel], None]]
