"""Screening in single precision must make the decisions of double precision."""

import json
import math
import platform
import re
from functools import partial

import numpy as np
import pytest

import stereolib as sl
from stereolib._inference.uniformity import Threshold, exceeded
from stereolib._sums import screen
from stereolib._sums.plan import Plan
from stereolib._sums.statistic import batch_statistics

A = np.array([-1, -0.3, 0, 1])
KERNELS = tuple(sl.Stereographic(a) for a in A)
DEGREE = math.radians(1)


def rounded(n, q, **options):
    x = sl.sample.uniform(n, q, **options).round(3)
    return x / np.linalg.norm(x, axis=-1, keepdims=True)


FAMILIES = {
    "uniform on S2": partial(sl.sample.uniform, 300, 2),
    "uniform on S3": partial(sl.sample.uniform, 701, 3),
    "uniform on S5": partial(sl.sample.uniform, 128, 5),
    "rounded": partial(rounded, 200, 3),
    "cluster": partial(sl.sample.von_mises_fisher, 150, 3, 300),
    "tight cluster": partial(sl.sample.von_mises_fisher, 100, 3, 1e6),
    "two clusters": partial(sl.sample.vmf_mixture, 150, 5, 3000),
    "UAD at 1 degree on S2": partial(sl.sample.uad, 100, 2, DEGREE),
    "UAD at 1 degree on S3": partial(sl.sample.uad, 100, 3, DEGREE),
    "high dimension": partial(sl.sample.uniform, 100, 767),
}


def in_double(x, kernels=KERNELS):
    return batch_statistics(x, kernels, uncentred=True)


def decisions(x, kernels, critical):
    pairs = zip(kernels, critical, strict=True)
    return exceeded([Threshold(k, "asymptotic", math.nan, c) for k, c in pairs], x).T


@pytest.fixture
def summed_in_double(monkeypatch):
    """A list that gets the size of each batch that the pair loop sums."""
    sizes, call = [], Plan.__call__

    def counting(self, x):
        sizes.append(len(x) if self.pair_cost else 0)
        return call(self, x)

    monkeypatch.setattr(Plan, "__call__", counting)
    return sizes


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("gap", [-1e-9, 0, 1e-9])
def test_a_critical_value_at_the_statistic_is_decided_as_in_double(family, gap):
    x = FAMILIES[family](size=8, rng=1)
    values = in_double(x)
    for sample, row in enumerate(values):
        # One kernel's critical value is at its statistic, and the others' are far off.
        critical = np.where(np.arange(A.size) == sample % A.size, row + gap, 1e300)
        assert np.array_equal(decisions(x, KERNELS, critical), values > critical)


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"high dimension"}))
def test_the_error_is_within_the_bound(family):
    x = FAMILIES[family](size=40, rng=2)
    values, bound = screen.bounded_sums(x, A)
    bounded = ~np.isnan(bound)
    assert bounded.any() == (family != "tight cluster")
    assert np.all(np.abs(values - in_double(x))[bounded] <= bound[bounded, None])


def pairs_at(theta, q):
    """A sample of two points for each angle, in a random position."""
    x = sl.sample.uniform(2, q, size=theta.size, rng=3)
    tangent = x[:, 1] - np.sum(x[:, 0] * x[:, 1], axis=1, keepdims=True) * x[:, 0]
    tangent /= np.linalg.norm(tangent, axis=1, keepdims=True)
    x[:, 1] = np.cos(theta)[:, None] * x[:, 0] + np.sin(theta)[:, None] * tangent
    return x


#: From far closer than single precision can resolve, and likewise near the antipode.
SMALL = np.geomspace(1e-6, math.pi / 2, 10_000)
ANGLES = np.r_[SMALL, math.pi - SMALL]


def assert_bounds_each_pair(values, bound):
    """With one pair to a sample no errors cancel, so the bound has least to spare."""
    half = ANGLES[:, None] / 2
    shares = np.abs(values - (1 / np.tan(half) + A * np.tan(half))) / bound[:, None]
    assert 0.05 < np.nanmax(shares) <= 1
    assert np.isnan(bound[np.sin(ANGLES) < 0.05 * DEGREE]).all()
    assert not np.isnan(bound[np.sin(ANGLES) > 0.15 * DEGREE]).any()


@pytest.mark.parametrize("q", [2, 3, 5])
def test_the_bound_holds_for_one_pair_at_any_angle(q):
    assert_bounds_each_pair(*screen.bounded_sums(pairs_at(ANGLES, q), A))


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="x86 targets")
def test_the_bound_holds_without_fused_operations(python, tmp_path):
    np.save(tmp_path / "x.npy", pairs_at(ANGLES, 3))
    code = f"""
import json, numpy as np
from stereolib._sums.screen import bounded_sums
found = bounded_sums(np.load("x.npy"), np.array({A.tolist()}))
print(json.dumps([each.tolist() for each in found]))
"""
    found = json.loads(python(code, tmp_path, NUMBA_CPU_NAME="generic"))
    assert_bounds_each_pair(*map(np.array, found))


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="x86 targets")
def test_intels_avx512_gets_vectors_of_full_width(python, tmp_path):
    """The loop is only compiled, so the processor at hand need not have AVX-512."""
    code = """
from stereolib._sums.screen_loops import single_sums
single_sums.compile("(f8[:, :, ::1], UniTuple(i8, 4), f8, f8[:, ::1])")
print(*single_sums.inspect_asm().values())
"""
    target = {"NUMBA_CPU_NAME": "skylake-avx512", "NUMBA_CPU_FEATURES": "+avx512f"}
    assembly = python(code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path), **target)
    assert re.search(r"vrsqrt14ps\s+%zmm", assembly)


@pytest.mark.parametrize("n", [2, 31, 32, 33, 255, 256, 257, 512, 513, 600])
def test_every_pair_is_summed_once_wherever_a_block_ends(n):
    """A pair adds at least 4/n to the value for a = 1, so a lost one would show."""
    x = sl.sample.uniform(n, 5, size=3, rng=7)
    values, bound = screen.bounded_sums(x, np.array([1.0]))
    assert np.abs(values - in_double(x, KERNELS[-1:])).max() < min(2 / n, *bound)


def test_few_samples_of_the_papers_design_are_summed_twice(summed_in_double):
    kernels = [sl.Rayleigh(), sl.Bingham(), *KERNELS]
    rules = [sl.simulate.KernelRule(k, 500, 3, method="asymptotic") for k in kernels]
    sampler = partial(sl.sample.von_mises_fisher, 500, 3, 0.2)
    sl.simulate.rejection_rates(sampler, rules, 300, rng=4)
    # The bound is about 0.03, and each statistic's density is below 0.3. So at most
    # 4 x 0.06 x 0.3 = 7% are undecided: 22 samples, with a standard error of 4.5.
    assert sum(summed_in_double) < 40


@pytest.mark.parametrize(("spoiled", "screened"), [(0, 1), (1, 6)])
def test_a_batch_is_screened_only_if_its_first_sample_has_a_bound(
    monkeypatch, spoiled, screened
):
    x = sl.sample.uniform(100, 3, size=6, rng=8)
    x[spoiled, -2:] = pairs_at(np.array([1e-5]), 3)
    values, sizes, bounded_sums = in_double(x), [], screen.bounded_sums

    def counting(x, a):
        sizes.append(len(x))
        return bounded_sums(x, a)

    monkeypatch.setattr(screen, "bounded_sums", counting)
    critical = np.median(values, axis=0)
    assert np.array_equal(decisions(x, KERNELS, critical), values > critical)
    assert sum(sizes) == screened


@pytest.mark.parametrize(
    "others",
    [
        (sl.Rayleigh(), sl.Bingham()),
        (sl.Poisson(),),
        (sl.Stereographic(0, truncation=40),),
    ],
    ids=str,
)
def test_other_kernels_beside_it_keep_every_bit(others):
    x, kernels = sl.sample.uniform(120, 3, size=6, rng=5), (*others, KERNELS[0])
    values = in_double(x, kernels)
    for row in values:
        for critical in row, np.nextafter(row, -np.inf):
            critical = np.append(critical[:-1], np.median(values[:, -1]))
            assert np.array_equal(decisions(x, kernels, critical), values > critical)


@pytest.mark.parametrize(
    ("kernels", "n", "q"),
    [
        (KERNELS, 50, 3),
        (KERNELS, 20_000, 3),
        (KERNELS, 1000, 2),
        (KERNELS, 500, 50),
        ((*KERNELS, sl.Poisson()), 500, 3),
        ((sl.Stereographic(0, truncation=6),), 500, 3),
    ],
)
def test_it_is_not_used_where_it_saves_little(kernels, n, q):
    exact = Plan(kernels, q, uncentred=True)
    assert screen.screening(exact, n, np.zeros(len(kernels))) is exact


def test_a_tie_or_an_antipode_is_still_named_by_its_sample():
    x = sl.sample.uniform(100, 3, size=5, rng=6)
    rule = sl.simulate.KernelRule(sl.Stereographic(1), 100, 3, method="asymptotic")
    x[3, 99] = x[3, 98]
    with pytest.warns(sl.TiesWarning, match="of sample 3"):
        assert rule(x)[3]
    x[3, 99] = -x[3, 98]
    with pytest.raises(ValueError, match="of sample 3 .*antipodal"):
        rule(x)
