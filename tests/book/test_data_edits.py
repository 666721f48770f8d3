"""The recipes of "Test your own data" and "Partial sky coverage", on other data."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import stereolib as sl
from stereolib._cli import main

from .test_edits import (
    angles,
    code_cells,
    like_a_notebook,  # noqa: F401  (a fixture that every test uses)
    numbers_after,
    run,
    run_all,
    your_data,
)


def defined(chapter, *functions):
    """The names that are set by the imports and by the cells with these functions."""
    imports, *cells = code_cells(chapter)
    cells = [c for c in cells if any(f"def {f}(" in c.source for f in functions)]
    assert cells
    run(imports.source, names := {})
    for cell in cells:  # the definitions alone, without the example that follows
        run(cell.source.partition("\n\n\nmean, r =")[0], names)
    return names


def after_the_practice_file():
    """A notebook that has been run as far as the cell that a reader edits."""
    imports, practice, *_ = code_cells("your-data")
    run(imports.source, names := {})
    run(practice.source.partition("command = ")[0], names)  # but not the command
    return names


def margin(trials):
    """Four standard errors of a rate of 5%."""
    return 4 * np.sqrt(0.05 * 0.95 / trials)


# For each layout: its two columns from a longitude and a latitude, and their names on
# the page. A plane's columns are those of the plane that has the point as its pole.
LAYOUTS = {
    "azimuth,elevation": (lambda lon, lat: (lon, lat), "azimuth", "elevation"),
    "trend,plunge": (lambda lon, lat: (lon, lat), "trend", "plunge"),
    "dec,inc": (lambda lon, lat: (lon, lat), "declination", "inclination"),
    "ra,dec": (lambda lon, lat: (lon, lat), "right ascension", "declination"),
    "azimuth,colat": (lambda lon, lat: (lon, 90 - lat), "azimuth", "colatitude"),
    "strike,dip": (lambda lon, lat: ((lon + 90) % 360, 90 - lat), "trend", "plunge"),
}


def axes_in(layout, kappa):
    """Axes about, or in a girdle around, longitude 30° and latitude 40°."""
    x = sl.sample.watson(200, 2, kappa, mu=sl.from_lonlat(30, 40), rng=1)
    lon, lat = angles(x * np.sign(x[:, 2:]))
    columns = LAYOUTS[layout][0](lon % 360, lat)
    return pd.DataFrame(dict(zip(layout.split(","), columns, strict=True)))


def map_of_the_command(monkeypatch, *options):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda self, *_, **__: figures.append(self))
    assert main(["test", "mine.csv", "--plot", "map.png", *options]) == 0
    return figures[-1].axes[0]


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_axes_are_drawn_as_the_command_draws_them_and_given_in_the_files_angles(
    layout, monkeypatch
):
    names = after_the_practice_file()
    text = your_data(names, axes_in(layout, 50), "how_to_test = {'axial': True}")
    ours, theirs = names["ax"]["A"], map_of_the_command(monkeypatch, "--axial")
    dots = [np.asarray(ax.collections[0].get_offsets()) for ax in (ours, theirs)]
    assert dots[0] == pytest.approx(dots[1])
    assert ours.get_xlabel() == theirs.get_xlabel()

    _, around, polar = LAYOUTS[layout]
    found = numbers_after(rf"an axis \| {around} (\S+)° and {polar} (\S+)°", text)
    # The standard error is under 1°.
    assert found == pytest.approx([30, 50 if polar == "colatitude" else 40], abs=3)
    assert ("with strike" in text) == (layout == "strike,dip")
    if layout == "strike,dip":
        plane = numbers_after(r"strike (\S+)° and dip (\S+)°.*? towards (\S+)°", text)
        assert plane == pytest.approx([120, 50, 210], abs=3)


@pytest.mark.slow
def test_a_girdles_pole_in_azimuth_and_elevation():
    table = axes_in("azimuth,elevation", -50)
    text = your_data(after_the_practice_file(), table, "how_to_test = {'axial': True}")
    end = r"azimuth (\S+)° and elevation (\S+)°"
    found = numbers_after(rf"girdle's pole \| {end} \| {end}", text)
    assert found == pytest.approx([30, 40, 210, -40], abs=3)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["seen_by", "seen_by.sample(2000, rng=2)"])
def test_an_exposure_in_elevations_is_shaded_where_its_axes_are_drawn(form):
    cap = "sl.exposure.band(60, 90, pole=sl.from_lonlat(0, 45))"
    lon, lat = angles(eval(cap).sample(60, rng=1))
    options = f"{{'axial': True, 'exposure': {form}, 'n_resamples': 99}}"
    your_data(
        names := after_the_practice_file(),
        pd.DataFrame({"azimuth": lon, "elevation": lat}),
        f"seen_by = {cap}\nhow_to_test = {options}",
    )
    # Axes that rise to the north have their lower ends in the south.
    net = names["ax"]["A"]
    assert np.all(net.collections[0].get_offsets()[:, 1] < 0)
    south, north = np.array_split(net.images[0].get_array(), 2)
    assert south.mean() < north.mean()  # of the darkness


@pytest.mark.slow
def test_rounded_angles_by_the_chapters_words():
    lon, lat = np.round(angles(sl.sample.uniform(400, 2, rng=1)) / 10) * 10
    table, names = pd.DataFrame({"lon": lon, "lat": lat}), after_the_practice_file()
    with pytest.raises(ValueError, match="`jitter`"):
        your_data(names, table)
    with pytest.raises(ValueError, match="move it to how_to_read"):
        your_data(names, table, "how_to_test = {'jitter': True}")

    page = Path(__file__).parents[2] / "book" / "your-data.ipynb"
    [advice] = set(re.findall(r"`(how_to_read = .*?)`", page.read_text("utf-8")))
    advice = advice.replace("\\", "")
    text = your_data(names, table, advice)
    assert "jittered within 10° by 10°" in text and names["result"].n == 400
    assert your_data(names, table, advice) == text  # the jitter is seeded


def test_the_ball_is_students_interval_for_points_that_vary_along_one_line():
    dipole = defined("your-data", "dipole")["dipole"]
    for n in (2, 3, 10):
        t = np.random.default_rng(n).normal(size=n)
        _, r = dipole(np.outer(t, [0.6, 0, 0.8]))
        assert r == pytest.approx(stats.t.ppf(0.975, n - 1) * stats.sem(t))
    assert dipole(np.tile([0.0, 0, 1], (5, 1)))[1] == 0


@pytest.mark.slow
@pytest.mark.parametrize(("q", "n"), [(2, 4), (50, 8)])
def test_the_ball_covers_with_few_points(q, n):
    dipole = defined("your-data", "dipole")["dipole"]
    balls = map(dipole, sl.sample.uniform(n, q, size=2000, rng=1))
    missed = np.mean([np.linalg.norm(centre) > r for centre, r in balls])
    assert missed == pytest.approx(0.05, abs=margin(2000))


@pytest.mark.slow
@pytest.mark.parametrize(("q", "kappa"), [(2, 50), (200, 300)])
def test_the_spread_test_keeps_its_level_on_sorted_rows_and_has_power(q, kappa):
    spread_pvalue = defined("your-data", "spread_pvalue")["spread_pvalue"]
    rng, pvalues = np.random.default_rng(1), []
    for _ in range(300):
        few, many, looser = (
            sl.sample.von_mises_fisher(n, q, k, rng=rng)
            for n, k in [(20, kappa), (100, kappa), (100, kappa / 3)]
        )
        many = -many[np.argsort(many[:, 0])]  # neighbouring rows are then close
        pvalues.append([spread_pvalue(few, other, rng) for other in (many, looser)])
    size, power = np.mean(np.array(pvalues) <= 0.05, axis=0)
    assert size < 0.05 + margin(300) and power > 0.5


def dipole_recipe():
    return defined("partial-sky", "fit_dipole", "sky_dipole", "dipole_sky")


@pytest.mark.parametrize(
    ("low", "amplitude"), [(-90, 0), (-20, 0.5), (-20, 1), (60, 1)]
)
def test_the_fitted_dipole_and_its_interval_agree_with_a_search(low, amplitude):
    names, exposure = dipole_recipe(), sl.exposure.band(low, 90)
    m_eta = np.array([0, 0, (1 + np.sin(np.radians(low))) / 2])
    x = names["dipole_sky"](amplitude * np.array([1, 0, 0]), exposure, 150, rng=1)
    v_hat, interval, cone = names["sky_dipole"](x, m_eta)

    lengths = np.linspace(0, 1, 51)
    directions = sl.sample.uniform(2000, 2, rng=2)
    grid = (lengths[:, None, None] * directions).reshape(-1, 3)
    v = np.vstack([v_hat, grid])
    L = sum(np.log((1 + v @ point) / (1 + v @ m_eta)) for point in x)
    assert L.argmax() == 0 and np.linalg.norm(v_hat) <= 1 + 1e-12
    region = v[2 * (L[0] - L) <= stats.chi2.ppf(0.95, 3)]
    found = np.linalg.norm(region, axis=1)
    # The search has steps of 0.02 in the amplitude, and of about 5° in the direction.
    assert interval == pytest.approx([found.min(), found.max()], abs=0.04)
    if found.min() == 0:
        assert (interval[0], cone) == (0, 180)
    else:
        widest = np.arccos(np.min(region @ v_hat / found / found[0]))
        assert cone == pytest.approx(np.degrees(widest), abs=5)


def readers_dipole(edit):
    names = dipole_recipe() | {"ground": sl.exposure.ground(-35.2, 60)}
    cells = [cell for cell in code_cells("partial-sky") if "events" in cell.source]
    return run_all(cells, names, dipole=edit)


def test_a_readers_dipole_is_the_skys_and_not_the_exposures():
    # The library's sampler shares nothing with the chapter's `dipole_sky`.
    masked = """
events_exposure = sl.exposure.band(-10, 90)
events = sl.sample.rotationally_symmetric(
    4000, 2, lambda t: 1 + t, 0.6, mu=sl.from_lonlat(250, -20), rng=1
)
events = events[events_exposure(events) > 0]"""
    text = readers_dipole(masked)
    A, low, high = numbers_after(r"A = (\S+), .* from (\S+) to (\S+)", text)
    lon, lat, cone = numbers_after(r"(\S+)°, latitude (\S+)°, within (\S+)°", text)
    error = np.arccos(sl.from_lonlat(lon, lat) @ sl.from_lonlat(250, -20))
    assert low < A < high and low < 0.6 < high < low + 0.3
    assert np.degrees(error) < cone < 25


def test_a_sky_with_no_dipole_gets_no_direction():
    # Points with their antipodes have no dipole, whatever the seed.
    text = readers_dipole("""
events_exposure = sl.exposure.galactic(20)
events = events_exposure.sample(100, rng=1)
events = np.vstack([events, -events])""")
    assert "from 0.000" in text and "no direction" in text and "latitude" not in text


def test_points_outside_the_exposure_are_refused():
    with pytest.raises(ValueError, match=r"exposure is 0 at \d+ of the points"):
        readers_dipole("events = sl.exposure.ground(-35.2, 80).sample(500, rng=1)")
