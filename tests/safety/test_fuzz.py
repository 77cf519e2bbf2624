"""The fuzz targets, on their seeds and on a fixed set of mutations."""

from random import Random

import pytest

from fuzz import TARGETS, target
from fuzz.mutations import mutated

MUTATIONS = 150


@pytest.mark.filterwarnings("error::FutureWarning")
@pytest.mark.parametrize("name", TARGETS)
def test_a_target_finds_nothing(name):
    """Each target makes its own assertions."""
    make_seeds, run = target(name)
    seeds, random = list(make_seeds()), Random(name)
    assert seeds
    for data in [b"", *seeds, *(mutated(random.choice(seeds), random) for _ in range(MUTATIONS))]:
        run(data)
