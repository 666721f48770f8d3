"""stereolib beside NumPy and every installed peer. Fails if their values disagree."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_info

import stereolib as sl
from stereolib._null_distributions import _cached_distribution
from stereolib._null_distributions.series import null_series
from stereolib._support.simd import LANES
from stereolib.experiments.store import environment

from . import peers
from .timing import best, show

THREE = [sl.Stereographic(a) for a in (-1, 0, 1)]


def row(task: str, ours: float, other: str, theirs: float) -> None:
    ratio = theirs / ours
    figure = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    print(
        f"| {task} | {show(ours)} | {other} | {show(theirs)} | {figure} |", flush=True
    )


def agree(ours: Any, theirs: Any, tolerance: float = 1e-7) -> None:
    """The others go through cosines, which costs them digits at close pairs."""
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=tolerance)


def against_numpy() -> None:
    x = sl.sample.uniform(2500, 3, rng=1)
    tasks: dict[str, Sequence[sl.Kernel]] = {
        "Pair sum, three a": THREE,
        "Poisson": [sl.Poisson(0.5)],
        "Softmax": [sl.Softmax(5)],
        "Custom, exp(−3θ)": [sl.CustomKernel(peers.decay)],
    }
    for task, kernels in tasks.items():
        middle = len(kernels) // 2
        ours = partial(sl.statistic, x, kernels)
        seconds = best(ours)
        for name, tuned in (("NumPy", False), ("NumPy, tuned", True)):
            theirs = partial(peers.numpy_statistic, x, kernels[middle], tuned)
            agree(ours()[middle], theirs())
            row(f"{task}, n = 2500, q = 3", seconds, name, best(theirs))
    x = sl.sample.uniform(2500, 767, rng=2)
    ours = partial(sl.statistic, x, THREE)
    agree(ours()[1], peers.numpy_statistic(x, THREE[1]))
    row("Pair sum, n = 2500, q = 767", best(ours), "`x @ x.T`", best(lambda: x @ x.T))


def against_itself() -> None:
    for task, x in [
        ("n = 20,000", sl.sample.uniform(20_000, 3, rng=3)),
        ("20,000 samples of 100", sl.sample.uniform(100, 3, size=20_000, rng=4)),
    ]:
        call = partial(sl.statistic, x, THREE)
        row(f"Two threads, {task}", best(call, 2), "one thread", best(call))

    def first_pvalue(n: int) -> float:
        _cached_distribution.cache_clear()
        null_series.cache_clear()
        return sl.null_distribution(sl.Stereographic(), 2, n).sf(5)

    x = sl.sample.uniform(1000, 2, rng=5)

    def first_test() -> sl.Result:
        _cached_distribution.cache_clear()
        null_series.cache_clear()
        return sl.uniformity_test(x)

    simulated = partial(sl.uniformity_test, x, method="monte-carlo", rng=6)
    agree(first_test().pvalue, simulated().pvalue, 4 * 0.5 / np.sqrt(9999))
    row(
        "Finite-n test, n = 1000, first call",
        best(first_test),
        "9,999 replicates, two threads",
        best(simulated, 2),
    )
    large, small = (best(partial(first_pvalue, n)) for n in (10**6, 1000))
    row("Finite-n p-value, n = 10⁶, first call", large, "n = 1000", small)


def under_an_exposure() -> None:
    ground, truncated = sl.exposure.ground(-35.2, 60), sl.Stereographic(0, 6)
    test = partial(sl.uniformity_test, ground.sample(1000, rng=1), rng=2)
    row(
        "With an exposure, n = 1000, two threads",
        best(partial(test, exposure=ground), 2),
        "plain Monte Carlo",
        best(partial(test, method="monte-carlo"), 2),
    )
    pool = ground.sample(11 * 10**6, rng=3)
    row(
        "K = 6, 10⁶ points against 10⁷ random ones",
        best(
            partial(
                sl.uniformity_test, pool[: 10**6], truncated, exposure=pool[10**6 :]
            )
        ),
        "the statistic of all 1.1·10⁷",
        best(partial(sl.statistic, pool, truncated)),
    )


def against_sphunif() -> None:
    x = sl.sample.uniform(2500, 3, rng=1)
    seconds, values = peers.sphunif(
        x, 'unif_stat(x, type = "Stereo", Stereo_a = c(-1, 0, 1))'
    )
    agree(sl.statistic(x, THREE), values)
    row(
        "Pair sum, three a, n = 2500, q = 3",
        best(partial(sl.statistic, x, THREE)),
        "sphunif",
        seconds,
    )

    x = sl.sample.uniform(100, 3, rng=7)
    test = partial(sl.uniformity_test, x, method="monte-carlo", rng=8)
    seconds, values = peers.sphunif(
        x,
        'unif_test(x, type = "Stereo", Stereo_a = 0, p_value = "MC", M = 9999)$p.value',
    )
    agree(test().pvalue, values, 4 * 0.5 * np.sqrt(2 / 9999))
    for threads, words in ((1, ""), (2, ", two threads")):
        row(
            f"9,999 replicates, n = 100, q = 3{words}",
            best(test, threads),
            "sphunif",
            seconds,
        )

    x, kernel, k = (
        sl.sample.uniform(2500, 2, rng=9),
        sl.Stereographic(0, 6),
        np.arange(1, 7),
    )
    weights = kernel.weights(k, 2)
    listed = ", ".join(map(repr, weights.tolist()))
    seconds, values = peers.sphunif(
        x, f'unif_stat(x, type = "Sobolev", Sobolev_vk2 = c({listed}))'
    )
    agree(
        sl.statistic(x, kernel) + weights @ (2 * k + 1), values
    )  # it keeps the diagonal
    row(
        "Truncated, K = 6, n = 2500, q = 2",
        best(partial(sl.statistic, x, kernel)),
        "sphunif",
        seconds,
    )


def classical_against_sphunif() -> None:
    calls = {
        sl.Ajne(): '"Ajne"',
        sl.GineG(): '"Gine_Gn"',
        sl.GineF(): '"Gine_Fn"',
        sl.Riesz(0.5): '"Riesz", Riesz_s = 0.5',
        sl.Stein(): '"Stein"',
        sl.ProjectedCvM(): '"PCvM"',
        sl.ProjectedAD(): '"PAD"',
        sl.ProjectedRothman(): '"PRt"',
    }
    x = sl.sample.uniform(2500, 3, rng=1)
    for kernel, call in calls.items():
        seconds, values = peers.sphunif(x, f"unif_stat(x, type = {call})")
        # It interpolates PAD's kernel, and the statistic has n times that error.
        agree(sl.statistic(x, kernel), values, 2500e-6 if call == '"PAD"' else 1e-7)
        ours = best(partial(sl.statistic, x, kernel))
        row(f"{type(kernel).__name__}, n = 2500, q = 3", ours, "sphunif", seconds)


def main() -> None:
    blas = [library.get("architecture") for library in threadpool_info()]
    version, quadratik = peers.sphunif_version(), peers.quadratik()
    print(environment(), f"{LANES} lanes; BLAS kernels {blas}", sep="\n")
    print("sphunif:", version or "not installed")
    print("QuadratiK:", quadratik[0] if quadratik else "not installed")
    print("\nOne thread each, unless said. The ratio is the other's time over ours.\n")
    print("| Task | stereolib | Against | Its time | Ratio |\n|:--|--:|:--|--:|--:|")
    against_numpy()
    if version:
        against_sphunif()
        classical_against_sphunif()
    if quadratik:
        x = sl.sample.uniform(2500, 3, rng=1)
        ours, theirs = (
            partial(sl.statistic, x, sl.Poisson(0.5)),
            partial(quadratik[1], x, 0.5),
        )
        agree(ours(), theirs())
        row("Poisson, n = 2500, q = 3", best(ours), "QuadratiK", best(theirs))
    against_itself()
    under_an_exposure()


if __name__ == "__main__":
    main()
