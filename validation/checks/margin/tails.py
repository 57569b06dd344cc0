"""The tails, where KS and chi-square are blind."""

import math
from itertools import chain

import numpy as np

from ...counting.fit import Fit
from ...results.outcome import Outcome, Tested, corrected, counted, worst
from .. import nulls
from .shape import worst_window


def tails(fit: Fit) -> Outcome:
    """Tails that are too heavy, too light or cut off, and single draws that are absurdly far out.

    Exact binomial tests: of the counts beyond edges whose tail mass halves from one to the next, and of the
    mass beyond the smallest and the largest draw.
    """
    return worst([*chain(*_extremes(fit)), _counts(fit)])


def outliers(fit: Fit) -> Outcome:
    """Single draws that are absurdly far out. The p-value is a union bound, so it holds for chains too."""
    return worst(too_far for _, too_far in _extremes(fit))


def _counts(fit: Fit) -> Tested:
    band, last = fit.band, fit.grid.size
    masses = np.exp2(-np.arange(4.0, math.log2(fit.n) + 12))
    left = band.below.searchsorted(masses, "right") - 1
    right = last + 1 - band.above[::-1].searchsorted(masses, "right")
    # A discrete law may have no edge in that range but the first one past its largest atom.
    ends, starts = sorted({*left.tolist(), left.max() + 1}), sorted({*right.tolist(), right.min() - 1})
    start, end = np.array([0] * len(ends) + starts), np.array(ends + [last] * len(starts))
    windows = fit.windows(start, end, narrow=True)
    return corrected(worst_window(fit, windows, np.arange(start.size)), start.size)


def _extremes(fit: Fit) -> list[tuple[Tested, Tested]]:
    """For the largest draw and the smallest, the tests that it is not far enough out, and that it is too far."""
    values = np.array([fit.tally.largest, fit.tally.smallest])
    band, grain = fit.allowance.between(*fit.allowance.around(values)), fit.allowance.grain
    cells = fit.grid.edges.x.searchsorted(values, "right")
    tail = np.array([band.above[0], band.below[1]])
    slack = band.slack + np.maximum(grain[cells], grain[cells + 1])
    least, most = np.maximum(tail - slack, 0), fit.n * np.minimum(tail + slack, 1)
    none = nulls.at_most(0, fit.n, least)
    tests = []
    for i, (side, which) in enumerate((("above", "largest"), ("below", "smallest"))):
        value, shown = float(values[i]), fit.show(float(values[i]))
        near = counted(0, f"{side} {shown}", fit.n * least[i])
        far = f"the {which} draw is {shown}; {most[i]:.2g} draws are expected that far out"
        tests.append((Tested(float(none[i]), value, near), Tested(min(float(most[i]), 1), value, far)))
    return tests
