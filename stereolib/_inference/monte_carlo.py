"""The statistic simulated under uniformity, and p-values from ranks."""

from collections.abc import Iterable

import numpy as np

from .. import sample
from .._kernels import Kernel, as_kernel
from .._sampling.loops import normalise, normals
from .._sums.plan import plan
from .._support.arguments import integer
from .._support.messages import warn
from .._support.streams import block_sizes, entropy, stream
from .._support.threads import run_tasks
from .._support.types import Floats, Seed


def _in_own_span(n: int, q: int, size: int, rng: np.random.Generator) -> Floats:
    """Uniform samples in n coordinates, by Bartlett's decomposition, for n ≤ q."""
    x = np.zeros((size, n, n))
    rows, columns = np.tril_indices(n, -1)
    x[:, rows, columns] = normals(rng, (size, rows.size))
    i = np.arange(n)
    x[:, i, i] = np.sqrt(rng.chisquare(q + 1 - i, (size, n)))
    normalise(x.reshape(-1, n))
    return x


def simulate(
    kernels: tuple[Kernel, ...],
    n: int,
    q: int,
    replicates: int,
    rng: Seed,
    *,
    uncentred: bool = True,
) -> Floats:
    """The statistics of uniform samples, as `Plan` gives them: a row for each."""
    seed, rotated = entropy(rng), n <= q
    compute = plan(kernels, q, rotated=rotated, uncentred=uncentred)
    sizes = block_sizes(replicates, n, min(n, q + 1))

    def block(index: int) -> Floats:
        draws, size = stream(seed, "null", n, q, index), sizes[index]
        if rotated:
            return compute(_in_own_span(n, q, size, draws))
        return compute(sample.uniform(n, q, size=size, rng=draws))

    return np.concatenate(run_tasks(block, len(sizes), "Simulating"))


def simulation_work(kernels: tuple[Kernel, ...], n: int, q: int) -> float:
    """The cost of drawing and summing one replicate, in the units of `Plan.cost`."""
    return plan(kernels, q).cost(n, q + 1) + 3 * n * min(n, q + 1)


def null_statistics(
    kernels: Iterable[Kernel], n: int, q: int, replicates: int, *, rng: Seed = None
) -> Floats:
    """The statistics of uniform samples, of shape (replicates, kernels).

    The samples themselves are made and discarded a megabyte at a time.

    >>> import stereolib as sl
    >>> null_statistics([sl.Rayleigh(), sl.Bingham()], 20, 2, 1000, rng=1).shape
    (1000, 2)
    """
    n, q = integer("n", n, 2), integer("q", q, 1)
    replicates = integer("replicates", replicates, 1)
    kernels = tuple(map(as_kernel, kernels))
    null = simulate(kernels, n, q, replicates, rng, uncentred=False)
    for kernel, values in zip(kernels, null.T, strict=True):
        if replicates >= 20 and np.mean(values == values[0]) > 0.5:
            warn_unresolved(kernel)
    return null


def warn_unresolved(kernel: Kernel) -> None:
    warn(
        f"With {kernel}, what the pairs add is 0 or is lost in rounding, so samples "
        "cannot be told apart and a large p-value means nothing. Use a wider kernel.",
        RuntimeWarning,
    )


def count_at_least(sorted_null: Floats, observed: Floats) -> np.ndarray:
    """How many simulated values reach each observed one, ties by rounding included."""
    just_under = observed * (1 - 1e-13 * np.sign(observed))
    return sorted_null.size - np.searchsorted(sorted_null, just_under)


def monte_carlo_pvalues(sorted_null: Floats, observed: Floats) -> Floats:
    """(count + 1)/(B + 1): under H₀ the observed value is one more replicate."""
    return (count_at_least(sorted_null, observed) + 1) / (sorted_null.size + 1)


def rejecting_ranks(level: float, n_resamples: int) -> int:
    """How many of the B + 1 ranks have a p-value within `level`."""
    ranks = int(level * (n_resamples + 1) + 1e-9)
    if not ranks:
        raise ValueError(
            f"{n_resamples} resamples can never reject at level {level}. "
            f"Raise n_resamples to {int(10 / level)} or more."
        )
    return ranks
