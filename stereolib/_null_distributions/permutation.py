"""The finite-sample approximation to the permutation distribution of D.

D is Σ_{i<j} c_ij H_ij over the pooled points. H is the double-centred matrix of ψ, and
c_ij depends only on the samples to which points i and j are assigned. Under random
permutations, that sum has three parts, which are taken as independent:

1. Σ λ_k (χ²₁ - 1), over the largest eigenvalues of H, from a subsample;
2. the terms of the closest pairs, which make the heavy tail, drawn by Monte Carlo;
3. the rest, as a scaled χ² with the variance and third cumulant that are left over.

It is supported by simulation, not proved: the book's chapter on part of the sky derives
it, and docs/accuracy.md compares it with true permutations.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from .._kernels import Kernel
from .._points.shells import distances, shells
from .._sums.terms import centred_psi
from .._support.streams import block_sizes, stream
from .._support.threads import run_tasks
from .._support.types import Floats, Integers
from .asymptotic import AsymptoticDistribution
from .series import Series

SUBSAMPLE, EIGENVALUES = 2000, 100


@dataclass(frozen=True, eq=False)
class Approximation:
    series: Series  # parts 1 and 3
    draws: Floats | None  # of part 2, if the kernel needs it
    #: Up to 1 if the points share the variance evenly, and k if one in k has it all.
    unevenness: float

    @cached_property
    def _distribution(self) -> AsymptoticDistribution:
        return AsymptoticDistribution("parts 1 and 3", self.series, 0.0)

    def sf(self, value: float) -> float:
        """P(D > value). Given each draw of part 2, the others' tail is computed."""
        if self.draws is None:
            return self._distribution.sf(value)
        step = self.series.scale / 50  # draws this close share one computation
        rest = np.round((value - self.draws) / step)
        steps, counts = np.unique(rest, return_counts=True)
        return np.average(self._distribution.sf(steps * step), weights=counts)


def _coefficients(n: int, m: int) -> tuple[Floats, Floats]:
    """c for a pair with 0, 1 or 2 of its points among the n, and the chance of each."""
    counts = np.array([m * (m - 1) / 2, n * m, n * (n - 1) / 2])
    return n * m / (n + m) * np.array([1, -2, 1]) / counts, counts / counts.sum()


def double_centred(values: Floats) -> Floats:
    """From ψ at the pairs i < j, the values of H, whose rows add up to 0."""
    matrix = squareform(values)
    size, sums = len(matrix), matrix.sum(axis=0)
    effects = (sums - sums.sum() / (2 * size - 2)) / (size - 2)
    return squareform(matrix - effects - effects[:, None], checks=False)


def _triangles(pairs: Integers, h: Floats) -> float:
    """Σ H_ij H_jk H_ki over i < j < k, where all three pairs are among these."""
    points, ends = np.unique(pairs, return_inverse=True)
    shape = (points.size, points.size)
    upper = sparse.csr_array((h, tuple(ends.reshape(-1, 2).T)), shape)
    return float((upper @ upper).multiply(upper).sum())


def _close_pair_draws(
    pairs: Integers, h: Floats, n: int, m: int, count: int, seed: int
) -> Floats:
    """Σ c H over these pairs, under `count` random permutations."""
    points, ends = np.unique(pairs, return_inverse=True)
    (i, j), c = ends.reshape(-1, 2).T, _coefficients(n, m)[0]
    sizes = block_sizes(count, points.size, 1)

    def block(index: int) -> Floats:
        # Only these pairs' points need labels: how many are among the n, and which.
        rng = stream(seed, "close pairs", index)
        chosen = rng.hypergeometric(n, m, points.size, (sizes[index], 1))
        labels = rng.permuted(np.arange(points.size) < chosen, axis=1).astype(np.uint8)
        return np.einsum("bp,p->b", c[labels[:, i] + labels[:, j]], h)

    return np.concatenate(run_tasks(block, len(sizes), "Drawing labels"))


def approximate(
    kernel: Kernel, pool: Floats, n: int, n_resamples: int, seed: int
) -> Approximation:
    """For the permutations that choose n of the points in `pool`."""
    total, q = len(pool), pool.shape[1] - 1
    at_0, at_pi = centred_psi(kernel, np.array([0, np.pi]), q)
    antipodal = kernel.infinite_at_pi or abs(at_pi) > abs(at_0) / 2

    # These estimate sums over the whole pool, but for its closest pairs. Each shell is
    # a stratum: its pairs stand for all pairs at their distances.
    squares = cubes = triangles = concentration = 0.0
    rng, first = stream(seed, "subsamples"), min(total, SUBSAMPLE)
    for index, shell in enumerate(shells(pool, first, first // 2, antipodal, rng)):
        radius = shell.radius
        if abs(centred_psi(kernel, np.array(radius), q) - at_0) < abs(at_0) / 2:
            radius = -math.inf  # ψ has no peak within it, so this shell is the last
        close = distances(shell.angles, antipodal) <= radius
        clipped = shell.angles.clip(radius, np.pi - radius if antipodal else None)
        psi = centred_psi(kernel, clipped, q)
        if index == 0:
            h = double_centred(psi)
            size = np.abs(psi).mean() + abs(kernel.pair_mean(q))
            if not np.std(h) > 1e-13 * total * size:
                raise ValueError(
                    f"{kernel} is constant among these points, to within rounding, so "
                    'the approximation fails. Use `method="monte-carlo"`.'
                )
            centring = np.mean((psi - h)[close]) if close.any() else 0.0
            eigenvalues = np.linalg.eigvalsh(squareform(h))
            in_shell = np.sum(eigenvalues**3) / 6
            eigenvalues /= shell.size
        else:
            h = psi - centring
            in_shell = _triangles(shell.pairs, h)
        weight = math.comb(total, 2) / math.comb(shell.size, 2)
        terms = weight * h[~close] ** 2
        squares += terms.sum()
        cubes += np.sum(terms * h[~close])
        in_shell -= _triangles(shell.pairs[close], h[close])
        triangles += math.comb(total, 3) / math.comb(shell.size, 3) * in_shell
        by_point = np.bincount(shell.pairs[~close].ravel(), np.repeat(terms / 2, 2))
        concentration += np.sum(by_point**2)
        if not close.any():
            break

    c, chances = _coefficients(n, total - n)
    variance = np.sum(chances * c**2) * squares
    third = np.sum(chances * c**3) * cubes + 6 * (2 / total) ** 3 * triangles
    draws = None
    if close.any():
        h = centred_psi(kernel, shell.angles[close], q) - centring
        draws = _close_pair_draws(
            shell.pairs[close], h, n, total - n, n_resamples, seed
        )
    unevenness = first * concentration / squares**2
    return Approximation(_series(eigenvalues, variance, third), draws, unevenness)


def _series(eigenvalues: Floats, variance: float, third: float) -> Series:
    """Parts 1 and 3, with this variance and third cumulant in all."""
    scale = math.sqrt(variance)
    largest = eigenvalues[np.argsort(-np.abs(eigenvalues))[:EIGENVALUES]] / scale
    largest /= max(1, math.sqrt(2 * np.sum(largest**2)))  # they hold some close pairs
    # w (χ²_d - d) has variance 2 d w² and third cumulant 8 d w³.
    rest = max(1 - 2 * np.sum(largest**2), 1e-6)
    w = (third / scale**3 - 8 * np.sum(largest**3)) / (4 * rest)
    # The inversion needs d to be finite, and at least 1.
    w = np.copysign(np.clip(abs(w), 1e-6, math.sqrt(rest / 2)), w)
    weights, central = np.append(largest, w), np.append(largest**2, rest / 2)
    return Series(math.log(scale), weights, central, np.zeros(weights.size), 0.0)
