"""The argument `ties`: what a test with an unbounded kernel does with repeats."""

TIES = ("auto", "drop", "raise")
#: "auto" drops at most this share of the rows, since more could hide a cluster.
MAX_DROPPED = 0.05


class TiesWarning(UserWarning):
    """Repeated points were dropped from a test, or made a statistic infinite.

    The `ties` argument of `uniformity_test` says what is done with them.

    Examples
    --------
    >>> import warnings
    >>> import stereolib as sl
    >>> x = sl.sample.uniform(200, 2, rng=1)
    >>> x[7] = x[3]
    >>> with warnings.catch_warnings(action="ignore", category=sl.TiesWarning):
    ...     sl.uniformity_test(x).dropped
    (7,)
    """


def may_drop(repeated: int, n: int, ties: str) -> bool:
    """Whether the `ties` rule lets this many repeats be left out of n rows."""
    if ties == "raise" or n - repeated < 2:
        return False
    return ties == "drop" or repeated <= max(1, MAX_DROPPED * n)
