import tracemalloc

import numpy as np
import pytest

import stereolib as sl


def with_repeats(n, count):
    x = sl.sample.uniform(n, 2, rng=1)
    x[n - count :] = x[:count]
    return x


@pytest.mark.parametrize(("n", "count"), [(5, 1), (100, 5)])
def test_auto_drops_a_few_and_names_them(n, count):
    x = with_repeats(n, count)
    with pytest.warns(sl.TiesWarning, match=f"rows 0 and {n - count}") as caught:
        result = sl.uniformity_test(x, n_resamples=9)
    assert caught[0].filename == __file__
    assert (result.n, result.dropped) == (n - count, tuple(range(n - count, n)))
    assert result.statistic == sl.statistic(x[: n - count], sl.Stereographic())


@pytest.mark.parametrize("test", [sl.uniformity_test, sl.adaptive_test, sl.kfold_test])
def test_more_than_five_percent(test):
    with pytest.raises(ValueError, match="hide clustering"):
        test(with_repeats(100, 6))
    assert test(with_repeats(100, 6), ties="drop", n_resamples=9).n == 94
    with pytest.raises(ValueError, match="rows 0 and 99"):
        test(with_repeats(100, 1), ties="raise")


def test_one_point_many_times():
    with pytest.raises(ValueError, match="only 1 distinct point"):
        sl.uniformity_test([[0, 0, 1]] * 1000, ties="drop")


@pytest.mark.parametrize(
    "kernel", [sl.Rayleigh(), sl.Stereographic(1, 6), sl.Poisson(0.5)]
)
def test_bounded_kernels_keep_every_row(kernel):
    assert sl.uniformity_test(with_repeats(100, 40), kernel, n_resamples=9).n == 100


def test_points_that_differ_only_by_rounding_are_ties():
    x = sl.sample.uniform(50, 2, rng=1)
    x[3], x[9] = [1, 0, 0], [np.cos(2 * np.pi), np.sin(2 * np.pi), 0]
    assert sl.uniformity_test(x, ties="drop", n_resamples=9).dropped == (9,)
    with pytest.warns(sl.TiesWarning, match="Rows 3 and 9"):
        assert sl.statistic(x, sl.Stereographic(-1)) == np.inf


def test_antipodes_need_a_0():
    x = sl.sample.uniform(50, 2, rng=1)
    x[7], x[30] = sl.from_lonlat([10.1, 190.1], [20.3, -20.3])
    for call in (sl.statistic, sl.uniformity_test):
        with pytest.raises(ValueError, match="Rows 7 and 30 .* antipodal"):
            call(x, sl.Stereographic(0.5))
    nearly = x.copy()
    x[30], nearly[30, 0] = -x[7], x[30, 0] + 1e-12
    at_0 = sl.statistic([x, nearly], sl.Stereographic())
    assert at_0[0] == pytest.approx(at_0[1], abs=1e-9)


def test_points_that_differ_in_their_last_bits_take_linear_memory():
    turn = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    ring = np.cos(np.pi / 2)
    pole = np.column_stack([ring * np.cos(turn), ring * np.sin(turn), np.ones(2000)])
    x = np.vstack([sl.sample.uniform(100, 2, rng=1), pole, -pole])
    sl.uniformity_test(x[98:103], ties="drop", n_resamples=9)  # compiles
    tracemalloc.start()
    result = sl.uniformity_test(x, ties="drop", n_resamples=9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.dropped == (*range(101, 2100), *range(2101, 4100))
    assert peak < 100 * x.nbytes


def test_points_just_too_far_apart_to_be_ties_are_kept():
    x = sl.sample.uniform(50, 2, rng=1)
    x[:3] = [[0, 0, 1], [0.9e-14, 0, 1], [0, 1.1e-14, 1]]
    assert sl.uniformity_test(x, ties="drop", n_resamples=9).dropped == (1,)


@pytest.mark.slow
def test_repeats_are_found_among_a_million_rows():
    x = sl.sample.uniform(10**6 + 1, 2, rng=1)
    x[-100:] = x[:100]
    with pytest.warns(sl.TiesWarning):
        result = sl.uniformity_test(x, sl.Stereographic(0))
    assert result.dropped == tuple(range(len(x) - 100, len(x)))
