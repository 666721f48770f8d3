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

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
with (INPUTS / "expected.csv").open() as file:
    EXPECTED = list(csv.DictReader(file))

#: The files that need an answer first: what is asked, and the options that it offers.
ASKED = {
    "wrong_pair_magic.txt": ("several sets.*--lon lon", "--dec dir_dec --inc dir_inc"),
    "wrong_pair_meteors.txt": ("several sets.*Azim", "--ra RAgeo --dec DECgeo"),
    "two_tables_vizier.tsv": ("2 tables.*'one'.*'two'", "--table 1"),
    "normalise_dec_inc_int.dat": ("No header", "--lon 1 --lat 2"),
}
#: The others have no notes.
NOTES = {
    "normalise_3_by_n.bvec": "Skipped 1 zero vector: column 1",
    "mixed_hms_in_degrees.tsv": "1 cell written in hours.*line 52",
    "jitter_duplicates.csv": "more than rounding.*lines 5 and 112; 42 and 113; 79 and",
}


def read(name, options=""):
    parser = argparse.ArgumentParser()
    reading.add_arguments(parser)
    parser.add_argument("--ties", default="auto")
    known, _ = parser.parse_known_args(shlex.split(options))
    return reading.read(str(INPUTS / name), known, rng=1)


@pytest.mark.parametrize("row", EXPECTED, ids=lambda r: f"{r['file']} {r['options']}")
def test_expected(row):
    name, options = row["file"], row["options"]
    if name in ASKED:
        question, options = ASKED[name]
        with pytest.raises(ValueError, match=question) as refusal:
            read(name)
        assert options in str(refusal.value)
        assert "--normalise" not in str(refusal.value)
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


def test_angles_that_are_normalised_get_a_caution():
    [note] = read("normalise_dec_inc_int.dat", "--normalise").notes
    assert "look like angles" in note and "--lon 1 --lat 2" in note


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
    assert second.lines[0] == 50 and not second.notes


def test_where_and_ties_on_the_command_line(capsys):
    path = str(INPUTS / "footprint_north.csv")
    ra, dec = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2)).T
    assert main(["test", path, "--where", "dec>0", "--where", "ra <= 180"]) == 0
    count = np.sum((dec > 0) & (ra <= 180))
    assert f"{count} of 120 rows meet dec>0 and ra<=180" in capsys.readouterr().out
    path = str(INPUTS / "jitter_duplicates.csv")
    assert main(["test", path, "--jitter", "--ties", "raise"]) == 2
    assert "lines 5 and 112" in capsys.readouterr().err
