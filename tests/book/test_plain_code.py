"""The open cells of the first six chapters: the paper, without stereolib."""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from bs4 import BeautifulSoup

import stereolib as sl
from chapters import read_pages
from stereolib._inference.kfold import GRIDS

ROOT = Path(__file__).parents[2]
PART = [
    page
    for page in read_pages(ROOT, executed=ROOT)
    if page.part == "The paper" and page.name != "experiments"  # it uses the library
]

WITHOUT_STEREOLIB = "import sys\nsys.modules['stereolib'] = None  # so an import fails"
QUESTIONS = """
import json
x = np.load("x.npy")
order = np.random.default_rng(1).permutation(len(x))
answers = [
    T_n(x, 0.3),
    T_nK(x, 0.3, 5),
    critical_value(2, 0.3, K=5),
    asymptotic_power(2, 0.3, 5, "small_circle", tau=6),
    combined(fold_pvalues(x, stereographic_family, order)),
    poisson_family[2].tolist(),
    softmax_family[2].tolist(),
]
print(json.dumps(answers))
"""


def code(page):
    """Each code cell outside a solution, after its fold's label (None if open)."""
    in_solution = False
    for cell in page.notebook.cells:
        if cell.cell_type == "markdown":
            start, end = (
                cell.source.rfind(f"{{solution-{x}}}") for x in ("start", "end")
            )
            in_solution = start > end or (in_solution and end < 0)
        elif not in_solution:
            label = cell.metadata.get("mystnb", {}).get("code_prompt_show", "Code")
            yield (label if cell.metadata.get("tags") else None), cell.source


def functions(source):
    body = ast.parse(source).body
    return {f.name: ast.unparse(f) for f in body if isinstance(f, ast.FunctionDef)}


def open_functions(pages):
    sources = [source for page in pages for label, source in code(page) if not label]
    return functions("\n".join(sources))


@pytest.fixture(scope="module")
def x():
    return sl.sample.uad(100, 2, np.radians(20), rng=1)


@pytest.fixture(scope="module")
def lines(tmp_path_factory, x):
    """What the open cells print as one script. The last line answers QUESTIONS."""
    folder = tmp_path_factory.mktemp("script")
    cells = [
        s for page in PART for label, s in code(page) if label in (None, "Imports")
    ]
    script = folder / "paper.py"
    script.write_text("\n".join([WITHOUT_STEREOLIB, *cells, QUESTIONS]), "utf-8")
    np.save(folder / "x.npy", x)
    command = [sys.executable, "-X", "utf8", script]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_the_open_cells_as_one_script_print_what_the_pages_show(lines):
    shown = []
    for page in PART:
        path = ROOT / "_build" / "html" / "book" / f"{page.name}.html"
        if not path.exists():
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("build the book first, with make book")
        site = BeautifulSoup(path.read_text("utf-8"), "html.parser")
        outputs = site.select("section > div.cell .output.stream pre")  # not solutions'
        assert outputs, f"the open code of {page.name} prints nothing"
        shown += [line for output in outputs for line in output.text.splitlines()]
    assert lines[:-1] == shown


def test_the_open_cells_agree_with_the_library(lines, x):
    whole, truncated, critical, power, pvalue, rhos, kappas = json.loads(lines[-1])
    assert [rhos, kappas] == [GRIDS[sl.Poisson].tolist(), GRIDS[sl.Softmax].tolist()]

    kernel, draws = sl.Stereographic(0.3, truncation=5), 100_000
    assert whole == pytest.approx(sl.statistic(x, sl.Stereographic(0.3)), abs=1e-8)
    assert truncated == pytest.approx(sl.statistic(x, kernel), abs=1e-9)

    null, level_error = sl.null_distribution(kernel, 2), np.sqrt(0.05 * 0.95 / draws)
    assert null.sf(critical) == pytest.approx(0.05, abs=4 * level_error)

    # The power has its own draws' error, and that of its critical value.
    exact, low, high = (
        sl.power.asymptotic(kernel, 2, "small_circle", 6, level=0.05 + shift)
        for shift in (0, -level_error, level_error)
    )
    error = np.hypot(np.sqrt(exact * (1 - exact) / draws), (high - low) / 2)
    assert power == pytest.approx(exact, abs=4 * error)

    # With one split, only the folds' Monte Carlo p-values differ. The least has the
    # largest relative error, and the combined p-value is about proportional to them.
    result = sl.kfold_test(x, rng=1)
    least = min(part.pvalue for part in result.parts)
    assert pvalue == pytest.approx(result.pvalue, rel=4 * np.sqrt(2 / (9999 * least)))


@pytest.mark.parametrize("index", range(len(PART)), ids=[page.name for page in PART])
def test_a_repeated_function_is_the_one_that_was_shown(index):
    shown = open_functions(PART[:index])
    for label, source in code(PART[index]):
        if label == "From earlier chapters":
            repeated = functions(source)
            assert repeated == {name: shown.get(name) for name in repeated}


@pytest.mark.parametrize("page", PART, ids=lambda page: page.name)
def test_no_fold_gives_another_meaning_to_a_function_of_the_open_cells(page):
    shown = set(open_functions([page]))
    for label, source in code(page):
        if label == "From earlier chapters":
            shown |= set(functions(source))
        elif label:
            nodes = ast.walk(ast.parse(source))
            names = [node for node in nodes if isinstance(node, ast.Name)]
            assigned = {name.id for name in names if isinstance(name.ctx, ast.Store)}
            assert not shown & {*assigned, *functions(source)}
