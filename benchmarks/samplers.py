"""The speed of the registry's samplers beside their peers."""

import math
import time

import numpy as np

from drawcheck.generators import registry

CALL = 32_768
WARM_UP = 16  # calls, which are enough for an adaptive envelope to settle
CALLS = 4
REPEATS = 15

AGAINST_NUMPY = ("cauchy", "weibull-3-2", "beta-2-4", "gamma-4-2")
AGAINST_ZIGGURAT = ("normal", "exponential-2")


def ratios() -> list[tuple[str, str, float, float]]:
    """Rows of (what, peer, measured ratio of their times per draw, goal)."""
    rows = []
    goals = dict.fromkeys(AGAINST_NUMPY, 1.0) | dict.fromkeys(AGAINST_ZIGGURAT, 1.0 if _has_avx512() else 1.7)
    for group, goal in goals.items():
        peer = f"{group}/numpy"
        exact = [entry.id for entry in registry.select([group]) if entry.kind == "exact"]
        times = _best_times([*exact, peer])
        fastest = min(exact, key=times.__getitem__)
        rows.append((f"{fastest} (fastest exact)", peer, times[fastest] / times[peer], goal))
    for entry in registry.select(["*/ars-*", "*/tdr"]):
        peer = f"{entry.group}/unuran-tdr"
        times = _best_times([entry.id, peer])
        rows.append((f"{entry.id} (adapted)", peer, times[entry.id] / times[peer], 1.0))
    return rows


def _best_times(ids: list[str]) -> dict[str, float]:
    """Each entry's least CPU time. The entries take turns, so that a busy spell slows them all alike."""
    rng = np.random.default_rng()
    samplers = {id: registry.lookup(id).setup() for id in ids}
    for sampler in samplers.values():
        for _ in range(WARM_UP):
            sampler(rng, CALL)
    best = dict.fromkeys(ids, math.inf)
    for _ in range(REPEATS):
        for id, sampler in samplers.items():
            start = time.process_time()
            for _ in range(CALLS):
                sampler(rng, CALL)
            best[id] = min(best[id], time.process_time() - start)
    return best


def _has_avx512() -> bool:
    """Whether NumPy's logarithm of doubles runs on AVX-512 here. NumPy 2.4 calls that level X86_V4."""
    (loop,) = np.lib.introspect.opt_func_info("^log$", "float64").get("log", {"": {"current": ""}}).values()
    return loop["current"].startswith(("AVX512", "X86_V4"))


if __name__ == "__main__":
    for what, peer, ratio, goal in ratios():
        print(f"{what:52} {peer:34} {ratio:5.2f}  (goal {goal})")
