"""Section 4.2, Algorithm 1: the asynchronous scheme, on A².

Each user updates at rate λ, and each link gossips at rate μ. That is 440,000 gossips in a unit of
time on the paper's graph, so links are split into groups with no user in common, and a group shares
one Poisson timer. Each link still gossips at Poisson times of rate μ.

The last line of the printed gossip procedure saves Π⁰ for u twice. We read the second as v.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from peerprofile.lab.paper.models import Floats, Ints

GAMMA, LAMBDA, MU = 0.001, 0.2, 10


class Users:
    """The state of every user in Algorithm 1, with the two procedures that change it.

    Row u of each array belongs to user u. A row of H holds that user's estimates of the averages,
    Φ and then Ψ. A row of h holds the user's own terms in those averages, f⁽²⁾ and then g.
    """

    def __init__(self, A: Floats, X: Floats) -> None:
        self.N, self.L = X.shape
        self.A = A
        self.neighbours = [np.flatnonzero(row) for row in A]
        self.X = X.copy()
        self.Pi = np.zeros_like(X)
        self.w = np.zeros(self.N, bool)
        # In place of X⁰ and Π⁰ we keep h⁰ = h(X⁰, Π⁰), which is all that they are used for.
        self.h = np.array([self._h(u) for u in range(self.N)])
        self.h0 = self.h.copy()
        self.H = self.h.copy()

    def update_local(self, u: int) -> None:
        N, L, v = self.N, self.L, self.neighbours[u]
        if self.w[u]:
            Phi, Psi = self.H[u, :-1].reshape(L, L), self.H[u, -1]
            Y = max(1, abs(Psi), np.abs(Phi).sum() / (N * L**2))
            self.X[u] += GAMMA * (self.A[u, v] @ self.Pi[v] - N * self.X[u] @ Phi) / Y
        else:
            self.Pi[u] = self.A[u, v] @ self.X[v]
        self.w[u] = not self.w[u]
        self.h[u] = self._h(u)

    def gossip(self, links: Ints) -> None:
        """Gossip on many links at once. `links` has two rows, u and v, and names no user twice."""
        H, h, h0 = (rows.take(links, axis=0) for rows in (self.H, self.h, self.h0))
        self.H[links] = (H[0] + H[1]) / 2 + (h - h0)
        self.h0[links] = h

    def _h(self, u: int) -> Floats:
        return np.append(np.outer(self.Pi[u], self.Pi[u]), self.X[u] @ self.X[u])


def algorithm_1(A: Floats, X: Floats, rng: np.random.Generator) -> Iterator[tuple[float, Floats]]:
    """After each unit of time, yields the exchanges so far for each user, and X.

    A gossip is one exchange, and so is fetching a vector from one neighbour.
    """
    users, groups = Users(A, X), matchings(A)
    rates = np.repeat([LAMBDA, MU], [users.N, len(groups)])
    exchanges = 0
    while True:
        for timer in rng.choice(len(rates), rng.poisson(rates.sum()), p=rates / rates.sum()):
            if timer < users.N:
                users.update_local(timer)
                exchanges += len(users.neighbours[timer])
            else:
                users.gossip(groups[timer - users.N])
                exchanges += groups[timer - users.N].shape[1]
        yield exchanges / users.N, users.X.copy()


def matchings(A: Floats) -> list[Ints]:
    """Puts each link into the first group that holds neither of its ends."""
    groups: dict[int, list[tuple[int, int]]] = {}
    joined: list[set[int]] = [set() for _ in A]
    for u, v in np.argwhere(np.triu(A)).tolist():
        group = next(g for g in count() if g not in joined[u] and g not in joined[v])
        groups.setdefault(group, []).append((u, v))
        joined[u].add(group)
        joined[v].add(group)
    return [np.array(links).T.copy() for links in groups.values()]
