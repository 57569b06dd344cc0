"""Orthogonal polynomials on cells, which split a misfit into location, scale, skewness and kurtosis."""

import math

import numpy as np

from ...generators.draws import Floats

SCORE_FAULTS = (
    ("sit too low", "sit too high"),
    ("are too narrow", "are too wide"),
    ("are skewed to the left", "are skewed to the right"),
    ("have tails too light for their width", "have tails too heavy for their width"),
)
"""What a negative and a positive mean of each degree's polynomial in the normal scores says of the draws."""


def orthonormal(values: Floats, mass: Floats, degree: int) -> list[Floats]:
    """Polynomials in the values, of degree 1 and up, orthonormal under the mass; fewer if values run out."""
    basis = np.ones((degree + 1, values.size))
    for known in range(1, degree + 1):
        polynomial, earlier = values * basis[known - 1], basis[:known]
        before = math.sqrt(np.einsum("i,i", mass * polynomial, polynomial))
        for _ in range(2):  # the second pass takes out what rounding left of the first
            polynomial -= np.einsum("k,ki", np.einsum("ki,i", earlier, mass * polynomial), earlier)
        norm = math.sqrt(np.einsum("i,i", mass * polynomial, polynomial))
        if not norm > 1e-7 * before:
            return list(earlier[1:])
        basis[known] = polynomial / norm
    return list(basis[1:])
