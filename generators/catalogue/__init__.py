"""The built-in entries. Importing this package registers them."""

from .beta_gamma import register_beta, register_gamma
from .discrete import register_discrete
from .elementary import register_elementary
from .joint import register_joint
from .mixtures import register_mixtures
from .normal import register_normal
from .posteriors import register_posteriors

register_elementary()
register_normal()
register_beta()
register_gamma()
register_mixtures()
register_posteriors()
register_discrete()
register_joint()
