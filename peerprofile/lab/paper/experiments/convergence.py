"""Counts the exchanges that Algorithm 1, and the daemon's own code, need to reach their eigenspace.

Both run on the paper's four-class graph. Algorithm 1 works on A², and the daemon on the square of
the degree-normalised A. An exchange is a request and its answer, counted once. Both are given the
graph, and the daemon its random peers too, so probes and vicinity gossip are not counted. In the
JSON, `algorithm_1_exchanges` or `daemon_exchanges` is null if that method did not get there.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import islice
from random import Random

import numpy as np

from peerprofile.lab.paper.algorithm_1 import GAMMA, LAMBDA, MU, algorithm_1
from peerprofile.lab.paper.daemon_rounds import daemon_rounds, normalised
from peerprofile.lab.paper.experiments.report import Panel, Progress, Report
from peerprofile.lab.paper.measures import column_cosine, off_eigenspace, top_eigenvectors
from peerprofile.lab.paper.models import FOUR_CLASSES, Floats, SimilarityModel

L = 2
# A method has converged once less than this share of its mass stays off the eigenspace.
BAR = 0.01
# How long each runs: Algorithm 1 in the paper's units of time, and the daemon in rounds.
DURATIONS = (400, 200)


@dataclass
class Trace:
    """The progress of one method. Each list has an entry for each unit of time."""

    exchanges: list[float] = field(default_factory=list)
    off_eigenspace: list[float] = field(default_factory=list)
    column_product: list[float] = field(default_factory=list)

    def settled(self) -> int | None:
        """The first entry from which the mass stays under the bar. A passing dip does not count."""
        above = [time for time, off in enumerate(self.off_eigenspace) if not off < BAR]
        first = max(above, default=-1) + 1
        return first if first < len(self.exchanges) else None

    def cost(self) -> int | None:
        return None if (time := self.settled()) is None else round(self.exchanges[time])


def run(
    seed: int,
    progress: Progress,
    model: SimilarityModel = FOUR_CLASSES,
    durations: tuple[int, int] = DURATIONS,
) -> Report:
    rng = np.random.default_rng(seed)
    A = model.draw(rng)
    start = rng.standard_normal((len(A), L)) / np.sqrt(len(A))
    paper = _follow(algorithm_1(A, start, rng), A, durations[0], lambda done: progress(done / 2))
    daemon = _follow(
        daemon_rounds(A, L, Random(seed)),
        normalised(A),
        durations[1],
        lambda done: progress((1 + done) / 2),
    )
    traces = {"Algorithm 1": paper, "The daemon": daemon}

    def mass(panel: Panel) -> None:
        for name, trace in traces.items():
            panel.loglog(trace.exchanges, trace.off_eigenspace, label=name)
        panel.axhline(BAR, color="gray", linestyle="--")
        panel.set(title="Mass off the eigenspace", xlabel="exchanges a peer", ylim=(1e-4, 1.5))
        panel.legend()

    def product(panel: Panel) -> None:
        for trace in traces.values():
            panel.semilogx(trace.exchanges, trace.column_product)
        panel.set(title="Product of the unit columns", xlabel="exchanges a peer", ylim=(-1, 1))

    slow, quick = paper.cost(), daemon.cost()
    return Report(
        f"Algorithm 1 (section 4.2; γ = {GAMMA}, λ = {LAMBDA}, μ = {MU}) and the daemon's Oja step "
        f"on one graph of {len(A):,} generated users, L = {L}. Time is in the paper's units for "
        f"one and in rounds for the other, until under {BAR:.0%} stays off the eigenspace.",
        ("Method", "Exchanges a peer", "Time", "Final mass off", "Final column product"),
        [_row(name, trace) for name, trace in traces.items()],
        f"Algorithm 1 needs {slow / quick:.0f} times the daemon's exchanges."
        if slow and quick
        else f"Not both got under {BAR:.0%} in the time given.",
        {
            "algorithm_1_exchanges": slow,
            "daemon_exchanges": quick,
            "algorithm_1": asdict(paper),
            "daemon": asdict(daemon),
        },
        [mass, product],
    )


def _follow(
    method: Iterator[tuple[float, Floats]], matrix: Floats, duration: int, progress: Progress
) -> Trace:
    # Squaring keeps the eigenvectors, and puts those of the largest absolute eigenvalues on top.
    basis, trace = top_eigenvectors(matrix, L), Trace()
    for exchanges, X in islice(method, duration):
        trace.exchanges.append(exchanges)
        trace.off_eigenspace.append(off_eigenspace(X, basis))
        trace.column_product.append(column_cosine(X))
        progress(len(trace.exchanges) / duration)
    return trace


def _row(name: str, trace: Trace) -> tuple[str, ...]:
    time = trace.settled()
    cost = ("not reached", "") if time is None else (f"{trace.cost():,}", str(time + 1))
    return name, *cost, f"{trace.off_eigenspace[-1]:.4%}", f"{trace.column_product[-1]:z.4f}"
