"""The kinds `small-mean` and `second-look`, which come from a sample's moments."""

import math
from collections.abc import Iterator

import numpy as np

from .._inference.pvalues import MIN_PVALUE, STRONG
from .._kernels import Bingham, Kernel, Rayleigh
from .._null_distributions.method import asymptotic_from
from .case import BAR, Case
from .moments import DEGREE, PERMUTATIONS

MOMENTS: dict[Kernel, str] = {Rayleigh(): "mean vector", Bingham(): "scatter matrix"}


def small_mean(case: Case) -> Iterator[str]:
    samples = case.moments if case.null.two_samples else case.moments[:1]
    if case.null.axial or not all(each.has_small_mean for each in samples):
        return
    n, total = samples[0].n, samples[0].total
    test = "test with `Stereographic(a=1)`" if len(total) > 2 else "see `axial=True`"
    paired = f"If the points come in nearly opposite pairs, {test}; if"
    if case.antipodal:  # pairs were sought, and any excess would replace this note
        paired = "No excess of nearly opposite pairs was found; if"
    yield (
        f"The mean vector{case.given.owner} has length {np.linalg.norm(total) / n:.2g},"
        f" where chance would give about {1 / math.sqrt(n):.2g}. {paired} the points "
        "were centred, that can push any p-value up or down, so test the originals."
    )


def second_look(case: Case) -> Iterator[str]:
    found = {k: p for k, p in case.looks.items() if p <= BAR}
    # Beside strong evidence, a weaker look would add nothing.
    bar = STRONG if case.best.result.pvalue <= STRONG else BAR
    if min(found.values(), default=1) > bar:
        return
    what = "that the samples differ in" if case.null.two_samples else "a departure in"
    findings = " and ".join(_finding(case, kernel) for kernel in found)
    text = f"A second look finds {what} {findings}."
    if omitted := sum(x.n for x in case.samples) - sum(x.n for x in case.moments):
        text += f" It leaves out {omitted:,} of the rows, as repeats, so a test of "
        text += "every row can give another p-value."
    caveat = (
        " If the points are independent, that is evidence which your test missed: "
        "report it as a second look, and not as the test that you chose."
    )
    yield text if case.rejects else text + caveat


def look_in_words(case: Case, kernel: Kernel) -> str:
    pvalue, x = case.looks[kernel], case.moments[0]
    floor = MIN_PVALUE if case.null.uniform else 1 / (PERMUTATIONS + 1)
    value = f"p ≈ {pvalue:.2g}" if pvalue > floor else f"p ≤ {floor:.2g}, its floor"
    if any(each.size(kernel) < each.n for each in case.moments):
        value += f", on a subsample of {x.size(kernel):,} rows"
    if kernel in MOMENTS:
        return f"{type(kernel).__name__}'s test gives {value}"
    option = f"`Stereographic(truncation={DEGREE})`"
    if case.null.uniform and x.n < asymptotic_from(kernel, 2):
        option += ' with `method="asymptotic"`'
    return f"the truncated stereographic test, {option}, gives {value}"


def _finding(case: Case, kernel: Kernel) -> str:
    """What a test looks at, with its size where uniformity gives that a known value."""
    x, size = case.moments[0], ""
    if case.null.uniform and kernel == Rayleigh():
        size = f"of length {np.linalg.norm(x.total) / x.n:.2g}; "
    if case.null.uniform and kernel == Bingham() and len(x.total) <= 4:
        values = np.linalg.eigvalsh(x.scatter)[::-1].clip(min=0) / len(x.some)
        size = f"with eigenvalues {', '.join(f'{v:.3f}' for v in values)}; "
    moment = MOMENTS.get(kernel, f"spherical harmonics up to degree {DEGREE}")
    return f"the {moment} ({size}{look_in_words(case, kernel)})"
