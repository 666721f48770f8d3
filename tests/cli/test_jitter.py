"""compare --jitter: one step for two samples on one grid. And matched rows."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from stereolib._cli import answer, main


@pytest.fixture
def steps(tmp_path, capsys, monkeypatch):
    """The cells within which two tables are jittered. No test is run."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(answer, "answer", lambda *_: None)

    def steps(a, b, options="", by=False):
        a, b = pd.DataFrame(a), pd.DataFrame(b)
        a.to_csv("a.csv", index=False)
        b.to_csv("b.csv", index=False)
        pd.concat([a.assign(g="a"), b.assign(g="b")]).to_csv("ab.csv", index=False)
        files = "ab.csv --by g" if by else "a.csv b.csv"
        main(f"compare {files} --jitter {options}".split())
        said = "".join(capsys.readouterr())
        return re.findall(r"jittered within (\S+°(?: by \S+°)?)", said) or said

    return steps


def rounded(rng, n, step, spread=40):
    return (np.round(rng.normal(90, spread, n) / step) * step) % 360


@pytest.mark.parametrize("by", [False, True])
@pytest.mark.parametrize(
    ("step", "name", "written"),
    [
        (45, "bearing", lambda x: x),
        (22.5, "bearing", lambda x: np.floor(x + 0.5)),  # as 0, 23, 45, 68
        (30, "bearing", lambda x: x + 15),
        (10, "bearing", lambda x: x),
        (45, "bearing [rad]", lambda x: np.radians(x).round(2)),
    ],
)
def test_a_small_sample_takes_the_grid_that_it_shares(steps, step, name, written, by):
    rng = np.random.default_rng(1)
    for n in (2, 4, 15):
        few = {name: written(rounded(rng, n, step, spread=step / 2))}
        many = {name: written(rounded(rng, 200, step))}
        assert steps(few, many, by=by) == steps(many, few) == [f"{step}°"] * 2


def test_the_pool_may_show_a_grid_that_neither_sample_does(steps):
    a, b = {"bearing": [45, 45, 90]}, {"bearing": [135, 180, 180]}
    assert steps(a, a) == ["1°"] * 2
    assert steps(a, b) == ["45°"] * 2


def test_samples_in_different_units_share_a_grid(steps):
    hours = {"time [h]": [3, 3, 6]}
    assert steps(hours, {"bearing": np.arange(9) * 45 % 360}) == ["45°"] * 2


@pytest.mark.parametrize("by", [False, True])
def test_each_coordinate_is_pooled_on_the_sphere(steps, by):
    rng = np.random.default_rng(1)
    few = {"lon": [80, 90, 90], "lat": [5, 5, 10]}
    many = {"lon": rounded(rng, 200, 10), "lat": rounded(rng, 200, 5, 15) - 90}
    assert steps(few, many, by=by) == ["10° by 5°"] * 2


@pytest.mark.parametrize("own", [(1, 45), (10, 45), (0.1, 5), (22.5, 10), (45, 22.5)])
@pytest.mark.parametrize("by", [False, True])
def test_samples_on_different_grids_keep_their_own(steps, own, by):
    rng = np.random.default_rng(1)
    a, b = ({"bearing": rounded(rng, 200, step)} for step in own)
    assert steps(a, b, by=by) == [f"{step}°" for step in own]


def test_a_given_step_is_used_and_a_missing_grid_refused(steps):
    rng = np.random.default_rng(1)
    a, exact = {"bearing": rounded(rng, 50, 45)}, {"bearing": rng.uniform(0, 360, 50)}
    assert steps(a, a, "5") == ["5°"] * 2
    assert steps(a, exact) == ["45°"]  # and then the second is refused


def test_the_example_of_compass_points(data, capsys):
    files = [str(data / "inputs" / f"compass_{size}.csv") for size in ("few", "many")]
    main(["compare", *files, "--jitter", "--seed", "79", "--json"])
    out, err = capsys.readouterr()
    assert err.count("jittered within 45°") == 2
    assert json.loads(out)["results"][0]["pvalue"] == pytest.approx(0.41, abs=0.005)


@pytest.mark.parametrize("by", [False, True])
def test_matched_rows_are_noticed_across_a_skipped_row(data, tmp_path, capsys, by):
    file = data / "inputs" / "paired_one_missing.csv"
    for visit, rows in pd.read_csv(file).groupby("visit"):
        rows.to_csv(tmp_path / f"{visit}.csv", index=False)
    files = [file, "--by", "visit"] if by else sorted(tmp_path.iterdir())
    main(["compare", *map(str, files), "--resamples", "99", "--seed", "1", "--json"])
    said = json.loads(capsys.readouterr().out)
    assert "Skipped 1 row" in " ".join(said["notes"]) and "overlap" in said["kinds"]
