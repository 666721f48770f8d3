"""Columns that were not used, and numbers that may not mean what they seem to."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import stereolib as sl
from stereolib._cli import main
from stereolib._reading.text import quick

RNG = np.random.default_rng(1)
LON, LAT, OTHER = RNG.uniform([[0], [-80], [0]], [[360], [80], [180]], (3, 40)).round(3)
SKY = pd.DataFrame({"ra": LON, "dec": LAT})
COMPASS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"]


def read(table, **options):
    text = table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
    return sl.read_catalogue(io.StringIO(text), **options)


@pytest.mark.parametrize(
    "cells",
    [OTHER, np.where(OTHER > 150, OTHER, np.nan), COMPASS * 5, ["120/30"] * 40, np.nan],
)
def test_any_column_that_could_be_meant_is_listed(cells):
    table = SKY.assign(anything=cells)
    assert read(table).notes == ("Not used as coordinates: 'anything'.",)
    assert not read(table, ra="ra", dec="dec").notes


def test_labels_alone_need_no_line():
    assert not read(SKY.assign(seq=range(40), name=[f"M{i}" for i in range(40)])).notes


def test_a_long_list_is_abridged_and_keeps_the_likeliest():
    table = SKY.assign(**dict.fromkeys("cefgijko", OTHER), jet_angle=OTHER)
    [note] = read(table).notes
    assert note.endswith(": 'jet_angle', 'c', 'e', 'f', 'g', 'i' and 3 more.")


def test_a_coarse_grid_lists_them_though_the_angle_is_named():
    table = {"wind": [*COMPASS, "N", "E", "N"], "hours": OTHER[:11]}
    assert "'hours'" in read(table, angle="wind").notes[-1]


@pytest.mark.parametrize("jitter", [False, True])
@pytest.mark.parametrize(
    "bins",
    [
        COMPASS,
        COMPASS[1:],
        COMPASS * 3,  # by direction and speed, say
        np.arange(5, 180, 10),
        np.arange(0, 361, 30),
    ],
)
def test_bins_need_their_counts(bins, jitter):
    table = {"dir": bins, "birds": np.arange(len(bins)) ** 2 + 1}
    with pytest.raises(ValueError, match="look like bins.*--count.*'birds'"):
        read(table, angle="dir", jitter=jitter)
    found = read(table, angle="dir", count="birds", jitter=jitter)
    assert len(found.x) == table["birds"].sum()


def test_bare_bins_get_no_verdict(tmp_path, capsys):
    (tmp_path / "bins.csv").write_text("\n".join(["direction", *COMPASS]))
    assert main(["test", str(tmp_path / "bins.csv")]) == 2
    said = capsys.readouterr()
    assert "look like bins" in said.err and not said.out
    assert "look like bins" in sl.read_catalogue(tmp_path / "bins.csv").notes[0]


@pytest.mark.parametrize("bins", [COMPASS, np.arange(8) * 45])
def test_the_counts_of_value_counts_are_not_angles(bins, advice):
    advice.other_fault = "look like bins.*proportion"  # these have lost their counts
    sample = pd.Series(np.repeat(bins, [40, 25, 6, 2, 1, 3, 8, 22]), name="direction")
    counts = sample.value_counts()
    texts = [io.StringIO(counts.to_csv(index=index)) for index in (True, False)]
    others = [
        counts.to_frame(),
        sample.value_counts(True),
        sample.to_frame().groupby("direction").size(),
    ]
    for source in [counts, *others, *texts]:
        with pytest.raises(ValueError, match="names no coordinates"):
            sl.read_catalogue(source)
    x = sl.read_catalogue(counts, angle="direction", count="count").x
    np.testing.assert_allclose(x.sum(axis=0), sl.read_catalogue(sample).x.sum(axis=0))


@pytest.mark.parametrize("bins", [COMPASS, range(0, 360, 45)])
@pytest.mark.parametrize(
    ("first", "options"), [("", {}), ("", {"angle": 2}), ("index", {"angle": 2})]
)
def test_the_older_layout_of_value_counts_is_doubted(first, bins, options):
    counts = pd.Series([40, 25, 6, 2, 1, 3, 8, 22], bins, name="direction")
    way = "value_counts.*--angle 1 --count 2"
    text = counts.to_csv(index_label=first)
    assert re.search(way, read(text, **options).notes[-1])
    assert len(read(text, angle=1, count=2).x) == counts.sum()
    with pytest.raises(ValueError, match=f"more than a full turn.*{way}"):
        read((10 * counts).to_csv(index_label=first), **options)


def test_counts_of_each_hour_are_doubted_and_numbered_rows_are_not():
    hours = pd.Series(np.arange(30) ** 2 % 23, name="hour")
    assert "value_counts" in read(hours[:24].to_csv()).notes[-1]
    assert "value_counts" not in " ".join(read(hours.to_csv()).notes)
    assert not read(pd.Series(LON, name="dir")[::2].to_csv(), angle="dir").notes


def test_the_offer_to_normalise_positions_names_the_other_columns():
    with pytest.raises(ValueError, match="--normalise.*Not used.*'azimuth', 'dip'"):
        read("X,Y,Z,azimuth,dip\n500,700,60,38,40\n520,710,47,165,60")


@pytest.mark.parametrize("quickly", [False, True])
def test_a_count_that_may_be_in_thousands_is_refused_anywhere(monkeypatch, quickly):
    monkeypatch.setattr(quick, "WORTHWHILE", 0 if quickly else 2**30)
    with pytest.raises(ValueError, match="Line 302.*digits alone"):
        read("angle,n\n" + "10.5,7\n" * 300 + "80.5,2.000", count="n")
    with pytest.raises(ValueError, match="Line 3.*digits alone"):
        read("angle\tn\n10\t7\n80\t2,000\n200\t950", count="n")
    assert len(read("angle n\n10.500 2.000\n80.250 3.000", count="n").x) == 5
    assert len(read("angle,n\n10,2.0\n80,3.0", count="n").x) == 5


@pytest.mark.parametrize("count", ["7", "7.0"])
def test_plain_counts_are_parsed_once(monkeypatch, count):
    blocks, parse = [], quick._Reader._parse
    monkeypatch.setattr(quick, "WORTHWHILE", 0)
    monkeypatch.setattr(
        quick._Reader, "_parse", lambda self, x: blocks.append(x) or parse(self, x)
    )
    assert len(read("angle,n\n" + f"100,{count}\n" * 300, count="n").x) == 2100
    assert len(blocks) == 1


@pytest.mark.parametrize(
    "text",
    [
        "time\n1:45 P\n3:10 A\n11:00 P",
        "time\n1:45 nachm.\n3:10 vorm.\n11:00 nachm.",
        "time\n1:45 P\n13:10\n11:00 P",
        "1:45 p\n3:10 a\n11:00 p",
        "time,half\n1:45,P\n3:10,A\n11:00,P",
    ],
)
def test_half_of_a_time_is_not_dropped(text):
    with pytest.raises(ValueError, match="'1:45 (P|p|nachm.)' is not"):
        read(text, angle="time" if "time" in text else 1)


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("angle side\n120 A\n300 P\n10 P", "degrees"),
        ("angle,side\n1.25,A\n3.1,P\n5.873,P", "radians"),
    ],
)
def test_a_and_p_beside_other_angles_are_labels(text, units):
    assert len(read(text, units=units).x) == 3


def test_a_split_pm_is_read():
    assert read("time\n6:00 p.m.\n6:00 a.m.").x.tolist() == [[0, -1], [0, 1]]


def test_months_are_doubted_only_with_many_events():
    for each, doubted in [(80, False), (90, True)]:
        table = {"month": range(1, 13), "births": each}
        notes = read(table, angle="month", count="births", period=12, jitter=True).notes
        assert ["unequal lengths" in note for note in notes] == [True] * doubted


@pytest.mark.parametrize("size", [12, 26])
def test_normalise_takes_letters_for_components(size):
    x = sl.sample.uniform(40, size - 1, rng=1)
    frame = pd.DataFrame(3 * x, columns=[chr(ord("a") + i) for i in range(size)])
    np.testing.assert_allclose(read(frame, normalise=True).x, x)


def test_counts_are_not_offered_for_dropping():
    table = SKY.round().assign(n=3)
    assert "--ties" not in " ".join(read(table, count="n").notes)
    with pytest.raises(ValueError, match="bounded kernel") as refusal:
        read(table.assign(n=[2] + [1] * 39), count="n", jitter=0.001)
    assert "--ties" not in str(refusal.value)


def test_counted_repeats_name_each_line_once(tmp_path, capsys):
    SKY.assign(n=[2, 3] + [1] * 38).to_csv(tmp_path / "counted.csv", index=False)
    assert main(["test", str(tmp_path / "counted.csv"), "--count", "n"]) == 2
    said = "".join(capsys.readouterr())
    assert "lines 2, 3" in said and "--ties" not in said
