"""Random tables in every format and dialect: whole, untidy and damaged."""

import csv
import gzip
import io
import random

import numpy as np
import pandas as pd
import pytest
from astropy.table import Table

import stereolib as sl
from stereolib._reading.text import lines, quick

HEADERS = [("lon", "lat"), ("RAJ2000", "DEJ2000"), ("src_ra", "src_dec"), ("l", "b")]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]


def random_table(seed):
    """A frame whose columns come in any order, and its points."""
    rng = np.random.default_rng(seed)
    n = rng.integers(8, 60)
    columns = {"name": [f"é{i}" if seed % 2 else f"s{i}" for i in range(n)]}
    columns["size"] = rng.uniform(0, 9, n).round(2)
    if rng.random() < 0.3:
        x = sl.sample.uniform(n, 2, rng=rng)
        columns |= dict(zip("xyz", x.T, strict=True))
    else:
        digits = rng.choice([0, 3, 15])
        lon, lat = rng.uniform([[-180], [-90]], [[360], [90]], (2, n)).round(digits)
        columns |= dict(zip(HEADERS[rng.integers(4)], (lon, lat), strict=True))
        x = sl.from_lonlat(lon, lat)
    return pd.DataFrame(columns)[rng.permutation(list(columns))], x


def as_text(frame, choose):
    sep = choose([",", ";", "\t", "|", " ", "aligned"])
    if sep == "aligned":
        text = (
            frame.to_string(index=False, float_format=lambda v: repr(float(v))) + "\n"
        )
    else:
        text = frame.to_csv(
            sep=sep,
            index=False,
            decimal=choose(".," if sep != "," else "."),
            quoting=choose([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
            lineterminator="\n",
        )
    return choose(["", "", "# A note\n\n", "A title\n", "% "]) + text


def encoded(text, choose):
    text = text.replace("\n", choose(["\n", "\r\n", "\r"]))
    return text.encode(choose(ENCODINGS))


def write(frame, kind, choose):
    binary, text = io.BytesIO(), io.StringIO()
    if kind not in ("text", "xlsx", "parquet"):  # the others hold only ASCII
        frame = frame.assign(name=frame["name"].str.replace("é", "e"))
    table = Table({name: frame[name].tolist() for name in frame})
    if kind == "text":
        binary.write(encoded(as_text(frame, choose), choose))
    elif kind == "xlsx":
        frame.to_excel(binary, index=False, startrow=choose([0, 3]))
    elif kind == "parquet":
        frame.to_parquet(binary, row_group_size=choose([7, 1000]))
    elif kind == "npy":
        np.save(binary, table.as_array())
    elif kind == "npz":
        np.savez(binary, **{name: np.asarray(table[name]) for name in frame})
    elif kind in ("fits", "votable"):
        table.write(binary, format=kind)
    elif kind == "star":
        names = "".join(f"_{name} #{i}\n" for i, name in enumerate(frame, 1))
        text.write(f"data_general\n_count 1\n\ndata_points\nloop_\n{names}")
        frame.to_csv(text, sep=" ", header=False, index=False)
    elif kind in ("magic", "vizier"):
        text.write("tab\tsites\n" if kind == "magic" else "#\n#Table\tmain:\n")
        frame.to_csv(text, sep="\t", index=False)
    else:
        table.write(text, format=f"ascii.{kind}")
    content = binary.getvalue() or text.getvalue().encode()
    return choose([content, content, gzip.compress(content, mtime=0)])


KINDS = [
    "xlsx",
    "parquet",
    "npy",
    "npz",
    "fits",
    "votable",
    "ecsv",
    "ipac",
    "mrt",
    "star",
    "magic",
    "vizier",
]
CASES = [
    pytest.param("text", 150, marks=pytest.mark.slow),
    *((kind, 8) for kind in KINDS),
]


def outcome(content, **options):
    """All that a caller can see."""
    try:
        found = sl.read_catalogue(io.BytesIO(content), **options)
    except ValueError as error:
        return str(error)
    return [
        found.x.tolist(),
        found.lines.tolist(),
        found.skipped,
        found.notes,
        found.description,
    ]


@pytest.fixture
def both_ways(monkeypatch):
    """Read cell by cell, and quickly in small blocks. `.parsed` counts quick lines."""
    parse = quick._Reader._parse

    def counting(self, block):
        read.parsed += block.count(b"\n")
        return parse(self, block)

    def read(content, **options):
        careful = outcome(content, **options)
        with monkeypatch.context() as patch:
            patch.setattr(quick, "WORTHWHILE", 0)
            patch.setattr(quick._Reader, "_parse", counting)
            patch.setattr(lines, "BLOCK", 700)
            assert outcome(content, **options) == careful
        return careful

    read.parsed = 0
    return read


@pytest.mark.parametrize(("kind", "count"), CASES)
def test_the_same_points_come_back(both_ways, kind, count):
    for seed in range(count):
        frame, x = random_table(seed)
        found = both_ways(write(frame, kind, random.Random(seed).choice))
        assert not isinstance(found, str), (seed, found)
        np.testing.assert_allclose(found[0], x, atol=1e-12, err_msg=f"seed {seed}")
        assert not found[2] and np.all(np.diff(found[1]) == 1)
    assert both_ways.parsed > 2000 or kind != "text"


ODD_CELLS = [
    *["", " ", "NA", "nan", "inf", "?", "True", "1e1", "+.5", "1_0", "1.5e", "1D+1"],
    *[
        "12:30",
        "12,5",
        "12.5",
        "12°",
        "−3",
        "5 W",
        "5 N",
        "1h 2m 3s",
        "5 # note",
        "#N/A",
    ],
    *[
        '"7"',
        ' "7"',
        '"a,b; c"',
        '"a""b"',
        '5"',
        '"a\nb"',
        '"a\n1,2,3,4,5,"",b"',
        "\x0c",
    ],
    *["Total", '"mean"', " sum ", "#", "% a", "//", "\xa0#", "a\xa0b", "a b", "1\t2"],
]


def untidy(rng, rows, sep):
    rows = [list(row) for row in rows]
    for _ in range(rng.randint(1, 3)):
        row = rng.choice(rows[1:])
        change = rng.randrange(8)
        if change < 4 and row:
            row[rng.randrange(len(row))] = rng.choice(ODD_CELLS)
        elif change == 4:
            row.append(rng.choice(ODD_CELLS))
        elif change == 5:
            del row[rng.randint(0, len(row)) :]
        elif change == 6:
            row[:] = rows[0]
        elif row:
            row[0] = rng.choice(["#", "! ", "  "]) + row[0]
    end = rng.choice(["", "", sep])
    return "".join(sep.join(row) + end + "\n" for row in rows).encode()


@pytest.mark.slow
def test_quick_and_careful_agree_on_untidy_text(both_ways, advice):
    # One odd cell may hold a comma, or a letter of the other coordinate.
    advice.other_fault = "has a comma|swapped"
    answers = 0
    for seed in range(400):
        rng = random.Random(seed)
        frame, _ = random_table(seed)
        rows = [list(frame), *frame.astype(str).to_numpy()]
        where = rng.choice([None, None, "size>2", "size!=3", "name>=s2", "name!=é1"])
        content = untidy(rng, rows, rng.choice([",", ", ", ";", "\t", " ", "   "]))
        if not isinstance(both_ways(content, where=where), str):
            answers += 1
    assert 200 < answers < 400 and both_ways.parsed > 5000


@pytest.mark.parametrize(
    ("above", "row", "odd"),
    [
        ("2024,11\nlon,lat\n", "100.5,20.5\n", ""),
        ("lon,lat,note\n", "100.5,20.5,a\n", '1.5,2.5,"a\n3.5,4.5,b""\n"\n'),
        ("lon a lat b c\n", "100.5 a 20.5 8 9\n", "100 W 20 S c\n"),
        ("lon,lat\n", "100.5,20.5,\n", "100,5,20\n"),
    ],
)
def test_quick_and_careful_agree_on_lines_that_only_look_plain(
    both_ways, above, row, odd
):
    both_ways((above + row * 250 + odd + row * 20).encode())
    assert both_ways.parsed >= 250


def test_quick_and_careful_agree_on_word_vectors(both_ways, advice):
    advice.other_fault = "has a comma"
    for seed in range(40):
        rng = random.Random(seed)
        x = sl.sample.uniform(30, 5, rng=seed)
        rows = [[f"w{i}", *map(str, row)] for i, row in enumerate(x)]
        both_ways(untidy(rng, [["30", "6"], *rows], " "))
    assert both_ways.parsed > 300


def test_a_large_file_gives_the_points_of_from_lonlat():
    rng = np.random.default_rng(1)
    lon, lat = rng.uniform([[-360], [-90]], [[360], [90]], (2, 100_000))
    lon[:6], lat[:6] = [0, 360, -90, 180, 17, 123], [5, 5, 0, 0, -90, -90]
    text = pd.DataFrame({"lon": lon, "lat": lat}).to_csv(index=False)
    x, expected = sl.read_directions(io.StringIO(text)), sl.from_lonlat(lon, lat)
    np.testing.assert_allclose(x, expected, atol=1e-15, rtol=0)
    assert np.array_equal(x[0], x[1]) and np.array_equal(x[2:6], expected[2:6])


def damage(content, rng):
    content = bytearray(content)
    at = rng.randrange(rng.choice([min(200, len(content)), len(content)]))
    change = rng.randrange(4)
    if change == 0:
        del content[at:]
    elif change == 1:
        del content[at : at + rng.randint(1, 50)]
    elif change == 2:
        content[at:at] = rng.choice(
            [rng.randbytes(5), b'"', b"\n", b"9" * 400, b",;\t"]
        )
    else:
        content[at] = rng.randrange(256)
    return bytes(content)


@pytest.mark.parametrize(("kind", "count"), CASES)
def test_damage_gives_an_answer_or_a_clear_error(both_ways, kind, count, advice):
    advice.other_fault = "."  # a file may be damaged in several places
    for seed in range(count):
        rng = random.Random(seed)
        content = write(random_table(seed)[0], kind, rng.choice)
        for _ in range(1 if kind == "text" else 3):
            damaged = damage(content, rng)
            found = both_ways(damaged) if kind == "text" else outcome(damaged)
            if isinstance(found, str):  # ours are sentences, and a library's are not
                assert found[0].isupper() and found.endswith(".") and len(found) < 3000
            else:
                np.testing.assert_allclose(np.linalg.norm(found[0], axis=1), 1)
