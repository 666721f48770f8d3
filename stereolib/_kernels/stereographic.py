"""The paper's kernel, and Proposition 1."""

import math
from dataclasses import dataclass
from typing import Annotated, TypeGuard

import numpy as np

from .._support.arguments import integer, real
from .._support.types import Floats, Integers
from . import gegenbauer
from .base import Kernel, LogWeights, signed_log
from .sobolev import series_sum


@dataclass(frozen=True, eq=False)
class Stereographic(Kernel):
    """ψ(θ) = cot(θ/2) + a tan(θ/2), which gives the paper's T_n(a), for q ≥ 2.

    Parameters
    ----------
    a : float in [-1, 1]
        0 sees every departure from uniformity. 1 sees only the even harmonics (axial
        and antipodal structure), and -1 only the odd ones (lopsidedness).
    truncation : int, optional
        Keep only the degrees up to K, which gives T_{n,K}(a). That kernel is bounded,
        so it allows repeated points.

    Examples
    --------
    >>> print(Stereographic(a=1)(np.pi / 2).round(12))
    2.0
    """

    a: Annotated[float, "from -1 to 1"] = 0.0
    truncation: Annotated[int | None, "the last degree"] = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "a", real("a", self.a, -1, 1) + 0.0)
        if self.truncation is None:
            return
        if self.a == 1:  # degree 1 has no weight
            degree = integer("truncation at a = 1", self.truncation, 2)
        else:
            degree = integer("truncation", self.truncation, 1)
        object.__setattr__(self, "truncation", degree)

    def __repr__(self) -> str:
        rest = f", truncation={self.truncation}" if self.truncation else ""
        return f"Stereographic(a={repr(self.a).removesuffix('.0')}{rest})"

    def psi(self, theta: Floats, q: int) -> Floats:
        if self.truncation:
            return self.pair_mean(q) + series_sum(self, theta, q, self.truncation)
        tangent = np.tan(theta / 2)
        with np.errstate(divide="ignore"):
            return 1 / tangent + self.a * tangent

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        # Proposition 1, with α_{m,q} = B(m + 1/2, λ)² / 2π.
        factor = np.where(k % 2, (1 - self.a) * k / (k + q - 1), 1 + self.a)
        if self.truncation:
            factor = np.where(k <= self.truncation, factor, 0.0)
        sign, log_factor = signed_log(factor * (q - 1) / (2 * math.pi))
        return sign, log_factor + 2 * gegenbauer.log_beta(k // 2 + 0.5, (q - 1) / 2)

    @property
    def last_degree(self) -> int | None:
        return self.truncation

    @property
    def infinite_at_0(self) -> bool:
        return self.truncation is None

    @property
    def infinite_at_pi(self) -> bool:
        return self.truncation is None and self.a != 0

    def check_dimension(self, q: int) -> None:
        if q == 1:
            raise ValueError(
                "The stereographic kernel has no finite mean on the circle (q = 1, "
                "two columns). For circular data use Rayleigh, Bingham or any "
                "other kernel, as in `Poisson()`. If the columns are longitude and "
                "latitude, use `from_lonlat`."
            )

    def pair_mean(self, q: int) -> float:
        return (1 + self.a) * gegenbauer.mean_cotangent(q)

    def pair_variance(self, q: int) -> float | None:
        if self.truncation:
            return None
        if q == 2:
            return math.inf
        # E cot² = E tan² = q/(q - 2), and cot tan = 1.
        return (1 + self.a**2) * q / (q - 2) + 2 * self.a - self.pair_mean(q) ** 2


def is_untruncated(kernel: Kernel) -> TypeGuard[Stereographic]:
    """Whether this is cot(θ/2) + a tan(θ/2) itself, and not a subclass's variation."""
    if not isinstance(kernel, Stereographic):
        return False
    return type(kernel).psi is Stereographic.psi and kernel.truncation is None
