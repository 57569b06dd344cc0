"""Sampling methods for independent draws, one algorithm per file."""

from . import proposals, quantiles
from .ars import AdaptiveRejection
from .bernoulli_sum import BernoulliSum
from .beta_ratio import ChiSquareRatio, ErlangRatio, GammaRatio
from .bivariate import BivariateGrid, BivariateRatioOfUniforms
from .bootstrap import SmoothedBootstrap
from .bounds import best_proposal, optimal_bound
from .box_muller import BoxMuller
from .cheng import Cheng
from .circulant import CirculantEmbedding
from .composition import Composition, MultinomialComposition, RecycledComposition
from .compound import BetaBinomial, GammaPoisson
from .credible import credible_interval
from .erlang import Erlang
from .erlang_rejection import ErlangRejection
from .fox import Fox
from .grid import Grid
from .inversion import DiscreteInversion, Inversion
from .johnk import Johnk
from .normal_posterior import NormalPosterior
from .normalising import normalising_constant
from .numerical_inversion import NumericalInversion
from .odeh_evans import OdehEvans
from .polygon import PolygonRatioOfUniforms
from .prior import PriorRejection
from .proposals import Proposal
from .ratio_of_uniforms import RatioOfUniforms
from .rejection import Rejection
from .squeeze import Squeeze
from .tdr import TransformedDensityRejection

__all__ = [
    "AdaptiveRejection",
    "BernoulliSum",
    "BetaBinomial",
    "BivariateGrid",
    "BivariateRatioOfUniforms",
    "BoxMuller",
    "Cheng",
    "ChiSquareRatio",
    "CirculantEmbedding",
    "Composition",
    "DiscreteInversion",
    "Erlang",
    "ErlangRatio",
    "ErlangRejection",
    "Fox",
    "GammaPoisson",
    "GammaRatio",
    "Grid",
    "Inversion",
    "Johnk",
    "MultinomialComposition",
    "NormalPosterior",
    "NumericalInversion",
    "OdehEvans",
    "PolygonRatioOfUniforms",
    "PriorRejection",
    "Proposal",
    "RatioOfUniforms",
    "RecycledComposition",
    "Rejection",
    "SmoothedBootstrap",
    "Squeeze",
    "TransformedDensityRejection",
    "best_proposal",
    "credible_interval",
    "normalising_constant",
    "optimal_bound",
    "proposals",
    "quantiles",
]
