import numpy as np
import pytest

import stereolib as sl
from stereolib._points.coordinates import angles


@pytest.mark.parametrize(("n", "q"), [(4, 2), (400, 2), (400, 3), (150, 30)])
@pytest.mark.parametrize(
    "kernel",
    [
        *(sl.Stereographic(a) for a in (-1, 0, 1)),
        sl.Bingham(),
        sl.Softmax(2),
        sl.Sobolev([1, -1]),
    ],
    ids=repr,
)
def test_equals_ranking_every_pair(kernel, n, q):
    x = sl.sample.watson(n, q, 3, rng=1)
    i, j = np.triu_indices(n, 1)
    terms = 2 / n * (kernel(angles(x[i], x[j]), q) - kernel.weights(0, q))
    best = np.argsort(-terms)[:10]
    found = sl.influential_pairs(x, kernel)
    assert [pair[:2] for pair in found] == list(zip(i[best], j[best], strict=True))
    np.testing.assert_allclose(
        [pair.contribution for pair in found], terms[best], 1e-9, 1e-12
    )
    total = sl.statistic(x, kernel)
    np.testing.assert_allclose(
        found[0].share, terms[best[0]] / total if total > 0 else np.nan
    )


def test_row_numbers_survive_dropped_repeats():
    x = sl.sample.uniform(500, 2, rng=1)
    x[1] = x[0]
    x[[40, 499]] = sl.from_lonlat([0, 180], [10, -10 + 1e-7])
    with pytest.warns(sl.TiesWarning):
        [pair] = sl.influential_pairs(x, sl.Stereographic(1), top=1)
    assert pair[:2] == (40, 499)
    assert np.degrees(np.pi - pair.angle) == pytest.approx(1e-7, 1e-5)


@pytest.mark.parametrize("q", [2, 20])
@pytest.mark.parametrize(
    ("sign", "kernel"),
    [(1, sl.Stereographic(0)), (-1, sl.Stereographic(1)), (1, sl.Stein())],
    ids=repr,
)
@pytest.mark.parametrize("seed", range(5))
def test_pairs_too_close_for_a_cosine_are_ranked_by_their_angle(q, sign, kernel, seed):
    rng = np.random.default_rng(seed)
    x, gaps = sl.sample.uniform(60, q, rng=rng), np.geomspace(1e-11, 1e-8, 8)
    rows = rng.permutation(30)[:8]
    for row, gap in zip(rows, gaps, strict=True):
        tangent = x[row + 30] - (x[row + 30] @ x[row]) * x[row]
        x[row + 30] = sign * x[row] + gap * tangent / np.linalg.norm(tangent)
    for top in (1, 3):
        found = sl.influential_pairs(x, kernel, top)
        assert [pair[:2] for pair in found] == [(i, i + 30) for i in rows[:top]]
