"""Any kernel as tables that the pair loop can read.

With t = 1 - |cos θ|, a kink or a pole at 0 or π looks alike in every octave of t. So
each octave gets the same number of cells, and a float's leading bits are then the
number of its cell. A cell holds a polynomial of degree 5 in t less the cell's start.

A cell that no such polynomial fits, and the one nearest to each end, hold NaN. There
the loop finds the angle from the chords, and evaluates the kernel's `Pieces`.
"""

from functools import partial

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from .._kernels import Kernel, cache_built_in
from .._kernels.gegenbauer import angle_nodes
from .._kernels.pieces import DEGREE, Pieces, approximate
from .._support.simd import CELLS_AN_OCTAVE
from .._support.types import Floats
from .table_loops import CELLS, OCTAVES, Tables

_NODES = (chebyshev.chebpts1(6) + 1) / 2
_FIT = np.linalg.inv(polynomial.polyvander(_NODES, 5)).T
_PROBES = np.array([0, 0.25, 0.5, 0.75, 1])  # where such a fit errs most


def cell_starts(octaves: int, top: int) -> Floats:
    """The edges of the cells, from t = 2^-octaves to 2^top."""
    steps = 1 + np.arange(CELLS_AN_OCTAVE) / CELLS_AN_OCTAVE
    return np.append(np.outer(2.0 ** np.arange(-octaves, top), steps), 2.0**top)


def fitted_cells(pieces: Pieces, starts: Floats, spread: float, ranks: bool) -> Floats:
    """Shape (2, cells, 6): with t measured from θ = 0, and then from π.

    A cell's error must be small beside the kernel's `spread`. With `ranks`, it must
    also keep the order of values that are far smaller than that.
    """
    widths = np.diff(starts)[:, None]

    def angles(fractions: Floats) -> Floats:
        gap = 2 * np.arcsin(np.sqrt((starts[:-1, None] + widths * fractions) / 2))
        return np.array([gap, np.pi - gap])

    values, probes = pieces(angles(_NODES)), pieces(angles(_PROBES))
    # Without its first value, so that the fit keeps the digits of a flat function.
    fitted = np.einsum("sij,jk->sik", values - values[..., :1], _FIT)
    fitted[..., 0] += values[..., 0]
    error = np.abs(polynomial.polyval(_PROBES, fitted.transpose(2, 0, 1)) - probes)
    size = np.abs(probes).max(axis=-1)
    allowed = 1e-11 * np.maximum(size, spread)
    if ranks:
        allowed = np.minimum(allowed, 1e-4 * size + 1e-290)
    fitted[error.max(axis=-1) > allowed] = np.nan
    return fitted / widths ** np.arange(6)


@cache_built_in
def tabulate(kernel: Kernel, q: int) -> tuple[Pieces, float]:
    """The kernel's pieces, and its mean distance from its mean."""
    pieces = approximate(partial(kernel, q=q), repr(kernel))
    theta, mass = angle_nodes(pieces.edges, q)
    values, mean = pieces(theta), kernel.pair_mean(q)
    if np.abs(values - mean)[mass > 1e-12].max() < 1e-9 * abs(mean):
        raise ValueError(
            f"{kernel} is constant to nine digits, so rounding would decide its "
            "statistic. Use a larger parameter, or take the constant out of its "
            "function and of w_0, which leaves the test as it is."
        )
    return pieces, float(np.sum(mass * np.abs(values - mean)))


@cache_built_in
def _table(kernel: Kernel, q: int) -> tuple[Floats, Pieces]:
    pieces, spread = tabulate(kernel, q)
    cells = np.zeros((2, CELLS, 6))
    cells[:, :-1] = fitted_cells(pieces, cell_starts(OCTAVES, 0), spread, ranks=True)
    cells[:, 0] = np.nan
    cells[:, -1, 0] = pieces(np.array(np.pi / 2))  # t = 1 has a cell to itself
    return cells, pieces


def tables(kernels: list[Kernel], q: int) -> Tables:
    """The cells, and the pieces: a row each, of its two edges and its coefficients."""
    cells, rows, counts = [np.empty(0)], [np.empty((0, DEGREE + 3))], [0]
    for kernel in kernels:
        table, pieces = _table(kernel, q)
        edges = np.concatenate([[-1], pieces.edges, [4]])
        ends = np.zeros((2, DEGREE + 1))
        ends[:, 0] = pieces.ends
        coefficients = np.vstack([ends[0], pieces.coefficients, ends[1]])
        cells.append(table.ravel())
        rows.append(np.column_stack([edges[:-1], edges[1:], coefficients]))
        counts.append(len(coefficients))
    return np.concatenate(cells), np.vstack(rows), np.cumsum(counts)
