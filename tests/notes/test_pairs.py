import re
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import special

import stereolib as sl
from stereolib._inference.hypothesis import NullHypothesis
from stereolib._inference.result import Result
from stereolib._inference.uniformity import KernelTest
from stereolib._notes import case
from stereolib._notes.case import Case, Run
from stereolib._notes.pairs import _all_but_first, _measured, _too_many, close_pairs
from stereolib._points.close_pairs import ClosePairs, Spacing, closest_pairs
from stereolib._points.points import Points
from stereolib.sample import uad, uniform, von_mises_fisher

DEFAULT = sl.Stereographic()


@pytest.mark.parametrize("opposite", [False, True])
@pytest.mark.parametrize(("q", "gap"), [(2, 1e-6), (5, 1e-3), (383, 0.05)])
def test_planted_pairs_are_found_in_any_dimension(nudged, q, gap, opposite):
    x = von_mises_fisher(3000, q, 1, rng=1)
    x[[10, 2000, 2999]] = nudged(x[[3, 4, 5]], gap) * [[1], [1], [-1]]
    found = closest_pairs(x, opposite)
    expected = [[5, 2999]] if opposite else [[3, 10], [4, 2000]]
    assert sorted(found.rows[: _too_many(found)].tolist()) == expected
    assert gap / 10 < found.gaps[0] < 1.1 * gap and found.complete


@pytest.mark.parametrize("opposite", [False, True])
def test_the_expected_pairs_of_a_uniform_sample(opposite):
    """The radius is the 301st of the subsample's, so it is good to 6% in area."""
    expected = Spacing.of(uniform(2000, 2, rng=1), opposite).expected(np.array(0.01))
    assert expected == pytest.approx(special.comb(2000, 2) * 0.01**2 / 4, rel=0.24)


def test_the_count_must_have_a_chance_of_one_in_200_at_twice_the_rate():
    def count(*expected):
        rows, expected = np.zeros((len(expected), 2)), np.array(expected)
        return _too_many(ClosePairs(rows, expected, expected, True))

    assert (count(0.002), count(0.003), count()) == (1, 0, 0)
    assert (count(0.04, 0.05), count(0.04, 0.06)) == (2, 0)
    assert count(1e-9, 1e-8, 0.01) == 2  # the third is rare too, but only by their help


@pytest.mark.parametrize(("q", "kappa"), [(2, 10), (5, 100), (30, 300)])
def test_a_smooth_cluster_has_no_close_pairs(q, kappa):
    samples = von_mises_fisher(400, q, kappa, size=100, rng=1)
    called = sum(_too_many(closest_pairs(x, False)) > 0 for x in samples)
    assert called <= 3  # at a rate of 0.5%, more has a chance of 2 in 1,000


def test_points_that_fill_few_dimensions_have_no_close_pairs():
    basis = np.linalg.qr(uniform(300, 4, rng=1))[0].T
    samples = uniform(200, 4, size=100, rng=2) @ basis
    assert sum(_too_many(closest_pairs(x, False)) > 0 for x in samples) <= 3


@pytest.mark.parametrize(("n", "q"), [(60, 2), (300, 2), (300, 383)])
def test_near_duplicates_that_make_a_rejection(notes, nudged, n, q):
    x = uniform(n, q, rng=1)
    x[-3:] = nudged(x[[3, 3, 7]], 1e-8)
    found, rest = (
        notes(x, kernel=DEFAULT),
        sl.uniformity_test(x[:-3], n_resamples=199, rng=1),
    )
    note = found["close-pairs"]
    assert "4 pairs" in note and f"3 and {n - 3}" in note and f"7 and {n - 1}" in note
    assert f"p = {rest.pvalue:.2g};" in note and "finding" in note
    assert "close-pairs" not in notes(x, kernel=sl.Softmax(1000 if q == 2 else 1))


@pytest.mark.parametrize("copies", [5, 10, 20])
@pytest.mark.parametrize("exposure", [None, sl.exposure.band(-30, 90)])
def test_the_quoted_pvalue_is_that_of_one_object_listed_once(nudged, copies, exposure):
    x = sl.exposure.band(-30 if exposure else -90, 90).sample(300, rng=1)
    options = {"exposure": exposure, "n_resamples": 199, "rng": 1}
    listed = np.vstack([x, nudged(x[[7] * copies], 1e-5)])
    note = sl.uniformity_test(listed, **options).notes[0]
    assert note.startswith(f"{copies * (copies + 1) // 2} pairs")
    assert f"p = {sl.uniformity_test(x, **options).pvalue:.2g};" in note


def test_a_group_that_is_too_large_to_search_gets_no_pvalue(notes, nudged):
    x = uniform(2000, 2, rng=1)
    x[:40] = nudged(x[[0] * 40], 1e-6)
    note = notes(x, kernel=DEFAULT)["close-pairs"]
    assert note.startswith("At least") and "gives p" not in note


def test_a_chain_of_pairs_is_one_group():
    pairs = np.array([[1, 9], [4, 9], [5, 6]])
    assert _all_but_first(pairs).tolist() == [4, 6, 9]


def test_no_pvalue_is_quoted_if_the_advice_would_change_the_method(notes, nudged):
    x = uniform(100, 2, rng=1)
    x[-1:] = nudged(x[:1], 1e-8)
    assert "gives p" not in notes(x, kernel=DEFAULT)["close-pairs"]


@pytest.mark.parametrize("opposite", [False, True])
@pytest.mark.parametrize(("rank", "p", "noise"), [(2, 3, 1e-3), (2, 3, 0), (3, 20, 0)])
def test_points_near_a_subsphere_have_no_excess_of_pairs(rank, p, noise, opposite):
    rng = np.random.default_rng(1)
    samples = np.pad(
        uniform(300, rank - 1, size=50, rng=rng), [(0, 0)] * 2 + [(0, p - rank)]
    )
    samples += noise * rng.normal(size=samples.shape)
    samples /= np.linalg.norm(samples, axis=2, keepdims=True)
    called = sum(_too_many(closest_pairs(x, opposite)) > 0 for x in samples)
    assert called <= 3  # at a rate of 1%, more has a chance of 2 in 1,000


def test_permutations_that_are_slow_are_not_run_again(monkeypatch):
    """`auto` meant to approximate, and had to permute."""
    x, y = uniform(2500, 2, size=2, rng=1)
    test = KernelTest(DEFAULT, null=NullHypothesis(second=Points(y), two_samples=True))
    assert test.cost(2500, 2, 9999) < case.QUICK
    result = Result(0.0, 0.5, "permutation", 2500, 2, "test", DEFAULT, 9999)
    monkeypatch.setattr(KernelTest, "run", Mock(side_effect=AssertionError))
    assert Run(test, Points(x, second=Points(y)), result).without(np.array([1])) is None


def test_pairs_are_not_sought_in_one_sample_that_passes(notes, nudged):
    x = uniform(3000, 2, rng=2)
    x[-1:] = nudged(x[:1], 2e-5)
    assert _too_many(closest_pairs(x, False))
    assert sl.uniformity_test(x, sl.Riesz(0)).pvalue > 0.05
    assert "close-pairs" not in notes(x, kernel=sl.Riesz(0))


def test_a_slow_test_is_not_run_again_nor_every_pair_sought(notes, nudged):
    x = nudged(np.tile(uniform(20_000, 2, rng=1), (2, 1)), 1e-8)
    note = notes(x, kernel=DEFAULT, method="finite-n")["close-pairs"]
    assert note.startswith("At least") and "gives p" not in note


def test_one_pair_from_a_search_that_was_cut_short():
    run = Run(KernelTest(DEFAULT), Points(uniform(9, 2, rng=1)), None)
    pairs = ClosePairs(np.array([[2, 5]]), np.array([1e-8]), np.array([1e-9]), False)
    assert _measured((run, pairs), 1, "each other").startswith("At least one pair is")


@pytest.mark.parametrize("across", [False, True])
def test_one_pair_hides_a_difference(notes, nudged, across):
    x, y = uniform(100, 2, rng=1), von_mises_fisher(150, 2, 3, rng=2)
    y[9:10] = nudged((x if across else y)[4:5], 1e-7)
    found = notes(x, y, kernel=DEFAULT)
    note = found["close-pairs"]
    assert "assumptions" not in found and "p ≤ 0.005" in note and "truncation" in note
    assert ("row 4 of x" if across else "4 and 9 of y") in note


def test_an_approximation_is_not_run_again(notes, nudged):
    x, y = uniform(100, 2, size=2, rng=1)
    y[9:10] = nudged(x[4:5], 1e-7)
    assert (
        "gives p" not in notes(x, y, kernel=DEFAULT, method="finite-n")["close-pairs"]
    )


def test_a_random_catalogue_that_holds_one_of_the_points(notes, nudged):
    x, y = von_mises_fisher(100, 2, 2, rng=1), uniform(2000, 2, rng=2)
    y[9:10] = nudged(x[4:5], 1e-9)
    note = notes(x, kernel=DEFAULT, exposure=y)["close-pairs"]
    assert "row 9 of the random catalogue" in note


def test_axes_that_nearly_coincide_are_close_and_not_antipodal(notes, nudged):
    x = uniform(100, 2, rng=1)
    x[-1:] = -nudged(x[:1], 1e-8)
    found = notes(x, kernel=DEFAULT, axial=True)
    assert "0 and 99" in found["close-pairs"] and "antipodal-pairs" not in found


@pytest.mark.parametrize("test", [sl.adaptive_test, sl.kfold_test])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_tests_that_choose_a(nudged, test, sign):
    x = uniform(80, 3, rng=1)
    x[-1:] = sign * nudged(x[:1], 1e-7)
    note = test(x, n_resamples=999, rng=1).notes[0]
    assert note.kind == ("close-pairs" if sign > 0 else "antipodal-pairs")
    assert "rows 0 and 79" in note


def test_antipodal_pairs_are_the_finding_or_hide_one(notes):
    x = uad(100, 3, np.radians(1), rng=1)
    found, hidden = (notes(x, kernel=sl.Stereographic(a)) for a in (1, -1))
    assert list(found) == list(hidden) == ["antipodal-pairs"]
    assert found["antipodal-pairs"].startswith("50 pairs are within 0.99° of anti")
    assert (
        "hide" in hidden["antipodal-pairs"] and "hide" not in found["antipodal-pairs"]
    )
    assert re.search(r"give 0\.\d+ such", found["antipodal-pairs"])
    assert list(notes(x, kernel=DEFAULT)) == ["small-mean"]


@pytest.mark.parametrize("n", [30, 31])
def test_too_few_points_may_be_left_for_the_method(notes, nudged, n):
    x = uniform(n, 2, rng=1)
    x[-1:] = nudged(x[:1], 1e-8)
    note = notes(x, kernel=DEFAULT, method="finite-n")["close-pairs"]
    assert ("gives p" in note) == (n > 30)
    assert note.startswith("One pair is") and "under 1e-06" in note


def test_a_large_sample_has_an_excess_of_pairs_and_a_uniform_one_has_none(notes):
    kernel = sl.Stereographic(1)
    note = notes(uad(3000, 2, np.radians(1), rng=1), kernel=kernel)["antipodal-pairs"]
    count, expected = re.search(r"([\d,]+) pairs.* give (\d+) such", note).groups()
    assert int(count.replace(",", "")) > 3 * int(expected) > 30
    assert "antipodal-pairs" not in notes(uniform(3000, 2, rng=1), kernel=kernel)


def test_a_catalogue_that_is_drawn_here_is_not_searched(nudged):
    test = KernelTest(DEFAULT, null=NullHypothesis(exposure=sl.exposure.band(0, 90)))
    x, y = Points(uniform(50, 2, rng=1)), uniform(500, 2, rng=2)
    points = Points(x.x, second=Points(np.vstack([y, nudged(y[:1], 1e-8)])))
    run = Run(test, points, replace(test.run(points, 19, 1), pvalue=0.01))
    assert not list(close_pairs(Case(x, "auto", [run])))


@pytest.mark.parametrize(("objects", "copies"), [(1, 20), (5, 8), (100, 2)])
def test_many_copies_in_a_small_sample_are_all_counted(notes, objects, copies):
    rng, pairs = np.random.default_rng(1), objects * copies * (copies + 1) // 2
    for x in uniform(100, 2, size=5, rng=rng):
        y = np.repeat(x[:objects], copies, axis=0)
        y += 1e-5 * rng.normal(size=y.shape)
        note = notes(np.vstack([x, y]), kernel=DEFAULT)["close-pairs"]
        assert note.startswith(f"{pairs} pairs")
        assert f"p = {sl.uniformity_test(x).pvalue:.2g};" in note
