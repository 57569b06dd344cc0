"""Sound samplers with one kind of fault put in, at graded sizes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.random import Generator
from scipy import special, stats

from ...generators.draws import Array, Floats
from .cases import Case, autoregressive


@dataclass(frozen=True)
class Injection:
    """``draw(size, rng, n)`` is faulty by ``size``, in the sense of ``unit``. Sizes go from gross to slight."""

    name: str
    unit: str
    sizes: tuple[float, ...]
    draw: Callable[[float, Generator, int], Array]
    target: Any = stats.norm()  # noqa: RUF009
    form: Literal["draws", "chains"] = "draws"

    def case(self, size: float) -> Case:
        return Case(self.name, partial(self.draw, size), self.target, self.form)


def _halving(largest: float, count: int = 5) -> tuple[float, ...]:
    return tuple(largest / 2**step for step in range(count))


def _thirds(largest: float, count: int) -> tuple[float, ...]:
    """About three to a power of ten: 1e-2, 3e-3, 1e-3, and so on."""
    return tuple(float(f"{largest / 10 ** (step / 2):.0e}") for step in range(count))


def _mixed_with(other: Callable[[Generator, int], Any]) -> Callable[[float, Generator, int], Floats]:
    return lambda share, rng, n: np.where(rng.random(n) < share, other(rng, n), rng.standard_normal(n))


def _hermite(degree: int, size: float, rng: Generator, n: int) -> Floats:
    """A normal whose skewness (degree 2) or excess kurtosis (degree 3) is about ``size``."""
    z = rng.standard_normal(n)
    return z + size / math.factorial(degree + 1) * special.eval_hermitenorm(degree, z)


def _hole(mass: float, rng: Generator, n: int) -> Floats:
    u = rng.random(n) * (1 - mass)
    return special.ndtri(u + mass * (u > 0.7))


def _wrong_cell(share: float, rng: Generator, n: int) -> Array:
    x = rng.integers(1000, size=n)
    return np.where((x == 400) & (rng.random(n) < share), rng.integers(1000, size=n), x)


def _impossible(share: float, rng: Generator, n: int) -> Floats:
    return np.where(rng.random(n) < share, -1e-3, rng.standard_exponential(n))


def _lagged(lag: int, correlation: float, rng: Generator, n: int) -> Floats:
    z = rng.standard_normal(n + lag)
    angle = math.asin(2 * correlation) / 2
    return math.cos(angle) * z[lag:] + math.sin(angle) * z[:n]


def _same_magnitude(share: float, rng: Generator, n: int) -> Floats:
    """Some draws take the rough size of the one before, with a sign of their own: no linear correlation."""
    u = rng.random(n)
    copied = np.flatnonzero(rng.random(n // 2) < 2 * share) * 2
    u[copied + 1] = (np.floor(u[copied] * 4) + u[copied + 1]) / 4
    return special.ndtri(u / 2) * rng.choice([-1, 1], n)


def _drift(size: float, rng: Generator, n: int) -> Floats:
    return rng.standard_normal(n) + size * np.linspace(-0.5, 0.5, n)


def _stratified(share: float, rng: Generator, n: int) -> Floats:
    strata = round(share * n)
    u = rng.random(n)
    u[:strata] = (np.arange(strata) + u[:strata]) / max(strata, 1)
    return special.ndtri(rng.permutation(u))


def _correlated(rho: float, rng: Generator, n: int) -> Floats:
    return rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], n)


def _sized_alike(share: float, rng: Generator, n: int) -> Floats:
    return _same_magnitude(share / 2, rng, 2 * n).reshape(n, 2)


def _chains(
    rho: float, change: Callable[[Floats, float], Floats]
) -> Callable[[float, Generator, int], Floats]:
    return lambda size, rng, n: change(autoregressive(rho)(rng, n), size)


_PLANE = stats.multivariate_normal([0, 0])

IN_DRAWS = (
    Injection("location", "shift, in sd", _halving(0.032), lambda size, rng, n: rng.normal(size, 1, n)),
    Injection("scale", "excess of the sd", _halving(0.032), lambda size, rng, n: rng.normal(0, 1 + size, n)),
    Injection("skew", "skewness", _halving(0.08), partial(_hermite, 2)),
    Injection("kurtosis", "excess kurtosis", _halving(0.32), partial(_hermite, 3)),
    Injection(
        "narrow bump",
        "mass within 0.001 sd",
        _thirds(1e-2, 6),
        _mixed_with(lambda rng, n: rng.uniform(0.5, 0.501, n)),
    ),
    Injection("narrow hole", "mass missing", _thirds(1e-2, 5), _hole),
    Injection(
        "one wrong cell of 1,000", "share of it lost", _halving(1, 4), _wrong_cell, stats.randint(0, 1000)
    ),
    Injection(
        "heavy tails", "share with sd 3", _thirds(1e-2, 6), _mixed_with(lambda rng, n: rng.normal(0, 3, n))
    ),
    Injection(
        "tail cut off",
        "mass missing",
        _thirds(1e-2, 7),
        lambda mass, rng, n: special.ndtri(rng.random(n) * (1 - mass)),
    ),
    Injection(
        "values 9 sd out", "share", _thirds(1e-2, 8), _mixed_with(lambda rng, n: rng.normal(9, 0.1, n))
    ),
    Injection("impossible values", "share", _thirds(1e-2, 8), _impossible, stats.expon()),
    Injection("atom", "mass", _thirds(1e-2, 7), _mixed_with(lambda rng, n: 0.123)),
    Injection(
        "coarse uniforms",
        "bits",
        (8, 12, 16, 20, 21),
        lambda bits, rng, n: special.ndtri((rng.integers(int(2**bits), size=n) + 0.5) / 2**bits),
    ),
    Injection("serial correlation", "at lag 1", _halving(0.064), partial(_lagged, 1)),
    Injection("serial correlation", "at lag 100", _halving(0.128, 4), partial(_lagged, 100)),
    Injection("dependence without correlation", "share of draws", _halving(0.064), _same_magnitude),
    Injection("drift within each call", "in sd", _halving(0.128, 4), _drift),
    Injection("fit too good", "share stratified", (1, 0.8, 0.6, 0.4, 0.2), _stratified),
    Injection("vectors: correlation", "correlation", _halving(0.016, 3), _correlated, _PLANE),
    Injection(
        "vectors: dependence without correlation", "share of draws", _halving(0.016, 3), _sized_alike, _PLANE
    ),
)

IN_CHAINS = tuple(
    Injection(
        f"chains, autocorrelation {rho}: {name}",
        unit,
        _halving(largest, 3),
        _chains(rho, change),
        form="chains",
    )
    for rho, largest in ((0, 0.016), (0.9, 0.064), (0.99, 0.256))
    for name, unit, change in (
        ("location", "shift, in sd", lambda x, size: x + size),
        ("scale", "excess of the sd", lambda x, size: x * (1 + size)),
    )
)
