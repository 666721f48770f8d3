"""The stereographic sums in single precision. screen.py bounds their error."""

from functools import partial

import numpy as np

from .._support.jit import jit
from .._support.types import Floats

#: At most so many terms are added in single precision, before their sum joins a total
#: in double precision. Fewer would be slower, and more would widen the error bound.
RUN = 256
#: A run's length is a multiple of this, so that vector instructions do all of it.
ALIGN = 32

#: The compiler may add in any order, fuse a product with a sum, and refine the
#: processor's rough reciprocal root. It must still respect NaN and infinity. LLVM
#: promises no accuracy for that root: step 4 of screen.py describes the code that LLVM
#: 22 emits, and a test tries the bound on single pairs, on the processor at hand.
_FREEDOMS = {"reassoc", "contract", "arcp", "afn"}


@partial(jit, fastmath=_FREEDOMS)
def single_sums(x: Floats, axes: tuple[int, ...], limit: float, out: Floats) -> None:
    """Fill a row of `out` for each sample of x, of shape (samples, n, p).

    With c = cos θ and s = 1/sin θ, a row is Σ s, Σ c s and Σ s³ over the pairs, and
    the number of blanks: terms with c = 0 and s = 1 that those sums hold besides.
    A sample is given up, and its row left alone, if a run's Σ s³ is not below `limit`.

    `axes` is (0, ..., p - 1). The compiler knows a tuple's length, and so can unroll
    the loop over the coordinates.
    """
    samples, n, _ = x.shape
    p, one = len(axes), np.float32(1)
    end = (n + ALIGN - 1) // ALIGN * ALIGN
    columns, point = np.zeros((p, end), np.float32), np.zeros(p, np.float32)
    for sample in range(samples):
        for i in range(n):
            for k in range(p):
                columns[k, i] = x[sample, i, k]
        even = odd = cubes = 0.0
        blanks = 0
        for i in range(n):
            # Take point i out, and leave zeros. The later points are then the only
            # ones left, so the runs can start before i, at a multiple of ALIGN.
            for k in range(p):
                point[k], columns[k, i] = columns[k, i], 0
            first = i // ALIGN * ALIGN
            blanks += (i + 1 - first) + (end - n)
            for start in range(first, end, RUN):
                run_even = run_odd = run_cubes = np.float32(0)
                # An unsigned index needs no test for a negative one.
                for j in range(np.uintp(start), np.uintp(min(start + RUN, end))):
                    c = point[0] * columns[0, j]
                    for k in range(1, p):
                        c += point[k] * columns[k, j]
                    s = one / np.sqrt(one - c * c)
                    run_even += s
                    run_odd += c * s
                    run_cubes += s * s * s
                even, odd = even + np.float64(run_even), odd + np.float64(run_odd)
                # The test also fails for NaN, which comes of 1 - c² rounded below 0.
                cubes += np.float64(run_cubes) if run_cubes < limit else np.inf
            if cubes == np.inf:
                break
        else:
            out[sample, 0], out[sample, 1] = even, odd
            out[sample, 2], out[sample, 3] = cubes, blanks
