"""Refusals name a way out. The fixture `advice` follows each option that they offer."""

import argparse
import io
import json
import re
import shlex
import unicodedata

import numpy as np
import pandas as pd
import pytest

import stereolib as sl
from stereolib._cli import main, run_test

RNG = np.random.default_rng(1)
TURNS, LAT = RNG.uniform(0, 1, 30), RNG.uniform(-80, 80, 30)


@pytest.fixture
def ask(capsys, tmp_path, data, monkeypatch):
    """The first result of a command, or its error. A `table` is saved as a.csv."""

    def ask(command, table=None):
        monkeypatch.chdir(data / "inputs" if table is None else tmp_path)
        if table is not None:
            pd.DataFrame(table).to_csv("a.csv", index=False)
        code = main([*shlex.split(command), "--seed", "1", "--json"])
        out, err = capsys.readouterr()
        return json.loads(out)["results"][0] if code == 0 else err

    return ask


@pytest.mark.parametrize(
    ("options", "said", "dead"),
    [
        # That the next refusal offers Bingham's test does not excuse the first.
        ("--angle b --axial", "Use --kernel rayleigh.", True),
        ("--angle b --axial", "Use --kernel bingham.", False),
        ("--angle b", "For clock times, use --units hhmm.", True),
        ("--angle b --kernel sobolev --weights 1", "Leave --weights out.", True),
        ("", "The names suggest --angle month.", False),  # which then asks for --period
    ],
)
def test_a_dead_end_is_noticed(tmp_path, advice, options, said, dead):
    pd.DataFrame({"month": TURNS, "b": LAT}).to_csv(file := tmp_path / "a.csv")
    run_test.add_arguments(parser := argparse.ArgumentParser())
    given = parser.parse_args([str(file), *options.split(), "--resamples", "19"])
    advice.follow(lambda x: run_test.run(argparse.Namespace(**x)), vars(given), said)
    assert bool(advice.dead_ends) == dead
    advice.dead_ends.clear()


@pytest.mark.parametrize("fault", ["one point", "many repeats", "antipodes", "counts"])
@pytest.mark.parametrize(
    "options",
    ["", "--axial", "--a 1", "--kernel riesz --s 0", "--exposure band:-85:85"],
)
def test_the_refusals_of_the_tests_lead_somewhere(ask, fault, options):
    lon, lat = (TURNS * 360).round(), LAT.round()
    if fault == "one point":
        lon[:], lat[:] = lon[0], lat[0]
    elif fault == "many repeats":
        lon[:10], lat[:10] = lon[10:20], lat[10:20]
    elif fault == "antipodes":
        lon[:10], lat[:10] = (lon[10:20] + 180) % 360, -lat[10:20]
    count = "--count n" if fault == "counts" else ""
    table = {"lon": lon, "lat": lat, "n": 2}
    said = ask(f"test a.csv {options} {count} --resamples 19", table)
    harmless = fault == "antipodes" and options not in ("--axial", "--a 1")
    assert isinstance(said, dict) if harmless else "--" in said


@pytest.mark.parametrize(
    ("name", "units", "turn"),
    [
        ("hour", "radians", 2 * np.pi),
        ("hour", "degrees", 360),
        ("angle_deg", "radians", 2 * np.pi),
        ("angle [rad]", "hours", 24),
    ],
)
def test_units_that_contradict_a_name_are_sent_to_period(ask, name, units, turn):
    said = ask(f"test a.csv --units {units}", {name: TURNS * turn})
    period = re.search(r"--period \S+", said)[0]
    result = ask(f"test a.csv {period}", {name: TURNS * turn})
    assert result == pytest.approx(ask("test a.csv", {"angle": TURNS * 360}))


def test_period_is_not_offered_where_it_cannot_serve(ask):
    marked = {"angle": [f"{angle:.1f}°" for angle in TURNS * 360]}
    for table in (marked, {"lon_deg": TURNS, "lat_deg": TURNS}):
        said = ask("test a.csv --units radians", table)
        assert "correct the file" in said and "--period" not in said


def test_hhmm_is_offered_only_for_clock_times(ask):
    assert "--units hhmm" in ask("test a.csv", {"time": [5, 1345, 2210]})
    assert "--units hhmm" not in ask("test a.csv", {"time": [5, 1375, 2210]})


@pytest.mark.parametrize(
    ("names", "options", "offered"),
    [
        ("load u v", "--angle u", "--angle 3"),
        ("load u v", "--lon u --lat v", "--lon 3 --lat 4"),
        ("load lon lat", "", None),
        ("load u v", "--angle u --where load>0", None),
    ],
)
@pytest.mark.parametrize("separator", " ,\t")
def test_row_names_from_r(ask, tmp_path, names, options, offered, separator):
    table = pd.DataFrame(np.c_[TURNS[::-1], TURNS * 360, LAT], columns=names.split())
    table.index += 1
    table.to_csv(tmp_path / "r.txt", sep=separator, index_label=False)
    said = ask(f"test r.txt {options}", table)
    assert "may be a row name, as R writes" in said
    assert re.findall(r"use (--.*?)\.", said) == ([offered] if offered else [])
    right = ask(f"test a.csv {options}", table)
    table.to_csv(tmp_path / "named.txt", sep=separator, index_label="row")
    assert ask(f"test named.txt {options}", table) == right
    assert not offered or ask(f"test r.txt {offered}", table) == right


def test_row_names_before_a_last_column_of_text_get_a_caution():
    rows = "".join(f"\n{i} {i * i + 30} {i * i * 3.7} k" for i in range(1, 9))
    [note] = sl.read_catalogue(io.StringIO("load dir site" + rows), angle="dir").notes
    assert "may be a row name" in note and "use --angle 3." in note
    for header, angle in [("load dir site", 3), ("row load dir site", "dir")]:
        right = sl.read_catalogue(io.StringIO(header + rows), angle=angle)
        assert right.columns == (2,) and not right.notes


def test_that_caution_is_given_once_though_two_sets_of_coordinates_are_tried():
    lon = TURNS * 360
    rows = enumerate(np.c_[lon, LAT, sl.from_lonlat(lon, LAT)], 1)
    text = "".join(f"\n{i},{','.join(map(str, row))},ok" for i, row in rows)
    notes = sl.read_catalogue(io.StringIO("id,lon,lat,x,y,z" + text)).notes
    assert sum("may be a row name" in note for note in notes) == 1


@pytest.mark.parametrize(
    "options", ["--strike u --dip v", "--lon u --lat v", "--azimuth 4 --colat 5"]
)
@pytest.mark.parametrize("turn", [370, 720])
def test_chosen_columns_past_a_full_turn(ask, options, turn):
    table = {"X": LAT + 500, "Y": LAT, "Z": LAT, "u": np.linspace(0, turn, 30)}
    said = ask(f"test a.csv {options}", table | {"v": abs(LAT)})
    assert "modulo 360" in said and "--columns" not in said


@pytest.mark.parametrize(
    ("usual", "rare"),
    [("control", "Control"), ("WT", "wt"), ("É", unicodedata.normalize("NFD", "É"))],
)
def test_two_spellings_of_a_group(ask, usual, rare):
    groups = [usual, "treated"] * 15
    groups[4] = groups[8] = rare
    said = ask("compare a.csv --by g", {"angle": TURNS * 360, "g": groups})
    assert f"{rare!r}, in lines 6, 10, differs from {usual!r} only in case" in said
    assert "first two" not in said


@pytest.mark.parametrize("name", ["NA", "nan", "NULL", "?"])
def test_a_group_that_is_read_as_missing(ask, capsys, name):
    rename = f"{name!r} is read as missing: if it is a group, rename it."
    table = {"angle": TURNS * 360, "g": ["EU", name] * 15}
    assert rename in ask("compare a.csv --by g", table)
    assert (
        ask("compare a.csv --by g", table | {"g": ["EU", "AS", name] * 10})["n"] == 10
    )
    main(["compare", "a.csv", "--by", "g", "--resamples", "19"])
    assert rename in capsys.readouterr().out


@pytest.mark.parametrize(
    "command",
    ["compare --by grop", "test --where mas>1", "test --count n", "compare --by 9"],
)
def test_an_unknown_column_that_is_no_coordinate_gets_one_line(ask, command):
    [line] = ask(f"{command} groups.csv --angle heading").splitlines()
    assert "There is no column" in line and "'region'" in line and "--" not in line


def test_the_example_files(ask, data):
    for file, refused, way, pvalue in [
        ("hour_in_radians.csv", "--units radians", "--period 6.283185307", 0.796),
        ("r_write_table.txt", "--angle direction", "--angle 3", 0.714),
    ]:
        assert way in ask(f"test {file} {refused}")
        assert ask(f"test {file} {way}")["pvalue"] == pytest.approx(pvalue, abs=0.015)
    planes = "--strike azimuth --dip dip"
    assert "modulo 360" in ask(f"test dipdir_past_360.csv {planes}")
    table = pd.read_csv(data / "inputs" / "dipdir_past_360.csv")
    result = ask(f"test a.csv {planes}", table.assign(azimuth=table.azimuth % 360))
    assert result["pvalue"] == pytest.approx(0.77, abs=0.005)
    by = "compare groups.csv --angle heading --by"
    assert "'Control', in line 6, differs from 'control'" in ask(f"{by} group")
    assert "'NA' is read as missing" in ask(f"{by} region")
