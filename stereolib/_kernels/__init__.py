"""Kernels: the abstract class, then one family a file."""

from .base import Kernel, as_kernel, cache_built_in, dimension_for
from .classical import Ajne, GineF, GineG, Riesz
from .custom import CustomKernel
from .even import Even, even_part
from .poisson import Poisson
from .projected import ProjectedAD, ProjectedCvM, ProjectedRothman
from .sobolev import Bingham, Rayleigh, Sobolev
from .softmax import Softmax
from .stein import Stein
from .stereographic import Stereographic, is_untruncated

#: The families by name. The command line offers each as `--kernel NAME`, in this
#: order, with an option for each parameter of its class.
FAMILIES: dict[str, type[Kernel]] = {
    "stereographic": Stereographic,
    "rayleigh": Rayleigh,
    "bingham": Bingham,
    "poisson": Poisson,
    "softmax": Softmax,
    "sobolev": Sobolev,
    "ajne": Ajne,
    "gine-g": GineG,
    "gine-f": GineF,
    "riesz": Riesz,
    "stein": Stein,
    "projected-cvm": ProjectedCvM,
    "projected-ad": ProjectedAD,
    "projected-rothman": ProjectedRothman,
}
