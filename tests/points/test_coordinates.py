import numpy as np
import pytest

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
    ],
)
def test_bad_coordinates(lon, lat, degrees, message):
    with pytest.raises(ValueError, match=message):
        sl.from_lonlat(lon, lat, degrees=degrees)
