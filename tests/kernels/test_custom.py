"""`CustomKernel`, and the tables through which any kernel is summed."""

import copy
import pickle

import numpy as np
import pytest
from scipy import special

import stereolib as sl
from stereolib._null_distributions.method import asymptotic_from
from stereolib._points.coordinates import angles

FUNCTIONS = {
    "smooth": lambda t: np.exp(50 * (np.cos(t) - 1)),
    "kink": lambda t: np.maximum(1 - t, 0),
    "kink at a right angle": lambda t: np.abs(t - np.pi / 2),
    "jump": lambda t: t < 0.7,
    "roots at both ends": lambda t: np.sqrt(t) + np.sqrt(np.pi - t),
    "many waves": lambda t: np.cos(150 * t),
    "nearly flat": lambda t: 1 + 1e-3 * t,
}


def plain(x, function, mean):
    i, j = np.triu_indices(len(x), 1)
    return 2 / len(x) * np.sum(function(angles(x[i], x[j])) - mean)


@pytest.mark.parametrize("q", [1, 2, 40])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_table_equals_the_plain_sum(name, q):
    kernel, x = sl.CustomKernel(FUNCTIONS[name]), sl.sample.uniform(330, q, rng=q)
    expected = plain(x, FUNCTIONS[name], kernel.weights(0, q))
    assert sl.statistic(x, kernel) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_single_pairs_at_kinks_and_at_both_ends(name):
    gaps = np.append(0, np.geomspace(1e-13, 0.1, 25))
    theta = np.concatenate(
        [gaps, np.pi - gaps, 1 - gaps, 1 + gaps, 0.7 + gaps[1:], 0.7 - gaps[1:]]
    )
    theta = np.concatenate([theta, np.pi / 2 + gaps, np.pi / 2 - gaps])
    x = np.zeros((theta.size, 2, 3))
    x[:, 0, 0], x[:, 1, 0], x[:, 1, 1] = 1, np.cos(theta), np.sin(theta)
    kernel, theta = sl.CustomKernel(FUNCTIONS[name]), angles(x[:, 0], x[:, 1])
    # An angle next to π is known to 4e-16, and that moves its root.
    allowed = 1e-11 + 1e-15 / np.sqrt(np.pi - theta + 1e-16)
    found = sl.statistic(x, kernel) + kernel.weights(0, 2)
    assert np.all(np.abs(found - FUNCTIONS[name](theta)) < allowed)


def test_tables_share_a_pass_with_every_other_kind_of_kernel():
    x = sl.sample.watson(150, 2, 2, rng=1)
    kernels = [
        sl.Ajne(),
        sl.Softmax(),
        sl.Riesz(0),
        sl.Stereographic(),
        sl.Stein(),
        sl.GineG(),
    ]
    alone = [sl.statistic(x, kernel) for kernel in kernels]
    np.testing.assert_allclose(sl.statistic(x, kernels), alone, 1e-12)


@pytest.mark.parametrize("q", [1, 2, 5, 300])
def test_it_is_the_built_in_kernel_with_that_function(q):
    built_in, x = sl.Softmax(3), sl.sample.von_mises_fisher(150, q, 0.4, rng=1)
    custom = sl.CustomKernel(lambda t: np.exp(3 * (np.cos(t) - 1)))
    np.testing.assert_allclose(
        custom.weights(range(6), q), built_in.weights(range(6), q), 1e-7
    )
    ours, theirs = (
        sl.uniformity_test(x, k, method="asymptotic") for k in (custom, built_in)
    )
    assert (ours.statistic, ours.pvalue) == pytest.approx(
        (theirs.statistic, theirs.pvalue)
    )


def test_the_weights_of_a_jump():
    k, c = np.arange(1, 2000), np.cos(0.7)
    exact = (special.eval_legendre(k - 1, c) - special.eval_legendre(k + 1, c)) / (
        4 * k + 2
    )
    np.testing.assert_allclose(
        sl.CustomKernel(FUNCTIONS["jump"]).weights(k, 2), exact, atol=1e-13
    )


def test_a_negative_weight_gets_a_caution():
    x = sl.sample.uniform(30, 2, rng=1)
    with pytest.warns(UserWarning, match="negative weight at degree 5"):
        result = sl.uniformity_test(
            x, sl.CustomKernel(FUNCTIONS["jump"]), n_resamples=9
        )
    assert "negative weight" in result.notes[0]
    sl.uniformity_test(x, sl.CustomKernel(lambda t: np.exp(-t)), n_resamples=9)


def test_it_is_a_value_that_later_changes_cannot_reach():
    rate, x = [1.0], sl.sample.uniform(30, 2, rng=1)

    def decay(theta):
        return np.exp(-rate[0] * theta)

    first = sl.CustomKernel(decay)
    rate[0] = 2.0
    second = sl.CustomKernel(decay)
    for kernel, r in ((first, 1), (second, 2), (pickle.loads(pickle.dumps(first)), 1)):
        expected = plain(x, lambda t, r=r: np.exp(-r * t), kernel.weights(0, 2))
        assert sl.statistic(x, kernel) == pytest.approx(expected)


def test_a_function_with_rounding_noise_is_still_tabulated():
    def noisy(theta):
        return np.exp(-theta.astype(np.float32))

    x = sl.sample.uniform(50, 2, rng=1)
    clean = sl.statistic(x, sl.CustomKernel(lambda t: np.exp(-t)))
    assert sl.statistic(x, sl.CustomKernel(noisy)) == pytest.approx(clean, abs=1e-5)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda t: 1 / t, "inf at 0.*finite and bounded"),
        (lambda t: np.tan(t / 2), "finite and bounded"),
        (lambda t: np.sin(t) / t, "nan at 0"),
        (lambda t: np.sqrt(1 - t), "nan at θ = 1"),
        (lambda t: 1 / abs(t - 1), "finite"),
        (lambda t: np.tan(t) ** 2, "pole at θ = 1.57"),
        (lambda t: 1e-200 * t, "Scale it"),
        (lambda t: 3, "constant"),
        (lambda t: max(t, 1), "np.vectorize"),
        (lambda t: np.exp(1j * t), "real numbers"),
        (lambda t: np.ma.masked_greater(t, 1), "masked"),
        (lambda t: np.sin(1e9 * t), "too rough"),
        ("exp", "must take an array"),
    ],
)
def test_bad_functions(function, message):
    with pytest.raises(ValueError, match=message):
        sl.CustomKernel(function)


def test_a_narrow_ring_converges_slowly_in_distribution():
    """It counts pairs of a rare kind, so its skewness is that of a Poisson count."""
    share = (np.cos(0.999) - np.cos(1.001)) / 2
    n = asymptotic_from(sl.CustomKernel(lambda t: np.abs(t - 1) < 0.001), 2)
    assert (share * n**2 / 2) ** -0.5 == pytest.approx(0.03, 0.01)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda k: pickle.loads(pickle.dumps(k))]
)
def test_a_copy_equals_its_original_and_no_other(duplicate):
    first, second = (sl.CustomKernel(lambda t, r=r: np.exp(-r * t)) for r in (1, 2))
    assert duplicate(first) == first != second
    assert {first: 1, second: 2}[duplicate(second)] == 2
