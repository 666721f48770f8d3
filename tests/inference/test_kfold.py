import numpy as np
import pytest
from scipy import stats

import stereolib as sl
from stereolib._inference.kfold import GRIDS, harmonic_mean_pvalue


def test_the_authors_grids():
    assert [grid.size for grid in GRIDS.values()] == [21, 49, 83]
    assert GRIDS[sl.Softmax][[0, 1, 2, 12, 57, 77, 82]].tolist() == [
        0.001,
        0.01,
        0.1,
        1.2,
        11,
        35,
        60,
    ]


def test_wilsons_threshold_for_ten_pvalues():
    above, below = harmonic_mean_pvalue(np.repeat([[0.03975], [0.03965]], 10, axis=1))
    assert below < 0.05 < above


@pytest.mark.parametrize("q", [2, 3])
@pytest.mark.parametrize("family", list(GRIDS))
def test_each_fold_picks_alone_and_tests_on_the_rest(family, q):
    x, grid = sl.sample.watson(47, q, 2, rng=1), [0.1, 0.5, 0.9]
    result = sl.kfold_test(x, family, folds=4, grid=grid, n_resamples=4999, rng=2)
    order = np.random.default_rng(2).permuted(np.arange(47)[None], axis=1)[0]
    k = np.arange(1, 5000)
    dimensions = 2 * k + 1 if q == 2 else (k + 1) ** 2
    deviations = [
        np.sqrt(np.sum(family(g).weights(k, q) ** 2 * dimensions)) for g in grid
    ]
    if (family, q) == (sl.Stereographic, 2):
        deviations = 1
    for fold, part in zip(np.array_split(order, 4), result.parts, strict=True):
        scores = sl.statistic(x[fold], [family(g) for g in grid]) / deviations
        assert part.parameter == grid[scores.argmax()]
        rest = np.delete(x, fold, axis=0)
        alone = sl.uniformity_test(
            rest, family(part.parameter), n_resamples=4999, rng=3
        )
        assert part.statistic == pytest.approx(alone.statistic)
        error = np.sqrt(2 * alone.pvalue * (1 - alone.pvalue) / 4999)
        assert abs(part.pvalue - alone.pvalue) < 4 * error
    assert result.pvalue == harmonic_mean_pvalue(
        np.array([p.pvalue for p in result.parts])
    )


@pytest.mark.parametrize("family", list(GRIDS))
def test_high_dimension(family):
    x = sl.sample.von_mises_fisher(40, 767, 300, rng=1)
    assert sl.kfold_test(x, family, n_resamples=199, rng=2).pvalue < 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "at least 20 points.*folds=9"),
        ({"folds": 1}, "folds must"),
        ({"family": sl.Stereographic()}, "without parentheses"),
        ({"family": sl.Poisson, "grid": [2]}, "rho"),
        ({"grid": []}, "grid"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        sl.kfold_test(sl.sample.uniform(19, 2, rng=1), **options)


def test_the_observed_value_counts_as_a_replicate_and_the_mean_is_harmonic():
    x = sl.sample.von_mises_fisher(60, 2, 50, rng=1)
    result = sl.kfold_test(x, folds=3, n_resamples=19, rng=2)
    assert [part.pvalue for part in result.parts] == [1 / 20] * 3
    result = sl.kfold_test(sl.sample.uniform(60, 2, rng=1), folds=3, rng=2)
    each = [part.pvalue for part in result.parts]
    assert result.statistic == pytest.approx(stats.hmean(each))
    # Of two p-values, 0.01 and 1 have the harmonic mean that two of 2/101 have.
    uneven, even = harmonic_mean_pvalue(np.array([[0.01, 1], [2 / 101, 2 / 101]]))
    assert uneven == pytest.approx(even)
