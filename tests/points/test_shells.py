"""The closest pairs, against a search of every pair."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import stereolib as sl
from stereolib._points.shells import shells


@pytest.mark.parametrize("antipodal", [False, True])
@pytest.mark.parametrize(("n", "q"), [(100_000, 2), (5000, 1), (5000, 8), (30, 3)])
def test_the_last_shell_holds_every_pair_within_its_radius(n, q, antipodal):
    x = sl.sample.watson(n, q, 2, rng=1)
    found = list(shells(x, 50, 300, antipodal, np.random.default_rng(2)))
    last = found[-1]
    ends = np.concatenate([x, -x]) if antipodal else x
    chord = 2 * np.sin(last.radius / 2)
    expected = np.sort(KDTree(ends).query_pairs(chord, output_type="ndarray") % n)
    gaps = np.minimum(last.angles, np.pi - last.angles) if antipodal else last.angles
    inside = last.pairs[gaps <= last.radius]
    assert sorted(map(tuple, inside)) == sorted(set(map(tuple, expected)))
    assert last.size == n and len(inside) == 301
    assert all(len(shell.pairs) < 30 * 300 for shell in found)


def test_a_huge_cluster_or_many_repeats_bring_no_flood_of_pairs():
    cluster = sl.sample.cap(50_000, 2, 1e-7, rng=1)
    for x in (cluster, np.repeat(cluster[:3], 20_000, axis=0)):
        x = np.concatenate([sl.sample.uniform(50_000, 2, rng=2), x])
        found = shells(x, 50, 100, False, np.random.default_rng(3))
        assert all(len(shell.pairs) < 100 * 100 for shell in found)
