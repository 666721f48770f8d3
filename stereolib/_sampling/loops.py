"""The samplers' inner loops."""

import numpy as np

from .._support.jit import jit
from .._support.types import Floats, Integers


@jit
def _fill_normal(rng: np.random.Generator, out: Floats) -> None:
    for i in range(out.size):
        out[i] = rng.standard_normal()


def normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """`rng.standard_normal(shape)`: the same stream, three times as fast."""
    out = np.empty(shape)
    with rng.bit_generator.lock:
        _fill_normal(rng, out.reshape(-1))
    return out


@jit
def normalise(x: Floats) -> None:
    """Scale every row to unit length, in place."""
    for i in range(len(x)):
        square = 0.0
        for k in range(x.shape[1]):
            square += x[i, k] ** 2
        length = np.sqrt(square)
        for k in range(x.shape[1]):
            x[i, k] /= length


@jit
def invert_steps(
    u: Floats, cumulative: Floats, guide: Integers, edges: Floats, cells: Integers
) -> None:
    """Turn uniforms into draws from a step density, in place, and note their cells."""
    for i in range(u.size):
        cell = guide[np.uintp(u[i] * guide.size)]
        while cumulative[cell + 1] <= u[i]:
            cell += 1
        part = (u[i] - cumulative[cell]) / (cumulative[cell + 1] - cumulative[cell])
        u[i] = edges[cell] + part * (edges[cell + 1] - edges[cell])
        cells[i] = cell


@jit
def tangent_normal(
    theta: Floats, tangents: Floats, centres: Floats, out: Floats
) -> None:
    """Put point i at angle theta[i] from its centre, in the direction tangents[i].

    There is one centre, or one for each point. A point is built about the last axis,
    then taken to its centre by the Householder reflection that cancels no digits.
    """
    q = tangents.shape[1]
    for i in range(theta.size):
        at = i if len(centres) > 1 else 0
        square = inner = 0.0
        for k in range(q):
            square += tangents[i, k] ** 2
            inner += tangents[i, k] * centres[at, k]
        sine, cosine = np.sin(theta[i]) / np.sqrt(square), np.cos(theta[i])
        last = centres[at, q]
        tilt = sine * inner / (1 + abs(last))
        for k in range(q):
            out[i, k] = sine * tangents[i, k] + (cosine - tilt) * centres[at, k]
        out[i, q] = cosine * last - np.copysign(1.0, last) * sine * inner


@jit
def subsets(u: Floats, count: int) -> Integers:
    """For each row of uniforms, as many distinct numbers below `count`, at random.

    These are the first steps of Fisher and Yates's shuffle, which is fair whatever
    order it starts from.
    """
    deck, out = np.arange(count), np.empty(u.shape, np.int64)
    for row in range(len(u)):
        for i in range(u.shape[1]):
            j = i + int(u[row, i] * (count - i))
            deck[i], deck[j] = deck[j], deck[i]
            out[row, i] = deck[i]
    return out
