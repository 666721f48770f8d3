"""Families of samples, and the kinds of note that each must always or never get.

A family draws its size, dimension, rounding and kernel anew for every sample. The
benchmark `notes` measures the rates, and the tests repeat it on fewer samples.
"""

import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from astropy_healpix import HEALPix

import stereolib as sl
from stereolib._points.coordinates import to_lonlat
from stereolib.sample import cap, uad, uniform, von_mises_fisher, watson

Rng = np.random.Generator
Array = np.ndarray
GROUND = sl.exposure.ground(-35, 80)
#: The kinds that are about the sample, and so must be rare under a null hypothesis.
ANY = "any but `assumptions` and `borderline`"
LIMITS = {"always": 0.95, "never": 0.03, "rare": 0.04}


def pick(rng: Rng, *options: Any) -> Any:
    return options[rng.integers(len(options))]


def unit(x: Array) -> Array:
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def on_circle(degrees: Array) -> Array:
    return np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def bearings(rng: Rng, n: int, kappa: float) -> Array:
    return np.degrees(rng.vonmises(rng.uniform(0, 2 * np.pi), kappa, n)) % 360


def to_step(values: Any, step: Any, offset: float = 0) -> Array:
    return np.round((values - offset) / step) * step + offset


def rounded(x: Array, step: float) -> Array:
    """Angles to `step` degrees on the circle and S², and else coordinates likewise."""
    if not step:
        return x
    if x.shape[1] == 2:
        return on_circle(to_step(np.degrees(np.arctan2(x[:, 1], x[:, 0])), step))
    if x.shape[1] == 3:
        return sl.from_lonlat(*to_step(np.degrees(to_lonlat(x)), step))
    return unit(to_step(x, step / 100))


def turned(x: Array, rng: Rng) -> Array:
    return x @ np.linalg.qr(rng.normal(size=(x.shape[1], x.shape[1])))[0]


def quantised(x: Array, rng: Rng) -> Array:
    """Points of S² as some format would store them, on a grid that is not of angles."""

    def pixels(x: Array) -> Array:
        sky = HEALPix(pick(rng, 32, 64, 128))
        return np.column_stack(sky.healpix_to_xyz(sky.xyz_to_healpix(*x.T)))

    def octahedral(x: Array) -> Array:
        """A byte for each of two coordinates, as graphics cards store a normal."""
        x = x / np.abs(x).sum(axis=1, keepdims=True)
        xy = to_step(x[:, :2], 1 / 127)
        return np.column_stack([xy, np.sign(x[:, 2]) * (1 - np.abs(xy).sum(axis=1))])

    formats = [
        lambda x: np.round(127 * x),
        lambda x: x.astype(np.float16).astype(float),
        lambda x: x.round(2),
        pixels,
        lambda x: turned(pixels(x), rng).round(6),
        octahedral,
    ]
    return unit(pick(rng, *formats)(x))


def textured(rng: Rng, n: int, strength: float) -> Array:
    """The density 1 + strength (x⁴ + y⁴ + z⁴ - 0.6), turned. It has only degree 4."""
    x = uniform(4 * n, 2, rng=rng)
    density = 1 + strength * (np.sum(x**4, axis=1) - 0.6)
    return turned(x[rng.random(4 * n) * (1 + 0.4 * strength) < density][:n], rng)


def bounded(rng: Rng, q: int) -> sl.Kernel:
    smooth = sl.Stereographic(truncation=6) if q > 1 else sl.ProjectedCvM()
    return pick(rng, sl.Poisson(), sl.Softmax(), smooth)


def any_kernel(rng: Rng, q: int) -> sl.Kernel:
    return pick(rng, sl.Stereographic(), bounded(rng, q)) if q > 1 else bounded(rng, q)


def run(rng: Rng, kernel: sl.Kernel, *samples: Array, **options: Any) -> Sequence[Any]:
    test: Any = sl.uniformity_test if len(samples) == 1 else sl.two_sample_test
    with warnings.catch_warnings(action="ignore", category=sl.TiesWarning):
        return test(*samples, kernel, n_resamples=199, rng=rng, **options).notes


def antipodal_pairs(rng: Rng, a: float = 1) -> Sequence[Any]:
    n, q = pick(rng, 20, 100, 1000, 4000), pick(rng, 2, 3, 10)
    x = rounded(uad(n, q, np.radians(1), rng=rng), pick(rng, 0, 0.0001))
    return run(rng, sl.Stereographic(a), x)


def weak_dipole(rng: Rng) -> Sequence[Any]:
    n, q = pick(rng, 100, 1000, 3000), pick(rng, 2, 2, 3)
    x = turned(von_mises_fisher(n, q, 0.2 * np.sqrt(1000 / n), rng=rng), rng)
    return run(rng, sl.Stereographic(), rounded(x, pick(rng, 0, 0.01, 0.1)))


def girdle_or_site(rng: Rng) -> Sequence[Any]:
    n, q = pick(rng, 100, 300, 1000), pick(rng, 2, 2, 3)
    x = watson(n, q, -pick(rng, 10, 50), rng=rng)
    if rng.random() < 0.5:
        n, q = pick(rng, 15, 50, 300), pick(rng, 1, 2, 2, 10)
        x = von_mises_fisher(n, q, pick(rng, 20, 200), rng=rng)
    x = pick(rng, x, turned(x, rng))
    return run(rng, any_kernel(rng, q), rounded(x, pick(rng, 0, 0.01)))


def hot_spot(rng: Rng) -> Sequence[Any]:
    n, q = pick(rng, 300, 1000), pick(rng, 2, 3)
    spot = cap(n // 10, q, np.radians(pick(rng, 2, 10)), rng=rng)
    x = turned(np.vstack([uniform(n, q, rng=rng), spot]), rng)
    return run(rng, any_kernel(rng, q), x)


def collapsed(rng: Rng) -> Sequence[Any]:
    n, q = pick(rng, 200, 400, 2000), pick(rng, 1, 2, 2, 3, 50)
    x = rounded(uniform(n, q, rng=rng), pick(rng, 0, 0.01, 0.1))
    x[rng.choice(n, int(n * pick(rng, 0.02, 0.03, 0.045)), replace=False)] = x[0]
    return run(rng, any_kernel(rng, q), x)


def from_file(rng: Rng, angles: Array, step: float, **options: Any) -> Sequence[Any]:
    """The notes of the reader and of the test, for bearings that may be jittered."""
    jitter = pick(rng, False, float(step))
    data = sl.read_catalogue(angles[:, None], angle=1, jitter=jitter, rng=rng)
    return [*data.notes, *run(rng, bounded(rng, 1), data.x, **options)]


def coded(rng: Rng, shares: tuple[float, ...] = (0.15, 0.3)) -> Sequence[Any]:
    n, step = pick(rng, 300, 1000, 3000), pick(rng, 0.1, 1, 5, 10)
    angles = to_step(bearings(rng, n, pick(rng, 0, 0.5, 1)), step)
    angles[rng.random(n) < pick(rng, *shares)] = pick(rng, 0, -1)
    return from_file(rng, angles, step)


def listed_twice(rng: Rng) -> Sequence[Any]:
    n, step = pick(rng, 30, 150, 1000), pick(rng, 0.1, 1, 5)
    angles = to_step(bearings(rng, n, pick(rng, 0, 1)), step)
    return from_file(rng, np.append(angles, angles + 180) % 360, step, axial=True)


def rounded_angles(rng: Rng) -> Sequence[Any]:
    n, step = pick(rng, 30, 300, 3000), pick(rng, 0.1, 1, 10, 22.5, 45)
    angles = to_step(bearings(rng, n, pick(rng, 0, 1, 4, 30)), step)
    return run(rng, bounded(rng, 1), on_circle(angles))


def rounded_points(rng: Rng) -> Sequence[Any]:
    n, q = pick(rng, 50, 300, 2000), pick(rng, 2, 2, 3)
    x = turned(von_mises_fisher(n, q, pick(rng, 0, 5, 100), rng=rng), rng)
    x = pick(rng, rounded(x, pick(rng, 0.1, 1, 5)), unit(x.round(2)))
    return run(rng, bounded(rng, q), x)


def heaped(rng: Rng) -> Sequence[Any]:
    n, fine = pick(rng, 100, 300, 3000), pick(rng, 0.01, 1)
    heaps = pick(rng, [5, 10], [10], [5, 10, 45], [45])
    steps = np.where(rng.random(n) < pick(rng, 0.2, 0.6), rng.choice(heaps, n), fine)
    angles = to_step(bearings(rng, n, pick(rng, 0, 1, 3)), steps)
    return run(rng, bounded(rng, 1), on_circle(angles))


def heaped_on_one_side(rng: Rng) -> Sequence[Any]:
    n = pick(rng, 100, 300, 3000)
    steps = np.where(rng.random(n) < pick(rng, 0.2, 0.6), 90, 1)
    return run(rng, bounded(rng, 1), on_circle(to_step(bearings(rng, n, 3), steps)))


def rotated_grid(rng: Rng) -> Sequence[Any]:
    x = turned(rounded(uniform(pick(rng, 100, 300, 1000), 2, rng=rng), 1), rng)
    return run(rng, bounded(rng, 2), rounded(x, 0.0001))


def rotated_polar_grid(rng: Rng) -> Sequence[Any]:
    x = rounded(von_mises_fisher(pick(rng, 100, 300, 1000), 2, 5, rng=rng), 1)
    return run(rng, bounded(rng, 2), turned(x, rng))


def texture_on_a_grid(rng: Rng) -> Sequence[Any]:
    x = quantised(textured(rng, 1000, 2.25), rng)
    if rng.random() < 0.3:
        return run(rng, sl.GineG(), x, axial=True)
    return run(rng, sl.Stereographic(), x, ties="drop")


def texture_against_others(rng: Rng) -> Sequence[Any]:
    x, kernel = textured(rng, 900, 3.5), pick(rng, sl.Rayleigh(), sl.Bingham())
    if rng.random() < 0.5:
        return run(rng, kernel, quantised(x, rng), uniform(900, 2, rng=rng))
    band = sl.exposure.band(-45, 90)
    return run(rng, kernel, x[band(x) > 0], exposure=band)


def quantised_points(rng: Rng) -> Sequence[Any]:
    x = von_mises_fisher(pick(rng, 100, 300, 2000), 2, pick(rng, 0, 5), rng=rng)
    return run(rng, bounded(rng, 2), quantised(turned(x, rng), rng))


def dropped_ties(rng: Rng) -> Sequence[Any]:
    x = quantised(uniform(2000, 2, rng=rng), rng)
    if len(np.unique(x, axis=0)) == len(x):
        return dropped_ties(rng)
    return run(rng, sl.Stereographic(), x, ties="drop")


def copied(rng: Rng, counts: tuple[int, ...] = (10, 20, 50)) -> Sequence[Any]:
    n, q = pick(rng, 150, 400, 2000), pick(rng, 2, 2, 3, 10, 100)
    x = von_mises_fisher(n, q, pick(rng, 0, 5), rng=rng)
    x = np.vstack([x, x[: pick(rng, *counts)]])
    return run(rng, bounded(rng, q), x, method="asymptotic")


def spike_at_a_pole(rng: Rng) -> Sequence[Any]:
    n = pick(rng, 300, 600, 2000)
    x = rounded(uniform(n, 2, rng=rng), pick(rng, 0.1, 1, 2))
    x[: int(n * pick(rng, 0.05, 0.1))] = [0, 0, pick(rng, -1, 1)]
    return run(rng, bounded(rng, 2), x, axial=pick(rng, False, True))


def near_copies(rng: Rng) -> Sequence[Any]:
    """Only the notes that quote the p-value of the object listed once."""
    n, q, copies = pick(rng, 100, 300, 1000), pick(rng, 2, 2, 3), rng.integers(5, 21)
    x = uniform(n, q, rng=rng)
    noise = pick(rng, 1e-7, 1e-5) * rng.normal(size=(copies, q + 1))
    notes = run(rng, sl.Stereographic(), np.vstack([x, unit(x[0] + noise)]))
    right = f"p = {sl.uniformity_test(x).pvalue:.2g};"
    return [note for note in notes if right in note]


def misquoted(rng: Rng) -> Sequence[Any]:
    """Only the notes that quote a p-value other than that of each object once."""
    n, q = pick(rng, 60, 150, 1000, 5000), pick(rng, 2, 2, 3)
    x, seed = uniform(n, q, rng=rng), int(rng.integers(2**32))
    objects, copies = pick(rng, (1, 5), (1, 10), (1, 40), (3, 20), (40, 1), (50, 2))
    rows = np.repeat(range(objects), copies)
    noise = 1e-6 * rng.normal(size=(len(rows), q + 1))
    listed, once = (
        sl.uniformity_test(z, n_resamples=199, rng=seed)
        for z in (np.vstack([x, unit(x[rows] + noise)]), x)
    )
    wrong = rf"gives p [=≤] (?!{once.pvalue:.2g};)"
    return [note for note in listed.notes if re.search(wrong, note)]


def near_a_subsphere(rng: Rng, a: float) -> Sequence[Any]:
    n, (q, rank) = pick(rng, 50, 300, 2000), pick(rng, (2, 2), (2, 2), (9, 2), (49, 3))
    x = np.pad(uniform(n, rank - 1, rng=rng), [(0, 0), (0, q + 1 - rank)])
    thickness = np.radians(0.1) if q == 2 else 0
    x = unit(x + thickness * rng.uniform(-0.5, 0.5, x.shape))
    return run(rng, sl.Stereographic(a), turned(x, rng))


def clusters_on_one_grid(rng: Rng) -> Sequence[Any]:
    n, kappa = pick(rng, 30, 100, 300), pick(rng, 10, 30, 100)
    x, y = (on_circle(to_step(bearings(rng, n, kappa), 5)) for _ in range(2))
    return run(rng, bounded(rng, 1), x, y)


def cap_with_its_pole(rng: Rng) -> Sequence[Any]:
    x = sl.exposure.band(-90, pick(rng, 20, 45)).sample(pick(rng, 200, 2000), rng=rng)
    x[0] = [0, 0, 1]
    return run(rng, any_kernel(rng, 2), x * pick(rng, -1, 1))


def nearly_a_hemisphere(rng: Rng) -> Sequence[Any]:
    x = sl.exposure.band(-pick(rng, 1, 5), 90).sample(pick(rng, 60, 500), rng=rng)
    return run(rng, any_kernel(rng, 2), x * pick(rng, -1, 1))


def kfold_with_99(rng: Rng) -> Sequence[Any]:
    x = von_mises_fisher(pick(rng, 30, 60), 2, pick(rng, 0, 0.6), rng=rng)
    return sl.kfold_test(x, n_resamples=99, rng=rng).notes


def three_against_three(rng: Rng) -> Sequence[Any]:
    q = pick(rng, 1, 2, 10)
    return run(rng, any_kernel(rng, q), *uniform(3, q, size=2, rng=rng))


def uniform_on_s2(rng: Rng) -> Sequence[Any]:
    x = uniform(pick(rng, 10, 30, 100, 1000), 2, rng=rng)
    return run(rng, sl.Stereographic(), x, axial=rng.random() < 0.2)


def rounded_alike(rng: Rng) -> Sequence[Any]:
    n, m = pick(rng, (30, 30), (200, 200), (50, 400))
    step = pick(rng, 360 / 365.25, np.degrees(0.01), 10, 45, None)
    if step is None:
        x = unit(von_mises_fisher(n + m, 2, pick(rng, 0, 50), rng=rng).round(2))
    else:
        x = on_circle(to_step(bearings(rng, n + m, pick(rng, 0, 2)), step))
    samples = [x[:n], x[n:]]
    if rng.random() < 0.3:
        samples = [each[np.argsort(each[:, 0])] for each in samples]
    return run(rng, bounded(rng, x.shape[1] - 1), *samples)


def matched(rng: Rng) -> Sequence[Any]:
    n, q = pick(rng, 40, 100, 400), pick(rng, 1, 2, 10, 100)
    x = von_mises_fisher(n, q, pick(rng, 0, 2 * q), rng=rng)
    noise = pick(rng, 0.05, 0.3) * uniform(n, q, rng=rng)
    return run(rng, any_kernel(rng, q), x, unit(x + noise + 0.1 * np.eye(q + 1)[0]))


def offset_grids(rng: Rng) -> Sequence[Any]:
    n, step = pick(rng, 100, 300), pick(rng, 10, 22.5, 30, 45, 90)
    x, y = bearings(rng, 2 * n, pick(rng, 0, 1)).reshape(2, n)
    x, y = to_step(x, step), to_step(y, step, step * pick(rng, 0.5, 0.25))
    return run(rng, bounded(rng, 1), on_circle(x), on_circle(y))


def axes_as_directions(rng: Rng) -> Sequence[Any]:
    n, q = pick(rng, 60, 300), pick(rng, 1, 3)
    x = uniform(n, q, rng=rng)
    return run(rng, any_kernel(rng, q), x * np.sign(x[:, :1]))


def uniform_points(rng: Rng) -> Sequence[Any]:
    n, q = pick(rng, 10, 30, 100, 1000), pick(rng, 1, 2, 2, 3, 10, 383)
    kernel = any_kernel(rng, q)
    if 1 < q < 20:
        kernel = pick(rng, kernel, kernel, sl.Stereographic(pick(rng, -1, 1)))
    axial = rng.random() < 0.2 and kernel != sl.Stereographic(-1) and q > 1
    return run(rng, kernel, uniform(n, q, rng=rng), axial=axial)


def from_exposure(rng: Rng) -> Sequence[Any]:
    exposure = pick(rng, GROUND, sl.exposure.band(60, 90), sl.exposure.galactic(10))
    x = exposure.sample(pick(rng, 20, 100, 300), rng=rng)
    return run(rng, any_kernel(rng, 2), x, exposure=exposure)


def one_distribution(rng: Rng) -> Sequence[Any]:
    (n, m), q = pick(rng, (10, 10), (100, 100), (40, 600)), pick(rng, 1, 2, 10, 100)
    x = von_mises_fisher(n + m, q, q * pick(rng, 0, 2, 100), rng=rng)
    outliers = rng.random(n + m) < pick(rng, 0, 0.01)
    x[outliers] = uniform(n + m, q, rng=rng)[outliers]
    return run(rng, any_kernel(rng, q), x[:n], x[n:])


class Family(NamedTuple):
    name: str
    draw: Callable[[Rng], Sequence[Any]]
    kind: str
    wanted: str  # one of `LIMITS`
    words: str = ""  # that the note must hold, in any case

    def rate(self, count: int, seed: int) -> float:
        """The share of `count` samples that get such a note."""
        streams = np.random.default_rng(seed).spawn(count)
        return float(np.mean([any(map(self.counts, self.draw(s))) for s in streams]))

    def counts(self, note: Any) -> bool:
        kind = getattr(note, "kind", "input")
        if self.kind == ANY:
            return kind not in ("assumptions", "borderline")
        return kind == self.kind and self.words in note.lower()


FAMILIES = [
    Family("UAD at 1°, a = 1", antipodal_pairs, "antipodal-pairs", "always"),
    Family("UAD at 1°, a = 0", lambda r: antipodal_pairs(r, 0), "small-mean", "always"),
    Family("A weak dipole", weak_dipole, "close-pairs", "never"),
    Family("A strong girdle, or one site", girdle_or_site, "second-look", "always"),
    Family("A small hot spot", hot_spot, "second-look", "never", "girdle"),
    Family("2% to 5% of the rows on one point", collapsed, "repeats", "always"),
    Family("One bearing as a code, jittered or not", coded, "repeats", "always"),
    Family("Every axis twice, jittered or not", listed_twice, "repeats", "always"),
    Family("Rounded bearings", rounded_angles, "repeats", "never"),
    Family("Rounded points of S² and S³", rounded_points, "repeats", "never"),
    Family("Bearings heaped at round numbers", heaped, "repeats", "never"),
    Family("Two samples rounded alike", rounded_alike, "overlap", "never"),
    Family("Two samples matched row by row", matched, "overlap", "always"),
    Family("Two samples on offset grids", offset_grids, "rounding", "always"),
    Family("Axes as directions", axes_as_directions, "assumptions", "always", "axial"),
    Family("Uniform directions or axes", uniform_points, ANY, "rare"),
    Family("From the exposure", from_exposure, ANY, "rare"),
    Family("Two samples from one distribution", one_distribution, ANY, "rare"),
    Family("Uniform on S²", uniform_on_s2, "second-look", "rare"),
    Family("A texture, quantised", texture_on_a_grid, "second-look", "always", "trunc"),
    Family(
        "A texture, against other points",
        texture_against_others,
        "second-look",
        "always",
    ),
    Family("Quantised, with ties dropped", dropped_ties, "repeats", "always", "pixels"),
    Family("Quantised, under a bounded kernel", quantised_points, "repeats", "never"),
    Family("A 1° grid, rotated and written again", rotated_grid, "repeats", "never"),
    Family("10 to 50 copies, under a bounded kernel", copied, "repeats", "always"),
    Family("5% or 10% of the rows at a pole", spike_at_a_pole, "repeats", "always"),
    Family("Near copies, with the right p-value", near_copies, "close-pairs", "always"),
    Family("Near copies, with a wrong p-value", misquoted, "close-pairs", "never"),
    Family(
        "A girdle 0.1° thick, or low rank",
        lambda r: near_a_subsphere(r, 0),
        "close-pairs",
        "never",
    ),
    Family(
        "The same, at a = 1",
        lambda r: near_a_subsphere(r, 1),
        "antipodal-pairs",
        "never",
    ),
    Family("Two clusters on one 5° grid", clusters_on_one_grid, "rounding", "never"),
    Family(
        "An empty cap, but for its pole",
        cap_with_its_pole,
        "empty-region",
        "always",
        "between",
    ),
    Family(
        "Nearly a hemisphere", nearly_a_hemisphere, "empty-region", "always", "axial"
    ),
    Family("K-fold, with 99 resamples", kfold_with_99, "weak-test", "never"),
    Family("Three points against three", three_against_three, "weak-test", "always"),
]

#: Where the points cannot tell the causes apart, and the wanted rate is not met.
BEYOND = [
    Family(
        "A code in 5% of the rows", lambda r: coded(r, (0.05,)), "repeats", "always"
    ),
    Family("A cluster, heaped at 90°", heaped_on_one_side, "repeats", "never"),
    Family(
        "A cluster at a 1° grid's pole, rotated", rotated_polar_grid, "repeats", "never"
    ),
    Family(
        "1 to 5 copies, under a bounded kernel",
        lambda r: copied(r, (1, 2, 3, 4, 5)),
        "repeats",
        "always",
    ),
]
