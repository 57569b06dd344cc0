"""Moments: of the draws where the target's tails allow it, and of bounded scores always.

Each test is of the mean of a polynomial that is orthonormal under the target, taken on the cells. Its law
is then known exactly, and `nulls.mean_at_least` bounds its tail with no appeal to normality.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import special

from ...generators.draws import Array, Floats
from ..fit import Fit
from ..grid import Grid
from ..results import Moments
from ..tally import Sum, Tally
from . import nulls
from .outcome import NotApplicable, Outcome, Tested, worst

NAMES = ("mean", "variance", "skewness", "kurtosis")

SCORE_FAULTS = (
    ("sit too low", "sit too high"),
    ("are too narrow", "are too wide"),
    ("are skewed to the left", "are skewed to the right"),
    ("have tails too light for their width", "have tails too heavy for their width"),
)
"""What a negative and a positive mean of each degree's polynomial in the normal scores says of the draws."""


def describe(grid: Grid, tally: Tally) -> Moments:
    """The sample's moments, from its exact power sums."""
    return _moments(grid, [total / tally.n for total in tally.powers], tally.n / max(tally.n - 1, 1))


def _moments(grid: Grid, raw: Sequence[Sum], correction: float = 1) -> Moments:
    """From the raw moments of the standardised draws. They are centred exactly, so no digits cancel."""
    m1, m2, m3, m4 = (Fraction(moment) if math.isfinite(moment) else Fraction() for moment in raw)
    central = (m1, m2 - m1**2, m3 - 3 * m1 * m2 + 2 * m1**3, m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4)
    mean, second, third, fourth = (
        np.float64(value if math.isfinite(moment) and abs(value) < 1e300 else math.nan)
        for value, moment in zip(central, raw, strict=True)
    )
    with np.errstate(all="ignore"):
        variance = second * correction * grid.spread * grid.spread
        values = (grid.centre + grid.spread * mean, variance, third / second**1.5, fourth / second**2 - 3)
    return Moments(*(float(value) if np.isfinite(value) else None for value in values))


def _written(fit: Fit, degree: int, value: float | None) -> str:
    """A moment, to no more digits than the cells give for the target's."""
    if value is None:
        return "undefined"
    if degree == 1:
        return fit.show(round(value, 4 - math.floor(math.log10(fit.grid.spread))) + 0.0)
    return f"{value:.4g}" if degree == 2 else f"{round(value, 2) + 0.0:.4g}"


@lru_cache(maxsize=1)
def _polynomials(fit: Fit) -> tuple[list[Floats], int, Moments]:
    """The polynomials on the cells, how many of them the tails allow, and the target's moments."""
    grid, mass = fit.grid, fit.cells.mass
    x = np.concatenate([fit.x[1:2], fit.x[1:-2] / 2 + fit.x[2:-1] / 2, fit.x[-2:-1]])
    with np.errstate(all="ignore"):
        y = np.clip(
            ((grid.law.nearest(x) if grid.law.discrete else x) - grid.centre) / grid.spread, -1e35, 1e35
        )
    # Draws rarer than one in a sample are scored as if at that depth, so that no single one decides.
    reach = min(1 / fit.n, 1e-3)
    usual = np.flatnonzero((fit.band.below[1:] > reach) & (fit.band.above[:-1] > reach))
    clipped = np.clip(y, y[usual[0]], y[usual[-1]])
    square, clipped_square = y * y, clipped * clipped
    allowed, full, kept = 0, mass, mass
    while allowed < len(NAMES):
        full, kept = full * square, kept * clipped_square
        if not kept.sum() >= 0.5 * full.sum():
            break
        allowed += 1
    centre = float((mass * clipped).sum())
    raw = [float(term.sum()) for term in (mass * y, mass * square, mass * square * y, mass * square**2)]
    return nulls.orthonormal(clipped - centre, mass, allowed), allowed, _moments(grid, raw)


def moment(degree: int, fit: Fit) -> Outcome:
    """The orthogonal moment of this degree, if draws that this n will see carry half the variance of x**degree."""
    polynomials, allowed, expected = _polynomials(fit)
    name = NAMES[degree - 1]
    if degree > allowed:
        return NotApplicable(f"the target's tails are too heavy for a test of the {name} at this n")
    if degree > len(polynomials):
        return NotApplicable(f"the target has too few values for its {name} to be free")
    z, p_value = _test(fit, polynomials[degree - 1], np.arange(fit.grid.size + 1))
    seen, due = (
        _written(fit, degree, getattr(one, name)) for one in (describe(fit.grid, fit.tally), expected)
    )
    distance = f"{z:+.1f} standard errors{' in the orthogonal moment' * (degree > 1)}"
    return Tested(p_value, z, f"{name} {seen}, expected {due}: {distance}")


def scores(fit: Fit) -> Outcome:
    """Neyman's smooth test, on four polynomials in the normal scores of the draws. It suits every target."""
    edges = fit.grouping(1024, 1e-4)
    below = fit.band.below[edges]
    polynomials = nulls.orthonormal(special.ndtri(below[:-1] / 2 + below[1:] / 2), np.diff(below), len(NAMES))
    tests = []
    for polynomial, faults in zip(polynomials if edges.size > 2 else [], SCORE_FAULTS, strict=False):
        z, p_value = _test(fit, polynomial, edges)
        tests.append(Tested(p_value, z, f"the draws {faults[z > 0]}, by {abs(z):.1f} standard errors"))
    return worst(tests, "the target has one value, at the precision of the draws")


def _test(fit: Fit, score: Floats, edges: Array) -> tuple[float, float]:
    """The z-score and p-value of a score's mean, less all that the band could explain."""
    groups = fit.windows(edges[:-1], edges[1:])
    mean = float((groups.counts * score).sum() / fit.n - (groups.mass * score).sum())
    excess = max(abs(mean) - float((np.abs(np.diff(score)) * fit.band.slack[edges[1:-1]]).sum()), 0)
    tail = nulls.mean_at_least(excess, fit.n, math.copysign(1, mean) * score, groups.mass)
    return math.copysign(excess * math.sqrt(fit.n), mean), min(2 * tail, 1)
