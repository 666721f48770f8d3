# The public names. Type checkers read this file, and so does __init__.py.
from . import (
    experiments as experiments,
    exposure as exposure,
    plot as plot,
    power as power,
    sample as sample,
    simulate as simulate,
)
from ._inference.influence import Pair as Pair, influential_pairs as influential_pairs
from ._inference.result import Part as Part, Result as Result
from ._interface.functions import (
    adaptive_test as adaptive_test,
    kfold_test as kfold_test,
    two_sample_test as two_sample_test,
    uniformity_test as uniformity_test,
)
from ._kernels import (
    Ajne as Ajne,
    Bingham as Bingham,
    CustomKernel as CustomKernel,
    GineF as GineF,
    GineG as GineG,
    Kernel as Kernel,
    Poisson as Poisson,
    ProjectedAD as ProjectedAD,
    ProjectedCvM as ProjectedCvM,
    ProjectedRothman as ProjectedRothman,
    Rayleigh as Rayleigh,
    Riesz as Riesz,
    Sobolev as Sobolev,
    Softmax as Softmax,
    Stein as Stein,
    Stereographic as Stereographic,
)
from ._null_distributions import (
    Distribution as Distribution,
    null_distribution as null_distribution,
)
from ._points.coordinates import (
    from_lonlat as from_lonlat,
    from_rotations as from_rotations,
)
from ._points.rounding import jitter as jitter
from ._points.ties import TiesWarning as TiesWarning
from ._reading import (
    Catalogue as Catalogue,
    ReadingWarning as ReadingWarning,
    read_catalogue as read_catalogue,
    read_directions as read_directions,
)
from ._sums.running_time import LongRunWarning as LongRunWarning
from ._sums.statistic import statistic as statistic
from ._version import __version__ as __version__
