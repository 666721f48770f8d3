import numpy as np
import pandas as pd
import pytest

import stereolib as sl
from stereolib._points.coordinates import to_lonlat
from stereolib.sample import uniform

KIND = "rounding"


def rounded(x, step, offset=0):
    q = x.shape[1] - 1
    lon, lat = np.degrees(to_lonlat(np.pad(x, [(0, 0), (0, 2 - q)])))
    lon, lat = np.round([(lon - offset) / step, lat / step]) * step
    return sl.from_lonlat(lon + offset, lat)[:, : q + 1]


@pytest.mark.parametrize(("q", "step"), [(1, 45), (1, 22.5), (2, 10)])
def test_a_grid_in_one_sample_or_two(notes, q, step):
    x, y = uniform(300, q, size=2, rng=1)
    assert f"rounded to {step}°" in notes(rounded(x, step))[KIND]
    assert f"rounded to {step}°" in notes(rounded(x, step).astype(np.float32))[KIND]
    assert KIND not in notes(x) | notes(x, y) | notes(
        rounded(x, step), rounded(y, step)
    )
    assert "of y seem rounded" in notes(x, rounded(y, step))[KIND]
    assert "of y are not" in notes(rounded(x, step), rounded(y, step / 2))[KIND]
    assert "offset" in notes(rounded(x, step), rounded(y, step, step / 2))[KIND]


def test_a_shared_grid_is_seen_whatever_the_order_of_named_columns(notes):
    x, y = (
        pd.DataFrame(rounded(each, 10), columns=["x", "y", "z"])
        for each in uniform(300, 2, size=2, rng=1)
    )
    assert KIND not in notes(x, y[["z", "x", "y"]])


def test_a_cluster_in_three_cells(notes):
    x, y = sl.sample.von_mises_fisher(300, 1, 30, size=2, rng=1)
    note = notes(rounded(x, 30), y)[KIND]
    assert "to 30°" in note and "the same grid" in note
    assert KIND not in notes(rounded(x, 30), rounded(y, 30))


def test_the_grid_must_be_coarse_enough_for_the_sample(notes):
    """On the circle n h² must pass 2, which for 10° is at n = 66; or 33, if offset."""
    x, y = uniform(70, 1, size=2, rng=1)
    x, y = rounded(x, 10), rounded(y, 10, 5)
    assert KIND in notes(x) and KIND not in notes(x[:60])
    assert KIND in notes(x[:35], y) and KIND not in notes(x[:30], y)


def test_an_unbounded_kernel_minds_a_finer_grid(notes):
    x = rounded(uniform(1000, 2, rng=1), 0.1)
    assert KIND in notes(x, kernel=sl.Stereographic()) and KIND not in notes(x)


def test_heaping_counts_in_one_sample(notes):
    x, y = uniform(2000, 1, size=2, rng=1)
    x[:1000], y[:1000] = rounded(x[:1000], 45), rounded(y[:1000], 45)
    assert "45°" in notes(x)[KIND] and KIND not in notes(x, y, method="asymptotic")


def test_longitudes_alone_are_no_grid_of_the_sphere(notes):
    lon = np.random.default_rng(1).integers(3, size=300) * 30
    assert KIND not in notes(sl.from_lonlat(lon, np.linspace(-60, 61.2345, 300)))
    assert KIND not in notes(uniform(300, 2, rng=1), kernel=sl.Stereographic())
