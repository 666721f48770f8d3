import numpy as np
import pytest
from astropy import units as u
from scipy import stats

import stereolib as sl
from stereolib._points.coordinates import to_lonlat
from stereolib._points.repeats import repeats
from stereolib._points.rounding import (
    _neighbouring_pairs,
    explains_repeats,
    grid_step,
    matters_on_sphere,
)


@pytest.mark.parametrize("lat", [0, -60, 90, -90])
def test_jitter_is_uniform_by_area_in_the_cell(lat):
    x = sl.jitter(np.full(20_000, 40), lat, (10, 20), rng=1)
    low, high = np.sin(np.radians(np.clip([lat - 10, lat + 10], -90, 90)))
    assert stats.kstest(x[:, 2], stats.uniform(low, high - low).cdf).pvalue > 1e-5
    assert (
        stats.kstest(np.degrees(to_lonlat(x)[0]), stats.uniform(35, 10).cdf).pvalue
        > 1e-5
    )


@pytest.mark.slow
def test_jitter_restores_the_size_at_one_degree():
    lon, lat = np.degrees(
        to_lonlat(sl.sample.uniform(300, 2, size=10_000, rng=1))
    ).round()
    rejects = sl.simulate.KernelRule(sl.Stereographic(), 300, 2)(
        sl.jitter(lon, lat, 1, rng=2)
    )
    assert abs(rejects.mean() - 0.05) < 4 * np.sqrt(0.05 * 0.95 / 10_000)


@pytest.mark.parametrize("step", [5, 1, 0.25, 0.1, 1 / 60, 0.001])
def test_the_grid_is_found(step):
    values = np.random.default_rng(1).uniform(-90, 90, 300)
    assert grid_step((np.round(values / step) + 0.5) * step) == pytest.approx(step)
    assert grid_step(values) == 0


def test_the_grid_is_found_in_single_precision_and_holds_for_every_value():
    values = np.random.default_rng(1).uniform(0, 360, 100_000).round(1)
    assert grid_step(values.astype(np.float32).astype(float)) == 0.1
    values[-1] += 0.01
    assert grid_step(values) == 0.01


@pytest.mark.parametrize("step", [10, 22.5, 30, 45, 90, 360 / 7, 360 / 52])
@pytest.mark.parametrize("offset", [0, 0.5, 0.31])
def test_coarse_grids_are_found_at_any_offset(step, offset):
    values = (
        np.random.default_rng(1).integers(0, round(360 / step), 300) + offset
    ) * step
    for written in (values, values.round(2), values[values < 300]):
        assert grid_step(written) == pytest.approx(step)
    radians = np.radians(values).round(4)
    assert grid_step(radians, 2 * np.pi) == pytest.approx(np.radians(step))


@pytest.mark.parametrize("step", [5, 10, 15])
def test_a_step_that_fits_exactly_beats_one_that_nearly_does(step):
    for count in range(8, 15):
        assert grid_step(step * np.arange(3.0, 3 + count)) == step


def test_a_coarse_grid_needs_evidence():
    assert grid_step(np.round(22.5 * np.arange(17))) == 22.5
    assert grid_step(np.array([3.0, 6, 9, 12]), 12) == 1
    samples = np.random.default_rng(1).integers(0, 360, (2000, 4)).astype(float)
    assert np.mean([grid_step(values) > 1 for values in samples]) < 0.02


def test_the_step_may_be_a_quantity_or_two():
    lon, lat = [10, 20], [30, 40]
    expected = sl.jitter(lon, lat, (15, 0.5), rng=1)
    for step in [(1 * u.hourangle, 30 * u.arcmin), [900, 30] * u.arcmin]:
        np.testing.assert_allclose(sl.jitter(lon, lat, step, rng=1), expected)
    with pytest.raises(ValueError, match="must be an angle"):
        sl.jitter(lon, lat, 1 * u.m)


def test_each_coordinate_has_its_own_step():
    """Points of one longitude, 2° apart: their cells touch if they are 2° high."""
    lat = np.repeat(np.arange(0.0, 40, 2), 6)
    lon = np.zeros_like(lat)
    assert _neighbouring_pairs(lon, lat, (0.1, 2)) == 19 * 36
    assert _neighbouring_pairs(lon, lat, (2, 0.1)) == 0
    assert matters_on_sphere(100, (0.1, 10)) and matters_on_sphere(100, (10, 0.1))
    x = sl.sample.uniform(2000, 2, rng=1)
    lon, lat = np.round(np.degrees(to_lonlat(x)) / [[0.1], [10]]) * [[0.1], [10]]
    pairs = repeats(sl.from_lonlat(lon, lat))
    assert explains_repeats(lon, lat, (0.1, 10), pairs)
    assert not explains_repeats(lon, lat, (0.1, 0.1), pairs)
    # No cells touch here, so only their area says whether one repeat is likely.
    lon, lat = np.r_[0, 0:300:3], np.zeros(101)
    assert explains_repeats(lon, lat, (0.1, 10), np.array([[0, 1]]))
    assert not explains_repeats(lon, lat, (0.1, 0.1), np.array([[0, 1]]))


def explained(x, step, duplicates=0):
    lon, lat = np.round(np.degrees(to_lonlat(x)) / step) * step
    rows = np.r_[: len(x), :duplicates]
    lon, lat = lon[rows], lat[rows]
    return explains_repeats(lon, lat, (step, step), repeats(sl.from_lonlat(lon, lat)))


@pytest.mark.parametrize(
    ("kappa", "step"), [(0, 0.1), (0, 1), (0, 10), (200, 1), (5000, 1)]
)
def test_rounding_is_seldom_blamed_on_duplicates(kappa, step):
    samples = sl.sample.von_mises_fisher(500, 2, kappa, size=200, rng=1)
    for turned in (samples, np.roll(samples, 1, axis=-1)):  # on a pole, and off it
        assert np.mean([explained(x, step) for x in turned]) > 0.93


@pytest.mark.parametrize(
    ("n", "step", "duplicates"), [(100, 0.1, 1), (3000, 0.01, 1), (20_000, 0.1, 60)]
)
def test_duplicates_are_not_blamed_on_rounding(n, step, duplicates):
    x = sl.sample.uniform(n, 2, rng=1)
    assert explained(x, step) and not explained(x, step, duplicates)


def test_rings_of_pixels_are_not_taken_for_rounding():
    """A grid in sin(latitude), to three decimals, has steps of 18° and 0.001°."""
    rng = np.random.default_rng(1)
    lon = 18.0 * rng.integers(20, size=400)
    lat = np.degrees(np.arcsin(rng.integers(10, size=400) / 5 - 0.9)).round(3)
    table = np.rec.fromarrays([lon, lat], names="lon,lat")
    with pytest.raises(ValueError, match="bounded kernel, without jitter"):
        sl.read_directions(table, jitter=True, rng=1)
