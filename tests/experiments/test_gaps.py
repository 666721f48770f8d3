"""The gaps between two runs, and what `stereolib reproduce` prints of them."""

import io
import re
import shutil
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from stereolib import experiments
from stereolib._cli import main
from stereolib.experiments._gaps import (
    Estimate,
    fisher_pvalue,
    gap,
    largest_gap,
    paper_run,
    read_run,
)
from stereolib.experiments.store import book_folder

RELEASED = Path(__file__).parents[1] / "data" / "released"


@pytest.mark.parametrize(("m", "n"), [(1, 1), (7, 7), (5, 10_000), (10_000, 10_000)])
def test_fishers_pvalue_is_scipys(m, n):
    """Runs of one size give ties, since k and r - k rejections are equally likely."""
    rng = np.random.default_rng(1)
    for rate in np.repeat([0, 0.001, 0.05, 0.5, 0.97, 1], 10):
        a, b = rng.binomial(m, rate), rng.binomial(n, rate * rng.choice([0.8, 1]))
        expected = stats.fisher_exact([[a, m - a], [b, n - b]]).pvalue
        found = fisher_pvalue(Estimate(a, m), Estimate(b, n))
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-300)


def test_a_gap_between_large_counts_is_the_usual_one():
    usual = 0.03 / np.sqrt(0.515 * 0.485 * 2 / 10_000)
    found = gap(Estimate(5000, 10_000), Estimate(5300, 10_000))
    assert found == pytest.approx(usual, abs=0.02)  # the continuity correction


def test_rates_of_0_and_1():
    assert gap(Estimate(0, 5, 1000), Estimate(0, 10_000, 10**5)) == 0
    assert gap(Estimate(5, 5, 1000), Estimate(10_000, 10_000, 10**5)) == 0
    assert gap(Estimate(0, 5), Estimate(500, 10_000)) == 0  # the likeliest count
    # All five have the chance 1/32, and so have none of them.
    expected = stats.norm.isf(1 / 32)
    assert gap(Estimate(5, 5), Estimate(5000, 10_000)) == pytest.approx(expected, 0.01)
    assert 30 < gap(Estimate(0, 10_000), Estimate(10_000, 10_000)) < 40
    assert Estimate(0, 5).standard_error == pytest.approx(np.sqrt(6 / 49 / 5))


def simulated(rng, shift, replicates, calibration, runs):
    """Many runs of a test whose statistic is normal, each with its own calibration."""
    rank = (calibration + 1) // 20
    sizes = rng.beta(rank, calibration + 1 - rank, runs)
    counts = rng.binomial(replicates, stats.norm.cdf(shift + stats.norm.ppf(sizes)))
    return [Estimate(count, replicates, calibration) for count in counts.tolist()]


@pytest.mark.slow
@pytest.mark.parametrize("shift", [0, 1.6, 3])
@pytest.mark.parametrize("replicates", [5, 20, 5000])
def test_chance_gives_a_gap_of_1_96_in_at_most_5_percent(shift, replicates):
    """With 5,000 replicates, most of the error is that of the critical values."""
    rng, runs, remembered = np.random.default_rng(1), 400, cache(gap)
    first = simulated(rng, shift, replicates, 999, runs)
    second = simulated(rng, shift, 1000, 1999, runs)
    gaps = np.array([remembered(*pair) for pair in zip(first, second, strict=True)])
    assert np.sum(gaps > 1.96) <= stats.binom.isf(1e-4, runs, 0.05)
    if replicates == 5000:  # nor are the gaps too small: a normal one has this mean
        assert gaps.mean() == pytest.approx(0.8, abs=4 * 0.6 / np.sqrt(runs))


def test_a_gap_that_chance_can_explain_is_called_so():
    text = largest_gap("uad", read_run("uad"), read_run("uad"), "itself")
    assert "is 0.0 standard errors" in text and text.endswith("this one does not.")


def test_the_runs_know_their_calibration():
    assert read_run("uad")[2, 1, "bingham"] == Estimate(3594, 10_000, 100_000)
    assert paper_run()[2, 1, "bingham"] == Estimate(3540, 10_000, 100_000)
    assert {e.calibration for e in read_run("local-power").values()} == {np.inf}


def shown(capsys, *arguments):
    """A folder that is complete is only read, so no simulation is run."""
    assert main(["reproduce", *map(str, arguments)]) == 0
    return capsys.readouterr().out


def test_a_trial_of_uad_prints_table_1_above_the_papers(tmp_path, capsys):
    shutil.copy(RELEASED / "half_finished" / "uad.json", tmp_path)
    counts = (RELEASED / "finished_uad.csv").read_text()
    counts = re.sub(r"(?m)^3,45,stereo_0,\d+", "3,45,stereo_0,10", counts)
    (tmp_path / "uad.csv").write_text(counts)
    out = shown(capsys, "uad", "--replicates", 20, "--out", tmp_path)

    lines = out.splitlines()
    assert lines[0] == f"The counts are in {tmp_path}."
    assert max(map(len, lines[1:])) < 80 and "book's" not in out
    [head] = [line.split()[2:] for line in lines if line.startswith("q ")]
    names = "rayleigh bingham softmax_kfold poisson_kfold stereo_kfold"
    tests = [*names.split(), "stereo_-1", "stereo_0", "stereo_1"]
    assert " ".join(head) == (
        "Rayleigh Bingham Softmax Poisson T_n(a) T_n(-1) T_n(0) T_n(1)"
    )
    printed = {}
    for q, theta, ours, theirs in re.findall(r"(?m)^(\d) +(\d+)°(.*)\n(.*)", out):
        for test, a, b in zip(tests, ours.split(), theirs.split(), strict=True):
            printed[int(q), int(theta), test] = float(a), float(b.strip("()"))
    stored = {
        (row["q"], row["theta_deg"], row["test"]): 5.0 * row["rejections"]
        for row in experiments.stored_counts("uad", tmp_path)
    }
    assert printed == {
        tuple(key): (stored[*key], percent)
        for *key, percent in map(dict.values, experiments.published_table())
    }
    text = " ".join(out.split())
    assert float(re.search(r"112 gaps from the paper is (\S+) standard", text)[1]) > 7
    assert "50.0% of this run's 20 samples, against 0.8%" in text
    assert "(test: a = 0; q = 3, θ = 45°)" in text
    assert "would exceed 3.5 with" in text and text.endswith("this one does.")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [240513531, 7])
def test_local_power_prints_its_largest_gap_and_the_chapter(tmp_path, capsys, seed):
    record = (book_folder() / "local_power.json").read_text()
    (tmp_path / "local_power.json").write_text(record.replace("240513531", str(seed)))
    counts = (book_folder() / "local_power.csv").read_text()
    cell = "2,vmf,2,0.0,500,bingham"
    (tmp_path / "local_power.csv").write_text(
        counts.replace(f"{cell},485,", f"{cell},700,")
    )
    out = shown(capsys, "local-power", "--seed", seed, "--out", tmp_path)
    text = " ".join(out.split())
    assert "2,340 gaps from the stored run is 6.4 standard errors: 7.0% of this" in text
    assert "test: Bingham; q = 2, alternative = vmf, ℓ = 2, τ = 0.0, n = 500" in text
    assert '"Run the experiments yourself"' in text and "Table 1" not in text
    assert ("share samples" in text) == (seed != 7)
    equal = "local-power: 2339 of 2340 counts equal the book's."
    assert (out.splitlines()[1] == equal) == (seed != 7)


def test_what_a_check_reports_reaches_a_pipe_at_once(monkeypatch):
    pipe, arrived = io.BytesIO(), []

    def check(*_, report, **__):
        report("Recomputing a cell.")
        arrived.append(pipe.getvalue())
        return []

    monkeypatch.setattr(experiments, "check", check)
    monkeypatch.setattr(sys, "stderr", io.TextIOWrapper(pipe, encoding="utf-8"))
    assert main(["reproduce", "uad", "--check"]) == 0
    assert b"Recomputing a cell." in arrived[0]
