"""Runs the two centralised methods and the synchronous distributed one from the same start.

They use the gains of gains.py, and noise of unit variance. The matrix is shifted by its largest
degree, which makes it positive definite.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from peerprofile.lab.paper.borkar_meyn import borkar_meyn
from peerprofile.lab.paper.experiments.report import Panel, Progress, Report
from peerprofile.lab.paper.measures import off_eigenspace, off_orthonormal, top_eigenvectors
from peerprofile.lab.paper.models import Floats, SimilarityModel
from peerprofile.lab.paper.oja_karhunen import oja_karhunen
from peerprofile.lab.paper.synchronous import shifted, synchronous

L = 3
STEPS = 30_000
# The paper runs no such experiment, so the model is ours. Its classes keep to themselves, which
# makes their eigenvalues positive: the shift would bury a negative one.
MODEL = SimilarityModel(
    (30, 50, 70), np.array([[0.8, 0.02, 0.02], [0.02, 0.5, 0.02], [0.02, 0.02, 0.3]])
)


def run(seed: int, progress: Progress, steps: int = STEPS) -> Report:
    rng = np.random.default_rng(seed)
    A = shifted(MODEL.draw(rng))
    basis = top_eigenvectors(A, L)
    start = rng.standard_normal((len(A), L)) / np.sqrt(len(A))
    methods = {
        "oja_karhunen": ("Oja–Karhunen", oja_karhunen(noisy_samples(A, rng), start)),
        "borkar_meyn": ("Borkar–Meyn", borkar_meyn(A, start, rng)),
        "distributed": ("Distributed", synchronous(A, start, rng)),
    }
    marks = sorted({round(step) for step in np.geomspace(1, steps, 60)})
    curves: dict[str, dict[str, list[float]]] = {}
    for key, (_, method) in methods.items():
        kept = [X for step, X in enumerate(islice(method, steps), 1) if step in marks]
        curves[key] = {
            "off_eigenspace": [off_eigenspace(X, basis) for X in kept],
            "off_orthonormal": [off_orthonormal(X) for X in kept],
        }
        progress(len(curves) / len(methods))

    def draw(measure: str, title: str, panel: Panel) -> None:
        for key, (name, _) in methods.items():
            panel.loglog(marks, curves[key][measure], label=name)
        panel.set(title=title, xlabel="steps", ylim=(1e-5, 2))
        panel.legend()

    titles = {
        "off_eigenspace": "Mass off the eigenspace",
        "off_orthonormal": "Largest entry of XᵀX − I",
    }
    return Report(
        f"Oja's method, centralised and distributed (sections 4 and 4.1): {len(A)} generated "
        f"users, L = {L}, after {steps:,} steps with the paper's gains and noise.",
        ("Method", *titles.values()),
        [
            (name, *(f"{curves[key][measure][-1]:.5f}" for measure in titles))
            for key, (name, _) in methods.items()
        ],
        "Both figures are 0 for an orthonormal basis of the top eigenspace.",
        {"steps": marks, **curves},
        [partial(draw, measure, title) for measure, title in titles.items()],
    )


def noisy_samples(A: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """Independent, bounded and symmetric, with mean A, as Oja and Karhunen require."""
    while True:
        noise = rng.random(A.shape) - 0.5
        yield A + noise + noise.T
