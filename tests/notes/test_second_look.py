import re
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import stats

import stereolib as sl
from stereolib._inference.hypothesis import NullHypothesis
from stereolib._notes import moments
from stereolib._notes.moments import Moments, against_sample, against_uniform
from stereolib._notes.second_look import small_mean
from stereolib.sample import uad, uniform, von_mises_fisher, watson

GROUND, KIND = sl.exposure.ground(-35, 80), "second-look"
RAYLEIGH, BINGHAM = sl.Rayleigh(), sl.Bingham()
TRUNCATED, EVEN = sl.Stereographic(truncation=6), sl.Stereographic(1, truncation=6)


def unit(x):
    return x / np.linalg.norm(x, axis=-1, keepdims=True)


def textured(n, strength, rng):
    """The density 1 + strength (x⁴ + y⁴ + z⁴ - 0.6), which has only degree 4."""
    x = uniform(4 * n, 2, rng=rng)
    density = 1 + strength * (np.sum(x**4, axis=1) - 0.6)
    return x[rng.random(4 * n) * (1 + 0.4 * strength) < density][:n]


@pytest.mark.parametrize(
    ("kernel", "q"),
    [(k, q) for k in (RAYLEIGH, BINGHAM) for q in (1, 2, 60)]
    + [(TRUNCATED, 2), (EVEN, 2)],
    ids=repr,
)
def test_the_pvalues_are_those_of_the_kernels(kernel, q, monkeypatch):
    monkeypatch.setattr(moments, "CHUNK", 7)
    x = von_mises_fisher(30, q, 1, rng=1)
    expected = sl.uniformity_test(x[2:], kernel, method="asymptotic").pvalue
    for each in Moments.of(x[2:]), Moments.of(x, np.arange(2)):
        assert against_uniform(each, kernel) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("kernel", "n", "m", "q"),
    [(k, 25, 20, 60) for k in (RAYLEIGH, BINGHAM)]
    + [
        (k, n, m, 2)
        for k in (RAYLEIGH, BINGHAM, TRUNCATED)
        for n, m in [(8, 30), (500, 1500)]
    ],
    ids=repr,
)
def test_two_samples_get_the_permutation_pvalue(kernel, n, m, q):
    """At the first of some samples where that is between 0.5% and 4%."""
    for x in von_mises_fisher(n + m, q, q, size=500, rng=1):
        ours = against_sample(Moments.of(x[:n]), Moments.of(x[n:]), kernel)
        if 0.005 < ours < 0.04:
            break
    options = {"method": "permutation", "n_resamples": 1999, "rng": 1}
    exact = sl.two_sample_test(x[:n], x[n:], kernel, **options).pvalue
    assert abs(ours - exact) < 4 * np.sqrt(2 * exact / 1999)


def test_a_few_outliers_that_the_subsample_misses_are_no_difference():
    rng, found = np.random.default_rng(1), 0
    for x in von_mises_fisher(4000, 2, 1e6, size=30, rng=rng):
        x[rng.choice(4000, 6)] = uniform(6, 2, rng=rng)
        halves = Moments.of(x[:2000]), Moments.of(x[2000:])
        found += against_sample(*halves, RAYLEIGH) <= 0.01
    assert found <= 3  # at a rate of 1%, more has a chance of 2 in 10,000


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("sampler", "kappa"), [(von_mises_fisher, 0.4), (watson, 1)])
def test_the_second_look_follows_its_rule(notes, sampler, kappa, axial):
    kernels = [BINGHAM] if axial else [RAYLEIGH, BINGHAM]
    for x in sampler(200, 2, kappa, size=60, rng=1):
        pvalues = {
            k: stats.chi2.sf(sl.statistic(x, k), k.null_mean(2)) for k in kernels
        }
        result = sl.uniformity_test(x, axial=axial)
        note = "".join(each for each in result.notes if each.kind == KIND)
        least = min(pvalues.values())
        p6 = sl.uniformity_test(x, TRUNCATED, axial=axial).pvalue
        assert bool(note) == (min(least, p6) <= 0.01) or result.pvalue <= 0.001
        adds = p6 <= 0.01 < least or p6 <= 0.001 < least
        assert (f"=6)`, gives p ≈ {p6:.2g}" in note) == (adds and bool(note))
        assert ("missed" in note) == (bool(note) and result.pvalue > 0.05)
        for kernel, p in pvalues.items() if note else ():
            words = f"{repr(kernel)[:-2]}'s test gives p ≈ {p:.2g}"
            assert (words in note) == (p <= 0.01)


def test_beside_strong_evidence_only_strong_evidence_is_added(notes, nudged):
    outcomes = set()
    for x in von_mises_fisher(200, 2, 0.45, size=30, rng=1):
        x[-1:] = nudged(x[:1], 1e-9)
        least = min(
            against_uniform(Moments.of(x), k) for k in (RAYLEIGH, BINGHAM, TRUNCATED)
        )
        assert (KIND in notes(x, kernel=sl.Stereographic())) == (least <= 0.001)
        outcomes.add(np.searchsorted([0.001, 0.01], least))
    assert outcomes == {0, 1, 2}


def test_what_was_measured_is_given(notes):
    x = von_mises_fisher(2000, 2, 5, rng=1)
    note = notes(x, kernel=sl.Poisson())[KIND]
    assert f"length {np.linalg.norm(x.mean(axis=0)):.2g}" in note
    assert f"eigenvalues {np.linalg.eigvalsh(x.T @ x / 2000)[-1]:.3f}" in note
    assert note.count("p ≤ 1e-300, its floor") == 2 and "subsample" not in note
    assert "eigenvalues" not in notes(watson(200, 9, 20, rng=1))[KIND]


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("null", ["uniform", "exposure", "two samples"])
def test_the_truncated_test_finds_a_texture_that_the_moments_miss(notes, null, axial):
    rng = np.random.default_rng(1)
    x, options = textured(600, 3, rng), {"axial": axial}
    samples = [x, uniform(600, 2, rng=rng)] if null == "two samples" else [x]
    if null == "exposure":
        options["exposure"] = sl.exposure.band(-90, 90)
    note = notes(*samples, kernel=BINGHAM, **options)[KIND]
    assert "`Stereographic(truncation=6)`" in note and "method" not in note
    assert KIND not in notes(*samples, kernel=TRUNCATED, **options)


def test_a_small_sample_is_told_the_method_that_repeats_the_truncated_test(notes):
    x = np.vstack([np.eye(3), -np.eye(3)] * 10) + 0.2 * uniform(60, 2, rng=1)
    x = unit(x[:-3])
    again = sl.uniformity_test(x, TRUNCATED, method="asymptotic")
    assert f'`method="asymptotic"`, gives p ≈ {again.pvalue:.2g}' in notes(x)[KIND]


def test_the_second_look_says_which_rows_it_left_out(notes):
    x = von_mises_fisher(400, 2, 1, rng=1)
    assert "leaves out" not in notes(x, kernel=BINGHAM)[KIND]
    x[:30] = x[0]
    assert "leaves out 29 of the rows" in notes(x, kernel=BINGHAM)[KIND]


def test_a_test_is_not_its_own_second_look(notes):
    x = von_mises_fisher(50, 2, 8, rng=1)
    assert "Rayleigh" not in notes(x)[KIND]
    assert "Bingham" not in notes(x, kernel=sl.Bingham())[KIND]


@pytest.mark.parametrize("null", ["uniform", "exposure", "catalogue", "two samples"])
def test_a_second_look_is_the_same_under_every_kernel(notes, null):
    rng = np.random.default_rng(1)
    x, y = GROUND.sample(900, rng=rng), GROUND.sample(1500, rng=rng)
    leaning = x[rng.random(900) < (1 + 0.9 * x[:, 0]) / 1.9][:200]
    leaning[7] = leaning[8]  # which the first kernel drops
    samples = [leaning, y[:200]] if null == "two samples" else [leaning]
    options = {"exposure": {"exposure": GROUND}, "catalogue": {"exposure": y}}
    kernels = [sl.Stereographic(), sl.Softmax(), sl.Stereographic(truncation=6)]
    found = [notes(*samples, kernel=k, **options.get(null, {}))[KIND] for k in kernels]
    assert len(set(found)) == 1 and "mean vector" in found[0]
    assert ("samples differ" in found[0]) == (null == "two samples")
    if null != "uniform":
        assert "p ≤ 0.0005, its floor" in found[0] and "length" not in found[0]
        samples[0] = x[:200]
        assert KIND not in notes(*samples, kernel=sl.Softmax(), **options.get(null, {}))


def test_repeats_are_not_taken_for_a_pattern(notes):
    x = uniform(400, 2, rng=2)
    x[:60] = x[0]
    assert against_uniform(Moments.of(x), RAYLEIGH) < 1e-4
    assert KIND not in notes(x, kernel=sl.Poisson())
    x = unit(x[60:].round(1))  # so coarse that only `ties` tells of the copies
    x = np.vstack([x, x[x[:, 2] > 0.2]])
    assert KIND in notes(x, kernel=sl.Poisson())
    assert KIND not in notes(x, kernel=sl.Stereographic(), ties="drop")


def test_a_large_scatter_matrix_is_that_of_a_subsample(notes, monkeypatch):
    monkeypatch.setattr(moments, "BUDGET", 50 * 20**2)
    assert "subsample of 50 rows" in notes(watson(400, 19, 60, rng=1))[KIND]
    x = von_mises_fisher(400, 19, 3, rng=1)  # the mean vector is still of every row
    expected = stats.chi2.sf(sl.statistic(x, RAYLEIGH), 20)
    assert against_uniform(Moments.of(x), RAYLEIGH) == pytest.approx(expected, 1e-9, 0)


@pytest.mark.parametrize(("n", "p"), [(40, 384), (150, 384), (1000, 20)])
def test_centring_is_a_small_mean_and_no_pattern(notes, n, p):
    samples = np.random.default_rng(1).normal(size=(20, n, p))
    found = [notes(unit(x - x.mean(axis=0))) for x in samples]
    assert all("centred" in each["small-mean"] for each in found)
    assert sum(KIND in each for each in found) <= 2  # more: 1 in 1,000, at a rate of 1%
    x = unit(samples[0] - samples[0].mean(axis=0))
    assert "No excess" in notes(x, kernel=sl.Stereographic(1))["small-mean"]
    stretched = samples[0] * np.r_[4, np.ones(p - 1)]
    assert KIND in notes(unit(stretched - stretched.mean(axis=0)))


def test_opposite_pairs_are_a_small_mean_and_no_pattern(notes):
    found = [notes(x) for x in uad(100, 2, 0.01, size=40, rng=1)]
    assert all("a=1" in each["small-mean"] for each in found)
    assert not any(KIND in each for each in found)
    x = uniform(50, 1, rng=1)
    assert "axial" in notes(np.vstack([x, -x]))["small-mean"]


def test_how_small_a_mean_must_be():
    x = uniform(500, 2, rng=1)
    df = 1 / np.mean((x @ x.T)[np.triu_indices(500, 1)] ** 2)
    for chance, small in [(0.5e-4, True), (2e-4, False)]:
        total = np.sqrt(500 * stats.chi2.ppf(chance, df) / df) * np.eye(3)[0]
        assert Moments(500, total, x).has_small_mean == small


def test_an_axis_in_a_high_dimension_has_a_short_mean_by_chance(notes):
    assert not any(
        "small-mean" in notes(x) for x in watson(50, 30, 300, size=20, rng=1)
    )


def test_a_small_mean_is_sought_in_directions_and_in_both_samples(notes):
    x, y = uad(100, 3, 0.01, size=2, rng=1)
    assert re.search("of x has length", notes(x, y)["small-mean"])
    assert "small-mean" not in notes(x, uniform(100, 3, rng=2))
    assert "small-mean" in notes(x, exposure=uniform(1000, 3, rng=2))
    assert "small-mean" not in notes(x, kernel=sl.Bingham(), axial=True)


def test_samples_that_are_too_small_or_too_tight_get_no_look(nudged):
    x = uniform(30, 2, rng=1)
    one, nine = Moments.of(x[:1]), Moments.of(nudged(-x[[0] * 9], 0.1))
    assert against_sample(one, nine, RAYLEIGH) == 1
    tight = [Moments.of(nudged(c[[0] * 30], 1e-6)) for c in (x, nudged(x, 1e-5))]
    assert {against_sample(*tight, k) for k in (RAYLEIGH, BINGHAM, TRUNCATED)} == {1}


def test_under_an_exposure_the_eigenvalues_would_say_nothing(notes):
    note = notes(watson(200, 2, 5, rng=1), exposure=uniform(2000, 2, rng=2))[KIND]
    assert "scatter matrix" in note and "eigenvalues" not in note


def test_the_signs_of_axes_have_no_mean():
    x = uad(100, 3, 0.01, rng=1)
    case = Mock(null=NullHypothesis(axial=True), moments=[Moments.of(x)])
    assert not list(small_mean(case))
