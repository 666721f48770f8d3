"""The chapters of "Using the test", after the edits that they invite a reader to make.

The cells run in this process, which spares each case the start of a Jupyter kernel.
"""

import ast
import dis
import io
import re
import tempfile
from collections import Counter
from contextlib import redirect_stdout
from pathlib import Path
from types import CodeType

import matplotlib
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
import yaml

import stereolib as sl

ROOT = Path(__file__).parents[2]
PARTS = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))["parts"]
[PART] = [part for part in PARTS if part["caption"] == "Using the test"]
CHAPTERS = [Path(chapter["file"]).name for chapter in PART["chapters"]]
MARK = "# EDIT THIS CELL"
SMALL_STUDY = "n, replicates, calibration, folds = 40, 200, 999, 2\ngrid = grid[-2:]"


@pytest.fixture(autouse=True)
def like_a_notebook(monkeypatch, tmp_path):
    """What a cell displays is printed, and what it writes stays in `tmp_path`."""

    def display(shown, raw=False, metadata=None):
        print(shown["text/plain"] if raw else shown.data)

    monkeypatch.setattr("IPython.display.display", display)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    with matplotlib.rc_context():
        yield


def cells_of(chapter):
    return nbformat.read(ROOT / "book" / f"{chapter}.ipynb", 4).cells


def code_cells(chapter, before=None):
    """Those of the whole chapter, or those that come before a heading."""
    cells = cells_of(chapter)
    if before:
        cells = cells[: [before in cell.source for cell in cells].index(True)]
    return [cell for cell in cells if cell.cell_type == "code"]


def is_open(cell):
    return not cell.metadata.get("tags")


def run(source, names):
    """What a cell shows, with the value of its last line, as one line of text."""
    body = ast.parse(source).body
    last = body.pop() if isinstance(body[-1], ast.Expr) else None
    with redirect_stdout(io.StringIO()) as shown:
        exec(compile(ast.Module(body, []), "cell", "exec"), names)
        if last and (value := eval(ast.unparse(last), names)) is not None:
            print(repr(value))
    return " ".join(shown.getvalue().split())


def run_all(cells, names, **edits):
    """Each edit is added to the end of the marked cell whose first line names it."""
    shown = []
    for cell in cells:
        title = cell.source.partition("\n")[0]
        added = [edits.pop(k) for k in list(edits) if MARK in title and k in title]
        shown.append(run("\n".join([cell.source, *added]), names))
    assert not edits
    return " ".join(shown)


def names_of(cell):
    """The names that a cell sets, and those that it takes from the notebook."""

    def in_functions(code):
        for inner in code.co_consts:
            if isinstance(inner, CodeType):
                steps = dis.get_instructions(inner)
                yield from (s.argval for s in steps if s.opname == "LOAD_GLOBAL")
                yield from in_functions(inner)

    code = compile(cell.source, "cell", "exec")
    sets, takes = set(), set(in_functions(code))
    for step in dis.get_instructions(code):
        if step.opname == "STORE_NAME":
            sets.add(step.argval)
        elif step.opname == "LOAD_NAME" and step.argval not in sets:
            takes.add(step.argval)
    return sets, takes


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_no_cell_takes_a_name_that_two_cells_set(chapter):
    """So no cell, open or folded, can change what another finds when it is rerun."""
    names = [names_of(cell) for cell in code_cells(chapter)]
    times_set = Counter(name for sets, _ in names for name in sets)
    assert {
        name for _, takes in names for name in takes if times_set[name] > 1
    } == set()


def open_cells_and_their_needs(chapter):
    """By the test above, the other folded cells can make no difference to these."""
    chosen, needed = [], set()
    for cell in reversed(code_cells(chapter)):
        sets, takes = names_of(cell)
        if is_open(cell) or sets & needed:
            chosen.insert(0, cell)
            needed |= takes
    return chosen


@pytest.mark.slow
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_an_open_cell_shows_the_same_when_it_is_run_again(chapter):
    cells, names = open_cells_and_their_needs(chapter), {}
    for cell in cells:  # the large survey and the study need not be large for this
        cell.source = cell.source.replace("120_000", "300")
        if cell.source.startswith(f"{MARK}: the design"):
            cell.source += f"\n{SMALL_STUDY}\nstrengths = strengths[:2]"
    first = [run(cell.source, names) for cell in cells]
    for cell, shown in reversed(list(zip(cells, first, strict=True))):
        if is_open(cell) and MARK not in cell.source:
            assert run(cell.source, names) == shown


def angles(x):
    return np.degrees([np.arctan2(x[:, 1], x[:, 0]), np.arcsin(x[:, -1])])


def numbers_after(words, text):
    return [float(x) for x in re.search(words, text).groups()]


def your_data(names, table, options=""):
    """Run the sections on the reader's file, but for the simulation that ignores it."""
    file = Path("mine.csv")
    table.to_csv(file, index=False)
    before = file.read_bytes(), file.stat().st_mtime_ns
    cells = code_cells("your-data", before="## Choosing a test")
    cells = [cell for cell in cells if "simulation" not in str(cell.metadata)]
    if names:  # as a reader would, go on from the marked cell
        cells = cells[[MARK in cell.source for cell in cells].index(True) :]
    text = run_all(cells, names, file=f"path = 'mine.csv'\n{options}")
    assert (file.read_bytes(), file.stat().st_mtime_ns) == before
    text = text[text.rindex(f"Read {len(table):,} points") :]
    text = text.replace(" ".join(repr(names["result"]).split()), "")  # and its notes
    assert "✗" not in text
    assert ("test rejects at" in text) == (names["result"].pvalue <= 0.05)
    assert ("test does not reject" in text) == (names["result"].pvalue > 0.05)
    return text


@pytest.mark.slow
def test_what_is_said_of_a_readers_file_is_true_of_it():
    names = {}

    # Points with their antipodes have no dipole, whatever the seed.
    half = sl.sample.uniform(100, 2, rng=1)
    lon, lat = angles(np.vstack([half, -half]))
    text = your_data(names, pd.DataFrame({"lon": lon, "lat": lat}))
    assert names["result"].pvalue == sl.uniformity_test(names["x"]).pvalue
    assert "interval holds 0" in text and "direction is" not in text

    towards = sl.from_lonlat(120, -30)
    lon, lat = angles(sl.sample.von_mises_fisher(300, 2, 20, mu=towards, rng=2))
    table = pd.DataFrame({"id": range(300), "b": lat, "a": lon})
    text = your_data(names, table, "how_to_read = {'lon': 'a', 'lat': 'b'}")
    found = numbers_after(r"longitude (\S+)° and latitude (\S+)°", text)
    assert found == pytest.approx([120, -30], abs=4)  # the standard error is under 1°
    assert "test rejects at" in text

    headings = np.degrees(np.random.default_rng(3).vonmises(1, 20, 300)) % 360
    text = your_data(names, pd.DataFrame({"angle": headings}))
    assert numbers_after(r"the angle (\S+)°", text) == pytest.approx([57.3], abs=3)

    vectors = np.random.default_rng(4).normal(size=(200, 8)) * ([4] + [1] * 7)
    table = pd.DataFrame(vectors).add_prefix("x")
    text = your_data(names, table, "how_to_read = {'normalise': True}")
    assert "S^7" in text and "longitude" not in text
    assert numbers_after(r"largest eigenvalue is (\S+) times", text)[0] > 2

    strike, dip = np.random.default_rng(5).uniform([0, 70], [360, 90], (150, 2)).T
    text = your_data(names, pd.DataFrame({"strike": strike, "dip": dip}))
    assert "These are axes" in text and "Rayleigh's test:" not in text


def test_the_practice_file_cannot_replace_a_readers():
    imports, practice, *_ = code_cells("your-data")
    Path("craters.csv").write_text("mine")
    run(imports.source, names := {})
    names["mkdtemp"] = lambda prefix: "."
    with pytest.raises(FileExistsError):
        run(practice.source, names)
    assert Path("craters.csv").read_text() == "mine"


@pytest.mark.slow
def test_the_galaxy_recipe_keeps_the_same_rows_in_either_frame():
    from astropy.coordinates import SkyCoord

    imports, *cells = code_cells("partial-sky")
    [recipe] = [cell for cell in cells if "def outside_the_plane" in cell.source]
    run_all([imports, recipe], names := {})
    recipe, galaxies = names["outside_the_plane"], names["galaxies"]
    turned = SkyCoord(galaxies.ra.values, galaxies.dec.values, unit="deg").galactic
    table = pd.DataFrame({"glon": turned.l.deg, "glat": turned.b.deg})
    assert recipe(table, 20).n == names["results"][20].n == sum(abs(table.glat) > 20)
    with pytest.raises(ValueError, match="frame"):
        recipe(table.set_axis(["lon", "lat"], axis=1), 20)


def offered(words):
    """The code that the chapter's prose offers for pasting, found by some of it."""
    prose = "\n".join(cell.source for cell in cells_of("your-kernel"))
    [code] = [c for c in re.findall(r"```python\n(.*?)```", prose, re.S) if words in c]
    return code


def your_kernel(names, design="", **edits):
    cells = code_cells("your-kernel")
    return run_all(cells, names, design=f"{SMALL_STUDY}\n{design}", **edits)


def up_to(heading, names, design="", **edits):
    cells = code_cells("your-kernel", before=heading)
    return run_all(cells, names, design=f"{SMALL_STUDY}\n{design}", **edits)


def starts_at_the_size(names):
    """The asymptotic size is near 5%, and 200 samples have a standard error of 1.5%."""
    start = names["local"].query("tau == 0").rate
    return len(start) == 2 and (start < 0.05 + 5 * 0.0154).all()


@pytest.mark.slow
def test_the_short_way_and_a_process_with_no_angular_function():
    edits = {"kernel": offered("np.exp(-theta"), "alternative": offered("sample.uad")}
    text = your_kernel(names := {}, "q = 2\ndel max_kappa", **edits)
    assert "✗" not in text and "truncated" not in text and "changed while" not in text
    assert "columns agree" in text and "computes nothing" in text
    assert names["local"] is None and "threshold" not in text and "gap" not in text
    # Nearly antipodal pairs cancel in the mean, and double the scatter matrix's noise.
    row = names["percent"].loc[0.1]
    assert row["Rayleigh"] == 0 and row["Bingham"] > 20


@pytest.mark.slow
def test_negative_strengths_are_not_taken_for_concentrations():
    text = your_kernel(names := {}, alternative=offered("sample.watson"))
    assert "✗" not in text and "threshold is κ ~ n^(-1/4)" in text
    assert starts_at_the_size(names) and names["local"].rate.max() > 0.5
    assert names["percent"].loc[-4, "Bingham"] > 80


@pytest.mark.slow
def test_the_local_power_is_that_of_f_whatever_the_sampler():
    section = "## A table of rejection rates"
    text = up_to(section, ours := {})
    assert "concern the same alternative" in text and "✗" not in text
    assert "curves end where" not in text
    uad = "sampler = sl.sample.uad\nstrengths = [0.01, 0.1]"
    text = up_to(section, theirs := {}, alternative=uad)
    assert "The local power will describe `f`, and the table will describe" in text
    assert theirs["local"].equals(ours["local"]) and starts_at_the_size(theirs)


@pytest.mark.slow
def test_a_curve_that_does_not_start_at_the_size_misses_its_check():
    cells = code_cells("your-kernel", before="## A table of rejection rates")
    [cell] = [cell for cell in cells if "def local_curve" in cell.source]
    cell.source = cell.source.replace("size, q, f, kappa)", "size, q, f, kappa + 1)")
    text = run_all(cells, {}, design=SMALL_STUDY, alternative="max_kappa = 0.1")
    assert "is not the size" in text and "✗ Your own kernel, checked against un" in text
    assert "curves end where" in text


@pytest.mark.slow
@pytest.mark.parametrize(("f", "detected"), [("np.exp", False), ("np.cosh", True)])
def test_a_negative_weight_has_no_threshold_in_its_own_degree(f, detected):
    kernel = "family = lambda w: sl.Sobolev([-w, 1])"
    edits = {"kernel": kernel, "alternative": f"f = {f}"}
    text = up_to("## A table of rejection rates", names := {}, **edits)
    assert "weight of degree 1 is negative" in text and "✗" not in text
    assert ("detection threshold is" in text) == detected
    assert ("no detection threshold" in text) != detected
    last = names["local"].iloc[-1]
    assert (last.rate > 0.5) if detected else (last.rate < 0.05 and last.limit < 0.01)


@pytest.mark.parametrize(
    ("kernel", "said"),
    [
        # A Gaussian function of the chord, all of whose weights are positive.
        ("sl.CustomKernel(lambda t: np.exp(2 * s * np.cos(t)))", "does not settle"),
        ("sl.CustomKernel(lambda t: np.exp(-8 * s * t**2))", "does not settle"),
        ("sl.Softmax(s)", "positive up to degree 100"),
        ("sl.Sobolev([0] * 6 + [s])", "above degree 7 is 0, so the test is not consis"),
    ],
)
def test_what_is_said_of_consistency(kernel, said):
    text = up_to("## The null distribution", {}, kernel=f"family = lambda s: {kernel}")
    assert said in text and "columns agree" in text
    assert ("not consistent" in text) == ("Sobolev" in kernel)


@pytest.mark.slow
def test_exercise_2_on_the_local_power_of_a_cubic():
    cubic = "f = lambda t: 1 + t**3\nmax_kappa = 1\nstrengths = [0.5, 1]"
    text = up_to("## A table of rejection rates", names := {}, alternative=cubic)
    assert "threshold is κ ~ n^(-1/6)" in text and "✗" not in text
    local = names["local"]
    assert local.finite_n.tolist() == pytest.approx(local.limit.tolist(), abs=1e-6)


@pytest.mark.slow
def test_a_high_dimension_with_one_parameter_and_no_rivals():
    kernel = "family, grid = lambda _: sl.Softmax(1), [1]"
    alternative = "f, strengths = np.exp, np.array([0.0, 4.0])"
    text = your_kernel({}, "q, rivals = 50, {}", kernel=kernel, alternative=alternative)
    assert "✗" not in text and "nothing to choose" in text and "rival" not in text


@pytest.mark.slow
def test_an_infinite_variance_and_a_rough_alternative_whose_name_is_reused():
    alternative = "high = 1\nf = lambda t: 1 + high * np.abs(t) ** 3\nstrengths = [1]"
    text = your_kernel(names := {}, "q = 2", alternative=alternative)
    assert "✗" not in text and "truncated at degree 6" in text
    assert "for the truncated kernel" in text and "without standardising" in text
    assert "smooth" in text and "threshold is" not in text
    assert "limit" not in names["local"] and "from the limit" not in text
    assert names["high"] != 1 and "changed while the page ran" in text


def reading_of(*rows, uniform=(5, 5, 5, 5)):
    """What the chapter says of a table with these rows, from 2,000 samples each."""
    cells = code_cells("your-kernel")
    [cell] = [cell for cell in cells if "def clearly_above" in cell.source]
    columns, index = ["Rayleigh", "0.5", "1", "10-fold"], range(1, len(rows) + 1)
    run(cells[0].source, names := {})
    names |= {
        "percent": pd.DataFrame([uniform, *rows], ["uniform", *index], columns),
        "results": pd.DataFrame({"error": [0.011]}),
        "rivals": {"Rayleigh": sl.Rayleigh()},
        "members": {"0.5": sl.Softmax(0.5), "1": sl.Softmax(1)},
        "warn_if_definitions_changed": lambda: None,
    }
    names |= dict(kfold="10-fold", q=3, level=0.05, replicates=2000, calibration=20_000)
    return run(cell.source, names)


@pytest.mark.parametrize(
    ("row", "apart"),
    [
        ((5.2, 21.8, 20, 18), True),
        ((91, 100, 100, 100), True),
        ((5.2, 5.9, 4.8, 5), False),
        ((50, 52, 51, 49), False),
        ((100, 100, 100, 100), False),
    ],
)
def test_whether_the_strengths_tell_the_tests_apart(row, apart):
    assert ("do not tell the tests apart" in reading_of(row)) != apart


def test_the_reading_of_the_table_follows_its_rates():
    text = reading_of((48, 42, 34.2, 34.5), (30, 50, 79, 66))
    assert "fixed at 1, the test is never clearly behind" in text
    assert "| 0.5 | 29.0 | 7.5 | 16.0 | | 1 | 7.8 | 13.0 | 0.3 |" in text
    assert "1 of the 2 strengths" in text and "6.0 percentage points, by Ray" in text
    assert "✗" not in text and "not the level" not in text

    text = reading_of((43, 42, 20, 35), (30, 50, 79, 66), uniform=(5, 1, 5, 5))
    assert "Every fixed parameter is clearly behind" in text
    assert "In no row is a rival clearly ahead" in text
    assert "✗" in text and "column 0.5 has the size 1.0%" in text


def checks(edit):
    """Run the chapter as far as the check of the definitions, with one more edit."""
    cells = code_cells("your-kernel")
    after_the_edits = max(i for i, c in enumerate(cells) if MARK in c.source) + 1
    return run_all(cells[: after_the_edits + 1], {}, design=edit)


def sampling(x):
    return f"sampler = lambda n, q, strength, size, rng: {x}"


UNIFORM = "sl.sample.uniform(n, q, size=size, rng=rng)"
WEIGHTS = "old = InverseChord.log_weights\nInverseChord.log_weights = lambda *a: "
SLIPS = {
    "del strengths": "Define `strengths`",
    "family = InverseChord(1)": "`family` must be a function.*without parentheses",
    "family = lambda s: lambda theta: theta**s": "plain function.*CustomKernel",
    "family = lambda s: None": r"family\(1\) is None.*`return`",
    "family = lambda s: InverseChord": "is a class.*parentheses",
    "family = sl.Rayleigh": r"family\(1\) failed. `family` must take",
    "family = lambda s: InverseChord(1)": "same ψ for every number",
    "family, grid = lambda k: sl.Sobolev([1] * k), [1, 2]": r"float.*int\(\)",
    "grid = []": "`grid` must be a list of one or more",
    "grid = 1": "`grid` must be a list",
    "grid = [1, 1.0]": "`grid` holds the same number twice",
    "grid = [1, 3]": r"Using family\(3\) at q = 3 failed",
    "parameter = [1]": "`parameter` must be one number",
    "InverseChord.infinite_at_0 = False": "put `infinite_at_0 = True`",
    "InverseChord._function = lambda self, t, q: np.tan(t / 2)": "infinite_at_pi = T",
    "InverseChord._function = lambda self, t: t": r"psi\(self, theta, q\)",
    "InverseChord._function = lambda self, t, q: np.log(np.cos(t))": "a finite value",
    f"{WEIGHTS}old(*a)[1]": "must return two arrays",
    f"{WEIGHTS}old(*a)[::-1]": "the signs first",
    f"{WEIGHTS}(1, -np.log(a[1]))": r"NaN or \+inf at degree 0",
    f"{WEIGHTS}(1, float(a[1]))": r"log_weights\(self, k, q\)",
    "InverseChord.last_degree = 6": "Mend `last_degree`",
    "InverseChord.pair_mean = lambda self, q: 0": "must equal the weight w_0",
    "InverseChord.pair_variance = 1": "Define each as a method",
    "InverseChord.pair_variance = lambda self, q: -1": "must be a positive number",
    "del InverseChord.pair_variance": "Give its class a method pair_variance",
    "rivals = [sl.Rayleigh()]": "`rivals` must be a dict",
    "rivals = {'R': sl.Rayleigh}": r"rivals\['R'\] is a class.*parentheses",
    "rivals = {'1': sl.Rayleigh()}": "Rename it",
    "rivals = {'G': sl.Stereographic()}\nq, grid, parameter = 1, [0.2], 0.2": "Change",
    "f = 'vmf'": "`f` must be a function",
    "import math\nf = math.exp": "`f` failed. Write it with NumPy",
    "f = lambda t: 1": "`f` must return an array",
    "f = np.abs": r"f\(0\) is 0",
    "f = lambda t: 1 + t**3": "Lower `max_kappa` below 1.005",
    "max_kappa = -4": "`max_kappa` to a positive number",
    "f = None": "`sampler` at the strength 0.25 failed",
    "strengths = []": "`strengths` must be a list of one or more",
    "strengths = [1, 1]": "`strengths` holds the same number twice",
    "sampler = sl.sample.uad": "`sampler` at the strength 4.5 failed",
    "sampler = lambda n, q, strength, m, rng: 0": "size=size, rng=rng",
    sampling("None"): "returned no array",
    sampling("sl.sample.uniform(n, q, rng=rng)"): r"returned \(100, 4\)",
    sampling("sl.sample.uniform(n, q, size=1, rng=rng)"): "At size = 5",
    sampling("rng.normal(size=(size, n, q + 1))"): "must be unit vectors",
    sampling(f"np.sqrt({UNIFORM})"): "returns NaN",
    sampling("sl.sample.uniform(n, q, size=size)"): "different samples from the same",
    sampling("sl.sample.uniform(n, q, size=size, rng=7)"): "no seed of your own",
    sampling(f"{UNIFORM}[[0] * size]"): "copies of one sample",
    sampling(f"{UNIFORM}[:, np.arange(n) // 2]"): "If `sampler` gives repeated",
    "sampler, strengths = sl.sample.uad, [0]\nrivals = {'S': sl.Stereographic(1)}": (
        "statistic of Stereographic.* or exactly antipodal"
    ),
    "folds = 51": "too many folds.*50 or fewer",
    "folds = 1": "`folds` must be an integer of at least 2",
    "replicates = 1e4": "`replicates` must be an integer",
    "seed = None": "`seed` must be an integer",
    "level = 5": "0.05 for 5%",
    "level = 0.95": "0.05 for 5%",
    "calibration = 10": "Raise `calibration`",
    "keep_in = True": "`keep_in` must be None or the name of a folder",
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_named_by_the_first_cell_after_the_edits(slip):
    with pytest.raises(ValueError, match=SLIPS[slip]):
        checks(slip)


def test_a_sampler_that_ignores_its_strength_is_pointed_out():
    assert "same trial samples at every strength" in checks(sampling(UNIFORM))
    assert "same trial samples" not in checks("")


@pytest.mark.slow
@pytest.mark.parametrize("q", [1, 2, 50])
def test_the_librarys_kernels_and_samplers_pass_the_checks(q):
    edit = f"""
q, folds = {q}, 50
family, grid, parameter = sl.Poisson, np.linspace(0.1, 0.9, 3), 0.5
kernels = [sl.Ajne(), sl.GineG(), sl.GineF(), sl.Riesz(1), sl.ProjectedAD()]
kernels += [sl.ProjectedCvM(), sl.ProjectedRothman(), sl.Softmax(100)]
kernels += [sl.Stereographic(a) for a in (-1, 0, 1) if q > 1]
kernels += [sl.CustomKernel(lambda theta: theta < 1)]
rivals = {{repr(kernel): kernel for kernel in kernels}}
f = lambda t: t < 0.5
sampler, strengths = sl.sample.cap, range(1, 4)"""
    assert "found no slip" in checks(edit)


@pytest.mark.parametrize(
    ("slip", "row"),
    [
        ("log_rising = lambda x, k: k * np.log(x)", "b_"),
        ("InverseChord.pair_variance = lambda self, q: m(2 * self.s, q)", "variance"),
    ],
)
def test_a_slip_in_a_formula_is_found(slip, row):
    cells = code_cells("your-kernel", before="## The null distribution")
    text = run_all(cells, {}, kernel=slip)
    assert f"differ**, most of all in the row `{row}" in text and "✗" in text


@pytest.mark.slow
def test_a_study_resumes_but_not_with_another_kernel_or_alternative(monkeypatch):
    real, simulated = sl.simulate.rejection_rates, []

    def counted(*arguments, cell, **options):
        simulated.append(cell)
        return real(*arguments, cell=cell, **options)

    monkeypatch.setattr(sl.simulate, "rejection_rates", counted)
    cells = code_cells("your-kernel")
    table = [
        c for c in cells if re.search(r"def rates|KFoldRule|EDIT|import ", c.source)
    ]

    def study(kernel="", alternative=""):
        """Run the table in a new session, and count the cells that it simulates."""
        simulated.clear()
        run_all(
            table,
            names := {},
            kernel=f"grid = [0.5, 1]\n{kernel}",
            alternative=f"strengths = [1]\n{alternative}",
            design=f"{SMALL_STUDY}\nkeep_in = 'kept'",
        )
        return len(simulated), names["percent"].to_dict()

    count, rates = study()
    assert count == 2
    next(Path("kept").iterdir()).unlink()  # as if the run had been stopped
    assert study() == (1, rates)
    assert study(alternative="f = np.exp")[0] == 1  # the uniform row still holds
    assert study(kernel="family = lambda s: InverseChord(s / 2)")[0] == 2
    variance = "InverseChord.pair_variance = lambda self, q: 1"  # it guides the folds
    assert study(kernel=variance)[0] == 2
