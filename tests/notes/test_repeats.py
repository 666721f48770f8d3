import numpy as np
import pytest

import stereolib as sl
from stereolib._points import unexplained_repeats as ties
from stereolib._points.coordinates import to_lonlat
from stereolib._points.points import Points
from stereolib.sample import uniform, von_mises_fisher

KIND = "repeats"


def extra(x):
    """How many rows are repeats that rounding does not explain."""
    excess = ties.unexplained_repeats(Points.of(x))
    return len(excess.rows) if excess else 0


@pytest.fixture
def counted(circle):
    """Equal sectors of the circle, with these counts."""
    return lambda counts, start=0.3: circle(
        np.repeat(start + np.arange(len(counts)) * 360 / len(counts), counts)
    )


def unit(x):
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def on_grid(x, step):
    return sl.from_lonlat(*np.round(np.degrees(to_lonlat(x)) / step) * step)


def test_what_follows_depends_on_whether_the_rows_were_kept(notes):
    x = uniform(400, 2, rng=1)
    x[100:120] = x[3]
    dropped, kept = (notes(x, kernel=k)[KIND] for k in (sl.Stereographic(), sl.Ajne()))
    lon, lat = np.degrees(to_lonlat(x[3])).round(4)
    fact = f"21 of 400 rows are at longitude {lon % 360:g}° and latitude {lat:g}°"
    assert dropped.startswith(fact) and kept.startswith(fact)
    assert "row 3 " in kept and "pixels" in dropped and "pixels" not in kept
    assert "code" in kept and "remove the 20 extra" in kept
    rest = sl.uniformity_test(np.delete(x, range(100, 120), axis=0), sl.Ajne())
    assert f"p = {rest.pvalue:.2g};" in kept


def test_the_second_of_two_samples(notes):
    x, y = uniform(60, 2, size=2, rng=1)
    y[20:] = y[20]
    rest = sl.two_sample_test(x, y[:21], sl.Ajne(), n_resamples=199, rng=1)
    note = notes(x, y, kernel=sl.Ajne())[KIND]
    assert "row 20 of y" in note and f"p = {rest.pvalue:.2g};" in note
    assert "row 20 of y" in notes(x, y, kernel=sl.Stereographic(), ties="drop")[KIND]


def test_a_spike_is_named_by_its_value(notes, counted):
    note = notes(counted([7, 9] * 4 + [7, 60] + [7, 9] * 13, start=0))[KIND]
    assert note.startswith("60 of 339 rows are at 90°")


def test_one_copy_in_a_high_dimension():
    x = uniform(300, 383, rng=1)
    x[9] = x[2]
    assert extra(x) == 1 and extra(x[[2, 3, 4, 5, 9]]) == 0


@pytest.mark.parametrize("q", [2, 3, 6])
def test_copies_leave_the_close_pairs_in_place(q):
    """At a rate of 95%, over four misses in 20 have a chance of 3 in 1,000."""
    samples = uniform(600, q, size=20, rng=1)
    assert sum(extra(np.vstack([x, x[:20]])) == 20 for x in samples) >= 16


def test_a_large_sample_is_searched_in_one_cap(monkeypatch):
    monkeypatch.setattr(ties, "PATCH", 1000)
    x = uniform(5000, 2, rng=1)
    assert extra(np.vstack([x, x[:250]])) == 250 and extra(unit(x.round(2))) == 0


@pytest.mark.parametrize(
    "stored",
    [
        lambda x: unit(np.round(127 * x)),
        lambda x: on_grid(x, 1) @ np.linalg.qr(uniform(3, 2, rng=1))[0],
        lambda x: np.vstack([x, x[:1]]),
        lambda x: on_grid(np.vstack([x, x[:9]]), 0.01),
    ],
)
def test_rows_that_a_test_dropped_are_counted_and_not_judged(notes, stored):
    x = stored(uniform(1000, 2, rng=1))
    dropped = len(x) - len(np.unique(x, axis=0))
    note = notes(x, kernel=sl.Stereographic())[KIND]
    assert note.startswith(f"{dropped} of {len(x):,} rows") and "rounding" not in note
    assert all(cause in note for cause in ("copies", "pixels", "cluster", "truncation"))


def test_rows_that_a_known_grid_accounts_for_get_no_note(notes, circle):
    x = on_grid(uniform(1000, 2, rng=1), 1)
    angles = circle(np.random.default_rng(1).integers(3600, size=200) / 10)
    for each, kernel in [(x, sl.Stereographic()), (angles, sl.Riesz(0))]:
        assert Points(each).repeats.size and KIND not in notes(each, kernel=kernel)


@pytest.mark.parametrize(
    "rounding",
    [
        lambda x: on_grid(x, 1),
        lambda x: on_grid(x, 1).astype(np.float32),
        lambda x: on_grid(x, np.degrees(0.01)).round(6),
        lambda x: x.round(2),
        lambda x: unit(np.round(127 * x)),
        lambda x: np.vstack([on_grid(x[:100], 5), x[100:]]),
    ],
)
def test_chance_repeats_of_rounded_points(rounding):
    samples = [rounding(x) for x in von_mises_fisher(400, 2, 5, size=10, rng=1)]
    assert sum(len(Points.of(x).repeats) for x in samples) >= 5
    assert not any(map(extra, samples))


def test_many_repeats_on_a_fine_grid():
    x = on_grid(uniform(1000, 2, rng=1), 0.01)
    assert extra(np.vstack([x, x[:1]])) == 0 and extra(np.vstack([x, x[:30]])) == 30


def test_counts_that_are_multiples(counted):
    """Ten even counts have a chance under 2⁻¹⁰, and nine may not."""
    assert extra(counted([2, 4] * 5)) == 15 and extra(counted([2, 4, 6] * 3)) == 0
    assert extra(counted([3, 6] * 4)) == 24 and extra(counted([3] * 7)) == 0
    assert extra(counted([2, 2, 2, 2, 1] * 8)) == 32
    assert extra(counted([2, 1] * 20)) == 0


def test_a_files_counts_may_be_multiples_or_on_no_grid():
    x, lines = np.repeat(uniform(20, 2, rng=1), 10, axis=0), np.arange(200)
    assert ties.unexplained_repeats(Points(x, lines))
    assert not ties.unexplained_repeats(Points(x, lines // 10))


def test_a_spike_is_cut_down_to_its_neighbours(counted):
    assert extra(counted([7, 9] * 17 + [60, 7])) == 53
    assert extra(counted([7, 9] * 17 + [25, 7])) == 0
    assert extra(counted([701] * 35 + [1300])) == 0  # significant, but not twice
    assert extra(counted([7, 60, 9, 7])) == 0  # too few neighbours to tell


def test_a_spike_need_not_be_the_most_frequent_point(counted):
    slope = np.r_[11:101:5, 101:11:-5]
    slope[1] = 85
    assert extra(counted(slope)) > 60


def test_the_peak_of_a_tight_cluster_is_no_spike(counted):
    assert extra(counted([1, 1, 1, 3, 41, 301, 41, 3, 1, 1, 1])) == 0
    assert extra(counted([31, 31, 31, 31, 41, 301, 41, 31, 31, 31, 31])) > 250


def test_a_heap_among_heaps_is_no_spike(counted):
    counts = np.full(360, 3)
    counts[0] = 61
    assert extra(counted(counts)) > 55
    for heaps, count in [(slice(90, None, 90), 35), (slice(10, 11), 25)]:
        others = counts.copy()
        others[heaps] = count
        assert extra(counted(others)) == 0


def test_a_few_rows_at_a_round_number_may_be_a_heap(counted):
    assert extra(counted([9] + [1] * 200)) == 8
    assert extra(counted([9] + [1] * 200, start=45)) == 0
    assert extra(counted([10] + [1] * 200, start=45)) == 9
    assert extra(counted([3] + [1] * 99)) == 0 and extra(counted([4] + [1] * 99)) == 3


@pytest.mark.parametrize("at", [[0, 0, 1], [0, 0, -1], [1, 0, 0]])
def test_a_spike_at_a_pole_is_like_any_other(at):
    x = np.vstack([on_grid(uniform(500, 2, rng=1), 0.5), [at] * 20])
    assert extra(x) == 19
    table = np.degrees(to_lonlat(x)).T.round(1)
    read = sl.read_catalogue(table, lon=1, lat=2, jitter=True, rng=1)
    assert len(read.x) <= 501 and "One of each was kept" in read.notes[0]


@pytest.mark.parametrize(("kappa", "step"), [(0, 30), (20, 5), (1000, 1)])
def test_a_pole_gathers_every_longitude(kappa, step):
    x = von_mises_fisher(2000, 2, kappa, rng=1)
    x = on_grid(np.roll(x, 2 - np.abs(x.mean(axis=0)).argmax(), axis=1), step)
    assert np.sum(np.abs(x[:, 2]) == 1) > 20 and extra(x) == 0


def test_a_large_sample_is_first_tried_on_a_subsample(monkeypatch, counted):
    monkeypatch.setattr(ties, "LARGE", 500)
    x = uniform(2000, 2, rng=1)
    x[-20:] = x[:20]
    assert extra(x) == 20 and extra(counted([51] * 35 + [451])) == 401
    assert extra(counted([50, 52] * 18)) == 0  # a subsample loses the parity


@pytest.mark.parametrize("axes", [False, True])
def test_the_reader_tells_what_jitter_hides(axes):
    angles = np.random.default_rng(1).integers(36, size=150) * 10
    other = angles + 180 if axes else np.zeros(60)
    table = np.append(angles, other % 360)[:, None]
    [note] = sl.read_catalogue(table, angle=1, jitter=True, rng=1).notes
    assert note.kind == KIND and ("axis" in note) == axes
    assert not sl.read_catalogue(table[:150], angle=1, jitter=True, rng=1).notes


def test_each_way_of_repeating_has_its_words(notes):
    x = uniform(100, 2, rng=1)
    several = notes(np.vstack([x, x[:20]]))[KIND]
    assert several.startswith("20 of 120 rows") and "rounding" not in several
    twice = notes(np.vstack([x, x]))[KIND]
    assert "listed 2 times" in twice and "code" not in twice + several


def test_a_slow_test_is_not_run_again_without_the_repeats(notes):
    x = uniform(2000, 2, rng=1)
    x[:50] = x[0]
    assert "gives p" in notes(x, kernel=sl.Poisson(), method="asymptotic")[KIND]
    assert "gives p" not in notes(x, kernel=sl.Poisson(), method="monte-carlo")[KIND]


def test_no_single_repeat_is_judged_on_the_circle_or_on_a_coarse_grid():
    x = uniform(300, 1, rng=1)
    assert extra(np.vstack([x, x[:1]])) == 0
    x = on_grid(uniform(1000, 2, rng=1), 1)
    assert extra(np.vstack([x, x[:100]])) == 0


def test_a_coordinate_that_is_always_0_is_no_grid_in_a_high_dimension():
    x = np.pad(uniform(100, 9, rng=1), [(0, 0), (0, 1)])
    assert extra(np.vstack([x, x[:1]])) == 1


def test_round_numbers_are_special_on_the_circle_alone():
    x = on_grid(uniform(500, 2, rng=1), 2)
    assert extra(np.vstack([x, [[1, 0, 0]] * 8])) >= 7
    y = np.vstack([uniform(500, 3, rng=1).round(1), [[1, 0, 0, 0]] * 8])
    assert extra(y / np.linalg.norm(y, axis=1, keepdims=True)) >= 7
    x = np.vstack([uniform(500, 3, rng=1).round(1), [[0, 0, 1, 0]] * 30])
    assert extra(x / np.linalg.norm(x, axis=1, keepdims=True)) >= 29


def test_the_neighbours_of_an_axis_are_at_both_ends(circle):
    """Signs are set by the largest coordinate, so they change at 135°."""
    angles = np.repeat(np.arange(95, 180, 10), [1, 1, 3, 41, 301, 41, 3, 1, 1]) - 0.3
    assert not ties.unexplained_repeats(Points(circle(angles)).axes)
    angles = np.repeat(np.arange(95, 180, 10), [3, 3, 3, 3, 61, 59, 57, 55, 53]) - 0.3
    assert not ties.unexplained_repeats(Points(circle(angles)).axes)


def test_the_rows_of_axes_repeat_at_either_end(notes):
    x = uniform(100, 2, rng=1)
    x = np.vstack([x, -x[:20]])
    assert "earlier axis" in notes(x, kernel=sl.Bingham(), axial=True)["repeats"]
