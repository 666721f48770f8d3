import numpy as np
import pytest

import stereolib as sl
from stereolib._inference.adaptive import ENDS


@pytest.mark.parametrize("seed", range(30))
def test_equals_ranking_all_samples_together(seed):
    x = sl.sample.uad(20, 2, 1.0, rng=seed)
    null = sl.simulate.null_statistics(ENDS, 20, 2, 19, rng=seed)
    pooled = np.vstack([sl.statistic(x, ENDS), null])
    least = (pooled[None] >= pooled[:, None]).mean(axis=1).min(axis=1)
    result = sl.adaptive_test(x, n_resamples=19, rng=seed)
    assert result.statistic == pytest.approx(least[0])
    assert result.pvalue == pytest.approx(np.mean(least <= least[0]))


@pytest.mark.parametrize(
    ("sampler", "a"), [(sl.sample.von_mises_fisher, -1), (sl.sample.watson, 1)]
)
def test_finds_odd_and_even_departures(sampler, a):
    result = sl.adaptive_test(sampler(300, 3, 3, rng=1), n_resamples=999, rng=2)
    assert result.at_floor and result.pvalue <= 2 / 1000
    assert {part.parameter: part.pvalue for part in result.parts}[a] == 1 / 1000
