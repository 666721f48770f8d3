"""The kinds that are about the test and its verdict, rather than about the sample."""

import itertools
import math
from collections.abc import Iterator

from scipy import special

from .._inference.comparison import MAX_RATIO
from .._inference.pvalues import STRONG
from .._inference.result import Result
from .._support.messages import percent
from .case import Case
from .note import Note
from .second_look import look_in_words

QUICK_CATALOGUE = 10**5  # points: so many take seconds, even with permutations
#: A p-value this large is as rare as strong evidence. With fewer resamples than the
#: second number, or fewer splits of two samples than the third, it is not.
TOO_EVEN, MIN_RESAMPLES, MIN_SPLITS = 0.999, 199, 2000


def weak_test(case: Case) -> Iterator[str]:
    yield from dict.fromkeys(w for r in case.runs for w in r.test.weaknesses(r.points))
    if case.rejects:
        return
    result, level = case.best.result, case.level
    count = max(run.result.n_resamples or 0 for run in case.runs)
    resampled = [run.test for run in case.runs if run.result.n_resamples]

    def floor(count: int) -> float:
        return max((test.floor(count) for test in resampled), default=0)

    # Samples of one size give the same statistic when they are swapped.
    least = (2 if result.n == result.m else 1) / _splits(result)
    if least > level:
        yield (
            f"With {result.n} points against {result.m}, the least p-value of a "
            f"permutation test is {least:.2g}, so it cannot reject at {level:.2g}. "
            "Only more points would help."
        )
    elif floor(count) > level:
        enough = next(b for b in itertools.count(count) if floor(b) <= level)
        yield (
            f"With {count:,} resamples the floor of a p-value is {floor(count):.2g}, "
            f"so the test cannot reject at {level:.2g}. Use `n_resamples={enough}` or "
            "more, and better the default."
        )


def too_even(case: Case) -> Iterator[str]:
    result = case.best.result
    if result.pvalue < TOO_EVEN or (result.n_resamples or math.inf) < MIN_RESAMPLES:
        return
    if _splits(result) < MIN_SPLITS:
        return
    fact, cause = "points are more even", "laid out by design, or whitened"
    if case.null.two_samples:
        fact, cause = "samples are more alike", "matched or balanced by design"
    yield (
        f"With p = {result.pvalue:.4g}, the {fact} than chance would make them. If "
        f"they were {cause}, they are not independent, as the test assumes. If they "
        "lie on a grid, as pixels do, that has taken away their close pairs."
    )


def borderline(case: Case) -> Iterator[str]:
    if text := _one_pair(case) or _another_draw(case):
        yield text


def assumptions(case: Case) -> Iterator[str]:
    if not case.rejects:
        return
    null, q = case.null, case.given.q
    if null.two_samples:
        rest = "both samples were seen through the same exposure"
    elif not null.uniform:
        rest = "the exposure is right"
    else:
        rest = f"every {'axis' if null.axial else 'direction'} was as likely to be seen"
    axes = {1: "orientations", 3: "quaternions"}.get(q)
    sign = f" If x and -x are the same, as for {axes}, use `axial=True`."
    text = f"A rejection assumes that the points are independent, and that {rest}."
    yield text + sign if axes and not null.axial else text


def _splits(result: Result) -> float:
    """In how many ways the pooled points can be split into the two samples."""
    return special.comb(result.n + result.m, result.n) if result.m else math.inf


def _one_pair(case: Case) -> str | None:
    """The note, if the closest or the most nearly opposite pair tips the verdict."""
    run, q = case.best, case.given.q
    if not STRONG < run.result.pvalue <= case.level:
        return None
    for closest, how in [(case.close, "apart"), (case.antipodal, "from antipodal")]:
        if not closest or closest[0] is not run or not (pairs := closest[1]).rows.size:
            continue
        again = run.without(pairs.rows[:1, 1])
        if again is None or again.pvalue <= case.level:
            continue
        expected = pairs.expected[0]
        if case.null.uniform:  # a pair is so close if one is in a cap about the other
            cap = special.betainc(q / 2, q / 2, math.sin(pairs.gaps[0] / 2) ** 2)
            expected = math.comb(run.points.n, 2) * cap * (1 + case.null.axial)
        chance = -math.expm1(-expected)  # of one such pair, or more
        share = percent(chance)
        looks = [k for k, p in case.looks.items() if p <= case.level]
        return (
            f"One pair tips the verdict: {run.points.name_pooled(pairs.rows[:1])}, "
            f"{math.degrees(pairs.gaps[0]):.2g}° {how}, without the second of which "
            f"{case.quote(again)}. By chance, {share} of samples have such a pair, "
            "so remove it only if it is a copy"
            + "".join(f"; {look_in_words(case, k)}" for k in looks)
            + "."
        )
    return None


def _another_draw(case: Case) -> str | None:
    """The note, if other resamples or another catalogue could change the verdict.

    On the scale z = Φ⁻¹(1 - p), a catalogue of m points adds a variance of about 2n/m:
    docs/accuracy.md measures it. Resamples add that of a binomial proportion.
    """
    result, level = case.best.result, case.level
    n, m, count = result.n, result.m, result.n_resamples
    verdict = f"could change the verdict at {level:.2g}."
    critical = special.ndtri(level)
    density = math.exp(-(critical**2) / 2) / math.sqrt(2 * math.pi)
    of_resamples = level * (1 - level) / count / density**2 if count else 0
    of_catalogue = 2 * n / m if m and not case.null.two_samples else 0
    gap = abs(special.ndtri(result.pvalue) - critical)
    if result.at_floor and not case.rejects:  # a part of the test is at its floor
        return f"With p ≤ {result.pvalue:.2g}, more `n_resamples` {verdict}"
    if result.at_floor or not gap < 2 * math.sqrt(of_resamples + of_catalogue):
        return None
    start = f"With p = {result.pvalue:.2g}, another"
    if count and of_resamples > of_catalogue:
        advice = f"`n_resamples={max(9999, 10 * count + 9)}` would steady it."
        return f"{start} seed {verdict} {advice}"
    note = f"{start} random catalogue {verdict}"
    # The largest that is still quick. Past MAX_RATIO, a large sample must be permuted.
    size = max(MAX_RATIO * n, QUICK_CATALOGUE)
    if size < 2 * (m or 0):
        return f"{note} Report it as borderline."
    note += (
        f" One of {size:,} points, as the `exposure`, would steady the p-value, though "
        "the verdict may stay borderline."
    )
    return Note(note, "borderline", randoms=0 if case.null.second else size)
