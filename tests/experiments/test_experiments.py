import contextlib
import errno
import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stereolib import experiments
from stereolib._cli import main
from stereolib._sums import running_time
from stereolib.experiments.designs import Design
from stereolib.experiments.store import book_folder

pytestmark = pytest.mark.slow

FILES = ("uad.csv", "local_power.csv")


def reproduce(out, *options):
    return main(["reproduce", "--replicates", "20", "--out", str(out), *options])


def contents(folder):
    return [(folder / name).read_text() for name in FILES]


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    out = tmp_path_factory.mktemp("trial")
    assert reproduce(out, "--threads", "1") == 0
    return out


@pytest.fixture(scope="module")
def checked(trial):
    """What a check of the unaltered trial says of each cell."""
    with contextlib.redirect_stderr(io.StringIO()) as said:
        assert main(["reproduce", "--check", "--out", str(trial)]) == 0
    return said.getvalue().splitlines()


@pytest.fixture
def copy(trial, tmp_path):
    return shutil.copytree(trial, tmp_path / "copy")


def test_files_and_record(trial):
    uad, local = (text.splitlines() for text in contents(trial))
    assert uad[0] == "q,theta_deg,test,rejections,replicates"
    assert local[0] == "q,alternative,ell,tau,n,test,rejections,replicates"
    assert (len(uad), len(local)) == (1 + 126, 1 + 2340)
    record = experiments.stored_record("uad", trial)
    assert (record["format_version"], record["replicates"]) == (1, 20)
    [run] = record["runs"]
    assert run["packages"]["numpy"] == np.__version__
    assert run["hardware"]["threads"] == 1 and run["seconds"] > 0


def test_dask_gives_the_same_counts(trial, tmp_path, client):
    assert reproduce(tmp_path, "--scheduler", client.scheduler.address) == 0
    assert contents(tmp_path) == contents(trial)


def test_a_killed_run_on_two_threads_resumes_to_the_same_counts(trial, tmp_path):
    command = [sys.executable, "-m", "stereolib", "reproduce", "--replicates", "20"]
    with subprocess.Popen(
        [*command, "--threads", "2", "--out", tmp_path], stderr=subprocess.PIPE
    ) as process:
        assert b"left" in next(
            line for line in process.stderr if line.startswith(b"[40/")
        )
        process.kill()
    assert 0 < len(experiments.stored_counts("local-power", tmp_path)) < 2340
    assert "lacks" in experiments.check(tmp_path, "local-power")[0]
    assert reproduce(tmp_path, "--threads", "2") == 0
    assert contents(tmp_path) == contents(trial)
    assert len(experiments.stored_record("local-power", tmp_path)["runs"]) == 2


@pytest.mark.parametrize(
    ("name", "test"),
    [("uad", t) for t in ("stereo_1", "poisson_kfold", "stereo_adaptive")]
    + [("local_power", "bingham")],
)
def test_check_fails_when_a_sampled_count_is_altered(copy, checked, capsys, name, test):
    line = next(line for line in checked if line.startswith(name))
    cell = ",".join(word.split("=")[1] for word in line.split(":")[0].split()[1:])
    path = copy / f"{name}.csv"
    row = next(r for r in path.read_text().split() if r.startswith(f"{cell},{test},"))
    altered = (int(row.split(",")[-2]) + 1) % 21
    path.write_text(path.read_text().replace(row, f"{cell},{test},{altered},20"))
    assert (
        main(["reproduce", name.replace("_", "-"), "--check", "--out", str(copy)]) == 1
    )
    out = capsys.readouterr().out
    assert out.startswith("The check failed") and f"{test}: stored {altered}" in out


def test_check_says_first_what_it_will_do_and_covers_each_design(checked):
    first, *lines, last = checked
    assert "a sample of the cells" in last and "--cells 482" in last
    assert re.search("1 of 14 cells .* 12 of 468 cells .* takes under a minute", first)
    cells = [dict(re.findall(r"(\w+)=(\w+)", line)) for line in lines[1:]]
    assert len({(c["q"], c["alternative"], c["n"]) for c in cells}) == 2 * 3 * 2


def test_check_estimates_a_long_wait_before_it_begins(monkeypatch):
    def stop(line):
        raise InterruptedError(line)

    monkeypatch.setattr(running_time, "speed", lambda: 1e8)
    # The 13 cells cost 4e6 + 3 (2 x 30 x 3000 + 0.07 x 6.5e6), 10⁴ times.
    with pytest.raises(InterruptedError, match="takes about 10 minutes"):
        experiments.check(report=stop)


def test_the_weekly_job_recomputes_every_cell(trial, monkeypatch):
    workflow = Path(__file__).parents[2] / ".github" / "workflows" / "ci.yml"
    [cells] = re.findall(r"make test-results CELLS=(\d+)", workflow.read_text())
    asked = []
    monkeypatch.setattr(Design, "run", lambda _, cell, client: asked.append(cell) or {})
    experiments.check(trial, cells=int(cells))
    assert len(set(asked)) == 14 + 468


@pytest.mark.parametrize("change", [["--replicates", "30"], ["--seed", "1"]])
def test_different_settings_are_not_mixed(trial, copy, capsys, change):
    assert reproduce(copy, *change) == 2
    assert "cannot be mixed" in capsys.readouterr().err
    assert contents(copy) == contents(trial)


def test_a_trial_never_writes_to_the_books_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert reproduce("book/results") == reproduce(book_folder()) == 2
    assert main(["reproduce", "uad", "--replicates", "5"]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["stereolib-results-5"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("uad.json", json.dumps({"format_version": 2}), "Upgrade"),
        ("uad.json", "{", "damaged"),
        ("uad.csv", "my,own,data\n", "Line 1"),
    ],
)
def test_foreign_files_are_refused_and_kept(copy, capsys, name, text, message):
    (copy / name).write_text(text)
    assert reproduce(copy) == 2
    assert message in capsys.readouterr().err
    assert (copy / name).read_text() == text


def test_the_books_counts_are_complete_and_match_table_1():
    assert len(experiments.stored_counts("local-power")) == 2340
    table = pd.DataFrame(experiments.stored_counts("uad")).merge(
        pd.DataFrame(experiments.published_table())
    )
    assert len(table) == 112 and set(table.replicates) == {10_000}
    ours, theirs = table.rejections / 10_000, table.percent / 100
    error = np.sqrt((ours * (1 - ours) + theirs * (1 - theirs)) / 10_000)
    assert table[abs(ours - theirs) > 4 * error].empty


def test_a_second_run_into_one_folder_is_refused(trial, tmp_path):
    second = []

    def meanwhile(line):
        if not second:
            command = [sys.executable, "-m", "stereolib", "reproduce", "uad"]
            command += ["--replicates", "20", "--out", tmp_path]
            second.append(subprocess.run(command, capture_output=True, text=True))

    experiments.reproduce(tmp_path, "uad", replicates=20, report=meanwhile)
    assert second[0].returncode == 2 and "Another run" in second[0].stderr
    assert (tmp_path / "uad.csv").read_text() == contents(trial)[0]


def test_a_failed_save_names_the_file_and_leaves_no_draft(
    tmp_path, monkeypatch, capsys
):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert reproduce(tmp_path, "uad") == 2
    assert "uad.json: could not be saved (No space" in capsys.readouterr().err
    assert list(tmp_path.glob("*.tmp")) == []
