"""What a kernel is. Everything else in the package is written against this file.

Every kernel is ψ(θ) = Σ_k w_k d_k P_k(cos θ), and its statistic is
(2/n) Σ_{i<j} ψ(θ_ij) - (n - 1) w_0, plus a constant for Rayleigh and Bingham.
"""

import inspect
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import integer
from .._support.types import Floats, Integers
from . import gegenbauer

#: The sign of each weight, and the log of its size.
LogWeights = tuple[Any, Floats]


class Kernel(ABC):
    """A function ψ of the angle between two points, and its Gegenbauer series.

    `kernel(theta, q)` is ψ, in radians, on S^q. A subclass defines `psi` and
    `log_weights`, and gets its statistic, null law, power and simulation from them.
    The other members have defaults that suit a bounded kernel. Two kernels are equal
    if their classes and attributes are.
    """

    @abstractmethod
    def psi(self, theta: Floats, q: int) -> Floats:
        """Required: ψ at an array of angles in [0, π]. May be named `_function`."""

    @abstractmethod
    def log_weights(self, k: Integers, q: int) -> LogWeights:
        """Required: the sign of w_{k,q} and the log of its size, at an array of k.

        w_k is the mean of ψ(θ) P_k(cos θ) under uniformity. Logs, because in high
        dimensions it underflows long before it stops mattering; a zero weight has
        log -inf. May be named `_log_weights`.
        """

    #: The last degree in the series, if it ends. Then the time is linear in n.
    last_degree: Any = None
    #: Whether ψ(0) is infinite. Then the `ties` rule applies to repeats.
    infinite_at_0: Any = False
    #: Whether ψ(π) is infinite. Then exactly antipodal points are refused.
    infinite_at_pi: Any = False

    def check_dimension(self, q: int) -> None:
        """Raise ValueError if there is no such test on S^q."""
        return

    def pair_mean(self, q: int) -> float:
        """E ψ under uniformity: w_0. Its error is multiplied by n in the statistic."""
        return float(self.weights(0, q))

    def pair_variance(self, q: int) -> float | None:
        """Var ψ under uniformity, if known. It accounts for a slow series' tail."""
        return None

    def null_mean(self, q: int) -> float:
        """A constant that is added to the statistic, and so is its null mean."""
        return 0.0

    def __call__(self, theta: ArrayLike, q: int = 2) -> Floats:
        return self._function(np.asarray(theta, float), dimension_for(self, q))[()]

    def weights(self, k: ArrayLike, q: int) -> Floats:
        """The Sobolev weights w_{k,q}. `k` may be an array.

        >>> import stereolib as sl
        >>> sl.Stereographic(0).weights([1, 2], 3).round(4)
        array([0.4244, 0.1415])
        """
        sign, log_size = self.log_weights(_degrees(k), dimension_for(self, q))
        return (sign * np.exp(log_size))[()]

    def coefficients(self, k: ArrayLike, q: int) -> Floats:
        """The Gegenbauer coefficients b_{k,q}. `k` may be an array.

        On the circle they are the Chebyshev coefficients.

        >>> import stereolib as sl
        >>> sl.Stereographic(0).coefficients([0, 1], 2) / np.pi
        array([0.5 , 0.75])
        """
        k, q = _degrees(k), dimension_for(self, q)
        sign, log_size = self.log_weights(k, q)
        factor = np.log(gegenbauer.coefficient_factor(k, q))
        return (sign * np.exp(log_size + factor))[()]

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return _parameters(self) == _parameters(other)

    def __hash__(self) -> int:
        return hash((type(self), frozenset(_parameters(self).items())))

    def __repr__(self) -> str:
        # Only plain values: this name picks a random stream, so holds no address.
        shown = [
            f"{name.lstrip('_')}={value!r}"
            for name, value in _parameters(self).items()
            if isinstance(value, numbers.Number | str | Kernel)
        ]
        return f"{type(self).__name__}({', '.join(shown)})"

    _function: Callable[..., Floats]  # `psi`, under its other name

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in ("last_degree", "infinite_at_0", "infinite_at_pi"):
            if inspect.isfunction(vars(cls).get(name)):
                raise TypeError(f"{name} is a value. Assign it, or add @property.")
        # A parent's closed forms hold for the parent's weights only.
        if {"log_weights", "_log_weights"} & set(vars(cls)):
            for name in {"pair_mean", "pair_variance", "last_degree"} - set(vars(cls)):
                owner = next(c for c in cls.__mro__ if name in vars(c))
                if not inspect.isabstract(owner):
                    setattr(cls, name, getattr(Kernel, name))
        # Whichever of a method's two names was defined last serves for both.
        for names in (("_function", "psi"), ("_log_weights", "log_weights")):
            found = (vars(c)[n] for c in cls.__mro__ for n in names if n in vars(c))
            method = next(found)
            for name in set(names) - set(vars(cls)):
                setattr(cls, name, method)


def _degrees(k: ArrayLike) -> Integers:
    k = np.asarray(k)
    if k.dtype.kind not in "iuf" or not np.all((k >= 0) & (k < 2**62) & (k == k // 1)):
        raise ValueError(f"The degree k must be a whole number ≥ 0, not {k}.")
    return k.astype(np.int64)


def _parameters(kernel: object) -> dict[str, Any]:
    """The kernel's attributes, in a form that can be compared and hashed."""
    state: Any = object.__getstate__(kernel) or {}
    if isinstance(state, tuple):  # the class has slots
        state = (state[0] or {}) | state[1]
    return {name: _hashable(value) for name, value in state.items()}


def _hashable(value: Any) -> Any:
    try:
        hash(value)
    except TypeError:
        if isinstance(value, np.ndarray):
            return _hashable(value.tolist())
        if isinstance(value, list | tuple):
            return tuple(map(_hashable, value))
        return ("object", id(value))
    return value


def as_kernel(kernel: Any) -> Kernel:
    """`kernel`, or a TypeError that says what one looks like."""
    if isinstance(kernel, Kernel):
        return kernel
    raise TypeError(
        "Expected a kernel such as Stereographic(a=0) or Rayleigh(), with its "
        f"parentheses; got {kernel!r}. For a function of the angle, use CustomKernel."
    )


def dimension_for(kernel: Any, q: Any) -> int:
    """`q` as an int, if `kernel` is a kernel and has a test on S^q."""
    q = integer("q", q, 1)
    as_kernel(kernel).check_dimension(q)
    return q


def is_built_in(kernel: Kernel) -> bool:
    if not type(kernel).__module__.startswith(f"{__package__}."):
        return False
    parts = [value for value in vars(kernel).values() if isinstance(value, Kernel)]
    return all(map(is_built_in, parts))


def cache_built_in(function: Callable[..., Any]) -> Any:
    """Cache a function whose first argument is a kernel, or a tuple of kernels.

    Only this package's kernels are known never to change. Someone else's may be
    altered, or may read a global, so for those the function runs every time.
    """
    cached = lru_cache(maxsize=256)(function)

    @wraps(function)
    def lookup(first: Any, *rest: Any, **named: Any) -> Any:
        kernels = first if isinstance(first, tuple) else [first]
        chosen = cached if all(map(is_built_in, kernels)) else function
        return chosen(first, *rest, **named)

    lookup.cache_clear = cached.cache_clear  # type: ignore[attr-defined]
    return lookup


def signed_log(x: Floats) -> LogWeights:
    with np.errstate(divide="ignore"):
        return np.sign(x), np.log(np.abs(x))
