"""compare --by: two groups in one file."""

import io
import json
import re
import shlex
import sys

import numpy as np
import pandas as pd
import pytest
from astropy.table import Table

from stereolib._cli import main
from stereolib._reading.text import quick

RNG = np.random.default_rng(1)
SKY = pd.DataFrame({"ra": RNG.uniform(0, 360, 60), "dec": RNG.uniform(-80, 80, 60)})
QUICK = ["--seed", "1", "--resamples", "99"]


@pytest.fixture
def compare(tmp_path, capsys, monkeypatch):
    """Compare the tables or files, and return the exit code and all that was said."""
    monkeypatch.chdir(tmp_path)

    def compare(options, *tables):
        for name, table in zip("ab", tables, strict=False):
            table.to_csv(f"{name}.csv", index=False)
        files = ["a.csv", "b.csv"][: len(tables)]
        code = main(["compare", *files, *QUICK, *shlex.split(options)])
        out, err = capsys.readouterr()
        return code, json.loads(out)["results"] if "--json" in options else out + err

    return compare


def apart(table, *values):
    return [table[table["g"] == value].drop(columns="g") for value in values]


@pytest.mark.parametrize(
    "values",
    [
        ("control", "treated"),
        (2, 10),
        (0.5, 1.25),
        (False, True),
        ("drug", "none"),
        ("+", "-"),
        ("<30", ">=30"),
        ("Bell's", "wet and dry"),
        ("2019-12-31", "2020-01-01"),
        ("A", "a"),
        ('5" x 2', '5\' x "2" b'),
        ("2020-01-01", "control"),
    ],
)
def test_the_result_is_that_of_two_files_in_sorted_order(compare, values):
    table = SKY.assign(g=[values[1], values[1], values[0]] * 20)
    code, results = compare("--by g --json", table)
    assert (code, results) == compare("--json", *apart(table, *values))
    assert (results[0]["n"], results[0]["m"]) == (20, 40)
    said = compare("--by g", table)[1]
    assert re.findall(r"Read \d+ rows from a.csv \(g = (.*?)\):", said) == [
        *map(str, values)
    ]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (SKY.round(), "--jitter"),
        (SKY, "--where dec>-40"),
        (SKY[["ra"]].round().assign(n=np.arange(60) % 5), "--angle ra --count n"),
        (SKY[["ra"]].rename(columns={"ra": "heading"}), ""),
        (pd.DataFrame(RNG.normal(size=(60, 5)), columns=[*"pqrst"]), "--normalise"),
    ],
)
def test_each_group_is_read_as_a_file_would_be(compare, table, options):
    table = table.assign(g=[1, 2] * 30)  # numbers, which are still no coordinate
    together = compare(f"--by g --json {options}", table)
    assert together == compare(f"--json {options}", *apart(table, 1, 2))


@pytest.mark.parametrize("kind", ["-", "xlsx", "parquet", "fits", "large"])
def test_every_source_gives_the_same(compare, monkeypatch, kind):
    table = SKY.round(6).assign(g=["a", "b"] * 30)
    expected = compare("--by g --json", table)
    name = "a.csv" if kind == "large" else kind
    if kind == "-":
        text = io.BytesIO(table.to_csv(index=False).encode())
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(text))
    elif kind == "large":
        monkeypatch.setattr(quick, "WORTHWHILE", 0)
    elif kind == "xlsx":
        table.to_excel(name := "a.xlsx", sheet_name="birds", index=False)
        name += " --sheet birds"
    else:
        Table.from_pandas(table).write(name, format=kind)
    assert compare(f"{name} --by 3 --json") == expected


def test_a_row_with_no_group_is_not_in_the_group_none(compare):
    table = SKY.assign(g=["5", "none", ""] * 20)
    [result] = compare("--by g --json", table)[1]
    assert (result["n"], result["m"]) == (20, 20)


def test_line_numbers_are_the_files(compare):
    table = SKY.assign(g=["a", "b"] * 30)
    table.loc[41, ["ra", "dec"]] = table.loc[11, ["ra", "dec"]]
    table.loc[20, "dec"], table.loc[30, "g"], table.loc[31, "g"] = np.nan, "", "NA"
    code, said = compare("--by g", table)
    assert code == 0 and "lines 13 and 43 of a.csv (g = b)" in said
    assert "(g = a): Skipped 1 row without coordinates: line 22." in said
    assert "with no group: lines 32, 33." in said and said.count("Skipped") == 1


@pytest.mark.parametrize(
    "values",
    [
        [1, 2, 10, 20],
        ["a", "b", "it's", "x > 1"],
        [*range(1, 21)],
        [*"abcdefghijklmno"],
        [f"{day:02}/01/2020" for day in range(1, 16)],
        sorted(f"2020-W{week}" for week in range(1, 16)),
    ],
)
def test_more_values_are_listed_and_the_advice_works(compare, values):
    table = SKY.assign(**{"my group": values * (60 // len(values))})
    code, said = compare("--by 'my group'", table)
    assert code == 2 and ", ".join(repr(str(value)) for value in values[:12]) in said
    advice = re.search(r"--where.*(?=\.)", said)[0]
    code, said = compare(f"--by 'my group' {advice}", table)
    assert code == 0 and f"= {values[0]})" in said and f"= {values[1]})" in said


@pytest.mark.parametrize(
    ("options", "count", "message"),
    [
        ("--by g --where g==a", 1, "has 1 here: 'a'"),
        ("--by id", 1, "has 60 here: '0', '1', '2'.* and so on"),
        ("--by group", 1, "no column 'group'"),
        ("--by lone", 1, r"\(lone = y\): A test needs at least 2 points"),
        ("--by g", 2, "two files; or one"),
        ("", 1, "--by"),
    ],
)
def test_refusals(compare, options, count, message):
    table = SKY.assign(g=["a", "b"] * 30, id=range(60), lone=["x"] * 59 + ["y"])
    code, said = compare(options, *[table] * count)
    assert code == 2 and re.search(message, said)


def test_the_picture_names_the_groups(compare, tmp_path):
    compare("--by g --plot p.svg", SKY.assign(g=["wet/dry", "$x^{$"] * 30))
    svg = (tmp_path / "p.svg").read_text("utf-8")
    assert "black: a.csv (g = $x^{$)" in svg and "blue: a.csv (g = wet/dry)" in svg


@pytest.mark.parametrize(("name", "values"), [("g", ["<5", ">5"]), ("weight", [1, 2])])
def test_the_column_of_groups_is_not_called_unused(compare, name, values):
    said = compare(f"--by {name}", SKY.assign(mag=SKY.dec / 9, **{name: values * 30}))
    assert said[1].count("Not used as coordinates: 'mag'.\n") == 2


def test_asking_for_two_groups_by_name_is_told_how_to_choose_them(compare):
    table = SKY.assign(g=[*"abc"] * 20)
    code, said = compare("--by g --where g==a --where g==c", table)
    assert code == 2 and "'COLUMN!=VALUE'" in said
    assert compare("--by g --where g!=b", table)[0] == 0
