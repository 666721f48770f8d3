"""Coordinates rounded to a grid: noticing it, and undoing its effect."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._support.arguments import in_unit, real
from .._support.types import Floats, Integers, Seed
from .coordinates import checked_lonlat, from_lonlat, to_lonlat

#: Rounding to h radians keeps close pairs apart, which lowers the size of the test on
#: S² as n h grows. The chapter "Test your own data" measures it around this value.
MAX_NH = 1.0
#: On a circle it adds n h² / (48 π²) to Watson's U². At this n h², that raises the size
#: of a 5% test by 0.4 points. Smoother kernels, such as the Poisson one, mind it less.
MAX_NH2 = 2.0
#: Rounding does not explain repeats that it has this chance of making. The second bound
#: is for a grid that makes few, where jitter would turn one copy into a decisive pair.
RARE, LESS_RARE = 0.001, 0.05

#: The usual steps, in degrees: round numbers, decimals, minutes and seconds of arc.
_STEPS = sorted(
    [10, 5, 2, 0.5, 0.25, 0.2, 0.05, *(10.0**-k for k in range(7))]
    + [1 / 60, 1 / 600, 1 / 3600, 1 / 36000],
    reverse=True,
)
_SECTORS = np.arange(3, 367)  # into how many equal parts a turn may be divided
#: So few distinct values may all be multiples of a coarse step by chance.
FEW_VALUES = 21
MANY_VALUES = 400  # more distinct values than any of `_SECTORS` could give
#: Values mark sectors if chance would fit them so well this seldom. Hundreds of sizes
#: are tried, and at this bound under 2% of samples of four whole degrees fit one.
RARE_FIT = 6e-4
#: Where one step is so many times the other, full cells side by side show no cluster.
#: They are a ring of pixels, whose uneven latitudes were written to many decimals.
UNEQUAL = 100
EXACT = 1e-4  # a value this share of a step from a grid is on it


def _whole_steps(values: Floats, step: float, error: float) -> bool:
    """Whether the values, which may be off by `error`, are multiples of `step`."""
    counts = values / step
    slack = min(max(1e-5, error / step), 0.01)
    return bool(np.abs(counts - np.round(counts)).max() < slack)


def _usual_step(values: Floats, some: Floats) -> float:
    """The coarsest of `_STEPS` that all values are whole steps apart by; 0 if none."""
    single = np.array_equal(some, some.astype(np.float32))  # as FITS columns are
    error = 2.0**-23 * np.abs(some).max() if single else 0.0
    for step in _STEPS:
        if some.size <= FEW_VALUES:  # so a step over 1 is left for `_sector` to find
            if _whole_steps(some, min(step, 1), error):
                return min(step, 1)
        elif _whole_steps(some - some[0], step, error):
            # The finest step is too small to be worth a pass over every value.
            whole = some if step == _STEPS[-1] else values
            parts = np.array_split(whole, 1 + len(whole) // 2**15)
            if all(_whole_steps(part - some[0], step, error) for part in parts):
                return step
    return 0.0


def _sector(distinct: Floats, n: int, precision: float, turn: float) -> float:
    """The widest equal sectors of a turn that n values mark, at any offset; or 0.

    They may be written to a finer `precision`, as sixteenths are in 0, 23, 45, 68.
    """
    steps = turn / _SECTORS
    # For each step: the sector of each value, and its offset within that sector.
    sectors, offsets = np.divmod((distinct - distinct[0])[:, None] + steps / 2, steps)
    spread, others = np.ptp(offsets, axis=0), np.sum(np.diff(sectors, axis=0) > 0, 0)
    exact = spread < EXACT * steps
    nearly = (spread < EXACT * steps + precision) & (steps > 4 * precision)
    # The chance that the values in the other sectors have the first one's offset.
    rare = np.clip((spread + precision) / steps, 1e-3, 1) ** others < RARE_FIT
    # Nor is it chance if they mark every sector, several times over.
    complete = (others + 1 >= _SECTORS) & (n >= 3 * _SECTORS)
    # An exact fit wins: a few multiples of 5° nearly fit a step of 360°/71 as well.
    fits = steps[exact & (rare | complete)]
    return float(fits.max() if fits.size else steps[nearly & rare].max(initial=0))


def grid_step(values: Floats, turn: float = 360) -> float:
    """The step of the grid that angles are rounded to, in their unit; 0 if none."""
    some = np.unique(values[:1000])  # a few values rule out most steps, cheaply
    if some.size <= MANY_VALUES:
        some = np.unique(values)
    if some.size < 2:
        return 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        step = _usual_step(values, some)
        if some.size > MANY_VALUES:
            return step
        coarser = _sector(np.unique(some % turn), len(values), step, turn)
    return coarser if coarser > 1.001 * step else step


def matters_on_sphere(n: int, steps: tuple[float, float]) -> bool:
    return bool(n * np.radians(np.sqrt(steps[0] * steps[1])) > MAX_NH)


def matters_on_circle(n: int, step: float) -> bool:
    return bool(n * np.radians(step) ** 2 > MAX_NH2)


def steps_of(x: Floats) -> tuple[float, ...]:
    """The grid, in degrees, of the angles that unit vectors were made from, if any.

    It has one step on the circle, and on S² those of longitude and latitude.
    """
    if x.shape[1] > 3:
        return ()
    for size in (24, 2000):  # try a few first, which rule out most grids cheaply
        some = x[:: max(1, len(x) // size)]
        if x.shape[1] == 2:
            angles = [np.arctan2(some[:, 1], some[:, 0])]
        else:  # a pole has lost its longitude
            angles = list(to_lonlat(some[np.abs(some[:, 2]) < 1]))
        steps = tuple(grid_step(np.degrees(each).round(9)) for each in angles)
        if not all(steps):
            return ()
    return steps


def heaping_step(angles: Floats) -> float:
    """The coarsest step, in degrees, at which enough angles heap to decide a test.

    It is 0 if there is none. Unlike a grid, heaps allow for finer values among them,
    and for spacing that is only nearly even, as that of months is. If a share of the
    angles is in k heaps, their harmonics k, 2k, ... are about as large as that share.
    Those of a smooth density die away instead.
    """
    n, first = len(angles), angles[: 10**4]
    if len(np.unique(first)) > 0.99 * len(first):  # hardly any repeat
        return 0.0
    distinct, counts = np.unique(angles, return_counts=True)
    heaps = np.histogram(distinct % 360, 2**15, (0, 360), weights=counts * (counts > 1))
    share = np.abs(np.fft.rfft(heaps[0])) / n  # of the repeated angles, by harmonic
    for k in _SECTORS:
        others = max(share[1:k].max(), share[k + 1])  # uneven heaps leak into k - 1
        # A harmonic of uniform angles exceeds √(10/n) with chance exp(-10).
        stands_out = share[k] > max(2 * others, np.sqrt(10 / n))
        sharp = share[3 * k] > share[k] / 2
        if stands_out and sharp and matters_on_circle(n, share[k] * 360 / k):
            return float(360 / k)
    return 0.0


def _neighbouring_pairs(lon: Floats, lat: Floats, steps: tuple[float, float]) -> int:
    """How many pairs of points lie in cells that touch."""
    across = np.round((lon % 360 - lon[0] % 360) / steps[0])
    up = np.round((lat - lat[0]) / steps[1])
    cells, counts = np.unique(across + 1j * up, return_counts=True)
    total = 0
    for shift in (1, 1j, 1 + 1j, 1 - 1j):
        at = np.searchsorted(cells, cells + shift).clip(max=len(cells) - 1)
        total += int(np.sum(counts * counts[at], where=cells[at] == cells + shift))
    return total


def crowds_a_pole(lat: Floats, step: float) -> bool:
    """Whether more of these latitudes are ±90° than rounding to `step` explains.

    A pole's cell is a cap, which has an eighth of the area of the ring of cells around
    it. To allow for a cluster there, it may hold as many points as that whole ring.
    """
    at_pole = np.sum(np.abs(lat) == 90)
    ring = np.sum(np.abs(lat) > 90 - 1.5 * step) - at_pole
    return bool(special.pdtrc(at_pole - 1, max(ring, 1)) < RARE)


def explains_repeats(
    lon: Floats, lat: Floats, steps: tuple[float, float], repeats: Integers
) -> bool:
    """Whether rounding alone could give these `repeats`: (first row, later row).

    Two uniform points share a cell of h by k radians with chance h k / 16. Clustered
    points do so more often, but then they also fill the eight cells around it, and
    duplicate records do not.
    """
    at_pole = np.abs(lat[repeats[:, 0]]) == 90  # where the cells of all longitudes meet
    if at_pole.any() and crowds_a_pole(lat, steps[1]):
        return False
    repeats = repeats[~at_pole]
    if not len(repeats):
        return True
    copies = np.bincount(repeats[:, 0]) + 1
    same = int(np.sum(copies * (copies - 1) // 2))
    n = len(lon)
    uniform = n * (n - 1) / 2 * np.radians(steps[0]) * np.radians(steps[1]) / 16
    local = _neighbouring_pairs(lon, lat, steps) / 8  # the ties of a flat density
    if max(steps) > UNEQUAL * min(steps):
        local = 0
    # A cluster is denser at its peak than around it, so its excess is counted twice.
    expected = max(uniform, 2 * local - uniform)
    if local > max(10, 10 * uniform):  # a cluster that may be only a few cells wide
        expected = 4 * local
    expected *= 1 + 4 / np.sqrt(n)  # pairs in full cells vary more than Poisson counts
    chance = special.pdtrc(same - 1, expected)  # of so many, or more
    return bool(chance > (LESS_RARE if same > 4 * expected else RARE))


def jitter(
    lon: ArrayLike,
    lat: ArrayLike,
    step: float | tuple[float, float],
    *,
    rng: Seed = None,
) -> Floats:
    """Draw each point uniformly, by area, from the cell that it was rounded in.

    Rounding makes ties and keeps close pairs apart. If the true points were uniform,
    the jittered ones are exactly uniform again, so every test regains its size.

    Parameters
    ----------
    lon, lat : array_like or astropy angle
        Longitudes and latitudes, rounded to the nearest step. Plain numbers are in
        degrees.
    step : float or astropy angle, or a pair of them
        The step of the grid, or its steps in longitude and in latitude. Plain numbers
        are in degrees.
    rng : seed or numpy.random.Generator, optional
        The source of randomness. By default each call differs.

    Returns
    -------
    ndarray, shape (n, 3)
        Unit vectors, one a row.

    See Also
    --------
    read_directions : Finds the step in a file, with `jitter=True`.

    Examples
    --------
    >>> import numpy as np
    >>> import stereolib as sl
    >>> x = sl.jitter([10, 10], [45, 45], step=1, rng=1)
    >>> bool(0 < np.degrees(np.arccos(x[0] @ x[1])) < 1.3)
    True
    """
    lon, lat = checked_lonlat(lon, lat, degrees=True)
    given = step if isinstance(step, tuple | list) else [step]
    steps = np.ravel([in_unit("step", each, "deg") for each in given])
    across, up = (
        real("step", s, 0, 180, strict=True) for s in np.broadcast_to(steps, 2)
    )
    rng = np.random.default_rng(rng)
    # Area is uniform in the haversine of the distance from the nearer pole.
    low, high = (
        special.sindg(np.clip(90 - np.abs(lat) + half, 0, 180) / 2) ** 2
        for half in (-up / 2, up / 2)
    )
    from_pole = 2 * np.degrees(np.arcsin(np.sqrt(rng.uniform(low, high))))
    lon = lon + rng.uniform(-across / 2, across / 2, lon.shape)
    return from_lonlat(lon, np.copysign(1, lat) * (90 - from_pole))
