import numpy as np
import pytest

import stereolib as sl
from stereolib._notes.overlap import _matching
from stereolib._points.points import Points
from stereolib.sample import uniform, von_mises_fisher

KIND = "overlap"


@pytest.mark.parametrize("axial", [False, True])
def test_matched_rows(notes, nudged, axial):
    x = von_mises_fisher(80, 2, 1, rng=1)
    y = nudged(x, 0.2) * (np.resize([1, -1], (80, 1)) if axial else 1)
    options = {"kernel": sl.Poisson(), "axial": axial}
    assert "first 70 rows" in notes(x, y[:70], **options)[KIND]
    assert KIND not in notes(x, np.roll(y, 7, axis=0), **options)


def test_axes_match_whatever_their_signs():
    x = uniform(100, 2, rng=1)
    y = Points(x * np.resize([1, -1], (100, 1)))
    assert _matching(Points(x), y) < 3.5 < _matching(Points(x, axial=True), y)


def test_the_score_of_matching_is_in_standard_deviations(notes):
    """For equal samples the trace is n, and the squares add up to about n²/3."""
    x = uniform(300, 2, rng=1)
    assert _matching(Points(x), Points(x)) == pytest.approx(np.sqrt(3 * 300), rel=0.1)
    for seed in range(40):
        y = x[:100] + 7 * uniform(100, 2, rng=seed)
        y /= np.linalg.norm(y, axis=1, keepdims=True)
        score = _matching(Points(x[:100]), Points(y))
        assert (KIND in notes(x[:100], y, method="asymptotic")) == (score > 3.5)


@pytest.mark.parametrize("q", [1, 2])
def test_files_that_are_sorted_alike_are_not_matched(notes, q):
    x, y = (z[np.argsort(z[:, 0])] for z in uniform(200, q, size=2, rng=1))
    assert KIND not in notes(x, y)


def test_a_few_shared_records(notes):
    x, y = von_mises_fisher(60, 2, 3, size=2, rng=1)
    y[:8] = x[15:23]
    assert "rows 15, 16, 17, 18, 19 and 3 more of x" in notes(x, y)[KIND]
    y[:8] = y[15:23]
    assert KIND not in notes(x, y)


@pytest.mark.parametrize(("n", "m"), [(100, 100), (50, 400)])
@pytest.mark.parametrize("step", [1, 10])
def test_shared_records_on_a_grid(notes, circle, n, m, step):
    angles = np.random.default_rng(1).integers(360 // step, size=n + m) * step
    assert KIND not in notes(circle(angles[:n]), circle(angles[n:]))
    copies = np.roll(np.resize(angles[:n], m), 9)
    assert "share" in notes(circle(angles[:n]), circle(copies))[KIND]


def test_billions_of_tied_pairs(notes, circle):
    angles = np.random.default_rng(1).integers(8, size=(2, 100_000)) * 45
    x, y = map(circle, angles)
    assert KIND not in notes(x, y, method="asymptotic")
    assert "share" in notes(x, x[::-1], method="asymptotic")[KIND]


def test_one_sample_has_no_overlap(notes):
    x = uniform(50, 2, rng=1)
    assert KIND not in notes(np.vstack([x, x]))
