"""The effect size: an unbiased estimate of the squared maximum mean discrepancy."""

import numpy as np
import pytest
from scipy import special, stats

import stereolib as sl

fisher = sl.sample.von_mises_fisher
QUICK = {"n_resamples": 1, "method": "monte-carlo", "rng": 1}


def squared_discrepancy(kernel, first, second):
    """Σ w_k d_k (E P_k - E′ P_k)², for von Mises-Fisher distributions on S²."""
    k = np.arange(1, 60)

    def means(kappa):
        return special.ive(k + 0.5, kappa) / special.ive(0.5, kappa) if kappa else 0

    return kernel.weights(k, 2) @ ((2 * k + 1) * (means(first) - means(second)) ** 2)


@pytest.mark.parametrize("n", [4, 30, 300])
@pytest.mark.parametrize(
    "kernel",
    [sl.Softmax(4), sl.Rayleigh(), sl.Ajne(), sl.Stereographic(0, 6)],
    ids=repr,
)
def test_its_mean_is_the_closed_form_at_every_n(kernel, n):
    samples = fisher(n, 2, 3, size=150, rng=n)
    found = [sl.uniformity_test(x, kernel, **QUICK).discrepancy for x in samples]
    expected = squared_discrepancy(kernel, 3, 0)
    assert abs(np.mean(found) - expected) < 4 * stats.sem(found) < expected / 3


@pytest.mark.parametrize(("n", "m"), [(10, 15), (200, 30)])
def test_and_so_between_two_samples(n, m):
    kernel = sl.Softmax(4)
    pairs = zip(
        fisher(n, 2, 6, size=150, rng=1), fisher(m, 2, 1, size=150, rng=2), strict=True
    )
    found = [sl.two_sample_test(*pair, kernel, **QUICK).discrepancy for pair in pairs]
    expected = squared_discrepancy(kernel, 6, 1)
    assert abs(np.mean(found) - expected) < 4 * stats.sem(found) < expected / 3


def test_it_is_the_mean_of_the_kernel_less_its_null_mean():
    x, t = fisher(50, 7, 3, rng=1), 2
    i, j = np.triu_indices(50, 1)
    loss = np.log(np.mean(np.exp(-t * np.sum((x[i] - x[j]) ** 2, axis=1))))
    kernel = sl.Softmax(2 * t)
    result = sl.uniformity_test(x, kernel, **QUICK)
    assert np.log(result.discrepancy + kernel.weights(0, 7)) == pytest.approx(loss)
    assert f"discrepancy  {result.discrepancy:.3g}" in str(result)


def test_the_combined_tests_have_none():
    x = fisher(50, 2, 1, rng=1)
    for test in (sl.adaptive_test, sl.kfold_test):
        result = test(x, n_resamples=9)
        assert result.discrepancy is None and "discrepancy" not in str(result)
