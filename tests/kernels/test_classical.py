"""The classical, projected and Stein kernels."""

import re
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import stereolib as sl
from stereolib._kernels import FAMILIES
from stereolib._kernels.gegenbauer import dimension, log_dimension
from stereolib._null_distributions.series import null_series

KERNELS = [
    sl.Ajne(),
    sl.GineG(),
    sl.GineF(),
    *(sl.Riesz(s) for s in (0, 0.3, 1, 2)),
    sl.Stein(4),
    sl.ProjectedCvM(),
    sl.ProjectedAD(),
    sl.ProjectedRothman(),
    sl.ProjectedRothman(0.9),
]
THETA = np.array([0, 1e-9, 1e-3, 0.4, 1.3, 2, 2.9, np.pi - 1e-6, np.pi])


def test_sphunifs_values(reference, data):
    rows = reference("other_statistics.csv")
    assert len(rows) == 27
    for row in rows:
        family = FAMILIES[row["test"].replace("_", "-")]
        kernel = family() if row["parameter"] is None else family(row["parameter"])
        x = np.loadtxt(data / row["file"], delimiter=",")
        allowed = 2e-4 if "projected" in row["test"] else 1e-10  # it interpolates those
        assert sl.statistic(x, kernel) == pytest.approx(row["statistic"], abs=allowed)


@pytest.mark.parametrize("q", [1, 2, 3, 8])
@pytest.mark.parametrize("kernel", KERNELS, ids=repr)
def test_weights_are_those_of_the_function(kernel, q):
    kinks = [0, mp.pi / 2, mp.pi]
    if isinstance(kernel, sl.ProjectedRothman):
        kinks = sorted([*kinks, 2 * kernel._radius(q)])

    def weight(k):
        def integrand(theta):
            c = mp.cos(theta)
            p = mp.hyp2f1(-k, k + q - 1, q / 2, (1 - c) / 2, zeroprec=99)
            return (
                float(kernel(max(float(theta), 1e-300), q))
                * p
                * mp.sin(theta) ** (q - 1)
            )

        return float(mp.quad(integrand, kinks, maxdegree=4) / mp.beta(0.5, q / 2))

    degrees = [0, 1, 2, 5]
    found = kernel.weights(degrees, q)
    np.testing.assert_allclose(found, list(map(weight, degrees)), 1e-10, 1e-12)


@pytest.mark.parametrize("q", [1, 2, 30, 2000])
@pytest.mark.parametrize("kernel", KERNELS[:6] + KERNELS[8:], ids=repr)
def test_the_whole_series_has_the_kernels_variance(kernel, q):
    """So the weights are right at every degree that matters, in any dimension."""
    k = np.arange(1, 1025)
    terms = np.exp(2 * kernel.log_weights(k, q)[1] + log_dimension(k, q))
    variance = kernel.pair_variance(q)
    # The terms fall at least as 1/k², whose tail is 1.001 times its last half.
    rounding = 1e-9 * variance
    assert -rounding < variance - terms.sum() < 1.002 * terms[512:].sum() + rounding
    series = null_series(kernel, q)
    assert series.variance * series.scale**2 == pytest.approx(2 * variance)


def test_the_projected_kernels_closed_forms():
    cvm, ad, half = sl.ProjectedCvM(), sl.ProjectedAD(), np.sin(THETA / 2)
    circle = 1 / 2 + THETA * (THETA - 2 * np.pi) / (4 * np.pi**2)
    rest = 2 * np.pi - THETA
    logs = THETA * np.log(np.maximum(THETA, 1e-300)) + rest * np.log(rest)
    k = np.arange(1, 3000)
    for found, expected in [
        (cvm(THETA, 1), circle),
        (cvm(THETA, 2), 1 / 2 - half / 4),
        (ad(THETA, 1), logs / np.pi - 2 * np.log(2 * np.pi)),
        (ad(THETA, 2), -2 * np.log1p(half)),
        (sl.ProjectedRothman(0.5)(THETA, 7), sl.Ajne()(THETA, 7) + 1 / 4),
    ]:
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)
    np.testing.assert_allclose(cvm.weights(k, 1), 1 / (2 * np.pi**2 * k**2), 1e-9)
    np.testing.assert_allclose(ad.weights(k, 2), 1 / (k * (k + 1) * (2 * k + 1)), 1e-9)


def test_steins_weights_are_bessel_functions():
    for q in (1, 2, 9, 300):
        front = 2 ** (q - 1) * mp.gamma((q + 1) / 2) ** 2
        exact = [
            float(front * (k * (k + q - 1) * mp.besseli(k + (q - 1) / 2, 1)) ** 2)
            for k in range(4)
        ]
        np.testing.assert_allclose(sl.Stein(3).weights(range(5), q), [*exact, 0], 1e-11)


def test_the_tests_that_are_one_test():
    x = sl.sample.von_mises_fisher(60, 2, 1, rng=1)
    kernels = [sl.Riesz(2), sl.Rayleigh(), sl.Riesz(1), sl.ProjectedCvM(), sl.Riesz(0)]
    square, rayleigh, bakshaev, cvm, logarithm = sl.statistic(x, kernels)
    assert (square, cvm) == pytest.approx((2 * rayleigh / 3, bakshaev / 8))
    cosines = (x @ x.T)[np.triu_indices(60, 1)]
    pycke = -np.sum(np.log(np.e * (1 - cosines) / 2)) / (2 * np.pi * 59)
    assert logarithm * 60 / (2 * np.pi * 59) == pytest.approx(pycke)


def test_on_the_circle_the_asymptotic_distribution_is_watsons():
    """There the statistic is 2 U², and π √U² has Kolmogorov's distribution."""
    x = np.array([0.1, 0.3, 1, 6])
    null = sl.null_distribution(sl.ProjectedCvM(), 1)
    np.testing.assert_allclose(
        null.sf(x), stats.kstwobign.sf(np.pi * np.sqrt(x / 2)), 1e-7
    )


def test_the_remainder_of_a_slow_series_is_counted():
    """Past degree 1,024 lies 0.06% of this variance."""
    null, z = sl.null_distribution(sl.Riesz(0), 1), np.linspace(-7, 7, 281)
    variance = np.average(null.ppf(stats.norm.cdf(z)) ** 2, weights=stats.norm.pdf(z))
    assert variance == pytest.approx(np.pi**2 / 6, 1e-6)


@pytest.mark.parametrize(
    ("kernel", "statistic", "pvalue"),
    [
        (sl.ProjectedCvM(), 0.25844, 0.1272),  # Venus
        (sl.ProjectedCvM(), 0.26452, 0.1176),  # Rhea
        (sl.ProjectedRothman(), 0.31352, 0.1856),
    ],
)
def test_the_pvalues_that_sphunif_publishes(kernel, statistic, pvalue):
    assert sl.null_distribution(kernel, 2).sf(statistic) == pytest.approx(
        pvalue, abs=6e-5
    )


def test_the_anderson_darling_distribution_by_imhofs_integral():
    """sphunif publishes 0.1149 at this statistic, which is 0.00007 too low."""
    k = np.arange(1, 20_000)
    w, d = 1 / (k * (k + 1.0) * (2 * k + 1)), 2 * k + 1

    def integrand(u):
        phase = np.sum(d * (np.arctan(w * u) - w * u)) - (1.5077 - 1) * u
        return np.sin(phase / 2) / u / np.exp(np.sum(d * np.log1p((w * u) ** 2)) / 4)

    exact = 1 / 2 + integrate.quad(integrand, 0, 3000, limit=500)[0] / np.pi
    assert sl.null_distribution(sl.ProjectedAD(), 2).sf(1.5077) == pytest.approx(exact)


@pytest.mark.parametrize("kernel", KERNELS, ids=repr)
def test_each_gets_everything_else(kernel):
    x, q = sl.sample.watson(40, 3, 1, rng=1), 3
    assert eval(f"sl.{kernel!r}") == kernel
    null = sl.simulate.null_statistics([kernel], 20, q, 4000, rng=1)[:, 0]
    assert abs(null.mean() - kernel.null_mean(q)) < 4 * stats.sem(null)
    alternative = "vmf" if kernel.weights(1, q) else "mixture"
    n = sl.power.sample_size(kernel, q, alternative, 1)
    assert sl.power.finite_n(kernel, q, alternative, 1, n) >= 0.8
    assert sl.two_sample_test(x[:15], x[15:], kernel, n_resamples=9).m == 25
    if kernel.weights(2, q):
        axial = sl.uniformity_test(x, kernel, axial=True, method="asymptotic")
        k = np.arange(2, 13, 2)
        np.testing.assert_allclose(axial.kernel.weights(k, q), kernel.weights(k, q))
        assert (axial.kernel == kernel) == isinstance(kernel, sl.GineG)
    else:
        with pytest.raises(ValueError, match="no even part"):
            sl.uniformity_test(x, kernel, axial=True)


def test_only_the_logarithm_drops_repeats():
    x = sl.sample.uniform(30, 1, rng=1)
    x[1], x[2] = x[0], -x[0]
    assert sl.uniformity_test(x, sl.Riesz(0.01), n_resamples=9).n == 30
    with pytest.warns(sl.TiesWarning):
        assert sl.uniformity_test(x, sl.Riesz(0), n_resamples=9).n == 29


def test_the_uniformity_loss_is_a_softmax_statistic():
    x, t = sl.sample.von_mises_fisher(200, 63, 10, rng=1), 2
    i, j = np.triu_indices(200, 1)
    loss = np.log(np.mean(np.exp(-t * np.sum((x[i] - x[j]) ** 2, axis=1))))
    manual = (Path(__file__).parents[2] / "docs" / "sphunif.md").read_text("utf-8")
    [code] = re.findall(r"```python\n(.*?)```", manual, re.S)
    exec(code, names := {"sl": sl, "np": np, "x": x, "t": t, "n": 200, "q": 63})
    assert names["loss"] == pytest.approx(loss)


def test_steins_statistic_keeps_the_diagonal():
    dimensions = [dimension(k, 2) for k in (1, 2, 3)]
    assert sl.Stein(3).null_mean(2) == pytest.approx(
        sl.Stein(3).weights([1, 2, 3], 2) @ dimensions
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.Riesz(2.1), r"s must be a number in \[0, 2\]"),
        (lambda: sl.Stein(0), "truncation"),
        (lambda: sl.ProjectedRothman(1), "t must"),
        (lambda: sl.ProjectedAD().weights(10**6, 2), "up to degree"),
    ],
)
def test_bad_parameters(call, message):
    with pytest.raises(ValueError, match=message):
        call()
