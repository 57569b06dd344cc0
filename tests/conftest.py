import os

import numpy as np
import pytest


@pytest.fixture(scope="session")
def seed():
    """Any seed must do. Set TEST_SEED to try another."""
    return int(os.environ.get("TEST_SEED", "1"))


@pytest.fixture
def rng(seed):
    return np.random.default_rng(seed)
