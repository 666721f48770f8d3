"""Pictures of a sample, and of why a test rejected.

Each function draws on `ax`, or on a new figure, and returns the axes. They need
matplotlib: the extra `stereolib[plot]`.
"""

from ._charts import harmonics, null_distribution, null_distribution as null_law
from ._maps import equal_area_net, excess_map, sky_map

__all__ = ["equal_area_net", "excess_map", "harmonics", "null_distribution", "sky_map"]
__all__ += ["null_law"]  # the name of null_distribution in earlier releases
