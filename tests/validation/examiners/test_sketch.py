"""The band that the plots draw round the ECDF."""

import math

import numpy as np
import pytest
from scipy import special, stats

import drawcheck


@pytest.mark.parametrize("n", [30, 5_000, 200_000])
def test_the_band_is_where_chernoffs_bound_reaches_its_share_of_alpha(n, rng):
    drawn = drawcheck.check(rng.standard_normal(n), stats.norm(), alpha=1e-3).sketch.deviation
    p = special.expit(drawn.logit)
    due = math.log(2 * p.size / 1e-3)
    for side in (drawn.low, drawn.high):
        share = (p + np.array(side) * np.sqrt(p * (1 - p) / n)).clip(0, 1)
        exponent = n * (special.rel_entr(share, p) + special.rel_entr(1 - share, 1 - p))
        whole_range = (share < 0.01 * p) | (1 - share < 0.01 * (1 - p))
        assert not whole_range.all()
        assert exponent[~whole_range] == pytest.approx(due, rel=0.02)
