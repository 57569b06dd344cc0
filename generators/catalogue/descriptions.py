"""What each method of the univariate entries does, and where it was published."""

from typing import NamedTuple


class Description(NamedTuple):
    summary: str
    citation: str


_DEVROYE = "Devroye (1986)"
_VON_NEUMANN = "von Neumann (1951)"
_ODEH_EVANS = "Odeh and Evans (1974)"
_PINV = "Derflinger, Hörmann and Leydold (2010)"
_TDR = "Hörmann (1995)"

DESCRIPTIONS = {
    "inversion": Description("The quantile function at a uniform", _DEVROYE),
    "inversion-simplified": Description("Inversion with a step saved by the uniform's symmetry", _DEVROYE),
    "numerical-inversion": Description("The quantile interpolated from the density to 1e-12 in u", _PINV),
    "odeh-evans": Description("A rational approximation of the normal quantile", _ODEH_EVANS),
    "odeh-evans-misprint": Description(
        "The approximation with a product for its sum, branches swapped", _ODEH_EVANS
    ),
    "grid": Description("The points of a grid, weighted by the density", "Gelman and others (2013)"),
    "composition": Description("A uniform picks the component to draw from", _DEVROYE),
    "composition-recycled": Description(
        "One uniform picks the component and, rescaled, inverts it", _DEVROYE
    ),
    "composition-multinomial": Description("Multinomial counts from the components, shuffled", _DEVROYE),
    "composition-fixed-counts": Description("The expected count from each component, shuffled", _DEVROYE),
    "smoothed-bootstrap": Description("A random observation plus the kernel's noise", "Silverman (1986)"),
    "gamma-poisson": Description("A Poisson variate with a gamma mean", _DEVROYE),
    "beta-mixture": Description("A binomial variate with a beta probability", _DEVROYE),
    "rejection-uniform": Description("Rejection from the uniform law", _VON_NEUMANN),
    "rejection-laplace": Description("Rejection from the best Laplace law", _VON_NEUMANN),
    "rejection-exponential": Description("Rejection from the best exponential law", _VON_NEUMANN),
    "rejection-erlang": Description("Rejection from a gamma law of whole shape and the same mean", _DEVROYE),
    "rejection-squeeze": Description(
        "Rejection from the Laplace law, with a parabola below", "Marsaglia (1977)"
    ),
    "rejection-prior": Description("Rejection from the prior, by the likelihood", "Smith and Gelfand (1992)"),
    "ars-secant": Description("Adaptive rejection under the log density's secants", "Gilks (1992)"),
    "ars-tangent": Description(
        "Adaptive rejection under the log density's tangents", "Gilks and Wild (1992)"
    ),
    "tdr": Description("Adaptive rejection under the tangents of -1/sqrt(f)", _TDR),
    "ratio-of-uniforms": Description("The ratio of uniforms, from a box", "Kinderman and Monahan (1977)"),
    "ratio-of-uniforms-polygon": Description(
        "The ratio of uniforms, between adaptive polygons", "Leydold (2000)"
    ),
    "box-muller": Description("Normal pairs from a radius and an angle", "Box and Muller (1958)"),
    "gamma-ratio": Description("X/(X + Y) for gamma variates", _DEVROYE),
    "chi-square-ratio": Description("X/(X + Y) for chi-square variates", _DEVROYE),
    "exponential-sums": Description("Sums of exponentials, as logarithms of products of uniforms", _DEVROYE),
    "fox": Description("An order statistic of uniforms, by selection", "Fox (1963)"),
    "johnk": Description("Powers of two uniforms, kept if their sum is at most 1", "Jöhnk (1964)"),
    "cheng": Description("Rejection from a log-logistic law of the odds", "Cheng (1978)"),
    "bernoulli-sum": Description("The count of uniforms below p", _DEVROYE),
    "numpy": Description("NumPy's own sampler", "numpy.random.Generator"),
    "scipy": Description("SciPy's own sampler", "scipy.stats"),
    "unuran-tdr": Description("UNU.RAN's transformed density rejection, through SciPy", _TDR),
    "unuran-pinv": Description("UNU.RAN's polynomial inversion, through SciPy", _PINV),
}
