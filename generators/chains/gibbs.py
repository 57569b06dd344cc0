"""The Gibbs sampler."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..draws import Array
from ..errors import InputError, SamplingError
from .chain import MarkovChain, Start

Conditional = Callable[[np.random.Generator, Array], ArrayLike]


class Gibbs(MarkovChain):
    """Draw each coordinate in turn from its full conditional (Geman and Geman 1984; Gelfand and Smith 1990).

    Any dimension. A step is one sweep in fixed order, which keeps the target but is not reversible. It costs
    one call of each conditional, for all chains at once.

    Args:
        conditionals: Functions ``conditional(rng, states)`` in the order of the coordinates. Each sees the
            values drawn earlier in the sweep, and returns a new value for every chain: ``(chains,)`` for one
            coordinate, or ``(chains, k)`` for a block of the next k.
        start: ``start(rng, chains)``, such as `dispersed_starts`, or one point for all chains. `step` needs
            none.
        burn_in: How many sweeps are discarded.
        thin: One sweep in this many is kept.
    """

    def __init__(
        self,
        conditionals: Sequence[Conditional],
        *,
        start: Start | ArrayLike | None = None,
        burn_in: int = 500,
        thin: int = 1,
    ) -> None:
        super().__init__(start, burn_in, thin)
        if callable(conditionals) or not conditionals or not all(map(callable, conditionals)):
            raise InputError("conditionals must be a list of functions conditional(rng, states)")
        self._conditionals = tuple(conditionals)

    def _walk(self, rng: np.random.Generator, states: Array) -> Iterator[Array]:
        while True:
            states = self._sweep(rng, states.copy())
            yield states

    def _sweep(self, rng: np.random.Generator, states: Array) -> Array:
        chains = len(states)
        dim, done = states.size // chains, 0
        for index, conditional in enumerate(self._conditionals):
            drawn = np.asarray(conditional(rng, states))
            if drawn.ndim not in (1, 2) or len(drawn) != chains:
                raise InputError(
                    f"conditional {index} must return shape ({chains},) or ({chains}, k), "
                    f"a draw for each chain, not {drawn.shape}"
                )
            block = drawn.reshape(chains, -1)
            end = done + block.shape[1]
            if end > dim:
                raise InputError(f"the conditionals draw more coordinates than the {dim} of the states")
            if not np.isfinite(block).all():
                chain = np.argwhere(~np.isfinite(block))[0, 0]
                raise SamplingError(
                    f"conditional {index} returned {drawn[chain].tolist()} at {states[chain].tolist()}"
                )
            if block.dtype != states.dtype:  # real draws must not be truncated to fit integer starts
                states = states.astype(np.result_type(states, block), copy=False)
            states.reshape(chains, dim)[:, done:end] = block
            done = end
        if done < dim:
            raise InputError(f"the conditionals draw {done} of the {dim} coordinates of the states")
        return states
