import io
import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest

import stereolib as sl
from stereolib._cli import choices, main, report
from stereolib._inference import monte_carlo, permutation
from stereolib._sums import running_time
from stereolib._support.streams import block_sizes


@pytest.fixture
def run(tmp_path, capsys):
    """Save points with a header, test them, and return (exit code, output, errors)."""

    def run(x, *options, header="x,y,z", name="points.csv"):
        np.savetxt(tmp_path / name, x, delimiter=",", header=header, comments="")
        return main(["test", str(tmp_path / name), *options]), *capsys.readouterr()

    return run


@pytest.fixture
def x():
    return sl.sample.uniform(200, 2, rng=1)


def test_plain_report(run, x):
    code, out, err = run(x)
    result = sl.uniformity_test(x)
    assert (code, err) == (0, "")
    assert "Read 200 rows: Cartesian coordinates in column 1 ('x')" in out
    assert str(replace(result, notes=())) in out  # a note respells its options
    assert f"No evidence against uniformity: {result.pvalue:.0%}" in out


@pytest.mark.parametrize(
    ("options", "test"),
    [
        ("--a -1", lambda x, **o: sl.uniformity_test(x, sl.Stereographic(-1), **o)),
        (
            "--truncation 4 --method monte-carlo",
            lambda x, **o: sl.uniformity_test(
                x, sl.Stereographic(0, 4), method="monte-carlo", **o
            ),
        ),
        (
            "--kernel softmax --kappa 3",
            lambda x, **o: sl.uniformity_test(x, sl.Softmax(3), **o),
        ),
        (
            "--kernel sobolev --weights 1 2",
            lambda x, **o: sl.uniformity_test(x, sl.Sobolev([1, 2]), **o),
        ),
        ("--kernel adaptive", sl.adaptive_test),
        (
            "--kernel poisson-kfold --folds 3",
            lambda x, **o: sl.kfold_test(x, sl.Poisson, folds=3, **o),
        ),
    ],
)
def test_json_equals_python(run, x, options, test):
    output = json.loads(
        run(x, "--json", "--seed", "3", "--resamples", "99", *options.split())[1]
    )
    result, [entry] = test(x, n_resamples=99, rng=3), output["results"]
    assert (output["n"], output["q"], entry["kernel"]) == (200, 2, result.name)
    for field in ("statistic", "pvalue", "method"):
        assert entry[field] == getattr(result, field)


def test_all_runs_what_it_can_and_says_what_it_cannot(run, x):
    output = json.loads(run(x, "--kernel", "all", "--json", "--resamples", "9")[1])
    names = [result["kernel"] for result in output["results"]]
    assert len(names) == 19
    assert names[:12] == [
        *(f"Stereographic(a={a})" for a in (-1, 0, 1)),
        *("Rayleigh()", "Bingham()", "Poisson(rho=0.5)", "Softmax(kappa=1.0)"),
        "adaptive stereographic",
        *(f"10-fold {name}" for name in ("Stereographic", "Poisson", "Softmax")),
        "Ajne()",
    ]
    code, out, err = run(
        sl.sample.uniform(15, 1, rng=1), "--kernel", "all", header="x,y"
    )
    assert code == 0 and "with 12 tests" in out
    assert "circle" in err and "10 folds need at least 20" in err


def test_repeats_are_named_by_line(run, x):
    x[10] = x[4]
    assert "lines 6 and 12" in run(x)[1]
    _, out, err = run(x, "--json")
    assert json.loads(out)["n"] == 199 and "lines 6 and 12" in err


def test_a_deciding_pair_is_mentioned(run, x):
    assert "One pair" not in run(sl.sample.von_mises_fisher(200, 2, 2, rng=1))[1]
    x[[0, 50]] = sl.from_lonlat([5, 5], [10, 10.001])
    assert re.search("One pair is within 0.001° .*lines 2 and 52", run(x)[1])


def test_standard_input(monkeypatch, capsys):
    monkeypatch.setattr(
        sys,
        "stdin",
        io.TextIOWrapper(io.BytesIO("lon;lat\n10,5;20\n100;-3".encode("utf-16"))),
    )
    assert main(["test", "-", "--json"]) == 0
    expected = sl.statistic(sl.from_lonlat([10.5, 100], [20, -3]), sl.Stereographic())
    assert json.loads(capsys.readouterr().out)["results"][0]["statistic"] == expected


@pytest.mark.parametrize(
    ("q", "kernel"),
    [(2, "stereographic"), (2, "adaptive"), (5, "rayleigh"), (1, "poisson-kfold")],
)
def test_plot(run, tmp_path, q, kernel):
    picture = tmp_path / "out.svg"
    options = ["--kernel", kernel, "--resamples", "99", "--plot", str(picture)]
    assert (
        run(sl.sample.uniform(60, q, rng=1), *options, header="", name="$a^{$.csv")[0]
        == 0
    )
    assert "$a^{$.csv" in picture.read_text("utf-8")


@pytest.mark.slow
def test_a_long_run_is_announced(run, monkeypatch):
    monkeypatch.setattr(running_time, "speed", lambda: 1e6)
    assert (
        "will take about"
        in run(sl.sample.uniform(1000, 2, rng=1), "--kernel", "adaptive")[2]
    )


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda x: x[[0, 1, 2, 0, 1]], "", "lines 2 and 5; 3 and 6.*--ties drop"),
        (
            lambda x: np.vstack([x, -x[0]]),
            "--a 1",
            "Lines 2 and 202 are exactly antipodal",
        ),
        (lambda x: 2 * x, "", "Line 2 .*--normalise"),
        (lambda x: x, "--a 2", r"\[-1, 1\]"),
        (lambda x: x, "--kernel rayleigh --a 1", "--a belongs to"),
        (
            lambda x: x,
            "--kernel adaptive --method asymptotic",
            "always uses Monte Carlo",
        ),
        (lambda x: x, "--seed -1", "seed"),
        (lambda x: x, "--plot nowhere/a.png", "no folder"),
        (lambda x: x, "--jitter", "Cartesian"),
    ],
)
def test_bad_input_exits_with_2(run, x, change, options, message):
    code, out, err = run(change(x), "--json", *options.split())
    assert (code, out) == (2, "")
    assert re.search(message, err)


def test_missing_file(capsys, tmp_path):
    assert (
        main(["test", str(tmp_path / "none.csv")]) == main(["test", str(tmp_path)]) == 2
    )
    assert "none.csv" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["test", "compare", "reproduce"])
def test_every_option_is_in_the_manual(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    options = set(re.findall(r"--[a-z]+", capsys.readouterr().out)) - {"--help"}
    docs = Path(__file__).parents[2] / "docs"
    pages = [docs / "command-line.md", docs / "input.md"]
    manual = "".join(page.read_text("utf-8") for page in pages)
    assert options <= set(re.findall(r"--[a-z]+", manual))


@pytest.mark.parametrize(
    ("least", "verdict"), [(0.012, "Evidence"), (0.013, "No firm")]
)
def test_several_tests_share_the_level(least, verdict):
    results = [sl.Result(1, p, "finite-n", 100, 2, "a") for p in (least, 0.2, 0.3, 0.4)]
    assert report.comparison(results).splitlines()[-1].startswith(verdict)


def test_a_new_kernel_reaches_the_command_line_by_its_signature(run, x, monkeypatch):
    def third(size: Annotated[float, "its weight"] = 1.0):
        return sl.Sobolev([0, 0, size])

    monkeypatch.setitem(choices.CHOICES, "third", third)
    out = run(x, "--kernel", "third", "--size", "2")[1]
    assert str(replace(sl.uniformity_test(x, sl.Sobolev([0, 0, 2])), notes=())) in out
    assert "--size belongs to --kernel third" in run(x, "--size", "2")[2]


def test_a_picture_that_needs_tex_is_refused_early(run, x, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    code, out, err = run(x, "--plot", str(tmp_path / "x.pgf"))
    assert (code, out) == (2, "") and ".pgf cannot be written here" in err


def command(prelude, tmp_path, **variables):
    """`stereolib test` in a new process, after some code."""
    (tmp_path / "p.csv").write_text("lon,lat\n10,20\n100,-30\n250,60\n")
    code = (
        f"{prelude}\nimport runpy\nrunpy.run_module('stereolib', run_name='__main__')"
    )
    return subprocess.run(
        [sys.executable, "-c", code, "test", tmp_path / "p.csv"],
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )


ON_IMPORT = """
class Finder:
    def find_spec(self, name, *_):
        if name == "numba":
            signal.raise_signal(signal.SIGINT)
sys.meta_path.insert(0, Finder())
"""
# The compiler calls this from C, where an exception is printed and then ignored.
ON_COMPILING = """
from numba.core.codegen import CPUCodeLibrary
CPUCodeLibrary._object_compiled_hook = lambda *_: signal.raise_signal(signal.SIGINT)
"""


@pytest.mark.slow
@pytest.mark.parametrize("when", [ON_IMPORT, ON_COMPILING], ids=["import", "compiling"])
def test_ctrl_c_at_an_awkward_moment(tmp_path, when):
    prelude = "import signal, sys\nsignal.signal(2, signal.default_int_handler)" + when
    done = command(prelude, tmp_path, NUMBA_CACHE_DIR=str(tmp_path))
    assert (done.returncode, done.stderr.strip()) == (130, "stereolib: stopped.")


def test_with_the_compiler_switched_off(tmp_path):
    done = command("", tmp_path, NUMBA_DISABLE_JIT="1")
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "Unset NUMBA_DISABLE_JIT" in done.stderr


@pytest.mark.parametrize("null", ["", "--exposure band:-90:90"])
def test_a_list_of_kernels_shares_one_simulation(run, x, monkeypatch, null):
    def results(names):
        options = f"--kernel {names} --json --seed 1 --resamples 99 {null}"
        return json.loads(run(x[:50], *options.split())[1])["results"]

    names = ["ajne", "stereographic", "Gine_G", "projected-ad"]
    alone, simulations = [results(name)[0] for name in names], []

    def counted(*arguments):
        simulations.append(arguments)
        return block_sizes(*arguments)

    for module in (monte_carlo, permutation):
        monkeypatch.setattr(module, "block_sizes", counted)
    for together, each in zip(results(",".join(names)), alone, strict=True):
        rounded = {
            key: pytest.approx(each[key]) for key in ("statistic", "discrepancy")
        }
        assert together == each | rounded
    assert len(simulations) == 1


def test_options_go_to_the_kernels_in_the_list_that_take_them(run, x):
    out = run(x, "--kernel", "riesz,stein", "--s", "0.5", "--truncation", "3")[1]
    assert "Riesz(s=0.5)" in out and "Stein(truncation=3)" in out
    with pytest.raises(SystemExit):
        run(x, "--kernel", "ajne,watson")
