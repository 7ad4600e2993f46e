"""Shows that profiles from ratings gather by class, and that nearby users' votes rank items well.

The radius d is a third of the least distance between two classes. A pair of items is in order if
the one that the user's class prefers gets more votes.
"""

import numpy as np

from peerprofile.lab.paper.experiments.profiles import scatter
from peerprofile.lab.paper.experiments.report import Panel, Progress, Report
from peerprofile.lab.paper.measures import aligned, spread
from peerprofile.lab.paper.models import Floats, RatingModel, classes
from peerprofile.lab.paper.rating_profiles import profiles, pure_profiles
from peerprofile.lab.paper.voting import radius, votes

L = 3
# The share of the items that a user rates, which is ω / N in the paper.
RATED = (0.025, 0.05, 0.1, 0.2, 0.4)
# The paper gives no numbers for this model, so these are ours.
MODEL = RatingModel(
    (500, 700, 800),
    (200, 250, 250, 300),
    np.array([[0.9, 0.1, 0.35, 0.6], [0.35, 0.9, 0.1, 0.6], [0.1, 0.35, 0.9, 0.6]]),
)


def run(seed: int, progress: Progress, model: RatingModel = MODEL) -> Report:
    rng = np.random.default_rng(seed)
    k, pure = classes(model.user_sizes), pure_profiles(model, L)
    d = radius(pure)
    omegas = [share * len(k) for share in RATED]
    distances, favourite, ordered, ordered_by_all = [], [], [], []
    for omega in omegas:
        S = model.draw(omega, rng)
        noisy = aligned(profiles(S, L), pure[k])
        V = votes(S, noisy, d)
        distances.append(spread(noisy, pure[k]))
        favourite.append(_favourite_found(V, model.affinity))
        ordered.append(_pairs_in_order(V, model.affinity, rng))
        ordered_by_all.append(_pairs_in_order(votes(S, noisy, np.inf), model.affinity, rng))
        progress(len(distances) / len(omegas))

    def voting(panel: Panel) -> None:
        panel.semilogx(omegas, ordered, "o-", label="the vicinity votes")
        panel.semilogx(omegas, ordered_by_all, "o-", label="everyone votes")
        panel.set(title="Item pairs put in the right order", xlabel="ω", ylim=(0, 1.02))
        panel.set_xticks(omegas, [f"{omega:g}" for omega in omegas])
        panel.minorticks_off()
        panel.legend()

    results = zip(omegas, distances, favourite, ordered, ordered_by_all, strict=True)
    return Report(
        f"Profiles from ratings, and voting (section 3.2): {len(k):,} generated users in "
        f"{len(pure)} classes, {sum(model.item_sizes):,} items in {len(model.item_sizes)}, "
        f"L = {L}, d = {d:.2f}. A user rates an item with chance ω / {len(k):,}.",
        ("ω", "Distance to pure", "Top item in best class", "Pairs in order", "If everyone votes"),
        [(f"{w:g}", f"{gap:.3f}", *(f"{s:.1%}" for s in shares)) for w, gap, *shares in results],
        f"At ω = {omegas[-1]:g}, the vicinity's votes put {ordered[-1]:.1%} of item pairs in the "
        f"order of the user's true affinity, and everyone's votes {ordered_by_all[-1]:.1%}.",
        {
            "omega": omegas,
            "distance": distances,
            "top_item_in_best_class": favourite,
            "pairs_in_order": ordered,
            "pairs_in_order_if_everyone_votes": ordered_by_all,
        },
        [lambda panel: scatter(panel, noisy, pure, k, f"Profiles at ω = {omegas[-1]:g}"), voting],
    )


def _favourite_found(V: Floats, affinity: Floats) -> float:
    """The share of users whose most voted item is of the class that they like best."""
    return float(np.mean(affinity[np.arange(len(V)), V.argmax(axis=1)] == affinity.max(axis=1)))


def _pairs_in_order(V: Floats, affinity: Floats, rng: np.random.Generator) -> float:
    """Over random pairs of items that a user likes unequally. A tied vote counts as wrong."""
    other = rng.permutation(V.shape[1])
    preferred = affinity > affinity[:, other]
    return float(np.mean(V[preferred] > V[:, other][preferred]))
