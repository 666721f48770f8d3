"""The benchmark of the notes, on fewer samples."""

import runpy
from pathlib import Path

import pytest
from scipy import stats

FILE = Path(__file__).parents[2] / "benchmarks" / "note_families.py"
BENCHMARK = runpy.run_path(str(FILE))
SAMPLES = 60


@pytest.mark.slow
@pytest.mark.parametrize("family", BENCHMARK["FAMILIES"], ids=lambda each: each.name)
def test_each_family_meets_its_rate(family):
    """A family that just meets its limit fails here with a chance under 1 in 1,000."""
    rate, limit = family.rate(SAMPLES, seed=0), BENCHMARK["LIMITS"][family.wanted]
    if family.wanted == "always":
        rate, limit = 1 - rate, 1 - limit
    assert round(rate * SAMPLES) <= stats.binom.isf(0.001, SAMPLES, limit)
