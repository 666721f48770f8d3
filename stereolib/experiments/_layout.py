"""The paper's Table 1 and its Figures 3 and 4, from any run. Needs the `book` extra."""

from itertools import product
from typing import Any

import numpy as np

from .._kernels import Kernel, is_untruncated
from ..book import COLOURS, LABELS, table
from ..power import asymptotic, detection_threshold
from ._gaps import Run
from .designs import LEVEL, Cell

NAMES = dict(vmf="von Mises–Fisher", mixture="mixture", small_circle="small circle")
#: Table 1's first columns. The others are the tests stereo_a, each with its fixed a.
COLUMNS = {
    "rayleigh": "Rayleigh",
    "bingham": "Bingham",
    "softmax_kfold": "Softmax$^{(10)}$",
    "poisson_kfold": "Poisson$^{(10)}$",
    "stereo_kfold": "$T_n^{(10)}$",
}


def heading(test: str) -> str:
    return COLUMNS.get(test, f"$T_n({test.removeprefix('stereo_')})$")


def label(test: str) -> str:
    return LABELS.get(test, test.replace("stereo_", "a = ").replace("-", "−"))


def _values(run: Run) -> list[list[Any]]:
    """The values that each part of the keys takes, in the order of the run."""
    return [list(dict.fromkeys(part)) for part in zip(*run, strict=True)]


def table_1(run: Run, paper: Run, stored: Run, errors: bool = True) -> None:
    """Under each rate go ± its standard error, (the paper's) and [the stored one]."""
    spheres, angles, names = _values(run)
    tests = [test for test in COLUMNS if test in names]
    tests += [test for test in names if test not in [*COLUMNS, "stereo_adaptive"]]

    def entry(key: Cell) -> str:
        # Bold is significantly above the level, and not significantly below the row's
        # best rate. Each comparison is a one-sided test at 5%.
        rate, z = run[key].rate, 1.645 / np.sqrt(run[key].replicates)
        best = max(run[*key[:2], test].rate for test in tests)
        above = rate - LEVEL > z * np.sqrt(LEVEL * (1 - LEVEL))
        below = best - rate > z * np.sqrt(rate * (1 - rate) + best * (1 - best))
        text = f"**{100 * rate:.1f}**" if above and not below else f"{100 * rate:.1f}"
        under = [f"±{100 * run[key].standard_error:.1f}"] if errors else []
        under += [f"({100 * paper[key].rate:.1f})"] if key in paper else []
        under += [f"[{100 * stored[key].rate:.1f}]"] if key in stored else []
        return text + "".join(f"<br><small>{line}</small>" for line in under)

    for q in spheres:
        finished = [x for x in angles if all((q, x, test) in run for test in tests)]
        rows = [[f"{x:g}°", *(entry((q, x, test)) for test in tests)] for x in finished]
        table([f"$q={q}$", *map(heading, tests)], rows)


def power_figure(run: Run, kernels: dict[str, Kernel], rings: Run, source: str) -> None:
    """A panel for each alternative and ℓ of a run on one sphere.

    The rates of `rings` that have the same keys are marked, and named by `source`.
    """
    import matplotlib.pyplot as plt

    [q], alternatives, ells, taus, sizes, _ = _values(run)
    fig = plt.figure(figsize=(max(8, 2 * len(ells)), 0.8 + 2.4 * len(alternatives)))
    axes = fig.subplots(len(alternatives), len(ells), sharex=True, squeeze=False)
    # A value of a that the paper lacks has no colour of its own.
    spare = {test: plt.get_cmap("tab20b")(4 * i % 19) for i, test in enumerate(kernels)}
    colours, grid = spare | COLOURS, np.linspace(0, max(taus), 25)
    styles: dict[str, Any] = {}
    for i, n in enumerate(sorted(sizes)):  # the dashes lengthen with n
        marker = "^sDvPX"[i % 6] if len(taus) < 10 else ""  # or they would crowd
        styles[f"n = {n:,}"] = dict(ls=(0, (1 + 3 * i, 1.6)), marker=marker, ms=3)

    for (row, column), ax in np.ndenumerate(axes):
        f, ell = alternatives[row], ells[column]
        ax.axhline(LEVEL, color="0.75", lw=1)
        for test, n in product(kernels, sizes):
            keys = {tau: (q, f, ell, tau, n, test) for tau in sorted(taus)}
            x = [tau for tau in keys if keys[tau] in run]
            y = [run[keys[tau]].rate for tau in x]
            errors = [run[keys[tau]].standard_error for tau in x]
            style = styles[f"n = {n:,}"] | dict(c=colours[test], lw=1.4, elinewidth=0.9)
            ax.errorbar(x, y, errors, **style)
            for tau in [tau for tau in x if keys[tau] in rings]:
                styles[source] = dict(ls="", marker="o", mfc="none")
                ax.plot(tau, rings[keys[tau]].rate, c=colours[test], **styles[source])
        for test, kernel in kernels.items():
            # On S² the untruncated statistic has no limit like that of Theorem 2.
            has_limit = q > 2 or not is_untruncated(kernel)
            if has_limit and detection_threshold(kernel, q, f) == ell:
                styles["asymptotic"] = dict(ls="-")
                ax.plot(grid, asymptotic(kernel, q, f, grid), c=colours[test], lw=1)
        ax.set(xlabel="τ", ylabel=f"{NAMES[f]}\nrejection rate", ylim=(-0.05, 1.05))
        ax.set_title(f"ℓ = {ell:g}" if row == 0 else "")
        ax.label_outer()

    bars = [plt.Line2D([], [], c=colours[test], lw=4) for test in kernels]
    fig.legend(bars, map(label, kernels), loc="outside upper center", ncols=5)
    lines = [plt.Line2D([], [], c="0.3", **style) for style in styles.values()]
    fig.legend(lines, styles, loc="outside lower center", ncols=4, handlelength=3)
    plt.show()
