"""Kernels so flat, or so peaked, that rounding could eat the statistic."""

from functools import partial

import numpy as np
import pytest
from scipy import special

import stereolib as sl


@pytest.mark.parametrize("small", [1e-5, 1e-10, 1e-14, 1e-100])
@pytest.mark.parametrize("family", [sl.Softmax, sl.Poisson])
def test_a_flat_kernel_is_rayleighs_test(family, small):
    x, kernel = sl.sample.uniform(1000, 2, rng=1), family(small)
    close = partial(pytest.approx, rel=max(100 * small, 1e-10), abs=0)
    rayleigh = sl.uniformity_test(x, sl.Rayleigh())
    result = sl.uniformity_test(x, kernel)
    assert result.statistic == close(kernel.weights(1, 2) * (rayleigh.statistic - 3))
    assert result.pvalue == close(rayleigh.pvalue)
    [pair], [same] = (sl.influential_pairs(x, k, 1) for k in (kernel, sl.Rayleigh()))
    assert pair[:2] == same[:2]
    assert pair.contribution == close(kernel.weights(1, 2) * same.contribution)


def test_the_series_takes_over_without_a_step():
    x, kappas = sl.sample.watson(300, 2, 3, rng=1), [0.9e-4, 1.1e-4]
    i, j = np.triu_indices(300, 1)
    for kappa in kappas:
        mean = np.expm1(-kappa) + np.exp(-kappa) * kappa**2 / 6  # of ψ - 1
        terms = np.expm1(kappa * (np.sum(x[i] * x[j], axis=1) - 1)) - mean
        expected = 2 / 300 * terms.sum()
        assert sl.statistic(x, sl.Softmax(kappa)) == pytest.approx(expected, abs=1e-12)


def test_someone_elses_flat_kernel_is_refused():
    class Flat(sl.Softmax):
        def _function(self, theta, q):
            return super()._function(theta, q)

    with pytest.raises(ValueError, match="constant to nine digits"):
        sl.statistic(np.eye(3), Flat(1e-14))


def log_pair_sums(x, rho):
    i, j = np.triu_indices(x.shape[1], 1)
    cosines = (x @ x.transpose(0, 2, 1))[:, i, j]
    logs = -x.shape[2] / 2 * np.log(1 + rho**2 - 2 * rho * cosines)
    return special.logsumexp(logs, axis=1)


@pytest.mark.parametrize(("q", "kappa"), [(383, 60), (1535, 150), (4095, 300)])
def test_a_peaked_kernels_pvalue_is_that_of_a_sum_in_logs(q, kappa):
    x = sl.sample.von_mises_fisher(6, q, kappa, size=1, rng=1)
    null = log_pair_sums(sl.sample.uniform(6, q, size=1000, rng=2), 0.5)
    expected = np.mean(null >= log_pair_sums(x, 0.5))
    found = sl.uniformity_test(x[0], sl.Poisson(0.5), rng=3).pvalue
    error = np.sqrt(found * (1 - found) * (1 / 1000 + 1 / 9999))
    assert found < 0.99 and abs(found - expected) < 4 * error


def test_a_peaked_kernel_keeps_its_power_and_level():
    kernel, q = sl.Poisson(0.5), 1535
    x = sl.sample.von_mises_fisher(50, q, 1000, rng=1)
    assert sl.uniformity_test(x, kernel, n_resamples=999, rng=2).pvalue == 0.001
    assert sl.kfold_test(x, sl.Poisson, grid=[0.5], n_resamples=99, rng=2).at_floor
    i, j = np.triu_indices(50, 1)
    closest = np.sum(x[i] * x[j], axis=1).argmax()
    assert sl.influential_pairs(x, kernel, 1)[0][:2] == (i[closest], j[closest])
    x[1] = x[0]  # in the scores' unit, this pair overflows
    result = sl.uniformity_test(x, kernel, n_resamples=99, rng=2)
    assert (result.statistic, result.pvalue) == (pytest.approx(2 / 50), 0.01)
    uniform = partial(sl.sample.uniform, 5, q)
    [size] = sl.simulate.rejection_rates(uniform, [kernel], 2000, rng=3).values()
    assert abs(size.rate - 0.05) < 4 * np.sqrt(0.05 * 0.95 * (1 / 2000 + 1 / 99_999))


def test_what_cannot_be_resolved_is_said():
    x = sl.sample.von_mises_fisher(30, 50, 30, rng=1)
    with pytest.warns(RuntimeWarning, match="lost in rounding") as caught:
        sl.uniformity_test(x, sl.Softmax(1e5), n_resamples=99)
    assert caught[0].filename == __file__
    with pytest.warns(RuntimeWarning, match="lost in rounding"):
        sl.simulate.KernelRule(sl.Softmax(1e5), 30, 50, n_resamples=99)
    with pytest.warns(RuntimeWarning, match="lost in rounding"):
        sl.simulate.null_statistics([sl.Poisson(0.5)], 30, 1535, 99)


def test_weights_that_underflow_still_set_the_threshold():
    kernel = sl.Poisson(0.9)
    assert kernel.weights(1, 383) == 0
    thresholds = [
        sl.power.detection_threshold(kernel, 383, f) for f in (np.exp, np.cosh)
    ]
    assert thresholds == [2, 4]
    assert sl.power.asymptotic(kernel, 383, "vmf", 1, ell=4) == 1


def test_power_rises_to_1_at_any_tau():
    taus = 10.0 ** np.array([-200, 0, 1, 2, 3, 4, 5, 6, 10, 200, 308])
    for kernel in (sl.Rayleigh(), sl.Stereographic(1)):
        powers = sl.power.asymptotic(kernel, 3, "vmf", taus)
        assert powers[0] == pytest.approx(0.05)
        assert np.all(np.diff(powers) >= 0) and np.all(powers[3:] == 1)


def test_a_peaked_kernels_critical_value_is_in_the_statistics_own_unit():
    # At q = 700 the scores have a unit of 1e-245, and one close pair is worth 2/n.
    rule = sl.simulate.KernelRule(sl.Poisson(0.5), 2, 700, n_resamples=19, rng=1)
    x = np.zeros((1, 2, 701))
    x[0, :, :2] = [[1, 0], [np.cos(0.1), np.sin(0.1)]]
    value = sl.statistic(x[0], sl.Poisson(0.5))
    for factor, rejects in ((0.999, True), (1.001, False)):
        rule.critical_value = factor * value
        assert rule(x)[0] == rejects
