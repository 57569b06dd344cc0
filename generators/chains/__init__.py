"""Markov chain samplers, and the tools that go with them."""

from .chain import dispersed_starts
from .gibbs import Gibbs
from .metropolis import MetropolisHastings, normal_walk_acceptance, random_walk
from .series import acf, batch_means_error, pacf, running_mean, running_variance, trim

__all__ = [
    "Gibbs",
    "MetropolisHastings",
    "acf",
    "batch_means_error",
    "dispersed_starts",
    "normal_walk_acceptance",
    "pacf",
    "random_walk",
    "running_mean",
    "running_variance",
    "trim",
]
