"""The side of a critical value on which T_n(a) lies, found in single precision.

A rejection rate needs no digits of the statistic. So a sample is first summed in single
precision, with a bound on the error, and is summed again in double precision only if a
critical value is within that bound. Every decision is then that of double precision.

The error bound
---------------
For a pair at the angle θ, write c = cos θ, w = 1 - c² and s = 1/√w. The kernel is

    cot(θ/2) + a tan(θ/2) = (1 + a) s + (1 - a) c s,

so two sums serve every a: the even one, Σ s, and the odd one, Σ c s. A prime marks a
value as computed. One rounding to single precision has a relative error of at most
u = 2⁻²⁴, and p is the number of coordinates.

1. The cosine. Each product x_k y_k meets at most p + 2 roundings: one for each of the
   two coordinates, one for the product, and p - 1 additions. For unit vectors
   Σ |x_k y_k| ≤ 1, so |c' - c| ≤ (p + 2) u, to first order in u.
2. Its complement. Squaring doubles that error. Rounding c'², and then 1 - c'², adds at
   most u c'² + u (1 - c'²) = u. One more u covers the terms in u², so
   |w' - w| ≤ ε = (2p + 6) u.
3. Its reciprocal root. Suppose that w' ≥ 2ε, and so w ≥ w'/2. Then

       |1/√w' - 1/√w| = |w' - w| / (√w √w' (√w + √w')) ≤ 0.83 ε / w'^(3/2).

4. The approximate root. x86 gives 1/√w' to a relative error e ≤ 1.5 · 2⁻¹², and one
   step of Newton's method leaves 1.5 e² < 3.4 u, plus five roundings of its own. On
   other processors a square root and a division leave 2 u. Allowing 16 u for either,
   |s' - s| ≤ 0.84 ε s'³ + 16 u s'.
5. The odd term. Since |c| ≤ 1, the error of c' s' is at most that of s', plus
   (p + 2) u s' from step 1, plus u s' for rounding the product.
6. The additions. In whichever order m terms are added, each meets at most m - 1
   roundings, so the sum's error is at most (m - 1) u times the sum of their sizes, to
   first order. Here m ≤ RUN, and no term's size is above s'.

So the even sum and the odd sum are each within

    ε Σ s'³ + (RUN + p + 19) u Σ s'

of the truth. Two margins are left in that. Writing 1 for 0.84 covers the error in Σ s'³
itself, of about RUN u. The u Σ s' that step 6 leaves over covers the terms in u², and
every error of double precision, here and in the loop whose decisions are to be matched.
For |a| ≤ 1, |1 + a| + |1 - a| = 2, so the kernel's sum is within twice the bound.

Step 3 supposed that w' ≥ 2ε for every pair. That is so if Σ s'³ < (3ε)^(-3/2) in
each run of terms. A run fails this test if it has a pair within about 0.1° of
coincident or antipodal. The sample is then given up at once, and left undecided.
"""

from collections.abc import Callable

import numpy as np

from .._kernels import is_untruncated
from .._support.types import Floats
from .plan import Plan, plan
from .screen_loops import RUN, single_sums

U = 2.0**-24

#: Where screening saves time. With fewer points, or more coordinates, single precision
#: is hardly quicker. The bound grows with n, so with more points it decides too seldom.
#: On S² that comes sooner, since the closest pairs of n points are closer there.
MIN_N, MAX_N, MAX_N_ON_S2, MAX_P = 100, 5000, 500, 6


def bounded_sums(x: Floats, a: Floats) -> tuple[Floats, Floats]:
    """(2/n) Σ ψ for each sample and each a, and a bound on each sample's errors.

    x holds unit vectors, of shape (samples, n, p). A sample with no bound gets NaN.
    """
    samples, n, p = x.shape
    epsilon = (2 * p + 6) * U
    sums = np.full((samples, 4), np.nan)
    single_sums(x, tuple(range(p)), (3 * epsilon) ** -1.5, sums)
    even, odd, cubes, blanks = 2 / n * sums.T
    values = np.outer(even - blanks, 1 + a) + np.outer(odd, 1 - a)
    return values, 2 * (epsilon * cubes + (RUN + p + 19) * U * even)


def screening(exact: Plan, n: int, critical: Floats) -> Callable[[Floats], Floats]:
    """What to call in place of an uncentred plan, for samples of n points.

    Its values are on the same side of each `critical` value as the plan's, and that
    is all they are good for. Where screening would not save time, it is the plan.
    """
    p = exact.q + 1
    a = np.array([kernel.a for kernel in exact.kernels if is_untruncated(kernel)])
    if not (a.size and p <= MAX_P and MIN_N <= n <= (MAX_N if p > 3 else MAX_N_ON_S2)):
        return exact
    screened = np.array([is_untruncated(kernel) for kernel in exact.kernels])
    others = tuple(kernel for kernel in exact.kernels if not is_untruncated(kernel))
    rest = plan(others, exact.q, uncentred=True) if others else None
    if rest and (rest.pair_cost or not rest.harmonics(n, p)):
        return exact  # the other kernels need every cosine in double precision anyway

    def compute(x: Floats) -> Floats:
        values = np.empty((len(x), screened.size))
        values[:, screened], bound = bounded_sums(x, a)
        if rest:
            values[:, ~screened] = rest(x)
        gap = np.abs(values[:, screened] - critical[screened]).min(axis=1)
        undecided = ~(gap > bound)  # which includes NaN
        if undecided.any():
            values[undecided] = exact(x[undecided])
        return values

    return compute
