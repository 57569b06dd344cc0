"""`Counter`: the one pass over the draws. This is the hot path; see docs/speed.md before adding to it."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..generators.draws import Array, Floats
from .grid import CLASSES, Grid
from .memory import keep_blocks_in_heap
from .precision import Precision
from .tally import BLOCK, LAGS, Head, Oddities, Stretches, Sum, Tally

OPENING = 128
"""How many draws at the start of a call are compared with those of other calls."""

RANK = np.arange(CLASSES) - (CLASSES - 1) / 2
"""Each class's score. Products of halves are summed exactly in float32, whatever the BLAS and its threads."""

_OPENINGS_PER_UNIT = 32
_WATCHED = 4


class Counter:
    """Tallies consecutive blocks of one stream, from the draw at ``position``. Its first block is the head."""

    def __init__(self, grid: Grid, position: int = 0, call: int = BLOCK) -> None:
        keep_blocks_in_heap()
        self._grid, self._position, self._call = grid, position, call
        self._rank = RANK.astype(np.float32)[grid.classes]
        self._used, self._class_starts = np.unique(grid.classes, return_index=True)
        self._counts = np.zeros(grid.size, np.int64)
        self._triples = np.zeros(CLASSES**3, np.int64)
        self._products = np.zeros(sum(LAGS))
        self._powers: list[Sum] = [Fraction()] * 4
        self._pending: list[tuple[float, ...]] = []
        self._smallest, self._largest = math.inf, -math.inf
        self._non_finite, self._strays = Oddities(), Oddities()
        self._stretches = Stretches(np.zeros((1, CLASSES), np.int64), position // BLOCK)
        self._running = [np.zeros(self._used.size, np.int64)]
        self._next_block = position // BLOCK
        self._openings: list[Array] = []
        self._head: Head | None = None
        self._precision: Precision | None = None

    def add(self, values: Array, precision: Precision) -> None:
        """Count a block of at most `HEAD` draws."""
        self._precision = precision if self._precision is None else self._precision | precision
        x = np.ascontiguousarray(values, np.float64)
        with np.errstate(all="ignore"):
            if self._grid.law.discrete:
                self._find_strays(x, values.dtype)
            x = self._finite(x)
            cells = self._grid.locate(x)
            np.add.at(self._counts, cells, 1)
            self._add_powers(x)
        self._add_neighbours(cells)
        self._follow(x, cells)
        self._position += values.size
        if len(self._pending) >= 256:
            self._settle()

    def tally(self) -> Tally:
        self._settle()
        return Tally(
            counts=self._counts,
            powers=tuple(self._powers),
            smallest=self._smallest,
            largest=self._largest,
            non_finite=self._non_finite,
            strays=self._strays,
            triples=self._triples.reshape((CLASSES,) * 3),
            products=self._products,
            stretches=self._stretches,
            openings=np.array(self._openings, np.int32).reshape(-1, OPENING),
            head=self._head,
            precision=self._precision or Precision(),
        )

    def _oddities(self, x: Floats, odd: Array) -> Oddities:
        first = int(odd.argmax())
        return Oddities(int(np.count_nonzero(odd)), self._position + first, float(x[first]))

    def _find_strays(self, x: Floats, dtype: np.dtype[np.generic]) -> None:
        law = self._grid.law
        whole = law.values is None and not law.location
        if whole and dtype.kind in "biu":
            return
        # Values that are not whole numbers may have been rounded on their way, or printed to six digits.
        slack = (
            0
            if whole
            else np.maximum(Precision.of(dtype).tolerance(x), 5e-6 * np.abs(x)) + 1e-12 * self._grid.spread
        )
        self._strays += self._oddities(x, (np.abs(x - law.nearest(x)) > slack) & np.isfinite(x))

    def _finite(self, x: Floats) -> Floats:
        """Note the extremes, and return the finite draws."""
        smallest, largest = float(x.min(initial=math.inf)), float(x.max(initial=-math.inf))
        if x.size and not (math.isfinite(smallest) and math.isfinite(largest)):
            finite = np.isfinite(x)
            self._non_finite += self._oddities(x, ~finite)
            return self._finite(x[finite])
        self._smallest, self._largest = min(self._smallest, smallest), max(self._largest, largest)
        return x

    def _add_powers(self, x: Floats) -> None:
        # einsum, unlike BLAS, sums in the same order on any number of threads.
        y = x - self._grid.centre
        y *= 1 / self._grid.spread
        square = y * y
        sums = (
            np.einsum("i->", y),
            np.einsum("i->", square),
            np.einsum("i,i", square, y),
            np.einsum("i,i", square, square),
        )
        self._pending.append(sums)

    def _add_neighbours(self, cells: Array) -> None:
        """Lagged products, around the block as a circle so that every draw is in each sum twice; and triples."""
        size = cells.size
        if size <= LAGS[0]:
            return
        rank = np.empty(size + LAGS[0], np.float32)
        self._rank.take(cells, out=rank[:size], mode="wrap")
        rank[size:] = rank[: LAGS[0]]
        self._products += [
            score[:size].dot(score[lag : size + lag])
            for score, lags in zip((rank, np.abs(rank)), LAGS, strict=True)
            for lag in range(1, lags + 1)
        ]
        start = self._position // BLOCK % 3
        three = rank[start : start + (size - start) // 3 * 3].reshape(-1, 3)
        places = np.array([CLASSES**2, CLASSES, 1], np.float32)
        index = three[:, 0] * places[0]
        index += three[:, 1] * places[1]
        index += three[:, 2]
        index -= np.float32(RANK[0] * places.sum())
        np.add.at(self._triples, index.astype(np.intp), 1)

    def _follow(self, x: Floats, cells: Array) -> None:
        """Keep what depends on where in the stream a block is."""
        self._running.append(np.add.reduceat(self._counts, self._class_starts))
        if self._position == 0:
            values, counts = np.unique(x, return_counts=True)
            tied = np.flatnonzero(counts > 1) if not self._grid.law.discrete else counts[:0]
            watched = values[tied[np.argsort(-counts[tied], kind="stable")[:_WATCHED]]]
            self._head = Head(x.copy(), self._call, watched, np.zeros(watched.size, np.int64))
            self._running.append(self._running[-1])  # the head is two blocks long
            return
        if self._head is not None and self._head.watched.size:
            again = self._head.recurrences + [np.count_nonzero(x == value) for value in self._head.watched]
            self._head = replace(self._head, recurrences=again, watched_for=self._head.watched_for + x.size)
        if len(self._openings) < _OPENINGS_PER_UNIT and cells.size >= OPENING:
            self._openings.append(cells[:OPENING].copy())

    def _settle(self) -> None:
        """Fold the per-block records into the totals, so that memory stays flat."""
        if not self._pending:
            return
        for power, column in enumerate(zip(*self._pending, strict=True)):
            self._powers[power] += Fraction(math.fsum(column)) if np.abs(column).max() < 1e300 else math.nan
        rows = np.zeros((len(self._running) - 1, CLASSES), np.int64)
        rows[:, self._used] = np.diff(self._running, axis=0)
        self._stretches += Stretches(rows, self._next_block)
        self._next_block += len(rows)
        self._pending, self._running = [], self._running[-1:]
