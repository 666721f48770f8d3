"""--exposure, --axial and `stereolib compare`."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from matplotlib.figure import Figure

import stereolib as sl
from stereolib._cli import main
from stereolib._points.coordinates import to_lonlat
from stereolib.exposure import band, galactic, ground, healpix

MAP = np.arange(48.0) % 5
QUICK = ["--seed", "1", "--resamples", "99"]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ask(capsys):
    """The JSON of a command, or its error."""

    def ask(command):
        code = main([*command.split(), *QUICK, "--json"])
        out, err = capsys.readouterr()
        return json.loads(out) if code == 0 else err

    return ask


def save(name, x, header="ra,dec"):
    np.savetxt(
        name, np.degrees(to_lonlat(x)).T, "%.9f", ",", header=header, comments=""
    )
    return sl.read_directions(name)


def save_map(values=MAP, **header):
    table = fits.BinTableHDU.from_columns(
        [fits.Column("T", "4E", array=values.reshape(-1, 4))]
    )
    table.header.update({"PIXTYPE": "HEALPIX", "ORDERING": "RING"} | header)
    table.writeto("map.fits")


def assert_same(output, result):
    [entry] = output["results"]
    assert (entry["statistic"], entry["pvalue"]) == pytest.approx(
        (result.statistic, result.pvalue)
    )
    assert (entry["m"], entry["method"]) == (result.m, result.method)


@pytest.mark.parametrize(
    ("text", "header", "exposure"),
    [
        ("band:-11:90", "lon,lat", band(-11, 90)),
        ("band:0:40:30:-20", "lon,lat", band(0, 40, pole=sl.from_lonlat(30, -20))),
        ("galactic:10", "ra,dec", galactic(10)),
        ("galactic:10", "glon,glat", galactic(10, pole=(0, 0, 1))),
        ("ground:-35.2:60", "ra,dec", ground(-35.2, 60)),
        ("band:-11:90 --exposure galactic:15", "ra,dec", band(-11, 90) * galactic(15)),
        ("map.npy", "ra,dec", healpix(MAP)),
        ("nested:map.npy", "ra,dec", healpix(MAP, nest=True)),
        ("map.fits", "ra,dec", healpix(MAP, nest=True)),
    ],
)
def test_an_exposure_is_pythons(ask, text, header, exposure):
    x = save("x.csv", exposure.sample(40, rng=1), header)
    np.save("map.npy", MAP)
    save_map(ORDERING="NESTED", COORDSYS="C")
    result = sl.uniformity_test(x, exposure=exposure, n_resamples=99, rng=1)
    output = ask(f"test x.csv --exposure {text}")
    assert_same(output, result)
    assert output["null"] == result.null


def test_a_map_of_only_some_pixels(ask):
    seen = np.flatnonzero(MAP)
    columns = [
        fits.Column("PIXEL", "J", array=seen),
        fits.Column("T", "E", array=MAP[seen]),
    ]
    table = fits.BinTableHDU.from_columns(columns)
    table.header.update(ORDERING="RING", INDXSCHM="EXPLICIT", NSIDE=2)
    table.writeto("map.fits.gz")
    x = save("x.csv", healpix(MAP).sample(40, rng=1))
    result = sl.uniformity_test(x, exposure=healpix(MAP), n_resamples=99, rng=1)
    assert_same(ask("test x.csv --exposure map.fits.gz"), result)


def test_random_points_and_two_samples(ask):
    x = save("x.csv", band(0, 90).sample(40, rng=1))
    Path("x.csv").write_text(Path("x.csv").read_text().replace("ra,dec", "u,v"))
    y = save("y.csv", band(0, 90).sample(100, rng=2))
    output = ask("test x.csv --ra u --dec v --exposure y.csv")
    assert_same(output, sl.two_sample_test(x, y, n_resamples=99, rng=1))
    assert "only 100 points" in output["notes"][0]
    save("x.csv", x)
    result = sl.two_sample_test(x, y, sl.Poisson(), axial=True, n_resamples=99, rng=1)
    assert_same(ask("compare x.csv y.csv --axial --kernel poisson"), result)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("test x.csv --exposure band:5:90", r"zero at lines? \d+"),
        ("test x.csv --exposure band:5", "band:LOW:HIGH"),
        ("test x.csv --exposure ground:a:b", "ground:LATITUDE:ZENITH"),
        ("test x.csv --exposure nowhere.csv", "no file nowhere.csv"),
        ("test x.csv --exposure map.fits", "equatorial coordinates.*galactic ones"),
        ("test x.csv --exposure nested:map.fits", "ring order"),
        ("test x.csv --exposure short.npy", "12 nside²"),
        ("test g.csv --exposure ground:0:60", "galactic coordinates"),
        ("test x.csv --exposure g.csv", "galactic ones"),
        ("test x.csv --axial --kernel rayleigh", "no even part.*--kernel bingham"),
        ("test x.csv --axial --kernel adaptive", "only a = 1"),
        ("test x.csv --axial --kernel kfold", "K-fold tests are for directions"),
        ("test x.csv --scale 10", "Add --plot"),
        ("test x.csv --randoms 500", "Give one, or leave --randoms out"),
        ("test x.csv --exposure band:0:90 --randoms 0", "--randoms must be"),
        ("test x.csv --method permutation", "--method monte-carlo"),
        ("test x.csv --exposure x.csv --exposure galactic:5", "cannot be combined"),
        ("compare up.csv down.csv --axial", "north-east-up.*north-east-down"),
        ("test down.csv --exposure galactic:5", "north-east-down"),
        ("compare x.csv g.csv", "galactic ones"),
        ("compare x.csv x.csv", "share points: lines 2, 3, .* of x.csv"),
        ("compare x.csv wide.npy", "dimensions differ"),
        ("compare x.csv short.npy", "short.npy: "),
    ],
)
def test_bad_input(ask, command, message, advice):
    if command == "compare x.csv short.npy":  # no unit puts it on the sphere of x.csv
        advice.other_fault = "x.csv"
    x = save("x.csv", band(0, 90).sample(60, rng=1))
    save("g.csv", -x, "glon,glat")
    save("up.csv", x, "azimuth,elevation")
    save("down.csv", -x, "trend,plunge")
    save_map(COORDSYS="G")
    np.save("short.npy", np.ones(13))
    np.save("wide.npy", sl.sample.uniform(20, 3, rng=1))
    assert re.search(message, ask(command))


@pytest.mark.parametrize(
    ("exposure", "header", "option"),
    [
        (band(-11, 90), "ra,dec", "--exposure band:-11:90"),
        (galactic(10), "ra,dec", "--exposure galactic:10"),
        (galactic(10, pole=(0, 0, 1)), "glon,glat", "--exposure galactic:10"),
        (band(0, 90), "trend,plunge", "--axial"),
    ],
    ids=repr,
)
def test_a_caution_names_an_option_that_works(ask, exposure, header, option):
    save("x.csv", exposure.sample(300, rng=1), header)
    plain, right = ask("test x.csv"), ask(f"test x.csv {option}")
    assert any(option.split()[0] in note for note in plain["notes"])
    assert plain["null"] == "uniform on the whole sphere" != right["null"]
    assert right["results"][0]["pvalue"] > 0.01


def test_json_has_every_caution_that_the_text_has(ask, capsys):
    x = band(0, 90).sample(200, rng=1)
    x[7] = x[3]
    save("x.csv", x)
    notes = ask("test x.csv")["notes"]
    main(["test", "x.csv", *QUICK])
    text = capsys.readouterr().out.splitlines()
    assert [line for line in text if line in notes] == notes
    assert ask("test x.csv")["kinds"][:3] == ["input", "repeats", "empty-region"]


@pytest.mark.parametrize(("gap", "asked"), [(0.05, True), (3, False)])
def test_listed_twice_is_asked_only_of_close_points(ask, gap, asked):
    x = sl.sample.uniform(5, 2, rng=1)
    x[:2] = sl.from_lonlat([40, 40], [10, 10 + gap])
    save("x.csv", x)
    [note] = [note for note in ask("test x.csv")["notes"] if "One pair" in note]
    assert ("listed twice" in note) == asked


def test_all_leaves_out_what_cannot_see_axes(ask):
    save("x.csv", band(0, 90).sample(40, rng=1))
    names = [
        each["kernel"] for each in ask("test x.csv --axial --kernel all")["results"]
    ]
    assert names[:3] == [
        "Stereographic(a=1)",
        "Bingham()",
        "even part of Poisson(rho=0.5)",
    ]


def test_ties_that_a_bounded_kernel_ignores_are_mentioned(ask):
    save("x.csv", sl.sample.uniform(40, 2, rng=1))
    assert "no effect" in ask("test x.csv --kernel rayleigh --ties drop")["notes"][0]


@pytest.mark.parametrize(
    "command",
    [
        "test x.csv --exposure band:0:90",
        "test x.csv --exposure y.csv --axial --truncation 4 --scale 30",
        "compare x.csv y.csv --kernel adaptive",
    ],
)
def test_pictures(ask, tmp_path, command):
    save("x.csv", band(0, 90).sample(40, rng=1))
    save("y.csv", band(0, 90).sample(400, rng=2))
    null = ask(f"{command} --plot out.svg")["null"]
    picture = (tmp_path / "out.svg").read_text("utf-8")
    assert null in picture and "permutation" in picture and "excess at" in picture


@pytest.mark.parametrize(
    ("name", "option", "kernel", "statistic"),
    [
        ("footprint_north.csv", "--exposure band:-11:90", "Stereographic(a=0)", None),
        ("axial_trend_plunge.csv", "--axial", "Stereographic(a=1)", -2.841515639),
        ("strike_dip.csv", "", "Stereographic(a=1)", 0.7665320175),
        ("circle_one_column.csv", "", "Poisson(rho=0.5)", None),
    ],
)
def test_uniform_files_get_the_right_test(ask, data, name, option, kernel, statistic):
    shutil.copy(data / "inputs" / name, name)
    if option:
        assert option.split()[0] in " ".join(ask(f"test {name}")["notes"])
    [result] = ask(f"test {name} {option}")["results"]
    assert result["kernel"] == kernel and result["pvalue"] > 0.05
    if statistic:
        assert result["statistic"] == pytest.approx(statistic)


def test_where_filters_the_data_and_not_the_random_points(ask):
    save("x.csv", band(0, 90).sample(60, rng=1))
    save("y.csv", band(0, 90).sample(400, rng=2))
    [result] = ask("test x.csv --where dec>20 --exposure y.csv")["results"]
    assert result["n"] < 60 and result["m"] == 400


def test_cartesian_columns_are_matched_by_name(ask):
    x = sl.sample.von_mises_fisher(80, 3, 5, rng=1)
    np.savetxt("a.csv", x[:40], delimiter=",", header="qx,qy,qz,qw", comments="")
    np.savetxt(
        "b.csv", np.roll(x[40:], 1, 1), delimiter=",", header="qw,qx,qy,qz", comments=""
    )
    result = sl.two_sample_test(x[:40], x[40:], axial=True, n_resamples=99, rng=1)
    assert_same(ask("compare a.csv b.csv"), result)


def test_what_is_assumed_of_an_exposure_file_is_said(ask):
    save("x.csv", band(0, 90).sample(20, rng=1))
    np.save("map.npy", np.ones(12))
    assert "ring order is assumed" in ask("test x.csv --exposure map.npy")["notes"][0]
    rows = np.column_stack(
        [*np.degrees(to_lonlat(band(0, 90).sample(200, rng=2))), np.ones(200)]
    )
    np.savetxt("y.csv", rows, delimiter=",", header="ra,dec,WEIGHT", comments="")
    assert (
        "y.csv: Not used as coordinates: 'WEIGHT'"
        in ask("test x.csv --exposure y.csv")["notes"][0]
    )


@pytest.mark.parametrize(
    ("header", "side"), [("trend,plunge", 1), ("az,elevation", -1)]
)
def test_the_net_shows_the_lower_end(ask, monkeypatch, header, side):
    save("x.csv", sl.sample.cap(20, 2, 0.1, mu=sl.from_lonlat(90, 30), rng=1), header)
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda self, *_, **__: figures.append(self))
    ask("test x.csv --axial --plot out.png")
    east = figures[-1].axes[0].collections[0].get_offsets()[:, 0]
    assert np.all(np.sign(east) == side)
