"""Each sampler against its distribution. A correct one fails with chance ALPHA."""

import astropy.units as u
import numpy as np
import pytest
from scipy import integrate, special, stats

import stereolib as sl
from stereolib._points.coordinates import angles
from stereolib._sampling import polar
from stereolib._sampling.loops import normals

ALPHA = 1e-5
N = 100_000


def angle_cdf(log_f, q, widest=np.pi):
    theta = np.linspace(0, widest, 400_001)
    logs = log_f(np.cos(theta)) + special.xlogy(q - 1, np.sin(theta))
    mass = integrate.cumulative_trapezoid(np.exp(logs - logs.max()), theta, initial=0)
    return lambda t: np.interp(t, theta, mass / mass[-1])


def multimodal(s):
    return (s > 0.3) * (1 + np.sin(20 * s)) + (s < -0.8)


def log_multimodal(t):
    return special.xlogy(1, multimodal(t))


@pytest.mark.parametrize("q", [1, 2, 3, 20])
@pytest.mark.parametrize(
    ("sampler", "args", "log_f"),
    [
        (sl.sample.von_mises_fisher, [0], lambda t: 0 * t),
        (sl.sample.von_mises_fisher, [2], lambda t: 2 * t),
        (sl.sample.von_mises_fisher, [1e5], lambda t: 1e5 * t),
        (sl.sample.vmf_mixture, [4], lambda t: np.log(np.cosh(4 * t))),
        (sl.sample.small_circle, [2], lambda t: -((2 * t - 0.25) ** 2)),
        (sl.sample.small_circle, [300, 150], lambda t: -((300 * t - 150) ** 2)),
        (sl.sample.watson, [10], lambda t: 10 * t**2),
        (sl.sample.watson, [-50], lambda t: -50 * t**2),
        (sl.sample.rotationally_symmetric, [multimodal], log_multimodal),
        (sl.sample.rotationally_symmetric, [np.exp, -3], lambda t: -3 * t),
    ],
)
def test_angle_and_direction_follow_the_distribution(sampler, args, log_f, q):
    rng = np.random.default_rng(q)
    mu = sl.sample.uniform(1, q, rng=rng)[0]
    x = sampler(N, q, *args, mu=mu, rng=rng)
    assert np.abs(np.linalg.norm(x, axis=1) - 1).max() < 1e-15 * (q + 1)
    assert stats.kstest(angles(x, mu), angle_cdf(log_f, q)).pvalue > ALPHA
    if q > 1:
        tangent = x @ np.linalg.svd(mu[None])[2][1:].T
        first = tangent[:, 0] / np.linalg.norm(tangent, axis=1)
        exact = stats.beta((q - 1) / 2, (q - 1) / 2, loc=-1, scale=2)
        assert stats.kstest(first, exact.cdf).pvalue > ALPHA


@pytest.mark.parametrize("q", [1, 2, 3, 767])
def test_uniform(q):
    x = sl.sample.uniform(100, q, size=100, rng=q).reshape(-1, q + 1)
    shadow = x.sum(axis=1) / np.sqrt(q + 1)
    assert stats.kstest(shadow, stats.beta(q / 2, q / 2, -1, 2).cdf).pvalue > ALPHA


@pytest.mark.parametrize("q", [2, 3, 50])
@pytest.mark.parametrize("degrees", [1e-7, 1, 90, 180])
def test_cap_and_uad(q, degrees):
    theta = np.radians(degrees)
    exact = angle_cdf(np.zeros_like, q, theta)
    x = sl.sample.cap(N // 5, q, theta, rng=1)
    assert stats.kstest(angles(x, np.eye(q + 1)[-1]), exact).pvalue > ALPHA
    x = sl.sample.uad(7, q, theta, size=5000, rng=2)
    assert x.shape == (5000, 7, q + 1)
    assert stats.kstest(angles(-x[:, :3], x[:, 4:]).ravel(), exact).pvalue > ALPHA
    margin = stats.beta(q / 2, q / 2, -1, 2).cdf
    assert stats.kstest(x[:, 4:, 0].ravel(), margin).pvalue > ALPHA


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.SFC64, np.random.MT19937])
def test_compiled_normals_are_numpys(bits):
    ours, numpys = np.random.Generator(bits(1)), np.random.Generator(bits(1))
    np.testing.assert_allclose(
        normals(ours, (N, 2)), numpys.standard_normal((N, 2)), 1e-15
    )
    assert ours.random() == numpys.random()


def test_a_seed_repeats_and_no_seed_does_not():
    assert np.array_equal(*(sl.sample.watson(5, 2, 1, rng=3) for _ in range(2)))
    assert not np.array_equal(*(sl.sample.watson(5, 2, 1) for _ in range(2)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.sample.uad(10, 2, 20), "radians"),
        (lambda: sl.sample.cap(10, 2, 1 * u.m), "must be an angle"),
        (lambda: sl.sample.uniform(0, 2), "n must"),
        (lambda: sl.sample.watson(5, 0, 1), "q must"),
        (lambda: sl.sample.watson(5, 2, 1 / u.deg**2), "kappa"),
        (lambda: sl.sample.cap(5, 2, 1, mu=np.ma.masked_equal([0, 0, 1], 1)), "masked"),
        (lambda: sl.sample.rotationally_symmetric(5, 2, np.ma.sqrt), "masked"),
        (lambda: sl.sample.rotationally_symmetric(5, 2, np.emath.sqrt), "complex"),
        (lambda: sl.sample.von_mises_fisher(5, 2, -1), "kappa"),
        (lambda: sl.sample.watson(5, 2, 1, mu=[1, 1, 1]), "unit vector"),
        (lambda: sl.sample.rotationally_symmetric(5, 2, lambda s: s), "not negative"),
        (lambda: sl.sample.rotationally_symmetric(5, 2, lambda s: 0 * s), "zero"),
        (lambda: sl.sample.rotationally_symmetric(5, 2, float), "vectorize"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_draws_between_the_bounds_are_judged_by_the_density(monkeypatch):
    monkeypatch.setattr(polar, "GAP", 2)  # leave the envelope as coarse as it starts
    sampler = polar.AngleSampler(lambda theta: -40 * theta, 1, [])
    theta = sampler.draw(20_000, np.random.default_rng(1))
    assert stats.kstest(theta, stats.expon(scale=1 / 40).cdf).pvalue > 1e-4


@pytest.mark.parametrize("sampler", [sl.sample.cap, sl.sample.uad])
def test_a_radius_may_have_a_unit(sampler):
    np.testing.assert_allclose(
        sampler(9, 2, 2 * u.deg, rng=1), sampler(9, 2, np.radians(2), rng=1)
    )
