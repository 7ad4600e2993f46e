"""Shows that profiles from similarities gather by class, and more tightly as users probe more.

It draws the paper's four-class graph, and takes each user's row of the top two eigenvectors. A
class's pure profile is what its users would get from the expected matrix.
"""

import numpy as np

from peerprofile.lab.paper.experiments.report import Panel, Progress, Report
from peerprofile.lab.paper.measures import aligned, spread, squared_distances
from peerprofile.lab.paper.models import FOUR_CLASSES, Floats, Ints, SimilarityModel, classes
from peerprofile.lab.paper.similarity_profiles import profiles, pure_profiles

L = 2
# Multiples of the number of probes in the paper's graph.
PROBES = (0.5, 1, 2, 4, 8)


def run(seed: int, progress: Progress, model: SimilarityModel = FOUR_CLASSES) -> Report:
    rng = np.random.default_rng(seed)
    k, pure = classes(model.sizes), pure_profiles(model, L)
    found, degrees, distances, nearest = {}, [], [], []
    for probes in PROBES:
        A = model.scaled(probes=probes).draw(rng)
        found[probes] = noisy = aligned(profiles(A, L), pure[k])
        degrees.append(float(A.sum() / len(A)))
        distances.append(spread(noisy, pure[k]))
        nearest.append(float(np.mean(squared_distances(noisy, pure).argmin(axis=1) == k)))
        progress(len(found) / len(PROBES))

    results = list(zip(PROBES, degrees, distances, nearest, strict=True))
    return Report(
        f"Profiles from similarities (section 3.1): {len(k):,} generated users in "
        f"{len(pure)} classes, L = {L}.",
        ("Probes, the paper's = 1", "Mean degree", "Distance to pure profile", "Nearest own class"),
        [(f"{p:g}", f"{n:.0f}", f"{d:.3f}", f"{share:.1%}") for p, n, d, share in results],
        f"With {PROBES[-1] / PROBES[0]:g} times the probes, the distance (root mean square) "
        f"goes from {distances[0]:.2f} to {distances[-1]:.2f}.",
        {"degree": degrees, "distance": distances, "nearest_own_class": nearest},
        [
            lambda panel: scatter(panel, found[1], pure, k, "The paper's probes"),
            lambda panel: scatter(panel, found[8], pure, k, "8 times the probes"),
        ],
    )


def scatter(panel: Panel, noisy: Floats, pure: Floats, k: Ints, title: str) -> None:
    for number in range(len(pure)):
        panel.plot(*noisy[k == number, :2].T, ".", markersize=2, label=f"class {number + 1}")
    panel.plot(*pure[:, :2].T, "ks", markersize=4, label="pure")
    panel.set(title=title, xlabel="first coordinate", ylabel="second coordinate")
    panel.legend(fontsize="small")
