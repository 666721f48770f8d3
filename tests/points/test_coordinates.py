import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import Angle
from astropy.table import Column, MaskedColumn
from astropy.utils.masked import Masked

import stereolib as sl


def test_the_same_point_is_the_same_vector():
    assert np.array_equal(*sl.from_lonlat([0, 360], [33.3, 33.3]))
    assert np.array_equal(*sl.from_lonlat([-180, 180], [5, 5]))
    assert np.array_equal(*sl.from_lonlat([12, 277], [-90, -90]))


def test_radians_and_degrees():
    expected = [np.cos(0.5) * np.cos(2), np.cos(0.5) * np.sin(2), np.sin(0.5)]
    np.testing.assert_allclose(sl.from_lonlat(2, 0.5, degrees=False), expected)
    np.testing.assert_allclose(sl.from_lonlat(*np.degrees([2, 0.5])), expected)


@pytest.mark.parametrize(
    ("lon", "lat", "degrees", "message"),
    [
        ([10, 20], [30, 120], True, "Row 1 .* swapped"),
        ([10, 20], [1, 30], False, "Row 1 .* in degrees"),
        ([10, np.nan], [1, 2], True, "Row 1 .* NaN"),
        ([1, 2], [[1], [2]], True, "shape"),
        ([1, 2], [1, 1], "no", "degrees must be True or False"),
        ([1, 2] * u.m, [1, 1], True, "lon must be an angle"),
        ([1, 2], np.ma.masked_equal([1, 2], 2), True, "lat has masked"),
        (MaskedColumn([1, 2], mask=[0, 1], unit="deg"), [1, 1], True, "lon has masked"),
        (Masked([1, 2] * u.deg, mask=[0, 1]), [1, 1], True, "lon has masked"),
        ([1, 2j], [1, 1], True, "lon is complex"),
        (pd.Series([1, 2]), pd.Series([3, 4])[::-1], True, "different indexes"),
    ],
)
def test_bad_coordinates(lon, lat, degrees, message):
    with pytest.raises(ValueError, match=message):
        sl.from_lonlat(lon, lat, degrees=degrees)


@pytest.mark.parametrize("degrees", [True, False])
@pytest.mark.parametrize(
    "lon",
    [
        np.radians([15, 30]) * u.rad,
        [15, 30] * u.deg,
        [1, 2] * u.hourangle,
        Angle(["1h", "2h"]),
        Column([900, 1800], unit="arcmin"),
    ],
)
def test_an_angle_is_read_in_its_own_unit(lon, degrees):
    found = sl.from_lonlat(lon, [0.5, -np.pi / 2] * u.rad, degrees=degrees)
    expected = sl.from_lonlat([15, 30], [np.degrees(0.5), -90])
    np.testing.assert_allclose(found, expected, atol=1e-15)


def test_the_columns_of_one_dataframe_are_paired():
    rows = pd.DataFrame({"lon": [0, 90], "lat": [90, 0]}, index=["b", "a"])
    assert sl.from_lonlat(rows.lon, rows.lat).tolist() == [[0, 0, 1], [0, 1, 0]]


def test_plain_arrays_do_not_load_astropy(python):
    code = "import sys, stereolib as sl; sl.from_lonlat([1], [2]); print(*sys.modules)"
    assert "astropy" not in python(code).split()


def test_no_mask_is_dropped():
    masked = np.ma.masked_equal(np.eye(3), 1)
    with pytest.raises(ValueError, match="r has masked"):
        sl.from_rotations(masked[None])
    with pytest.raises(ValueError, match="x has masked"):
        sl.statistic(list(masked), sl.Rayleigh())
