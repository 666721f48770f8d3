"""Ordinary files that could be misread without a sound."""

import io

import numpy as np
import pandas as pd
import pytest
from astropy.table import Table

import stereolib as sl

RNG = np.random.default_rng(1)
AROUND, UP = RNG.uniform(0, 360, 40).round(2), RNG.uniform(-80, 80, 40).round(2)


def read(table, **options):
    text = table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
    return sl.read_catalogue(io.StringIO(text), **options)


def test_one_late_time_does_not_turn_hours_into_degrees():
    text = "time\n06:00\n12:00\n18:30\n24:15"
    with pytest.raises(ValueError, match="Line 5.* past 24:00"):
        read(text)
    assert read(text, units="degrees").x[0, 1] == pytest.approx(np.sin(np.radians(6)))


@pytest.mark.parametrize("labels", [list("abcdef"), [3, 1, 4, 1, 5, 9]])
@pytest.mark.parametrize("place", [0, 4])
def test_pandas_numbered_header_beside_a_label(labels, place):
    x = sl.sample.uniform(6, 3, rng=1)
    frame = pd.DataFrame(3 * x)
    frame.insert(place, "label", labels)
    np.testing.assert_allclose(read(frame, normalise=True).x, x)


@pytest.mark.parametrize("pair", ["Dgeo Igeo", "Trd Plg", "P_azm P_pl"])
def test_sites_do_not_win_silently_over_directions(pair):
    first, second = pair.split()
    table = {"Long": AROUND[::-1] / 9, "Lat": UP[::-1] / 9, first: AROUND, second: UP}
    with pytest.raises(ValueError, match=f"several sets.* {first} .* {second}"):
        read(table)


def test_parquet_keeps_astropys_units(tmp_path):
    table = Table(
        {"ra": AROUND / 15, "dec": np.radians(UP)}, units=["hourangle", "rad"]
    )
    table.write(tmp_path / "t.parquet")
    found = sl.read_catalogue(tmp_path / "t.parquet").x
    np.testing.assert_allclose(found, sl.from_lonlat(AROUND, UP), atol=1e-14)


def test_where_compares_days_with_days():
    frame = pd.DataFrame({"lon": AROUND, "lat": UP})
    frame["day"] = pd.date_range("2020-01-01", periods=40, freq="12h")
    for comparison, count in (("<=", 20), ("==", 2), (">", 20)):
        where = f"day{comparison}2020-01-10"
        assert len(sl.read_catalogue(frame, where=where).x) == count
        assert len(read(frame, where=where).x) == count
    with pytest.raises(ValueError, match="year first"):
        read(frame, where="day>=01/01/2020")


def test_labels_are_not_southern_latitudes():
    times = {
        "site": [f"S{3 * i}" for i in range(12)],
        "time": [f"{2 * i}:30" for i in range(12)],
    }
    assert read(times).x.shape == (12, 2)


def test_zero_rows_of_a_gradient_table_with_b_values():
    found = read("0 0 0 0\n1 0 0 1000\n0 1 0 1000\n0 0.6 0.8 2000", columns="1-3")
    assert (len(found.x), found.skipped) == (3, (1,))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            "RAh,RAm,RAs,DEd,DEm,DEs\n1,2,3,4,5,6\n9,8,7,6,5,4",
            {"normalise": True},
            "Join",
        ),
        (
            "who,time\nfox,2020-03-01 00:00\nowl,2020-03-02 00:00",
            {"angle": "time"},
            "only dates",
        ),
    ],
)
def test_the_true_cause_is_named(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)
