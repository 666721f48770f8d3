"""The chapter "Run the experiments yourself", after the edits that it invites."""

import re
import runpy
import shutil
from collections import Counter
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import stereolib as sl
from stereolib.experiments import _gaps, _layout
from stereolib.experiments.store import book_folder

MEANS = runpy.run_path(str(Path(__file__).with_name("test_edits.py")))
code_cells, run, run_all = MEANS["code_cells"], MEANS["run"], MEANS["run_all"]
like_a_notebook = MEANS["like_a_notebook"]  # a fixture that every test uses
RELEASED = Path(__file__).parents[1] / "data" / "released"

CELLS = code_cells("experiments")
TABLE, FIGURE, FOLDER = (
    i for i, cell in enumerate(CELLS) if cell.source.startswith(MEANS["MARK"])
)
TINY_TABLE = "n=5, cap_angles=90, ten_fold=False, replicates=1, calibration=999"
TINY_FIGURE = "sample_sizes=9, alternatives='vmf', ells=3, taus=1, replicates=1"


@pytest.fixture
def figures(like_a_notebook, monkeypatch):
    drawn = []
    monkeypatch.setattr(plt, "show", lambda: drawn.append(plt.gcf()))
    yield drawn
    plt.close("all")


def own_table(settings, names=None):
    names = {} if names is None else names
    return run_all(CELLS[:FIGURE], names, Table=f"table_design |= dict({settings})")


def own_figure(settings, names=None):
    own_table(TINY_TABLE, names := {} if names is None else names)
    edit = f"figure_design |= dict({settings})"
    return run_all(CELLS[FIGURE:FOLDER], names, Figure=edit)


def own_folder(folder):
    own_figure(TINY_FIGURE, names := {})
    return run_all(CELLS[FOLDER:], names, folder=f"folder = {folder!r}")


def legend(figure):
    return [text.get_text() for each in figure.legends for text in each.texts]


def solid_curves(ax):
    return [line for line in ax.lines if len(line.get_xdata()) == 25]


def rings(ax):
    return [tuple(*line.get_xydata()) for line in ax.lines if line.get_marker() == "o"]


def test_no_cell_takes_a_name_that_two_cells_set():
    names = [MEANS["names_of"](cell) for cell in CELLS]
    times_set = Counter(name for sets, _ in names for name in sets)
    assert not {name for _, takes in names for name in takes if times_set[name] > 1}


def test_a_table_has_the_papers_rates_only_at_the_papers_settings():
    few = "ten_fold=False, replicates=200, calibration=999"
    design = f"q=3, cap_angles=np.array([30, 20.0]), a_values=[1.0, 0.1 * 3], {few}"
    text = own_table(design, names := {})
    assert "| $q=3$ | Rayleigh | Bingham | $T_n(0.3)$ | $T_n(1)$ |" in text
    papers, other = re.search(r"\| 20° (.*) \| 30° (.*?) Where", text).groups()
    assert re.findall(r"\((\S+?)\)", papers) == ["0.0", "45.8", "86.9"]
    assert re.findall(r"\[(\S+?)\]", papers) == ["0.0", "45.3", "87.5"]
    assert "(" not in other and "[" not in other and other.count("±") == 4
    assert "largest of 3 gaps from the paper" in text and "✓ Table 1" in text
    assert papers.count("**") == 2 and "**" in papers.split("|")[-2]

    # A row's rates do not depend on the other rows, nor on the cells that ran before.
    own_table(f"q=3, cap_angles=20, a_values=1, {few}", alone := {})
    assert alone["table_rates"].items() <= names["table_rates"].items()

    text = own_table(f"q=3, n=101, cap_angles=20, {few}")
    assert "no rates to compare" in text and "nothing to check" in text
    assert "86.9" not in text and "✓" not in text


def test_the_rerun_misses_its_check_if_the_sampler_is_wrong(monkeypatch):
    uad = sl.sample.uad
    monkeypatch.setattr(sl.sample, "uad", lambda n, q, t, **k: uad(n, q, 2 * t, **k))
    design = "cap_angles=10, ten_fold=False, replicates=200, calibration=999"
    assert "✗ Table 1" in own_table(design)


@pytest.mark.slow
@pytest.mark.parametrize("q", [2, 50])
def test_a_table_with_the_10_fold_tests_an_odd_n_and_5_replicates(q):
    design = f"q={q}, n=21, cap_angles=[0.01, 180], replicates=5, calibration=999"
    text = own_table(f"{design}, a_values=[-0.5, 1]", names := {})
    assert "Poisson$^{(10)}$ | $T_n^{(10)}$ | $T_n(-0.5)$ | $T_n(1)$ |" in text
    assert "±0.0" not in text and "nan" not in text
    assert names["table_rates"][q, 0.01, "stereo_1"].rejections == 5
    assert names["table_rates"][q, 0.01, "rayleigh"].rejections == 0


ONE_PANEL = "alternatives='vmf', ells=2, taus=[4, 0.25], a_values=0, replicates=300"


@pytest.mark.parametrize(
    ("settings", "ringed", "curves"),
    [
        ("q=2, truncation=6", ["rayleigh", "bingham", "stereo_0"], 2),
        ("q=2, truncation=4", ["rayleigh", "bingham"], 2),
        ("q=2, truncation=None", ["rayleigh", "bingham"], 1),
        ("q=3, truncation=6", ["rayleigh", "bingham"], 2),
        ("q=3, truncation=None", ["rayleigh", "bingham", "stereo_0"], 2),
    ],
)
def test_rings_and_curves_are_only_where_they_belong(figures, settings, ringed, curves):
    text = own_figure(f"{ONE_PANEL}, sample_sizes=500, {settings}", names := {})
    [[ax]] = [figure.axes for figure in figures]
    stored, q = _gaps.read_run("local-power"), names["figure_settings"]["q"]
    keys = [(q, "vmf", 2, 4, 500, test) for test in ringed]
    assert rings(ax) == [(4, stored[key].rate) for key in keys]
    assert all(_gaps.gap(names["figure_run"][key], stored[key]) < 4 for key in keys)
    assert f"largest of {len(ringed)} gaps" in text and "Simulated again" in text
    assert len(solid_curves(ax)) == curves
    assert ("no solid curves" in text) == ("| a = 0 | 2 |" not in text) == (curves == 1)


def test_a_figure_in_a_high_dimension(figures):
    design = "q=50, sample_sizes=[41, 20], alternatives=['small_circle', 'mixture']"
    design += ", ells=[2, 2.5], taus=[0, 40], a_values=-0.25, truncation=None"
    text = own_figure(f"{design}, replicates=20", names := {})
    [figure] = figures
    assert legend(figure) == [
        *["Rayleigh", "Bingham", "a = −0.25"],
        *["n = 20", "n = 41", "asymptotic"],
    ]
    assert [ax.get_title() for ax in figure.axes] == ["ℓ = 2", "ℓ = 2.5", "", ""]
    assert figure.axes[0].get_ylabel().startswith("small circle")
    assert [len(solid_curves(ax)) for ax in figure.axes] == [2, 0, 0, 0]
    limit = sl.power.asymptotic(sl.Stereographic(-0.25), 50, "small_circle", 40)
    assert solid_curves(figure.axes[0])[1].get_ydata()[-1] == limit
    assert "no rings" in text and "| Rayleigh | 2 | none |" in text

    # The third curve of the last panel is Bingham's test at n = 20, with its bars.
    line, _, [bars] = figure.axes[3].containers[2]
    found = [names["figure_run"][50, "mixture", 2.5, t, 20, "bingham"] for t in (0, 40)]
    assert list(line.get_ydata()) == [each.rate for each in found]
    heights = [np.ptp(bar[:, 1]) for bar in bars.get_segments()]
    assert heights == pytest.approx([2 * each.standard_error for each in found])


@pytest.mark.parametrize(
    ("marked", "slip", "message"),
    [
        (TABLE, "q=1", "on the circle"),
        (TABLE, "q=[2, 3]", "q takes one value"),
        (TABLE, "n=100.5", "n must be a whole number"),
        (TABLE, "n=19", "set ten_fold=False"),
        (TABLE, "N=200", "unknown setting N"),
        (TABLE, "cap_angles=[10, 0]", "Each of cap_angles must be above 0"),
        (TABLE, "cap_angles=[200]", "at most 180"),
        (TABLE, "cap_angles='10, 20'", "not '10, 20'"),
        (TABLE, "a_values=[0, 2]", "from -1 to 1, not 2"),
        (TABLE, "a_values=[]", "a_values is empty"),
        (TABLE, "ten_fold='no'", "True or False"),
        (TABLE, "replicates=0", "replicates must be"),
        (TABLE, "calibration=19", "999 or more"),
        (TABLE, "seed=None", "seed must be"),
        (FIGURE, "n=200", "unknown setting n. It needs q, sample_sizes"),
        (FIGURE, "sample_sizes=[1]", "Each of sample_sizes"),
        (FIGURE, "alternatives=['small circle']", '"small_circle", not'),
        (FIGURE, "alternatives=[np.exp]", '"small_circle", not'),
        (FIGURE, "ells=0", "above 0"),
        (FIGURE, "taus=[[1, 2]]", "Each of taus"),
        (FIGURE, "taus=[np.nan]", "Each of taus"),
        (FIGURE, "truncation=0", "None, or a whole number"),
        (FIGURE, "truncation=1", "a = 1 is always 0"),
    ],
)
def test_the_cell_after_a_slip_names_it(marked, slip, message):
    run_all([CELLS[0], *CELLS[TABLE : TABLE + 2], CELLS[FIGURE]], names := {})
    run(f"{'table' if marked == TABLE else 'figure'}_design |= dict({slip})", names)
    with pytest.raises(ValueError, match=re.escape(message)):
        run(CELLS[marked + 1].source, names)


def test_a_setting_that_was_deleted_is_named():
    with pytest.raises(ValueError, match="lacks the setting seed"):
        run_all(CELLS[: TABLE + 2], {}, Table="del table_design['seed']")


def files(folder):
    return {p: (p.read_bytes(), p.stat().st_mtime_ns) for p in Path(folder).iterdir()}


def test_an_unfinished_trial_is_drawn_as_far_as_it_goes_and_only_read(figures):
    shutil.copytree(RELEASED / "half_finished", "my trial")
    before = files("my trial")
    text = own_folder("my trial")
    assert files("my trial") == before
    assert "It is a trial" in text and "45 of its 126 rates" in text
    assert (
        f"uad --replicates 20 --seed 240513531 --out '{Path.cwd() / 'my trial'}'"
        in text
    )
    assert re.findall(r"\| (\d+)° ", text) == ["1", "10", "20", "45", "90"]
    assert "$q=3$" not in text and "40 gaps from the paper" in text
    assert "share samples" in text and "not hold the experiment `local-power`" in text

    def stop(line):
        if line.startswith("[5/"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sl.experiments.reproduce(
            "other", "local-power", replicates=5, seed=1, report=stop
        )
    text = own_folder("other")
    assert "25 of its 2,340 rates" in text and "share samples" not in text
    assert "**Figure 3**" in text and "**Figure 4**" not in text
    [ax] = figures[-1].axes
    assert [len(each[0].get_xdata()) for each in ax.containers[:2]] == [3, 2]

    Path("other/local_power.csv").unlink()  # as if stopped before its first cell
    assert "0 of its 2,340 rates" in own_folder("other")


@pytest.mark.slow
def test_both_figures_are_drawn_from_a_folders_own_counts(figures):
    shutil.copytree(book_folder(), "run")
    head, *lines = Path("run/local_power.csv").read_text().split()
    kept = [re.sub(r"\d+,10000$", "1234,10000", x) for x in lines if ",mixture,6," in x]
    Path("run/local_power.csv").write_text("\n".join([head, *kept]))
    text = own_folder("run")
    assert "trial" not in text and "126 gaps from the stored run is 0.0" in text
    assert len(re.findall(r"\| \d+° ", text)) == 14 and "**Figure 4**" in text
    for figure in figures[-2:]:
        [ax] = figure.axes
        assert {y for each in ax.containers for y in each[0].get_ydata()} == {0.1234}
        assert len(rings(ax)) == 3 * 2 * 5


@pytest.mark.parametrize(
    ("folder", "message"),
    [
        ("absent", "There is no folder"),
        ("empty", "holds neither"),
        ("damaged", "is damaged"),
        ("damaged/uad.json", "is a file"),
        (200, "a path in quotes"),
    ],
)
def test_a_folder_that_cannot_be_drawn(folder, message):
    for name in ("empty", "damaged"):
        Path(name).mkdir()
    Path("damaged/uad.json").write_text("{")
    with pytest.raises(ValueError, match=message):
        run_all([CELLS[0], *CELLS[FOLDER:]], {}, folder=f"folder = {folder!r}")
    assert not Path("absent").exists()


def test_the_stored_table_is_bold_where_the_papers_is(capsys):
    _layout.table_1(_gaps.read_run("uad"), _gaps.paper_run(), {}, errors=False)
    rows = [row for row in capsys.readouterr().out.splitlines() if "°" in row]
    assert rows[1].startswith("| 10° | 0.0<br><small>(0.0)</small> | 34.6<br>")
    bold = [[i for i, x in enumerate(row.split("|")[2:]) if "**" in x] for row in rows]
    # But for T_n(1) at q = 2 and 20°, and a rate that is high by chance at q = 3, 180°.
    assert bold[:7] == [[4, 7], [7], [1], [1], [], [], []]
    assert bold[7:13] == [[4, 7], [4, 7], [7], [1], [], []]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "compared"),
    [("200, 3, 4, 4", False), ("50, 5, 4, 4", False), ("500, 3, 4, 1", True)],
)
def test_the_plain_cell_of_figure_4_may_be_edited(setting, compared):
    cells = code_cells("local-power", before="### Figure 3")
    sources = [cell.source for cell in cells]
    wanted = [s for s in sources[:-2] if "score(" not in s and "print(" not in s]
    names = {}
    for source in [s for s in wanted if "say(" not in s]:
        run(source, names)
    names["critical_value"] = lambda q, a: sl.null_distribution(
        sl.Stereographic(a), q
    ).isf(0.05)
    run(sources[-2].replace("500, 3, 4, 4", setting).replace("(1000)", "(50)"), names)
    text = run(sources[-1], names)
    assert ("| the library |" in text) == ("✓" in text) == compared
    assert ("nothing to compare" in text) != compared and "sphunif" not in text
