import numpy as np
import pytest

import stereolib as sl
from stereolib._inference.uniformity import KernelTest
from stereolib._interface.run import run_one
from stereolib._points.points import Points
from stereolib._support.streams import subsample
from stereolib.exposure import band, galactic

KIND = "empty-region"


@pytest.mark.parametrize(
    ("exposure", "words"),
    [
        (band(-15, 90), "below latitude -15"),
        (band(-5, 90), "below latitude -5"),
        (band(-90, 50), "above latitude 50.0°"),
        (band(-30, 60), "below latitude -30.0° or above latitude 60.0°"),
        (band(-70, 70) * galactic(15), "within 15.0° of the galactic plane"),
        (band(-20, 90) * galactic(10), "below latitude -20.0°"),
        (galactic(10, pole=(0, 0, 1)), "between latitudes -10"),
        (band(-90, 0), "whole hemisphere"),
        (band(0, 90, pole=(1, 2, 0.5)), "whole hemisphere"),
    ],
    ids=repr,
)
def test_the_largest_empty_region_is_named(notes, exposure, words):
    x = exposure.sample(1500, rng=1)
    note = notes(x)[KIND]
    assert words in note and "`exposure`" in note and ". " not in note
    assert ("axial" in note) == ("hemisphere" in words or words.endswith("-5"))
    assert KIND not in notes(x, exposure=exposure)
    assert KIND not in notes(x, kernel=sl.Bingham(), axial=True)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_empty_cap_with_a_point_at_its_pole_is_a_band(notes, sign):
    x = np.vstack([band(-90, 50).sample(1500, rng=1), [0, 0, 1]]) * sign
    edges = "50.0° and 90.0°" if sign > 0 else "-90.0° and -50.0°"
    assert f"between latitudes {edges}, which is 12%" in notes(x)[KIND]


def test_a_girdle_is_not_taken_for_axes(notes):
    assert "axial" not in notes(band(-33, 33).sample(500, rng=1))[KIND]


def test_fewer_points_than_coordinates_always_share_a_hemisphere(notes):
    x = sl.sample.uniform(40, 99, rng=1)
    assert KIND not in notes(x)
    x[:, 7] = np.abs(x[:, 7])
    assert notes(x)[KIND].startswith("Coordinate 7 (counting from 0) has only one sign")


def test_the_share_is_of_the_area(notes):
    note = notes(band(-30, 90).sample(3000, rng=1))[KIND]
    assert "25% of the sphere" in note and "above" not in note


def test_a_region_must_hold_a_fiftieth_of_the_sphere(notes):
    for share, named in [(0.015, False), (0.025, True)]:
        x = band(np.degrees(np.arcsin(2 * share - 1)), 90).sample(5000, rng=1)
        assert (KIND in notes(x)) == named


def test_the_galactic_plane_needs_equatorial_coordinates():
    def named(x, frame):
        test, points = KernelTest(sl.Rayleigh()), Points(x, frame=frame)
        notes = run_one(test, points, 9, "auto", 1).notes
        return "".join(note for note in notes if note.kind == KIND)

    x = galactic(10).sample(1000, rng=1)
    assert named(x, "equatorial") and not named(x, "galactic")
    assert "equatorial" in named(x, None) and "equatorial" not in named(x, "equatorial")
    pole = sl.from_lonlat(192.859, 27.128)
    assert not named(band(-40, 90, pole=pole).sample(1000, rng=1), "equatorial")


@pytest.mark.parametrize("q", [1, 3, 40])
def test_a_hemisphere_in_any_dimension(notes, q):
    note = notes(sl.sample.cap(60, q, np.pi / 2, rng=1))[KIND]
    assert "axial=True" in note and ("semicircle" in note) == (q == 1)
    assert ("exposure" in note) == (q > 1)


@pytest.mark.parametrize(("pole", "enough"), [((0, 0, 1), 16), ((1, 2, 3), 23)])
def test_a_few_points_lie_in_a_hemisphere_by_chance(notes, pole, enough):
    """One of 6 given ones has the chance 6/2ⁿ, and any one (n² - n + 2)/2ⁿ."""
    x = band(0, 90, pole=pole).sample(enough, rng=3)
    assert "hemisphere" in notes(x)[KIND]
    assert "hemisphere" not in notes(x[:-1]).get(KIND, "")


def test_one_point_outside_the_hemisphere_is_seen(notes):
    for pole in np.array([(0, 0, 1), (0.6, 0, 0.8)]):
        x = band(0, 90, pole=pole).sample(30_000, rng=1)
        x[np.setdiff1d(range(30_000), subsample(np.arange(30_000), 10**4))[0]] = -pole
        assert "hemisphere" not in notes(x).get(KIND, "")


def test_a_great_circle_is_not_called_a_hemisphere(notes):
    x = sl.from_lonlat(np.arange(50) * 7.1, np.zeros(50))
    assert "hemisphere" not in notes(x)[KIND]


@pytest.mark.parametrize("start", [0, 75, 300])
@pytest.mark.parametrize(("step", "arc"), [(0.5, 120), (15, 135)])
def test_an_empty_arc_is_named_wherever_it_lies(notes, circle, start, step, arc):
    note = notes(circle(np.tile(np.arange(0, 360 - arc + step, step), 3) + start))[KIND]
    assert f"arc of {arc}°" in note and "exposure" not in note


def test_the_longer_of_two_empty_arcs_is_named(notes, circle):
    assert "arc of 100° from 260°" in notes(circle(np.r_[0:81, 170:261]))[KIND]


def test_the_chance_of_an_empty_arc(notes, circle):
    """n (2/3)^(n - 1) falls below 1 in 10,000 between n = 32 and 33."""
    assert KIND not in notes(circle(np.linspace(0, 240, 32)))
    assert KIND in notes(circle(np.linspace(0, 240, 33)))


def test_the_gaps_of_a_grid_are_not_empty_regions(notes, circle):
    rng = np.random.default_rng(1)
    for k in (4, 7, 12, 16, 36):
        assert KIND not in notes(circle(rng.integers(0, k, 2000) * 360 / k))
    latitudes = np.degrees(np.arcsin(rng.uniform(-1, 1, 5000)))
    for step in (10, 30, 45):
        rounded = np.round(latitudes / step) * step
        assert KIND not in notes(sl.from_lonlat(rng.uniform(0, 360, 5000), rounded))


def test_what_is_not_sought(notes):
    """Two points always share a hemisphere, and only S² has latitudes."""
    assert KIND not in notes(sl.from_lonlat([-30, 120], [10, -10]))
    x = sl.sample.uniform(2000, 3, rng=1)
    assert KIND not in notes(x[np.abs(x[:, 2]) > 0.3])
