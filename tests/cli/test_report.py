"""The command line's notes and warnings, beside Python's."""

import json
import re

import numpy as np
import pytest

import stereolib as sl
from stereolib._cli import main


@pytest.fixture
def run(tmp_path, capsys):
    def run(options, *samples):
        files = [str(tmp_path / f"{name}.npy") for name in "xy"[: len(samples)]]
        for file, x in zip(files, samples, strict=True):
            np.save(file, x)
        command = "test" if len(samples) == 1 else "compare"
        assert main([command, *files, "--seed", "1", *options.split()]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in options else out

    return run


def test_a_warning_that_is_no_note_is_not_called_a_weak_test(run):
    x, y = sl.sample.uniform(100, 2, rng=1), sl.sample.uniform(10_100, 2, rng=2)
    with pytest.warns(UserWarning, match="not shown to be accurate"):
        result = sl.two_sample_test(x, y, sl.Rayleigh(), method="finite-n", rng=1)
    output = run("--kernel rayleigh --method finite-n --json", x, y)
    assert "not shown to be accurate" in output["notes"][0]
    assert output["kinds"] == ["input", *(note.kind for note in result.notes)]


def test_a_warning_that_is_a_note_too_has_its_kind_once(run):
    options = "--exposure band:-90:90 --randoms 50 --resamples 99 --json"
    output = run(options, sl.sample.uniform(50, 2, rng=1))
    assert output["kinds"][0] == "weak-test" and output["kinds"].count("weak-test") == 1


def test_the_advice_of_a_larger_catalogue_is_not_given_twice(run):
    x = sl.sample.uniform(600, 2, rng=1)
    x = np.vstack([x, -x])  # and then a dipole whose p-value is near 5%
    x = x + [0, 0, 0.07]
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    options = "--kernel rayleigh --exposure band:-90:90 --randoms"
    size = re.search(r"--randoms (\d+) draws it", run(f"{options} 12000", x))[1]
    again = run(f"{options} {size}", x)
    assert "Report it as borderline" in again and "--randoms" not in again
