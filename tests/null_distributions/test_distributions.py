import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import integrate, special, stats

import stereolib as sl
from stereolib._null_distributions.finite_sample import single_pair_tail
from stereolib._null_distributions.series import null_series

TAILS = np.array([1e-200, 1e-30, 1e-5, 0.05, 0.4, 0.6, 0.99])


def test_reference_tails(reference):
    rows = reference("limit_law.csv")
    assert min(row["sf"] for row in rows) < 1e-51
    for row in rows:
        null = sl.null_distribution(
            sl.Stereographic(row["a"], row["truncation"]), row["q"]
        )
        assert null.sf(row["x"]) == pytest.approx(row["sf"], rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("kernel", "q", "xi", "exact"),
    [
        (sl.Rayleigh(), 1, None, stats.chi2(2)),
        (sl.Rayleigh(), 2, None, stats.chi2(3)),
        (sl.Bingham(), 767, None, stats.chi2(767 * 770 // 2)),
        (sl.Sobolev([1, -1]), 1, None, stats.laplace(scale=2)),
        (sl.Sobolev([2, 2]), 2, None, stats.chi2(8, loc=-16, scale=2)),
        (sl.Bingham(), 2, [7, 30], stats.ncx2(5, 30)),
    ],
)
def test_distributions_with_a_closed_form(kernel, q, xi, exact):
    null, x = sl.null_distribution(kernel, q, noncentrality=xi), exact.isf(TAILS)
    for method in ("sf", "cdf", "pdf"):
        np.testing.assert_allclose(
            getattr(null, method)(x), getattr(exact, method)(x), 1e-8
        )
    np.testing.assert_allclose(null.isf(TAILS), x, 1e-9)
    np.testing.assert_allclose(null.ppf([1e-4, 0.3]), exact.ppf([1e-4, 0.3]), 1e-8)


def test_negative_weights_mirror_the_distribution():
    up, down = (sl.null_distribution(sl.Sobolev([s, s / 2]), 2) for s in (1, -1))
    x = np.linspace(-6, 80, 50)
    np.testing.assert_allclose(down.cdf(-x), up.sf(x), 1e-10)


@pytest.mark.parametrize("q", [2, 5])
@pytest.mark.parametrize("kernel", [sl.Poisson(0.5), sl.Poisson(0.98), sl.Softmax(30)])
def test_variance_is_twice_the_kernels(kernel, q):
    theta = np.linspace(0, np.pi, 200_001)
    mass = np.sin(theta) ** (q - 1)
    variance = 2 * np.average(
        (kernel(theta, q) - kernel.weights(0, q)) ** 2, weights=mass
    )
    x = np.sqrt(variance) * np.linspace(-10, 30, 4001)
    density = sl.null_distribution(kernel, q).pdf(x)
    assert integrate.simpson(x**2 * density, x=x) == pytest.approx(variance, 1e-6, 0)


LAWS = [
    (sl.Stereographic(a), q, n)
    for a in (-1, -0.3, 0, 1)
    for q in (2, 3, 5, 50, 767, 10**4)
    for n in (30, 100, 10**4, 10**9)
]
LAWS += [(sl.Stereographic(0.5), q, None) for q in (3, 767)]
LAWS += [
    (k, q, None)
    for k in (
        sl.Softmax(0.001),
        sl.Poisson(0.1),
        sl.Sobolev([1, -3]),
        sl.Sobolev([1, -0.012]),
    )
    for q in (2, 767)
]


@pytest.mark.parametrize(("kernel", "q", "n"), LAWS, ids=str)
def test_tails_quantiles_and_density_agree(kernel, q, n):
    null = sl.null_distribution(kernel, q, n)
    low, high = null.ppf([0.25, 0.75])
    x = (low + high) / 2 + (high - low) * np.sinh(np.linspace(-16, 16, 4001))
    sf = null.sf(np.r_[-np.inf, -1e305, x, 1e305, np.inf])
    assert (sf[0], sf[-1]) == (1, 0)
    assert np.all(np.diff(sf) <= 0)
    assert np.all(null.pdf(x) >= 0)
    np.testing.assert_allclose(null.sf(null.isf(TAILS)), TAILS, 1e-7)
    # The density is the derivative everywhere, across the join to the far tail too.
    x, step = null.isf(np.geomspace(1e-14, 0.9, 40)), 1e-6
    h = step * (np.abs(x) + high - low) / 10
    np.testing.assert_allclose(
        (null.sf(x - h) - null.sf(x + h)) / (2 * h), null.pdf(x), 1e-3
    )


@given(st.floats(-1, 1), st.integers(2, 12), st.integers(30, 3000))
def test_a_pvalue_never_rises_with_the_statistic(a, q, n):
    x = np.sinh(np.linspace(-12, 12, 20_001))
    assert np.all(np.diff(sl.null_distribution(sl.Stereographic(a), q, n).sf(x)) <= 0)


@pytest.mark.parametrize("q", [3, 4, 50])
@pytest.mark.parametrize("a", [-1, 0, 1])
def test_finite_n_tends_to_the_limit(a, q):
    limit, finite = (
        sl.null_distribution(sl.Stereographic(a), q, n) for n in (None, 10**9)
    )
    p = np.array([0.99, 0.5, 0.05, 1e-4])
    np.testing.assert_allclose(finite.sf(limit.isf(p)), p, 1e-4)


@pytest.mark.parametrize("n", [100, 3000, 10**5, 10**8])
@pytest.mark.parametrize("q", [2, 3])
def test_the_lower_tail_has_no_ripples(q, n):
    null = sl.null_distribution(sl.Stereographic(), q, n)
    logs = np.log(
        null.pdf(np.linspace(*null.ppf([0.01 if n == 100 else 1e-4, 0.5]), 40))
    )
    assert np.all(np.diff(logs, 2) < 0)


@pytest.mark.parametrize("a", [-1, 0, 0.5, 1])
def test_far_tail_on_the_sphere_is_one_pair(a):
    x = np.array([100, 1000, 1e6, 1e100])
    formula = 2 * 999 / 1000 * (1 + max(a, 0) ** 2) / x**2
    null = sl.null_distribution(sl.Stereographic(a), 2, 1000)
    # The other pairs add a noise of variance v, and E (x - noise)⁻² ≈ (1 + 3v/x²)/x².
    # Cut off at the size of the one pair, they have v < 4 (1 + a²) log(nx/2).
    allowed = 3 * 4 * (1 + a**2) * np.log(1000 * x[:2] / 2) / x[:2] ** 2
    excess = null.sf(x[:2]) / formula[:2] - 1
    assert np.all((excess > 0) & (excess < allowed))
    np.testing.assert_allclose(null.sf(x[2:]), formula[2:], 1e-4)


@pytest.mark.parametrize("q", [2, 3, 4])
@pytest.mark.parametrize(("a", "side"), [(-1, -1), (-1, 1), (0.5, 1)])
def test_inversion_meets_the_single_pair_tail(q, a, side):
    kernel = sl.Stereographic(a)
    null = sl.null_distribution(kernel, q, 50)
    x = null.isf([1e-9]) if side > 0 else -null.ppf([1e-9])
    assert single_pair_tail(kernel, q, 50, x, side)[0] == pytest.approx(1e-9, 0.05, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.null_distribution(sl.Stereographic(), 2), "n=.*truncation="),
        (lambda: sl.null_distribution(sl.Stereographic(), 2, 10), "Monte Carlo"),
        (lambda: sl.null_distribution(sl.Rayleigh(), 2, 100), "Monte Carlo"),
        (lambda: sl.null_distribution(sl.Rayleigh(), 2).sf(np.nan), "NaN"),
        (lambda: sl.null_distribution(sl.Rayleigh(), 2).isf(5), r"\[0, 1\]"),
        (lambda: sl.null_distribution(sl.Poisson(0.99), 767), "underflows"),
        (lambda: sl.null_distribution(sl.Rayleigh(), 2, noncentrality=[-1]), "≥ 0"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def moments(null, orders):
    z = np.linspace(-6, 6, 2401)
    x = null.ppf(stats.norm.cdf(z))
    return [np.average(x**order, weights=stats.norm.pdf(z)) for order in orders]


@pytest.mark.parametrize("a", [-1, 0, 1])
def test_the_finite_n_distribution_has_the_exact_second_and_third_moments(a):
    kernel, q, n, k = sl.Stereographic(a), 50, 30, np.arange(1, 60)
    theta = np.linspace(0.01, np.pi - 0.01, 20_001)
    y, mass = kernel(theta, q) - kernel.weights(0, q), np.sin(theta) ** (q - 1)
    second, third = (np.average(y**order, weights=mass) for order in (2, 3))
    dimensions = special.comb(q + k - 2, q - 1) + special.comb(q + k - 1, q - 1)
    triangle = np.sum(dimensions * kernel.weights(k, q) ** 3)
    pairs, triangles = n * (n - 1) / 2, n * (n - 1) * (n - 2)
    exact = [
        (2 / n) ** 2 * pairs * second,
        (2 / n) ** 3 * (pairs * third + triangles * triangle),
    ]
    # Leaving out the factor (n - 1)(n - 2)/n² would move the third by 10%.
    found = moments(sl.null_distribution(kernel, q, n), [2, 3])
    np.testing.assert_allclose(found, exact, 1e-3)


@pytest.mark.parametrize("a", [-1, 0, 1])
def test_the_series_on_the_sphere_has_the_whole_third_cumulant(a):
    kernel, k = sl.Stereographic(a), np.arange(1, 10**6)
    series = null_series(kernel, 2)
    found = np.sum(series.central * series.weights) * series.scale**3
    # The terms past the 1,024 that are kept are about 1e-3 of it.
    exact = np.sum((2 * k + 1) * kernel.weights(k, 2) ** 3)
    assert found == pytest.approx(exact, 1e-5)


def test_a_series_variance_counts_its_non_centrality():
    series = null_series(sl.Bingham(), 2).under(np.array([0.0, 30.0]))
    assert series.variance * series.scale**2 == pytest.approx(stats.ncx2.var(5, 30))
