import dataclasses
import pickle

import astropy.units as u
import mpmath as mp
import numpy as np
import pytest
from scipy import special

import stereolib as sl
from stereolib._kernels.gegenbauer import dimension, log_dimension, mean_cotangent

KERNELS = [
    sl.Stereographic(0.3),
    sl.Stereographic(-1, 5),
    sl.Rayleigh(),
    sl.Bingham(),
    sl.Poisson(0.6),
    sl.Softmax(3),
    sl.Sobolev([1, -2, 0, 0.5]),
]


def exact_weight(kernel, k, q):
    lam, half = mp.mpf(q - 1) / 2, mp.mpf(1) / 2
    if isinstance(kernel, sl.Stereographic):  # Proposition 1, as printed
        m, a = k // 2, mp.mpf(kernel.a)
        alpha = (mp.gamma(m + half) * mp.gamma(lam) / mp.gamma(m + q * half)) ** 2
        odd = mp.mpf(k) * (4 * m + q + 1) / (2 * m + q) * (1 - a)
        b = alpha / (2 * mp.pi) * (odd if k % 2 else (4 * m + q - 1) * (1 + a))
        return b / (1 + k / lam)
    if isinstance(kernel, sl.Poisson):
        rho = mp.mpf(kernel.rho)
        return rho**k * (1 - rho) ** q / (1 + rho)
    kappa = mp.mpf(kernel.kappa)
    bessel = mp.besseli(k + lam, kappa, maxterms=10**6)
    return mp.exp(-kappa) * mp.gamma(lam + 1) * (2 / kappa) ** lam * bessel


@pytest.mark.parametrize("q", [2, 3, 8, 101, 1000])
@pytest.mark.parametrize(
    "kernel",
    [sl.Stereographic(0.3), sl.Poisson(0.02), sl.Poisson(0.999)]
    + [sl.Softmax(kappa) for kappa in (0.001, 30, 5000)],
    ids=repr,
)
def test_weights_and_coefficients_at_extreme_sizes(kernel, q):
    degrees = [0, 1, 2, 7, 50, 333, 2000, 99_999, 100_000]
    with mp.workdps(40):
        weights = [exact_weight(kernel, k, q) for k in degrees]
        factors = [1 + mp.mpf(2 * k) / (q - 1) for k in degrees]
        coefficients = [float(w * f) for w, f in zip(weights, factors, strict=True)]
    close = {"rtol": 1e-11, "atol": 1e-318}
    np.testing.assert_allclose(kernel.weights(degrees, q), np.float64(weights), **close)
    np.testing.assert_allclose(kernel.coefficients(degrees, q), coefficients, **close)


@pytest.mark.parametrize("q", [2, 3, 6])
@pytest.mark.parametrize("kernel", KERNELS, ids=repr)
def test_coefficients_are_those_of_the_function(kernel, q):
    nodes, sizes = np.polynomial.legendre.leggauss(200)
    theta = np.pi * (nodes + 1) / 2
    mass = sizes * np.sin(theta) ** (q - 1)
    c = special.eval_gegenbauer(np.arange(9)[:, None], (q - 1) / 2, np.cos(theta))
    expected = c @ (mass * kernel(theta, q)) / (c**2 @ mass)
    np.testing.assert_allclose(
        kernel.coefficients(np.arange(9), q), expected, atol=1e-10
    )


@pytest.mark.parametrize("kernel", KERNELS[2:], ids=repr)
def test_on_the_circle_coefficients_are_fourier_coefficients(kernel):
    theta, k = np.linspace(0, np.pi, 9), np.arange(100)
    series = np.cos(np.outer(theta, k)) @ kernel.coefficients(k, 1)
    np.testing.assert_allclose(series, kernel(theta, 1), atol=1e-12)


@pytest.mark.parametrize("q", [1, 2, 3, 10, 767])
def test_dimensions(q):
    exact = [dimension(k, q) for k in range(12)]
    assert exact[:3] == [1, q + 1, q * (q + 3) // 2]
    np.testing.assert_allclose(
        np.exp(log_dimension(range(12), q)), np.float64(exact), 1e-13
    )


@pytest.mark.parametrize("q", [2, 3, 4, 767, 10_000])
def test_null_mean_to_the_last_digit(q):
    with mp.workdps(40):
        exact = float(exact_weight(sl.Stereographic(), 0, q))
    assert mean_cotangent(q) == pytest.approx(exact, rel=4e-16, abs=0)


@pytest.mark.parametrize("kernel", KERNELS, ids=repr)
def test_kernels_are_frozen_values(kernel):
    assert {kernel: 1}[pickle.loads(pickle.dumps(kernel))] == 1
    assert eval(f"sl.{kernel!r}") == kernel
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(kernel, dataclasses.fields(kernel)[0].name, 0)


def test_rayleigh_is_not_the_centred_sobolev_kernel():
    assert sl.Rayleigh() != sl.Sobolev([1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.Stereographic(1.5), r"a must be a number in \[-1, 1\]"),
        (lambda: sl.Stereographic(np.nan), "a must"),
        (lambda: sl.Stereographic(0, 2.5), "truncation"),
        (lambda: sl.Stereographic(1, 1), "truncation at a = 1"),
        (lambda: sl.Poisson(1), "rho"),
        (lambda: sl.Softmax(0), "kappa"),
        (lambda: sl.Sobolev([0, 0]), "not all zero"),
        (lambda: sl.Rayleigh().weights(-1, 2), "degree"),
        (lambda: sl.Stereographic().weights(1, 1), "circular data use Rayleigh"),
    ],
)
def test_bad_parameters(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_angle_may_have_a_unit():
    assert sl.Stereographic()([90, 60] * u.deg) == pytest.approx([1, np.sqrt(3)])


@pytest.mark.parametrize(
    "call",
    [
        sl.Rayleigh(),
        sl.Sobolev,
        lambda k: sl.Poisson().weights(k, 2),
        lambda xi: sl.null_distribution(sl.Rayleigh(), 2, noncentrality=xi),
        lambda x: sl.null_distribution(sl.Rayleigh(), 2).sf(x),
        lambda p: sl.null_distribution(sl.Rayleigh(), 2).isf(p),
    ],
)
def test_masked_arguments_are_refused(call):
    with pytest.raises(ValueError, match="has masked entries"):
        call(np.ma.masked_equal([1, 0], 0))


def test_a_percentage_is_not_taken_for_a_probability():
    with pytest.raises(ValueError, match="p has the unit %"):
        sl.null_distribution(sl.Rayleigh(), 2).isf(1 * u.percent)
