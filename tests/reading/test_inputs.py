"""The files of data/inputs, read through the command line's options."""

import argparse
import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import stereolib as sl
from stereolib._cli import main, reading
from stereolib._reading.formats.maps import read_map

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
with (INPUTS / "expected.csv").open() as file:
    EXPECTED = list(csv.DictReader(file))
with (INPUTS / "recorded.csv").open() as file:
    RECORDED = list(csv.DictReader(file))

#: The files that need an answer first: what is asked, and the options that it offers.
ASKED = {
    "wrong_pair_magic.txt": ("several sets.*--lon lon", "--dec dir_dec --inc dir_inc"),
    "wrong_pair_meteors.txt": ("several sets.*Azim", "--ra RAgeo --dec DECgeo"),
    "two_tables_vizier.tsv": ("2 tables.*'one'.*'two'", "--table 1"),
}
#: The others have no notes.
NOTES = {
    "two_tables_vizier.tsv": "Not used.*'Size",
    "normalise_3_by_n.bvec": "Skipped 1 zero vector: column 1",
    "mixed_hms_in_degrees.tsv": "1 cell written in hours.*line 52",
    "jitter_duplicates.csv": "more than rounding.*lines 5 and 112; 42 and 113; 79 and",
}


MONTHS = "--angle month --period 12 --jitter"


def read(name, options=""):
    parser = argparse.ArgumentParser()
    reading.add_arguments(parser)
    parser.add_argument("--ties", default="auto")
    known, _ = parser.parse_known_args(shlex.split(options))
    reading.refuse_bins(data := reading.read(str(INPUTS / name), known, rng=1))
    return data


@pytest.mark.parametrize("row", EXPECTED, ids=lambda r: f"{r['file']} {r['options']}")
def test_expected(row):
    name, options = row["file"], row["options"]
    if name in ASKED:
        question, options = ASKED[name]
        with pytest.raises(ValueError, match=question) as refusal:
            read(name)
        assert options in str(refusal.value)
    elif name == "normalise_dec_inc_int.dat":  # only its owner knows the columns
        [note] = read(name, options).notes
        assert "not of one kind" in note
        options = "--dec 1 --inc 2"
    found = read(name, options)
    assert found.x.shape == (int(row["n"]), int(row["q"]) + 1)
    assert len(found.notes) == (1 if name in NOTES else 0)
    assert all(re.search(NOTES[name], note) for note in found.notes)
    assert found.axial == (name == "strike_dip.csv")
    x = found.x
    if "--jitter" in options:  # the value is for the rows that are kept, as written
        x = read(name).x[found.lines - 2]
        assert 0 < np.abs(found.x - x).max() < np.radians(0.01)
    kernel = sl.Rayleigh() if row["q"] == "1" else sl.Stereographic()
    assert sl.statistic(x, kernel) == pytest.approx(float(row["statistic"]), rel=1e-8)


@pytest.mark.parametrize(
    ("name", "value"),
    [("axial_trend_plunge.csv", -2.841515639), ("strike_dip.csv", 0.7665320175)],
)
def test_axes_under_an_even_kernel(name, value):
    assert sl.statistic(read(name).x, sl.Stereographic(1)) == pytest.approx(value)


def mean_squared_cosine(x):
    return (np.sum((x.T @ x) ** 2) - len(x)) / (len(x) * (len(x) - 1))


def messages(name, options=""):
    """What is said of a file: its refusal, or else its description and notes."""
    try:
        found = read(name, options)
    except ValueError as error:
        return f"Refused: {error}"
    return " ".join([found.description, *found.notes])


@pytest.mark.parametrize(
    "row", [r for r in RECORDED if r["n"]], ids=lambda r: f"{r['file']} {r['options']}"
)
def test_recorded(row):
    found = read(row["file"], row["options"])
    assert found.x.shape == (int(row["n"]), int(row["q"]) + 1)
    expected = float(row["mean_squared_cosine"])
    assert mean_squared_cosine(found.x) == pytest.approx(expected, abs=1e-9)
    assert found.axial == bool(re.match("poses|dip_side|quadrant", row["file"]))
    noted = "weighted|dip_side|quadrant|eight|binned|months|compass|scaled_nulls"
    noted += "|typed|poses|parallax"  # these have columns that are not used
    assert bool(found.notes) == bool(re.match(noted, f"{row['file']} {row['options']}"))


@pytest.mark.parametrize(
    ("name", "options", "pattern"),
    [
        ("sorted_no_header.csv", "", r"Refused.*\n  2 +0.5092 +359\.\d+ +0.5092\n"),
        ("euler_and_quality.csv", "", "Refused.*Euler.*from_rotations.*symmetry"),
        ("euler_and_quality.csv", "--normalise", "no test of rotations"),
        ("rotation_matrices.txt", "", "Refused.*matrices.*from_rotations.*symmetry"),
        ("rotation_matrices.txt", "--normalise", "no test of rotations.*from_matrix"),
        ("poses.txt", "", "tested as axes"),
        ("site_and_bearing.csv", "", "longitude/latitude.*Not used.*'bearing'"),
        ("weighted.csv", "", "Not used.*'WEIGHT'. Weights are not supported"),
        ("eight_bearings.csv", "", "rounded to 45°.*--jitter"),
        ("eight_bearings.csv", "--jitter", "jittered within 45°$"),
        ("binned.csv", "", "Refused.*--angle bearing --count count"),
        ("binned.csv", "--angle bearing", "Refused.*bins.*'count'.*--count count"),
        ("binned.csv", "--angle bearing --count count --jitter", "within 20°"),
        ("months.csv", "--angle month", "Refused.*--period"),
        ("months.csv", "--period 12 --jitter", "jittered within 30°$"),
        ("timestamps.csv", "--angle time", "time of day"),
        ("hhmm.csv", "--angle time", "Refused(?!.*--angle time).*--units hhmm"),
        ("typed.csv", "--where t<2020-01-05", "left out 9 rows with no value"),
        ("typed.parquet", "--where t>=2020-01-05", "left out 9 rows with no value"),
        ("scaled_nulls.fits", "", "Skipped 6 rows"),
        ("births_small.csv", f"{MONTHS} --count births", "unequal lengths.*365.25"),
        ("births_small.csv", MONTHS, "Refused.*bins.*'births'"),
        ("month_names.csv", "--where t>=2020-07-01", "Refused.*2019-Jan-15.*year"),
        ("utc_offset.csv", "--where t>=2020-01-01T12:00Z", "; 10 of 24 rows"),
        ("bytes.parquet", "--where k==star", "; 12 of 24 rows"),
        ("gon.csv", "", "Refused.*gon.*--period"),
        ("gon.csv", "--period 400", "in cycles of 400$"),
        ("thousands.csv", "--angle bearing --count count", "Refused: Line 2.*1.000"),
        ("fieldbook.txt", "", "Not used as coordinates: 'Trd/Strk', 'Plg/Dip'"),
        ("jets.csv", "", "Not used as coordinates: 'PA'.$"),
        ("rose.csv", "--angle direction", "Refused.*bins.*--count.*'birds'"),
        ("calm.csv", "--angle direction --jitter", "44 of 300 rows.*code"),
        ("faults_azimuth.csv", "", "Refused.*Choose: --strike Azimuth --dip Dip;"),
        ("faults_azimuth.csv", "--strike Azimuth --dip Dip", "^poles.*degrees$"),
        ("rotvec.csv", "--normalise", "Rotation vectors.*from_rotations"),
        ("stamps.csv", "--where obs>=20200601T0000", "; 23 of 40 rows"),
    ],
)
def test_what_is_said(name, options, pattern):
    assert re.search(pattern, messages(name, options), re.S)


@pytest.mark.parametrize("name", ["mask_tnull.fits", "mask_bad_data.fits"])
def test_unseen_pixels(name):
    found = read_map(str(INPUTS / name), nested=False)
    assert np.array_equal(found.values, np.arange(192) < 104) and found.nested is False
    assert found.frame == ("equatorial" if "bad" in name else None)


def test_a_band_leaves_out_both_empty_caps(capsys):
    arguments = ["test", str(INPUTS / "two_empty_caps.csv"), "--kernel", "bingham"]
    assert main(arguments) == 0
    said = capsys.readouterr().out
    assert "below latitude -60.0°" in said and "above latitude 58.8°" in said
    advised = ["--exposure", "band:-60:59", "--resamples", "99", "--seed", "1"]
    assert main([*arguments, *advised]) == 0
    assert "No evidence" in capsys.readouterr().out


#: An option, or several, with the values that are ready to paste.
VALUED = r"--(?:lon|lat|ra|dec|inc|azimuth|colat|strike|dip|angle|columns|count|table)"
PASTED = rf"(?:(?:{VALUED}|--units) (?!and|the|if)(?:\"[^\"]+\"|[\w-]+) ?)+"
PASTED += "|--jitter(?= with)"
#: Where the user is asked to choose, these are the answers that are not the file's.
OTHER_ANSWERS = r"--lon (lon|Azim|\d|\")|--ra RAapp"


TABLES = [row for row in EXPECTED + RECORDED if "exposure" not in row["options"]]


@pytest.mark.parametrize("row", TABLES, ids=lambda row: row["file"])
def test_advice_works_when_pasted(row):
    """It gives the right points, or is refused for a new reason."""
    name = row["file"]
    for given in {"", re.sub("--(count|period|units|seed) .*", "", row["options"])}:
        said = messages(name, given)
        for advice in re.findall(PASTED, said):
            options = advice if "--angle" in advice else f"{given} {advice}"
            then = messages(name, options)
            assert then != said and advice.strip() not in then
            if then.startswith("Refused"):
                assert re.search("--period|--units", then)
            elif not re.search(OTHER_ANSWERS, advice):
                assert_right_points(row, options)


def assert_right_points(row, options):
    x = read(row["file"], options.replace("--jitter", "")).x
    if "--jitter" in options:
        assert len(read(row["file"], options).x) == len(x)
    if "statistic" in row:
        value = sl.statistic(x, sl.Stereographic())
        assert value == pytest.approx(float(row["statistic"]))
    else:
        expected = float(row["mean_squared_cosine"])
        assert mean_squared_cosine(x) == pytest.approx(expected, abs=1e-9)


def test_every_option_is_in_the_manual():
    parser = argparse.ArgumentParser(add_help=False)
    reading.add_arguments(parser)
    manual = (Path(__file__).parents[2] / "docs" / "input.md").read_text("utf-8")
    table = manual.split("## Options")[1].split("##")[0]
    options = re.compile(r"--[a-z]+")
    assert set(options.findall(parser.format_help())) == set(options.findall(table))


def test_the_second_table_has_its_own_columns_and_lines():
    second = read("two_tables_vizier.tsv", "--table two")
    assert "column 4 ('RAJ2000" in second.description
    assert second.lines[0] == 50
    assert second.notes == ("Not used as coordinates: 'Vmag', 'Seq', 'Name'.",)


def test_where_and_ties_on_the_command_line(capsys):
    path = str(INPUTS / "footprint_north.csv")
    ra, dec = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2)).T
    assert main(["test", path, "--where", "dec>0", "--where", "ra <= 180"]) == 0
    count = np.sum((dec > 0) & (ra <= 180))
    assert f"{count} of 120 rows meet dec>0 and ra<=180" in capsys.readouterr().out
    path = str(INPUTS / "jitter_duplicates.csv")
    assert main(["test", path, "--jitter", "--ties", "raise"]) == 2
    assert "lines 5 and 112" in capsys.readouterr().err
