"""UNU.RAN's generators, through SciPy, as samplers."""

import math
from typing import Any

import numpy as np
from scipy.stats import sampling

from ..draws import Sampler
from .densities import Density

U_RESOLUTION = 1e-13
"""PINV's u-error. It cuts each tail at a twentieth of this, which 1e12 draws would not show."""


class _Callbacks:
    """A density as UNU.RAN asks for it: one float at a time, at the ends of the support too."""

    def __init__(self, density: Density) -> None:
        self._density = density
        lower, upper = density.support
        self._least, self._greatest = math.nextafter(lower, upper), math.nextafter(upper, lower)

    def pdf(self, x: float) -> float:
        if not self._least <= x <= self._greatest:
            return self._at_end(x)
        return math.exp(self._density.logpdf(x) - self._density.log_mass)

    def dpdf(self, x: float) -> float:
        height = self.pdf(x)
        return height * float(self._density.slope(x)) if height else 0.0

    def _at_end(self, x: float) -> float:
        if math.isinf(x) or x not in self._density.support:
            return 0.0
        with np.errstate(divide="ignore"):
            return math.exp(self._density.logpdf(x) - self._density.log_mass)


def tdr(density: Density) -> Sampler:
    """Transformed density rejection with SciPy's defaults, for a T-concave density."""
    return _sampler(
        sampling.TransformedDensityRejection(
            _Callbacks(density), center=density.centre, domain=density.support
        )
    )


def pinv(density: Density) -> Sampler:
    """Polynomial inversion, for a bounded density that is positive all through its support."""
    return _sampler(
        sampling.NumericalInversePolynomial(
            _Callbacks(density), center=density.centre, domain=density.support, u_resolution=U_RESOLUTION
        )
    )


def _sampler(generator: Any) -> Sampler:
    return lambda rng, n: generator.rvs(n, random_state=rng)
