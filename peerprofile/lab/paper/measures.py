"""How far coordinates are from the answer that numpy computes with the whole matrix in hand."""

import numpy as np

from peerprofile.lab.paper.models import Floats


def top_eigenvectors(symmetric: Floats, count: int) -> Floats:
    """The eigenvectors with the largest absolute eigenvalues, in that order, as unit columns."""
    values, vectors = np.linalg.eigh(symmetric)
    return np.asarray(vectors[:, np.argsort(-np.abs(values))[:count]], np.float64)


def off_eigenspace(X: Floats, basis: Floats) -> float:
    """The share of X's mass that lies outside the span of these orthonormal columns."""
    return float(np.sum((X - basis @ (basis.T @ X)) ** 2) / np.sum(X**2))


def column_cosine(X: Floats) -> float:
    """The scalar product of the first two columns, each at unit length."""
    return float(X[:, 0] @ X[:, 1] / np.linalg.norm(X[:, :2], axis=0).prod())


def off_orthonormal(X: Floats) -> float:
    """The largest entry of XᵀX − I."""
    return float(np.abs(X.T @ X - np.eye(X.shape[1])).max())


def squared_distances(rows: Floats, others: Floats) -> Floats:
    squares = np.sum(rows**2, axis=1)[:, None] + np.sum(others**2, axis=1)
    return np.asarray(np.maximum(squares - 2 * rows @ others.T, 0))


def aligned(profiles: Floats, pure: Floats) -> Floats:
    """An eigenvector's sign is arbitrary: give each column the sign that it has in `pure`."""
    return np.asarray(profiles * np.where(np.sum(profiles * pure, axis=0) < 0, -1, 1))


def spread(profiles: Floats, pure: Floats) -> float:
    """The root mean square distance between each row and the same row of `pure`."""
    return float(np.linalg.norm(profiles - pure) / np.sqrt(len(profiles)))
