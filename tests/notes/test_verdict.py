"""The kinds that are about the test. `test_seed.py` has the random catalogue's."""

import re
from dataclasses import replace

import numpy as np
import pytest

import stereolib as sl
from stereolib._cli.report import meaning
from stereolib._inference.adaptive import AdaptiveTest
from stereolib._inference.hypothesis import UNIFORM, NullHypothesis
from stereolib._inference.result import Result
from stereolib._inference.uniformity import KernelTest
from stereolib._notes import verdict
from stereolib._notes.case import Case, Run
from stereolib._points.points import Points
from stereolib.sample import uniform, von_mises_fisher, watson

DEFAULT = sl.Stereographic()


def given(kind, pvalue, tests=1, n=100, null=UNIFORM, **fields):
    """The notes of one kind, for so many tests that each have this result."""
    points = Points(uniform(n, 2, rng=1))
    result = Result(0.0, pvalue, "monte-carlo", n, 2, "test", **fields)
    run = Run(KernelTest(sl.Ajne(), null=null), points, result)
    return " ".join(kind(Case(points, "auto", [run] * tests)))


def test_a_rejection_says_what_was_assumed(notes):
    x, whole = watson(200, 2, 5, rng=1), sl.exposure.band(-90, 90)

    def assumed(*samples, **options):
        return notes(*samples, kernel=sl.Bingham(), **options)["assumptions"]

    assert "every direction" in assumed(x) and "every axis" in assumed(x, axial=True)
    assert "exposure is right" in assumed(x, exposure=whole)
    assert "same exposure" in assumed(x, uniform(100, 2, rng=2))
    for q in (1, 2, 3, 4):
        x = watson(200, q, 9, rng=1)
        assert ("axial" in assumed(x)) == (q in (1, 3))
        assert "axial" not in assumed(x, axial=True)


def test_the_level_is_that_of_the_verdict():
    assert given(verdict.assumptions, 0.05) and not given(verdict.assumptions, 0.051)
    assert given(verdict.assumptions, 0.01, 5) and not given(
        verdict.assumptions, 0.02, 5
    )


def test_too_few_resamples_to_reject():
    assert "n_resamples=19" in given(verdict.weak_test, 0.5, n_resamples=18)
    assert not given(verdict.weak_test, 0.5, n_resamples=19)
    assert not given(verdict.weak_test, 0.5)
    assert "n_resamples=59" in given(verdict.weak_test, 0.5, 3, n_resamples=19)
    assert not given(verdict.weak_test, 0.01, n_resamples=9)  # another test's p-value


def test_the_kfold_test_cannot_reject_only_if_no_sample_could_make_it():
    def run(x, count):
        result = sl.kfold_test(x, n_resamples=count, rng=1)
        return result, {note.kind: note for note in result.notes}

    cluster = von_mises_fisher(60, 2, 20, rng=1)
    enough = int(re.search(r"=(\d+)", run(cluster, 19)[1]["weak-test"])[1])
    assert run(cluster, enough)[0].pvalue <= 0.05 < run(cluster, enough - 1)[0].pvalue
    results = (run(x, 99) for x in von_mises_fisher(60, 2, 0.6, size=100, rng=1))
    result, notes = next(r for r in results if r[0].at_floor and r[0].pvalue > 0.05)
    assert "weak-test" not in notes and "`n_resamples`" in notes["borderline"]
    assert meaning(result, UNIFORM).startswith("No evidence")
    assert meaning(run(cluster, 19)[0], UNIFORM).startswith("No verdict")


@pytest.mark.parametrize(("n", "m"), [(3, 3), (2, 4), (3, 4), (2, 6)])
def test_too_few_points_to_reject(notes, nudged, n, m):
    """Two far clusters give the least p-value that there is."""
    x = nudged(np.repeat([[1.0, 0, 0], [-1, 0, 0]], [n, m], axis=0), 0.1)
    result = sl.two_sample_test(x[:n], x[n:], sl.Rayleigh(), rng=1)
    note = "".join(note for note in result.notes if note.kind == "weak-test")
    assert bool(note) == (result.pvalue > 0.05) == (n + m == 6)
    for least in re.findall(r"test is ([\d.]+),", note):
        assert abs(float(least) - result.pvalue) < 0.012  # 4 standard errors


def test_a_small_random_catalogue(notes):
    x, y = uniform(100, 2, rng=1), uniform(500, 2, rng=2)
    assert "weak-test" not in notes(x, exposure=y) | notes(x, y[:100])
    with pytest.warns(UserWarning, match="about 83 points"):
        assert "only 499" in notes(x, exposure=y[1:])["weak-test"]


def test_too_even_needs_a_pvalue_that_is_rare():
    assert given(verdict.too_even, 0.999) and not given(verdict.too_even, 0.998)
    assert given(verdict.too_even, 1, n_resamples=199)
    assert not given(verdict.too_even, 1, n_resamples=198)
    assert given(verdict.too_even, 1, n=7, m=7) and not given(
        verdict.too_even, 1, n=7, m=6
    )


def test_a_design_is_too_even_and_has_no_small_mean(notes):
    k = np.arange(300)
    spiral = sl.from_lonlat(137.50776 * k, np.degrees(np.arcsin((2 * k + 1) / 300 - 1)))
    [note] = notes(spiral, kernel=DEFAULT).values()
    assert note.kind == "too-even" and "more even" in note and "grid" in note
    x = sl.from_lonlat(k[:80] * 4.51, np.zeros(80))
    y = np.random.default_rng(1).permutation(x[1::2])
    assert "more alike" in notes(x[::2], y, kernel=sl.Poisson())["too-even"]


def test_another_seed_within_two_standard_errors():
    """With 999 resamples that of a p-value of 5% is 0.007."""
    for pvalue, near in [(0.035, False), (0.04, True), (0.06, True), (0.07, False)]:
        note = given(verdict.borderline, pvalue, n_resamples=999)
        assert ("n_resamples=9999" in note) == near
    assert given(verdict.borderline, 0.01, 5, n_resamples=999)
    assert not given(verdict.borderline, 0.05)
    assert not given(verdict.borderline, 0.04, n_resamples=24, at_floor=True)


def test_another_random_catalogue_within_two_standard_deviations():
    """With m = 10 n, that of Φ⁻¹(p) is 0.45, so p may be from 0.006 to 0.23."""
    for pvalue, near in [(0.004, False), (0.008, True), (0.2, True), (0.25, False)]:
        assert ("catalogue" in given(verdict.borderline, pvalue, m=1000)) == near
    assert "One of 100,000 points" in given(verdict.borderline, 0.2, m=1000)
    assert "catalogue" in given(verdict.borderline, 0.05, m=1000, n_resamples=999)
    theirs = NullHypothesis(second=Points(uniform(1000, 2, rng=2)))
    assert "One of" in given(verdict.borderline, 0.2, m=1000, null=theirs)
    two = replace(theirs, two_samples=True)
    assert not given(verdict.borderline, 0.05, m=1000, null=two)
    assert "may stay borderline" in given(verdict.borderline, 0.05, m=1000)
    assert "Report it" in given(verdict.borderline, 0.05, m=60_000)


@pytest.mark.parametrize(("a", "axial"), [(0, False), (1, False), (1, True)])
def test_an_ordinary_pair_that_tips_the_verdict(a, axial):
    kernel, tipped, others = sl.Stereographic(a), [], 0
    for x in von_mises_fisher(150, 2, 0.35, size=150, rng=1):
        result = sl.uniformity_test(x, kernel, axial=axial)
        notes = {note.kind: note for note in result.notes}
        if result.pvalue > 0.05 or any("pairs" in kind for kind in notes):
            assert "borderline" not in notes
            continue
        cosines = np.triu(x @ x.T, 1)
        ends = [np.abs(cosines)] if axial else [cosines, -cosines][: 1 + a]
        for end in ends:
            i, j = np.unravel_index(end.argmax(), end.shape)
            p = sl.uniformity_test(np.delete(x, j, axis=0), kernel, axial=axial).pvalue
            if p > 0.05:
                chance = 1 - np.exp(-150 * 149 / 4 * (1 - end.max()) * (1 + axial))
                tipped.append(note := notes["borderline"])
                assert f"rows {i} and {j}" in note and f"p = {p:.2g}" in note
                assert f"{max(chance, 0.01):.0%} of samples" in note
                dipole = sl.uniformity_test(x, sl.Rayleigh(), method="asymptotic")
                assert ("Rayleigh" in note) == (dipole.pvalue <= 0.05 and not axial)
                break
        else:
            others += 1
            assert "borderline" not in notes
    assert tipped and (others or a)


def test_a_small_chance_is_not_printed_as_0(nudged):
    x = uniform(150, 2, rng=1)
    x[-1:] = nudged(x[:1], 1e-4)
    test, points = KernelTest(DEFAULT), Points(x)
    run = Run(test, points, replace(test.run(points, 99, 1), pvalue=0.01))
    [note] = verdict.borderline(Case(points, "auto", [run]))
    assert "under 1% of samples" in note


def test_no_pair_is_named_if_none_is_near_or_the_test_is_not_run_again():
    def named(x, *tests):
        points = Points(x)
        results = [replace(test.run(points, 99, 1), pvalue=0.01) for test in tests]
        runs = [Run(t, points, r) for t, r in zip(tests, results, strict=True)]
        return "One pair" in " ".join(verdict.borderline(Case(points, "auto", runs)))

    x = uniform(101, 2, rng=1)
    assert named(x, KernelTest(DEFAULT))
    assert not named(uniform(100, 200, rng=1), KernelTest(DEFAULT))
    assert not named(x, AdaptiveTest())
    assert not named(x, KernelTest(sl.Ajne()), KernelTest(DEFAULT))


def test_under_an_exposure_the_chance_of_a_pair_is_that_of_its_density():
    cap = sl.exposure.band(80, 90)
    test = KernelTest(DEFAULT, null=NullHypothesis(exposure=cap))
    sample = Points(cap.sample(60, rng=1))
    points = test.with_catalogue(sample, 99, 1)
    run = Run(test, points, replace(test.run(points, 99, 1), pvalue=0.01))
    [note] = verdict.borderline(Case(sample, "auto", [run]))
    gap = np.radians(float(re.search(r"([\d.]+)° apart", note)[1]))
    expected = 60 * 59 / 2 * gap**2 / 2 / (1 - np.cos(np.radians(10)))
    chance = float(re.search(r"(\d+)% of", note)[1]) / 100
    assert chance == pytest.approx(-np.expm1(-expected), rel=0.5)  # 4 standard errors
