"""The stereographic sums in single precision. screen.py bounds their error."""

from functools import partial

import numpy as np

from .._support.jit import jit
from .._support.simd import prefer_wide_vectors
from .._support.types import Floats

#: At most so many terms are added in single precision, before their sum joins a total
#: in double precision. Fewer would be slower, and more would widen the error bound.
RUN = 256
#: A run is padded to a multiple of this, so that vector instructions do all of it.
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
    prefer_wide_vectors()
    samples, n, _ = x.shape
    p, one = len(axes), np.float32(1)
    block, point = np.zeros((p, RUN), np.float32), np.zeros(p, np.float32)
    cosines = np.zeros(RUN, np.float32)
    for sample in range(samples):
        even = odd = cubes = 0.0
        blanks = 0
        # The block holds up to RUN points, from `start` on, and zeros after them. Point
        # i gives a run of terms, one for each point that the block holds so far, and
        # then joins the block if there is room. So each pair is met once, and the block
        # stays in the processor's cache.
        for start in range(0, n, RUN):
            block[:] = 0
            for i in range(start, n):
                for k in range(p):
                    point[k] = x[sample, i, k]
                count = min(i - start, RUN)
                length = (count + ALIGN - 1) // ALIGN * ALIGN
                blanks += length - count
                # Two short loops are quicker than one long one, in which the processor
                # would wait for each cosine before it could start on the root.
                for j in range(length):
                    c = point[0] * block[0, j]
                    for k in range(1, p):
                        c += point[k] * block[k, j]
                    cosines[j] = c
                run_even = run_odd = run_cubes = np.float32(0)
                for j in range(length):
                    c = cosines[j]
                    s = one / np.sqrt(one - c * c)
                    run_even += s
                    run_odd += c * s
                    run_cubes += s * s * s
                even, odd = even + np.float64(run_even), odd + np.float64(run_odd)
                # The test also fails for NaN, which comes of 1 - c² rounded below 0.
                cubes += np.float64(run_cubes) if run_cubes < limit else np.inf
                if cubes == np.inf:
                    break  # and every later block ends here too, at its first point
                if count < RUN:
                    for k in range(p):
                        block[k, count] = point[k]
        if cubes < np.inf:
            out[sample, 0], out[sample, 1] = even, odd
            out[sample, 2], out[sample, 3] = cubes, blanks
