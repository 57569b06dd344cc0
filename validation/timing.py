"""Timing samplers side by side, so that whatever disturbs one round disturbs the yardstick too."""

import math
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..generators.registry import Entry
from .drawing import Fault, blaming_the_sampler
from .memory import keep_blocks_in_heap
from .results import Estimate, Timing
from .sources import as_sampler

if sys.platform != "win32":
    import resource

_ROUNDS, _LEAST_ROUNDS = 11, 3
_CALL = 1 << 15
_SPAN_NS = 1e6  # one measurement lasts about this long, or one call
_BUDGET_NS = 6e7  # a sampler sits out further repeats once it has had this long

_UNIFORM = Entry(id="uniform", setup=lambda: np.random.Generator.random, target=None)


def _waits() -> float:
    """How often this process has given up its core. Where that is not known, no two answers are equal."""
    return math.nan if sys.platform == "win32" else resource.getrusage(resource.RUSAGE_SELF).ru_nvcsw


def _clock(call: Callable[[], Any]) -> int:
    """Elapsed time, less any that other processes took the core for. A sampler's own waiting counts."""
    waits, cpu, wall = _waits(), time.process_time_ns(), time.perf_counter_ns()
    call()
    wall, cpu = time.perf_counter_ns() - wall, time.process_time_ns() - cpu
    return min(wall, cpu) if cpu and _waits() == waits else wall


def _repeat(call: Callable[[], Any], most: int, least: int = 1) -> list[int]:
    times: list[int] = []
    while len(times) < least or (len(times) < most and sum(times) < _BUDGET_NS / 3):
        times.append(_clock(call))
    return times


def _quartiles(values: ArrayLike) -> Estimate:
    low, middle, high = np.quantile(np.asarray(values), [0.25, 0.5, 0.75]).tolist()
    return Estimate(middle, low, high)


class _Stopwatch:
    """One warmed-up sampler, and its time per draw in each round that it took part in."""

    def __init__(self, entry: Entry, chain_size: int) -> None:
        sampler = as_sampler(entry.setup())  # the first set-up pays for imports
        assert sampler is not None
        self.setup = _quartiles(_repeat(entry.setup, 5, 2))
        draw = partial(sampler, np.random.default_rng(0))
        if entry.returns_chains:
            self.size, self.single = chain_size, _repeat(partial(draw, 1), 3)
        else:
            slow = min(_repeat(partial(draw, 256), 3)) / 256 > 2e4
            self.size = 256 if slow else _CALL
        self.call = partial(draw, self.size)
        # Warm up long enough for an adaptive envelope to settle.
        self.calls = 1 if entry.returns_chains else max(int(_SPAN_NS / min(_repeat(self.call, 12))), 1)
        if not entry.returns_chains:
            self.single = _repeat(partial(draw, 1), 9)
        self.rounds: list[float] = []

    def lap(self) -> None:
        spent = sum(self.rounds) * self.size * self.calls
        if len(self.rounds) < _LEAST_ROUNDS or spent < _BUDGET_NS:
            self.rounds.append(sum(_clock(self.call) for _ in range(self.calls)) / self.calls / self.size)

    def over(self, other: "_Stopwatch") -> Estimate:
        return _quartiles([mine / theirs for mine, theirs in zip(self.rounds, other.rounds, strict=False)])


def measure(entries: Sequence[Entry], reference: Entry | None, chain_size: int) -> dict[str, Timing]:
    """Time the entries of one target. One that raises is left out: timing never changes a verdict.

    Chains are timed on runs of ``chain_size`` draws, burn-in included.
    """
    keep_blocks_in_heap()
    watches: dict[str, _Stopwatch] = {}
    for entry in {entry.id: entry for entry in (_UNIFORM, reference or _UNIFORM, *entries)}.values():
        with suppress(Fault), blaming_the_sampler():
            watches[entry.id] = _Stopwatch(entry, chain_size)
    for _ in range(_ROUNDS):
        for id, watch in list(watches.items()):
            try:
                with blaming_the_sampler():
                    watch.lap()
            except Fault:
                del watches[id]
    yardstick = reference.id if reference and reference.id in watches else _UNIFORM.id
    return {
        id: Timing(
            setup_ns=watch.setup,
            call_ns=float(np.median(watch.single)),
            draw_ns=_quartiles(watch.rounds),
            ratio=watch.over(watches[yardstick]),
            reference=yardstick,
            uniforms=watch.over(watches[_UNIFORM.id]).value,
        )
        for id, watch in watches.items()
        if any(entry.id == id for entry in entries)
    }
