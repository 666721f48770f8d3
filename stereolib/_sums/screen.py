"""The side of a critical value on which T_n(a) lies, found in single precision.

A rejection rate needs no digits of the statistic. So a sample is first summed in single
precision, with a bound on the error. It is summed again in double precision only if the
bound is too wide to show on which side of a critical value the statistic lies. So every
decision is the one that double precision would make.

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
2. The squared sine, w. Since |c| ≤ 1, the error of c'² is at most twice the error of
   c'. Rounding c'², and then 1 - c'², adds at most u c'² + u (1 - c'²) = u. One more u
   covers the terms in u², since p is small. So |w' - w| ≤ ε, where ε = (2p + 6) u.
3. The reciprocal root. Suppose that w' ≥ 2ε. Then w ≥ w' - ε ≥ w'/2, and

       |1/√w' - 1/√w| = |w' - w| / (√w √w' (√w + √w')) ≤ 0.83 ε / w'^(3/2).

   The constant is 1/(√½ (√½ + 1)), rounded up.
4. The computed root, s'. x86 estimates 1/√w' with a relative error e ≤ 1.5 · 2⁻¹². One
   step of Newton's method reduces the error to 1.5 e² < 3.4 u, and adds at most five
   roundings. ARM takes a square root and divides, with an error of 2 u. We allow 16 u
   on any processor. Adding step 3, with 0.84 for 0.83 since s' replaces 1/√w', gives
   |s' - s| ≤ 0.84 ε s'³ + 16 u s'.
5. The odd term. Write c' s' - c s = c (s' - s) + (c' - c) s'. The first part is at most
   |s' - s|, since |c| ≤ 1. The second is at most (p + 2) u s', by step 1. Rounding the
   product adds u s'.
6. The additions. In whichever order m terms are added, each meets at most m - 1
   roundings, so the sum's error is at most (m - 1) u times the sum of their sizes, to
   first order. The loop adds a run of at most RUN terms in single precision, and adds
   the runs' sums in double precision. So m ≤ RUN. No term is larger than its s'.

So the even sum and the odd sum are each within

    ε Σ s'³ + (RUN + p + 19) u Σ s'

of its exact value. Steps 4, 5 and 6 give 16 + (p + 3) + (RUN - 1) = RUN + p + 18, so
one u Σ s' is spare. It covers the terms in u², underflow, and the errors of double
precision, both here and in the pair loop. The first term has 1 in place of 0.84, which
covers the relative error of about RUN u in the computed Σ s'³. The kernel's sum is
within |1 + a| + |1 - a| times this bound, and that factor is 2 for a from -1 to 1.

The loop pads its runs with zero vectors, which give "blank" terms with c = 0 and s = 1.
A blank is rounded like any other term, so Σ s' and Σ s'³ in the bound include the
blanks. Their exact sum, which is their number, is subtracted in double precision.

Step 3 supposed that w' ≥ 2ε for every pair. The loop checks that Σ s'³ < (3ε)^(-3/2) in
each run. Then every s'³ is below that limit, so w' > 2ε even after the error of step 4.
If w' ≤ 0, then s' is infinite or NaN, and the check fails too. In practice the check
fails when a pair is within about 0.1° of coincident or antipodal. The loop then gives
the sample up, and double precision decides it.
"""

from collections.abc import Callable

import numpy as np

from .._kernels import is_untruncated
from .._support.types import Floats
from .plan import Plan, plan
from .screen_loops import RUN, single_sums

U = 2.0**-24

#: Where screening saves most. With fewer points, or more coordinates, single precision
#: gains less. The bound grows with n, so with more points too many samples are
#: summed twice. On S² the limit is lower, since the closest pairs are closer there.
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
    factor = np.max(np.abs(1 + a) + np.abs(1 - a))
    return values, factor * (epsilon * cubes + (RUN + p + 19) * U * even)


def screening(exact: Plan, n: int, critical: Floats) -> Callable[[Floats], Floats]:
    """What to call in place of an uncentred plan, for samples of n points.

    The function returned gives values on the same side of each `critical` value as the
    plan's values. Their digits are not reliable. It serves one batch of samples, which
    it may get in parts. Where screening saves little, the plan itself is returned.
    """
    p = exact.q + 1
    a = np.array([kernel.a for kernel in exact.kernels if is_untruncated(kernel)])
    if not (a.size and p <= MAX_P and MIN_N <= n <= (MAX_N if p > 3 else MAX_N_ON_S2)):
        return exact
    screened = np.array([is_untruncated(kernel) for kernel in exact.kernels])
    others = tuple(kernel for kernel in exact.kernels if not is_untruncated(kernel))
    if others and not (all(k.last_degree for k in others) and exact.harmonics(n, p)):
        return exact  # the other kernels need every cosine in double precision anyway
    rest = plan(others, exact.q, uncentred=True) if others else None
    # A sample may be given up at its last pair, and is then summed twice in full. So
    # the batch's first sample is a trial: if it is given up, the rest are not screened.
    trial_failed: bool | None = None

    def compute(x: Floats) -> Floats:
        nonlocal trial_failed
        if trial_failed or not len(x):
            return exact(x)
        if trial_failed is None and len(x) > 1:
            return np.concatenate([compute(x[:1]), compute(x[1:])])
        values = np.empty((len(x), screened.size))
        values[:, screened], bound = bounded_sums(x, a)
        if trial_failed is None:
            trial_failed = bool(np.isnan(bound[0]))
        if rest:
            values[:, ~screened] = rest(x)
        gap = np.abs(values[:, screened] - critical[screened]).min(axis=1)
        undecided = ~(gap > bound)  # which includes NaN
        if undecided.any():
            values[undecided] = exact(x[undecided])
        return values

    return compute
