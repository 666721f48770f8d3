import os
from functools import partial

import numpy as np
import pytest

import stereolib as sl
from stereolib.simulate import AdaptiveRule, KernelRule, KFoldRule, rejection_rates

UNIFORM = partial(sl.sample.uniform, 30, 2)


def coin(x, rng):
    return rng.random(len(x))


def test_every_kind_of_test_holds_its_level():
    tests = [
        sl.Stereographic(),
        KernelRule(sl.Bingham(), 30, 2, rng=1),
        AdaptiveRule(30, 2, rng=2),
        coin,
    ]
    rates = rejection_rates(UNIFORM, tests, 20_000, rng=3)
    error = np.sqrt(0.05 * 0.95 * (1 / 20_000 + 1 / 99_999))  # and the calibration's
    assert list(rates) == [
        "Stereographic(a=0)",
        "Bingham()",
        "adaptive stereographic",
        "coin",
    ]
    for found in rates.values():
        assert abs(found.rate - 0.05) < 4 * error
        assert found.standard_error == pytest.approx(np.sqrt(0.05 * 0.95 / 20_000), 0.1)


@pytest.mark.slow
def test_counts_depend_on_seed_and_cell_alone(client):
    tests = {
        "fixed": sl.Rayleigh(),
        "folds": KFoldRule(30, 2, n_resamples=999, rng=1),
        "coin": coin,
    }
    run = partial(rejection_rates, UNIFORM, replicates=3500, rng=7, cell="one")
    first = run(tests, threads=1)
    assert first == run(tests, threads=2) == run(tests, client=client)
    assert first == run(dict(reversed(tests.items())))
    assert first["folds"] == run({"folds": tests["folds"]})["folds"]
    assert first != run(tests, cell="two")
    assert first != run(tests, rng=8)


def test_blocks_do_not_repeat_each_other():
    drawn = []

    def remember(x, rng):
        drawn.extend(x[:, 0, 0])
        return x[:, 0, 0] > 0

    [found] = rejection_rates(UNIFORM, [remember], 2500, rng=1).values()
    assert len(set(drawn)) == 2500
    assert found.rejections == np.sum(np.array(drawn) > 0)


@pytest.mark.parametrize(
    ("sampler", "tests", "message"),
    [
        (lambda size, rng: np.eye(3), [coin], "must return shape"),
        (UNIFORM, [lambda x, rng: 0.5], "for each"),
        (UNIFORM, [lambda x, rng: np.full(len(x), np.nan)], "for each"),
        (UNIFORM, [KernelRule(sl.Rayleigh(), 500, 2)], "sampler's n and q"),
        (UNIFORM, [lambda x, rng: np.ma.masked_less(coin(x, rng), 0.5)], "masked"),
        (lambda size, rng: np.ma.masked_all((size, 30, 3)), [coin], "masked"),
        (UNIFORM, [coin, coin], "same name"),
        (UNIFORM, [sl.Rayleigh], "parentheses"),
    ],
)
def test_bad_arguments(sampler, tests, message):
    with pytest.raises((ValueError, TypeError), match=message):
        rejection_rates(sampler, tests, 5000)


def test_too_few_resamples_for_the_level():
    with pytest.raises(ValueError, match="never reject"):
        KernelRule(sl.Rayleigh(), 10, 2, n_resamples=9)


def test_a_monte_carlo_critical_value_has_the_rank_that_gives_the_level():
    """With 99 replicates, p ≤ 0.05 when at most four of them reach the statistic."""
    kernel = sl.Stereographic()
    null = np.sort(sl.simulate.null_statistics([kernel], 30, 2, 99, rng=1)[:, 0])
    rule = KernelRule(kernel, 30, 2, n_resamples=99, rng=1)
    assert rule.critical_value == pytest.approx(null[-5])


@pytest.mark.parametrize("level", [0.05, 0.3])
def test_a_rule_decides_as_its_function_does(level):
    x = sl.sample.uad(30, 2, 0.6, size=150, rng=2)
    options = {"n_resamples": 19, "rng": 1}
    for rule, test in [
        (partial(KernelRule, sl.Stereographic()), sl.uniformity_test),
        (AdaptiveRule, sl.adaptive_test),
    ]:
        expected = [test(each, **options).pvalue <= level for each in x]
        assert 0 < sum(expected) < 150
        assert rule(30, 2, level=level, **options)(x).tolist() == expected


@pytest.mark.slow
def test_a_run_outlives_all_its_workers(tmp_path):
    from distributed import Client, LocalCluster

    marker, here = tmp_path / "died", os.getpid()

    def fatal_once(x, rng):
        if os.getpid() != here and not marker.exists():
            marker.touch()
            os._exit(1)
        return rng.random(len(x))

    run = partial(rejection_rates, UNIFORM, [fatal_once], 5000, rng=1)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        assert run(client=client) == run()
        assert marker.exists()
        with pytest.raises(ValueError, match="for each"):  # no error is sent again
            rejection_rates(UNIFORM, [lambda x, rng: 0.5], 5000, client=client)


def test_a_test_that_alters_its_batch_leaves_the_next_ones_alone():
    def north(x, rng):
        return x[:, 0, 2] > 0

    def folding(x, rng):
        return north(np.abs(x, out=x), rng)

    run = partial(rejection_rates, UNIFORM, replicates=100, rng=1)
    assert run([folding, north])["north"] == run([north])["north"]


def test_a_rule_under_an_exposure_has_no_critical_value_to_set():
    rule = KernelRule(sl.Rayleigh(), 30, 2, exposure=sl.exposure.band(0, 90))
    with pytest.raises(AttributeError, match="no one critical value"):
        rule.critical_value = 7.8
