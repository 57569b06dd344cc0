"""The time per draw of the registry's samplers, over that of NumPy's and UNU.RAN's."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from measuring import Row, best_times, has_avx512

from drawcheck.generators import registry

CALL = 32_768
WARM_UP = 16  # calls, which are enough for an adaptive envelope to settle
REPEATS = 100

AGAINST_NUMPY = ("cauchy", "weibull-3-2", "beta-2-4", "gamma-4-2")
AGAINST_ZIGGURAT = ("normal", "exponential-2")


def rows() -> Iterator[Row]:
    goals = dict.fromkeys(AGAINST_NUMPY, 1.0) | dict.fromkeys(AGAINST_ZIGGURAT, 1.0 if has_avx512() else 1.7)
    for group, goal in goals.items():
        peer = f"{group}/numpy"
        exact = [entry.id for entry in registry.select([group]) if entry.kind == "exact"]
        times = _times([*exact, peer])
        fastest = min(exact, key=times.__getitem__)
        yield Row(f"fastest exact, {fastest}", "NumPy's", times[fastest] / times[peer], goal)
    for entry in registry.select(["*/ars-*", "*/tdr"]):
        peer = f"{entry.group}/unuran-tdr"
        times = _times([entry.id, peer])
        yield Row(f"{entry.id}, adapted", "UNU.RAN's TDR", times[entry.id] / times[peer], 1.0)


def _times(ids: list[str]) -> dict[str, float]:
    rng = np.random.default_rng()
    calls = {id: partial(registry.lookup(id).setup(), rng, CALL) for id in ids}
    best_times(calls, WARM_UP)
    return best_times(calls, REPEATS)
