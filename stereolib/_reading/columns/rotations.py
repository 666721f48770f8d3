"""Tables of rotations. Quaternions are read; Euler angles and matrices are not."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from ..._points.checks import UNIT_TOLERANCE
from ..table import Table

HOW_TO_TEST = """Rotations are tested as quaternions. Convert them in Python:
  import stereolib as sl
  from scipy.spatial.transform import Rotation
  r = Rotation.{}
  sl.uniformity_test(sl.from_rotations(r), axial=True)
Crystal or molecular symmetry is not handled."""
FROM_MATRIX = "from_matrix(rows.reshape(-1, 3, 3))  # rows: the nine entries of each"
_FROM_EULER = 'from_euler("ZXZ", rows, degrees=True)  # in your own axes and unit'

_STEM = r"(?:.*[\W_])?q(?:[\W_].*?)?|.*(?:quat|orient|rot).*?"
_COMPONENT = re.compile(rf"({_STEM})([wxyzijkr]|\d+)( ?[\[(].*)?")
_PARTS = ("wxyz", "ijkr", "ijkw", "0123", "1234")
_EULER = [
    "euler",
    "phi_?1 phi_?2",
    "roll pitch yaw|heading",
    "phi theta psi",
    "tilt psi",
]
_EULER += ["\nalpha \nbeta \ngamma"]


def quaternions(header: Sequence[str]) -> list[tuple[int, ...]]:
    """The sets of columns with names such as qx, qy, qz, qw, or quat_0 to quat_3."""
    series: dict[str, dict[int, str]] = defaultdict(dict)
    for column, name in enumerate(header):
        if match := _COMPONENT.fullmatch(name[:200].lower()):
            series[match[1]][column] = match[2]
    return [tuple(x) for x in series.values() if "".join(sorted(x.values())) in _PARTS]


def names_euler_angles(header: Sequence[str]) -> bool:
    names = "\n".join(["", *header]).lower().replace("φ", "phi")
    return any(all(re.search(word, names) for word in x.split(" ")) for x in _EULER)


def _holds_matrices(table: Table) -> bool:
    """Whether each row has an orthogonal matrix: 3 × 3, or within a 3 × 4 pose."""
    x = table.sample_numbers(table.numeric[:30])
    for start, width in product(range(x.shape[1]), (3, 4)):
        entries = start + width * np.arange(3)[:, None] + np.arange(3)
        if entries.max() < x.shape[1] and len(x):
            matrices = x[:, entries].clip(-2, 2)
            if np.allclose(matrices @ matrices.mT, np.eye(3), atol=UNIT_TOLERANCE):
                return True
    return False


def advice(table: Table) -> str | None:
    """How to test the table's Euler angles or matrices, if it has any."""
    if names_euler_angles(table.header):
        return f"The header names Euler angles. {HOW_TO_TEST.format(_FROM_EULER)}"
    if _holds_matrices(table):
        return f"The rows hold rotation matrices. {HOW_TO_TEST.format(FROM_MATRIX)}"
    return None
